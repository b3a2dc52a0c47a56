//! `declare type` and `declare record`. A name is replaced by its definition, or by a link if that
//! is a record which is not finished yet.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use xpath4_frontend::ast::{self, DeclarationKind};
use xpath4_xdm::types::{ItemType, RecordLink, Shared};
use xpath4_xdm::{Annotations, Error, Limit, QName, Result, bail, budget};

use super::annotations::check_unreserved;
use super::symbols::{check_exported, visible_from};
use crate::lower::Resolver;
use crate::modules::Source;

/// The most parts of a type with its names spelled out. Each name can double the size, and many
/// operations on a type take time in proportion to it.
const MOST_PARTS: usize = 100_000;

pub(in crate::lower) struct NamedTypes<'a> {
    pub sources: &'a [Source<'a>],
    pub(super) declared: Vec<Declared<'a>>,
    /// For each module, the place of each type that it sees.
    visible: Vec<HashMap<QName, usize>>,
    states: RefCell<Vec<State>>,
    max_nesting: usize,
    keeps_labels: bool,
}

pub(super) struct Declared<'a> {
    pub module: usize,
    pub name: QName,
    pub annotations: Annotations,
    pub is_public: bool,
    pub declaration: &'a ast::Declaration<'a>,
}

/// How far a declared type has been resolved.
#[derive(Clone)]
enum State {
    Alias { is_begun: bool },
    Record(Arc<RecordLink>),
    Finished(ItemType),
}

impl<'a> NamedTypes<'a> {
    pub fn of(
        sources: &'a [Source<'a>],
        max_nesting: usize,
        keeps_labels: bool,
    ) -> Result<NamedTypes<'a>> {
        let (mut declared, mut states) = (Vec::new(), Vec::new());
        for (module, source) in sources.iter().enumerate() {
            for declaration in source.module.declarations {
                let found = Declared::new(source, module, declaration);
                let Some(own) = found.map_err(|it| source.locate(it, declaration.span))? else {
                    continue;
                };
                states.push(match declaration.kind {
                    DeclarationKind::Type(..) => State::Alias { is_begun: false },
                    _ => State::Record(Arc::new(RecordLink {
                        name: own.name.clone(),
                        record: OnceLock::new(),
                    })),
                });
                declared.push(own);
            }
        }
        let mut visible = vec![HashMap::new(); sources.len()];
        for (module, names) in visible.iter_mut().enumerate() {
            for (place, own) in declared.iter().enumerate() {
                budget::tick()?;
                if visible_from(sources, module, own.module, own.is_public)
                    && names.insert(own.name.clone(), place).is_some()
                {
                    let error =
                        xpath4_xdm::error!(XQST0146, "the type {} is declared twice", own.name);
                    return Err(sources[own.module].locate(error, own.declaration.span));
                }
            }
        }
        let types = NamedTypes {
            sources,
            declared,
            visible,
            states: RefCell::new(states),
            max_nesting,
            keeps_labels,
        };
        // The records go first, so that few other names need a link.
        let (records, aliases): (Vec<_>, Vec<_>) = (0..types.declared.len())
            .partition(|&place| matches!(types.states.borrow()[place], State::Record(_)));
        records.into_iter().try_for_each(|place| types.finish(place).map(drop))?;
        aliases.into_iter().try_for_each(|place| types.get(place).map(drop))?;
        Ok(types)
    }

    pub fn resolver(&self, module: usize) -> Resolver<'_> {
        Resolver {
            statics: &self.sources[module].statics,
            declared: Some((self, module)),
            keeps_labels: self.keeps_labels,
        }
    }

    pub fn find(&self, module: usize, name: &QName) -> Option<Result<ItemType>> {
        self.visible[module].get(name).map(|&place| self.get(place))
    }

    pub fn all(&self) -> Vec<ItemType> {
        (0..self.declared.len()).filter_map(|place| self.get(place).ok()).collect()
    }

    pub(super) fn get(&self, place: usize) -> Result<ItemType> {
        let state = self.states.borrow()[place].clone();
        match state {
            State::Finished(item) => Ok(item),
            State::Record(link) => Ok(ItemType::Link(Shared::Owned(link))),
            State::Alias { is_begun: true } => {
                bail!(XQST0140, "the type {} is defined by itself", self.declared[place].name)
            }
            State::Alias { is_begun: false } => {
                self.states.borrow_mut()[place] = State::Alias { is_begun: true };
                self.finish(place)
            }
        }
    }

    fn finish(&self, place: usize) -> Result<ItemType> {
        let Declared { module, declaration, .. } = self.declared[place];
        let names = self.resolver(module);
        let defined = match *declaration.kind {
            DeclarationKind::Record(_, _, fields) => {
                let record = names.record_type(fields.iter().map(|(field, _)| field));
                record.map(|record| ItemType::Record(Shared::new(record)))
            }
            DeclarationKind::Type(_, _, written) => names.sequence_type(written).map(|it| it.item),
            _ => Ok(ItemType::Any),
        };
        let item = defined.and_then(|item| self.check_size(&item).map(|()| item));
        let item = item.map_err(|error| self.sources[module].locate(error, declaration.span))?;
        let before =
            std::mem::replace(&mut self.states.borrow_mut()[place], State::Finished(item.clone()));
        if let (State::Record(link), ItemType::Record(Shared::Owned(record))) = (before, &item) {
            link.record.get_or_init(|| Arc::downgrade(record));
        }
        Ok(item)
    }

    fn check_size(&self, whole: &ItemType) -> Result<()> {
        let (mut pending, mut count) = (vec![(whole, 1)], 0);
        while let Some((item, depth)) = pending.pop() {
            count += 1;
            if depth > self.max_nesting || count > MOST_PARTS {
                let message = format!(
                    "spelled out, the type nests more than {} levels deep or has more than {MOST_PARTS} parts",
                    self.max_nesting
                );
                return Err(Error::limit_reached(Limit::ExpressionNesting, message));
            }
            let parts: Vec<&ItemType> = match item {
                ItemType::Choice(alternatives) => alternatives.iter().collect(),
                ItemType::Function(own) => {
                    own.parameters.iter().chain([&own.result]).map(|it| &it.item).collect()
                }
                ItemType::Map(map) => vec![&map.key, &map.value.item],
                ItemType::Array(member) => vec![&member.item],
                ItemType::JNode(node) => vec![&node.value.item],
                ItemType::Record(Shared::Owned(own)) => {
                    own.fields.iter().map(|it| &it.value.item).collect()
                }
                _ => Vec::new(),
            };
            budget::spend(1 + parts.len())?;
            pending.extend(parts.into_iter().map(|part| (part, depth + 1)));
        }
        Ok(())
    }
}

impl<'a> Declared<'a> {
    fn new(
        source: &Source<'_>,
        module: usize,
        declaration: &'a ast::Declaration<'a>,
    ) -> Result<Option<Self>> {
        let (DeclarationKind::Type(annotations, name, _)
        | DeclarationKind::Record(annotations, name, _)) = *declaration.kind
        else {
            return Ok(None);
        };
        let names = Resolver::new(&source.statics);
        let (annotations, is_public) = names.annotations(annotations, 1, "XQST0106")?;
        let name = names.expand(name, source.statics.element_namespace())?;
        check_unreserved(&name)?;
        check_exported(source, &name, is_public)?;
        Ok(Some(Declared { module, name, annotations, is_public, declaration }))
    }
}
