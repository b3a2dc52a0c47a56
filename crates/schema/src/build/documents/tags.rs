//! The elements that schema documents are made of.

use crate::simple::Facet;

macro_rules! tags {
    ($($tag:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Tag {
            $($tag,)*
            Facet(Facet),
        }

        impl Tag {
            pub fn from_name(local: &str) -> Option<Tag> {
                match local {
                    $($name => Some(Tag::$tag),)*
                    _ => Facet::from_name(local).map(Tag::Facet),
                }
            }

            pub fn name(self) -> &'static str {
                match self {
                    $(Tag::$tag => $name,)*
                    Tag::Facet(facet) => facet.name(),
                }
            }
        }
    };
}

tags! {
    All "all",
    Alternative "alternative",
    Annotation "annotation",
    Any "any",
    AnyAttribute "anyAttribute",
    AppInfo "appinfo",
    Assert "assert",
    Attribute "attribute",
    AttributeGroup "attributeGroup",
    Choice "choice",
    ComplexContent "complexContent",
    ComplexType "complexType",
    DefaultOpenContent "defaultOpenContent",
    Documentation "documentation",
    Element "element",
    Extension "extension",
    Field "field",
    Group "group",
    Import "import",
    Include "include",
    Key "key",
    KeyRef "keyref",
    List "list",
    Notation "notation",
    OpenContent "openContent",
    Override "override",
    Redefine "redefine",
    Restriction "restriction",
    Schema "schema",
    Selector "selector",
    Sequence "sequence",
    SimpleContent "simpleContent",
    SimpleType "simpleType",
    Union "union",
    Unique "unique",
}

impl std::fmt::Display for Tag {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "xs:{}", self.name())
    }
}
