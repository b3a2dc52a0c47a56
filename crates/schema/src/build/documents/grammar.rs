//! Which attributes and children each element of a schema document may have.

use super::Tag::{self, *};
use super::values::Form::{self, Boolean, Keyword, NcName, QName, Text};
use crate::simple::Facet as Kind;

/// What an element may hold in one position. Every rule but those for the inside of an annotation
/// also allows an `id`, and an annotation as the first child.
pub struct Rule {
    pub required: Attributes,
    pub optional: &'static [Attributes],
    /// The children, in the order in which they must come.
    pub children: &'static [Slot],
    /// Attributes or children, of which at most one may be there.
    pub exclusive: &'static [&'static [&'static str]],
    /// Attributes or children, of which at least one must be there.
    pub needs_one_of: &'static [&'static str],
}

type Attributes = &'static [(&'static str, Form)];

#[derive(Clone, Copy)]
pub enum Slot {
    One(&'static [Tag]),
    Optional(&'static [Tag]),
    Many(&'static [Tag]),
    /// If one of these is there, no other child is.
    Alone(&'static [Tag]),
    Facets,
}

use Slot::*;

const NOTHING: Rule =
    Rule { required: &[], optional: &[], children: &[], exclusive: &[], needs_one_of: &[] };

const QUALIFICATION: Form = Keyword(&["qualified", "unqualified"]);
const DERIVATIONS: Form = Form::Methods(&["extension", "restriction"]);
const BLOCKS: Form = Form::Methods(&["extension", "restriction", "substitution"]);
const FINALS: Form = Form::Methods(&["extension", "restriction", "list", "union"]);

const NAME: Attributes = &[("name", NcName)];
const REFERENCE: Attributes = &[("ref", QName)];
const BASE: Attributes = &[("base", QName)];
const LOCATION: Attributes = &[("schemaLocation", Text)];
const TYPE: Attributes = &[("type", QName)];
const VALUE: Attributes = &[("default", Text), ("fixed", Text)];
const OCCURS: Attributes = &[("minOccurs", Form::Count), ("maxOccurs", Form::CountOrUnbounded)];
const LOCAL: Attributes = &[("form", QUALIFICATION), ("targetNamespace", Text)];
const XPATH: Attributes = &[("xpathDefaultNamespace", Text)];
const USE: Attributes = &[("use", Keyword(&["optional", "required", "prohibited"]))];
const INHERITABLE: Attributes = &[("inheritable", Boolean)];
const ELEMENT: Attributes = &[("nillable", Boolean), ("block", BLOCKS)];
const COMPLEX: Attributes = &[("mixed", Boolean), ("defaultAttributesApply", Boolean)];
const ABSTRACTION: Attributes = &[("abstract", Boolean), ("final", DERIVATIONS)];
const WILDCARD: Attributes = &[
    ("namespace", Form::Namespaces(&["##any", "##other"])),
    ("notNamespace", Form::Namespaces(&[])),
    ("processContents", Keyword(&["strict", "lax", "skip"])),
];
const EXCLUSIONS: Attributes =
    &[("notQName", Form::Exclusions(&["##defined", "##definedSibling"]))];
const SCHEMA: Attributes = &[
    ("targetNamespace", Form::Namespace),
    ("version", Text),
    ("elementFormDefault", QUALIFICATION),
    ("attributeFormDefault", QUALIFICATION),
    ("blockDefault", BLOCKS),
    ("finalDefault", FINALS),
    ("defaultAttributes", QName),
];

const DEFINITIONS: Slot =
    Many(&[Element, Attribute, SimpleType, ComplexType, Group, AttributeGroup, Notation]);
const ANONYMOUS_TYPE: Slot = Optional(&[SimpleType, ComplexType]);
const SIMPLE_TYPE: Slot = Optional(&[SimpleType]);
const OPEN: Slot = Optional(&[OpenContent]);
const MODEL: Slot = Optional(&[Sequence, Choice, All, Group]);
const USES: Slot = Many(&[Attribute, AttributeGroup]);
const OTHER_USES: Slot = Optional(&[AnyAttribute]);
const ASSERTS: Slot = Many(&[Assert]);

const VALUES: &[&str] = &["default", "fixed"];
const TYPES: &[&str] = &["type", "simpleType", "complexType"];
const FORMS: &[&str] = &["form", "targetNamespace"];

const ELEMENT_RULE: Rule = Rule {
    required: NAME,
    children: &[ANONYMOUS_TYPE, Many(&[Alternative]), Many(&[Key, KeyRef, Unique])],
    exclusive: &[VALUES, TYPES, FORMS],
    ..NOTHING
};
const ATTRIBUTE_RULE: Rule = Rule { children: &[SIMPLE_TYPE], ..ELEMENT_RULE };
const SIMPLE_RULE: Rule = Rule { children: &[One(&[Restriction, List, Union])], ..NOTHING };
const COMPLEX_RULE: Rule = Rule {
    children: &[Alone(&[SimpleContent, ComplexContent]), OPEN, MODEL, USES, OTHER_USES, ASSERTS],
    ..NOTHING
};
const ALL_RULE: Rule = Rule { children: &[Many(&[Element, Any, Group])], ..NOTHING };
const GROUP_RULE: Rule =
    Rule { children: &[Many(&[Element, Sequence, Choice, Group, Any])], ..NOTHING };
const WILDCARD_RULE: Rule = Rule { exclusive: &[&["namespace", "notNamespace"]], ..NOTHING };
const KEY_RULE: Rule = Rule {
    required: NAME,
    children: &[One(&[Selector]), One(&[Field]), Many(&[Field])],
    ..NOTHING
};

/// The rule for an element with this tag within this parent. `has_ref` tells whether the element
/// has a `ref` attribute.
pub fn rule(tag: Tag, parent: Tag, has_ref: bool) -> &'static Rule {
    let is_global = matches!(parent, Schema | Redefine | Override);
    match tag {
        Schema => &Rule {
            optional: &[SCHEMA, XPATH],
            children: &[
                Many(&[Include, Import, Redefine, Override]),
                Optional(&[DefaultOpenContent]),
                DEFINITIONS,
            ],
            ..NOTHING
        },
        Include => &Rule { required: LOCATION, ..NOTHING },
        Import => &Rule { optional: &[LOCATION, &[("namespace", Form::Namespace)]], ..NOTHING },
        Redefine => &Rule {
            required: LOCATION,
            children: &[Many(&[SimpleType, ComplexType, Group, AttributeGroup])],
            ..NOTHING
        },
        Override => &Rule { required: LOCATION, children: &[DEFINITIONS], ..NOTHING },
        Annotation => &Rule { children: &[Many(&[Documentation, AppInfo])], ..NOTHING },
        Documentation | AppInfo => &Rule { optional: &[&[("source", Text)]], ..NOTHING },
        Notation => &Rule {
            required: NAME,
            optional: &[&[("public", Text), ("system", Text)]],
            needs_one_of: &["public", "system"],
            ..NOTHING
        },

        Element if is_global => &Rule {
            optional: &[TYPE, VALUE, ELEMENT, ABSTRACTION, &[("substitutionGroup", Form::QNames)]],
            ..ELEMENT_RULE
        },
        Element if has_ref => &Rule { required: REFERENCE, optional: &[OCCURS], ..NOTHING },
        Element => &Rule { optional: &[TYPE, VALUE, ELEMENT, OCCURS, LOCAL], ..ELEMENT_RULE },
        Alternative => &Rule {
            optional: &[TYPE, XPATH, &[("test", Text)]],
            children: &[ANONYMOUS_TYPE],
            exclusive: &[TYPES],
            needs_one_of: TYPES,
            ..NOTHING
        },
        Key | KeyRef | Unique if has_ref => &Rule { required: REFERENCE, ..NOTHING },
        Key | Unique => &KEY_RULE,
        KeyRef => &Rule { required: &[("name", NcName), ("refer", QName)], ..KEY_RULE },
        Selector | Field => &Rule { required: &[("xpath", Text)], optional: &[XPATH], ..NOTHING },

        Attribute if is_global => &Rule { optional: &[TYPE, VALUE, INHERITABLE], ..ATTRIBUTE_RULE },
        Attribute if has_ref => &Rule {
            required: REFERENCE,
            optional: &[VALUE, INHERITABLE, USE],
            exclusive: &[VALUES],
            ..NOTHING
        },
        Attribute => &Rule { optional: &[TYPE, VALUE, INHERITABLE, USE, LOCAL], ..ATTRIBUTE_RULE },
        AttributeGroup if is_global => {
            &Rule { required: NAME, children: &[USES, OTHER_USES], ..NOTHING }
        }
        AttributeGroup => &Rule { required: REFERENCE, ..NOTHING },
        AnyAttribute => &Rule {
            optional: &[WILDCARD, &[("notQName", Form::Exclusions(&["##defined"]))]],
            ..WILDCARD_RULE
        },

        ComplexType if is_global => &Rule {
            required: NAME,
            optional: &[COMPLEX, ABSTRACTION, &[("block", DERIVATIONS)]],
            ..COMPLEX_RULE
        },
        ComplexType => &Rule { optional: &[COMPLEX], ..COMPLEX_RULE },
        SimpleContent => &Rule { children: &[One(&[Restriction, Extension])], ..NOTHING },
        ComplexContent => &Rule {
            optional: &[&[("mixed", Boolean)]],
            children: &[One(&[Restriction, Extension])],
            ..NOTHING
        },
        Restriction | Extension if parent == ComplexContent => {
            &Rule { required: BASE, children: &[OPEN, MODEL, USES, OTHER_USES, ASSERTS], ..NOTHING }
        }
        Restriction if parent == SimpleContent => &Rule {
            required: BASE,
            children: &[SIMPLE_TYPE, Facets, USES, OTHER_USES, ASSERTS],
            ..NOTHING
        },
        Extension => &Rule { required: BASE, children: &[USES, OTHER_USES, ASSERTS], ..NOTHING },
        OpenContent => &Rule {
            optional: &[&[("mode", Keyword(&["interleave", "suffix", "none"]))]],
            children: &[Optional(&[Any])],
            ..NOTHING
        },
        DefaultOpenContent => &Rule {
            optional: &[&[
                ("mode", Keyword(&["interleave", "suffix"])),
                ("appliesToEmpty", Boolean),
            ]],
            children: &[One(&[Any])],
            ..NOTHING
        },
        Assert | Facet(Kind::Assertion) => {
            &Rule { required: &[("test", Text)], optional: &[XPATH], ..NOTHING }
        }

        Group if is_global => {
            &Rule { required: NAME, children: &[One(&[Sequence, Choice, All])], ..NOTHING }
        }
        Group if parent == All => &Rule {
            required: REFERENCE,
            optional: &[&[("minOccurs", Form::One), ("maxOccurs", Form::One)]],
            ..NOTHING
        },
        Group => &Rule { required: REFERENCE, optional: &[OCCURS], ..NOTHING },
        All if parent == Group => &ALL_RULE,
        All => &Rule {
            optional: &[&[("minOccurs", Form::ZeroOrOne), ("maxOccurs", Form::ZeroOrOne)]],
            ..ALL_RULE
        },
        Sequence | Choice if parent == Group => &GROUP_RULE,
        Sequence | Choice => &Rule { optional: &[OCCURS], ..GROUP_RULE },
        Any if matches!(parent, OpenContent | DefaultOpenContent) => {
            &Rule { optional: &[WILDCARD, EXCLUSIONS], ..WILDCARD_RULE }
        }
        Any => &Rule { optional: &[WILDCARD, EXCLUSIONS, OCCURS], ..WILDCARD_RULE },

        SimpleType if is_global => {
            &Rule { required: NAME, optional: &[&[("final", FINALS)]], ..SIMPLE_RULE }
        }
        SimpleType => &SIMPLE_RULE,
        Restriction => &Rule {
            optional: &[BASE],
            children: &[SIMPLE_TYPE, Facets],
            exclusive: &[&["base", "simpleType"]],
            needs_one_of: &["base", "simpleType"],
            ..NOTHING
        },
        List => &Rule {
            optional: &[&[("itemType", QName)]],
            children: &[SIMPLE_TYPE],
            exclusive: &[&["itemType", "simpleType"]],
            needs_one_of: &["itemType", "simpleType"],
            ..NOTHING
        },
        Union => &Rule {
            optional: &[&[("memberTypes", Form::QNames)]],
            children: &[Many(&[SimpleType])],
            ..NOTHING
        },
        Facet(Kind::Pattern | Kind::Enumeration) => {
            &Rule { required: &[("value", Text)], ..NOTHING }
        }
        Facet(_) => {
            &Rule { required: &[("value", Text)], optional: &[&[("fixed", Boolean)]], ..NOTHING }
        }
    }
}
