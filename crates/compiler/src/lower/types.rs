//! Sequence types, cast targets and numeric literals.

use std::collections::HashSet;

use xpath4_frontend::ast::{self, Constant, JNodeSelector, NodeType, Number, NumberKind, Span};
use xpath4_stdlib::catalog;
use xpath4_stdlib::operators::cast::{CastTarget, is_cast_target};
use xpath4_xdm::name::{is_ncname, is_whitespace, namespace};
use xpath4_xdm::types::{
    Field, FunctionType, ItemType, JNodeKey, JNodeType, MapType, NameTest, NamedNodeType,
    Occurrence, RecordType, SchemaType, SequenceType, Shared,
};
use xpath4_xdm::{Atomic, AtomicType, NodeKind, Result, atomic, bail, budget, error};

use super::{At, Resolver};

pub fn number(literal: Number<'_>) -> Result<Atomic> {
    match literal.kind {
        NumberKind::Integer { radix } => atomic::integer_literal(literal.text, radix),
        NumberKind::Decimal => atomic::decimal_literal(literal.text),
        NumberKind::Double => Atomic::from(literal.text).cast(AtomicType::Double),
    }
}

fn occurrence(written: ast::Occurrence) -> Occurrence {
    match written {
        ast::Occurrence::One => Occurrence::One,
        ast::Occurrence::Optional => Occurrence::ZeroOrOne,
        ast::Occurrence::ZeroOrMore => Occurrence::ZeroOrMore,
        ast::Occurrence::OneOrMore => Occurrence::OneOrMore,
    }
}

impl Resolver<'_> {
    pub fn sequence_type(self, written: &ast::SequenceType<'_>) -> Result<SequenceType> {
        let Some(item) = &written.item else { return Ok(SequenceType::EMPTY) };
        Ok(SequenceType::new(
            self.item_type(item).at_span(written.span)?,
            occurrence(written.occurrence),
        ))
    }

    pub fn declared_type(self, written: Option<&ast::SequenceType<'_>>) -> Result<SequenceType> {
        written.map_or(Ok(SequenceType::ANY), |written| self.sequence_type(written))
    }

    pub fn cast_target(self, written: &ast::SequenceType<'_>) -> Result<CastTarget> {
        let named = match &written.item {
            Some(ast::ItemType::Named(name)) => self.statics.schema_type(&self.type_name(name)?),
            _ => None,
        };
        let target = match named {
            Some(named) if !named.is_simple() => {
                return Err(error!(XQST0052, "the target of a cast must be a simple type"))
                    .at_span(written.span);
            }
            Some(named) => CastTarget::of_schema_type(named, occurrence(written.occurrence)),
            None => {
                let wanted =
                    self.keeping_labels(false).sequence_type(written).map_err(|error| {
                        if error.is("XPST0051") { error.recode("XQST0052") } else { error }
                    })?;
                is_cast_target(&wanted.item).then_some(CastTarget { wanted, is_list: false })
            }
        };
        target
            .ok_or_else(|| error!(XPST0080, "nothing can be cast to this type"))
            .at_span(written.span)
    }

    fn item_type(self, written: &ast::ItemType<'_>) -> Result<ItemType> {
        budget::descend(|| {
            Ok(match *written {
                ast::ItemType::Any => ItemType::Any,
                ast::ItemType::Named(name) => self.named_type(name).at_span(name.span)?,
                ast::ItemType::Asserted(assertions, function) => {
                    self.check_assertions(assertions)?;
                    self.item_type(function)?
                }
                ast::ItemType::Node(node) => self.node_type(node)?,
                ast::ItemType::AnyFunction => ItemType::AnyFunction,
                ast::ItemType::Function(parameters, result) => {
                    self.check_distinct(parameters.iter().filter_map(|parameter| parameter.name))?;
                    let parameters = parameters
                        .iter()
                        .map(|parameter| self.sequence_type(parameter.declared_type));
                    let parameters = parameters.collect::<Result<_>>()?;
                    ItemType::Function(Shared::new(FunctionType {
                        parameters,
                        result: self.sequence_type(result)?,
                    }))
                }
                ast::ItemType::AnyMap => ItemType::AnyMap,
                ast::ItemType::Map(key, value) => {
                    let key = self.item_type(key)?;
                    if !key.is_atomic() {
                        bail!(
                            XPST0152,
                            "the keys of a map are atomic, so they cannot be of type {key}"
                        );
                    }
                    ItemType::Map(Shared::new(MapType { key, value: self.sequence_type(value)? }))
                }
                ast::ItemType::AnyArray => ItemType::AnyArray,
                ast::ItemType::Array(member) => {
                    ItemType::Array(Shared::new(self.sequence_type(member)?))
                }
                ast::ItemType::AnyRecord => ItemType::AnyRecord,
                ast::ItemType::Record(fields) => {
                    ItemType::Record(Shared::new(self.record_type(fields.iter())?))
                }
                ast::ItemType::Enum(values) => {
                    ItemType::Enum(values.iter().map(|&value| value.into()).collect())
                }
                ast::ItemType::Choice([only]) => self.item_type(only)?,
                ast::ItemType::Choice(alternatives) => ItemType::Choice(
                    alternatives.iter().map(|item| self.item_type(item)).collect::<Result<_>>()?,
                ),
            })
        })
    }

    fn named_type(self, name: &ast::Name<'_>) -> Result<ItemType> {
        if let Some((types, module)) = self.declared.filter(|_| cfg!(feature = "xquery"))
            && let Some(declared) =
                types.find(module, &self.expand(name, self.statics.element_namespace())?)
        {
            return declared;
        }
        let name = self.type_name(name)?;
        match (self.statics.schema_type(&name), catalog::record_type(name.local())) {
            (Some(named), _) if named.is_generalized_atomic() => {
                let plain = named.as_plain_item_type();
                let is_plain =
                    |plain: &ItemType| !self.keeps_labels || matches!(plain, ItemType::Error);
                Ok(plain.filter(is_plain).unwrap_or_else(|| ItemType::Simple(Shared::new(named))))
            }
            (_, Some(record)) if name.uri() == namespace::FN => {
                Ok(ItemType::Record(Shared::Static(record)))
            }
            (Some(_), _) => {
                bail!(
                    XPST0051,
                    "{name} is no item type, since it is neither atomic nor a pure union"
                )
            }
            _ => bail!(XPST0051, "there is no item type {name}"),
        }
    }

    /// Checks that the names of parameters are distinct.
    pub fn check_distinct<'n>(self, names: impl Iterator<Item = &'n ast::Name<'n>>) -> Result<()> {
        let mut seen = HashSet::new();
        for name in names {
            if let Some(twice) = seen.replace(self.expand(name, "")?) {
                return Err(error!(XQST0039, "there are two parameters named ${twice}"))
                    .at_span(name.span);
            }
        }
        Ok(())
    }

    pub(super) fn record_type<'f>(
        self,
        written: impl Iterator<Item = &'f ast::Field<'f>>,
    ) -> Result<RecordType> {
        let mut seen = HashSet::new();
        let fields = written.map(|ast::Field { name, declared_type }| {
            if !seen.insert(name.value) {
                return Err(error!(XPST0021, "there are two fields named \"{}\"", name.value))
                    .at_span(name.span);
            }
            Ok(Field { name: name.value.into(), value: self.declared_type(*declared_type)? })
        });
        Ok(RecordType { name: None, fields: fields.collect::<Result<_>>()? })
    }

    pub fn node_type(self, written: &NodeType<'_>) -> Result<ItemType> {
        Ok(match *written {
            NodeType::GNode => ItemType::GNode,
            NodeType::XNode => ItemType::AnyNode,
            NodeType::Comment => ItemType::Kind(NodeKind::Comment),
            NodeType::Text => ItemType::Kind(NodeKind::Text),
            NodeType::Namespace => ItemType::Kind(NodeKind::Namespace),
            NodeType::Document(None) => ItemType::Kind(NodeKind::Document),
            NodeType::Document(Some(element)) => {
                ItemType::DocumentOf(Shared::new(self.node_type(element)?))
            }
            NodeType::Element { names, annotation, nillable } => {
                self.named_node(NodeKind::Element, names, annotation, nillable)?
            }
            NodeType::Attribute { names, annotation } => {
                self.named_node(NodeKind::Attribute, names, annotation, false)?
            }
            NodeType::SchemaElement(name) => self.declared_node(NodeKind::Element, name)?,
            NodeType::SchemaAttribute(name) => self.declared_node(NodeKind::Attribute, name)?,
            NodeType::ProcessingInstruction(None) => {
                ItemType::Kind(NodeKind::ProcessingInstruction)
            }
            NodeType::ProcessingInstruction(Some(target)) => {
                processing_instruction(target.value, target.span)?
            }
            NodeType::JNode(selector, value) => ItemType::JNode(Shared::new(JNodeType {
                key: self.jnode_key(selector)?,
                value: self.declared_type(value)?,
            })),
        })
    }

    fn named_node(
        self,
        kind: NodeKind,
        names: &[ast::NameTest<'_>],
        annotation: Option<&ast::Name<'_>>,
        nillable: bool,
    ) -> Result<ItemType> {
        if matches!((names, annotation), ([] | [ast::NameTest::Any], None)) {
            return Ok(ItemType::Kind(kind));
        }
        let names = names.iter().map(|name| self.name_test(name, kind)).collect::<Result<_>>()?;
        let annotation = annotation.map(|written| {
            let name = self.type_name(written)?;
            (self.statics.schema_type(&name))
                .ok_or_else(|| error!(XPST0008, "there is no schema type {name}"))
                .at_span(written.span)
        });
        Ok(ItemType::Named(Shared::new(NamedNodeType {
            kind,
            names,
            annotation: annotation.transpose()?,
            nillable,
        })))
    }

    /// `schema-element` is a choice among the members of a substitution group, each with its type.
    fn declared_node(self, kind: NodeKind, written: &ast::Name<'_>) -> Result<ItemType> {
        let default = if kind == NodeKind::Element { self.statics.element_namespace() } else { "" };
        let name = self.expand(written, default)?;
        let found = self
            .statics
            .schema
            .as_ref()
            .and_then(|schema| Some((schema, schema.find_declarations(kind, &name)?)));
        let missing = || error!(XPST0008, "no schema declares the {kind} {name}");
        let (schema, declarations) = found.ok_or_else(missing).at_span(written.span)?;
        budget::spend(declarations.len())?;
        let named = |names: Option<NameTest>, annotation, nillable| {
            let names = names.into_iter().collect();
            ItemType::Named(Shared::new(NamedNodeType { kind, names, annotation, nillable }))
        };
        let mut members = declarations.into_iter().map(|own| {
            let (uri, local) = (Some(own.name.uri().into()), Some(own.name.local().into()));
            let annotation = SchemaType::at(schema, own.type_number);
            named(Some(NameTest { uri, local }), Some(annotation), own.is_nillable)
        });
        Ok(match members.len() {
            0 | 1 => members.next().unwrap_or_else(|| named(None, None, false)),
            _ => ItemType::Choice(members.collect()),
        })
    }

    fn jnode_key(self, selector: JNodeSelector<'_>) -> Result<JNodeKey> {
        Ok(match selector {
            JNodeSelector::Any => JNodeKey::Any,
            JNodeSelector::Root => JNodeKey::Root,
            JNodeSelector::Is(key) => JNodeKey::Is(self.constant(key)?),
        })
    }

    pub(super) fn constant(self, written: Constant<'_>) -> Result<Atomic> {
        Ok(match written {
            Constant::String(text) => text.into(),
            Constant::Number { negative: true, number: literal } => {
                atomic::negate(&number(literal)?)?
            }
            Constant::Number { number: literal, .. } => number(literal)?,
            Constant::QName(name) => self.expand(name, "")?.into(),
            Constant::Boolean(value) => value.into(),
        })
    }
}

fn processing_instruction(target: &str, span: Span) -> Result<ItemType> {
    let target = target.trim_matches(is_whitespace);
    if !is_ncname(target) {
        return Err(error!(
            XPTY0004,
            "\"{target}\" cannot be the name of a processing instruction"
        ))
        .at_span(span);
    }
    let names = [NameTest { uri: None, local: Some(target.into()) }].into_iter().collect();
    Ok(ItemType::Named(Shared::new(NamedNodeType {
        kind: NodeKind::ProcessingInstruction,
        names,
        annotation: None,
        nillable: false,
    })))
}
