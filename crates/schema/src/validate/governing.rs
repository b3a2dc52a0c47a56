//! Finding the declaration and the type that govern an element.

use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::{Atomic, AtomicType, Node, QName, Result, TreeBuilder, Value, budget};

use super::Start;
use super::source::Tag;
use super::validator::Validator;
use crate::components::{ElementDeclaration, Methods, ProcessContents, TypeId, TypeTable};
use crate::content::{Match, Name, Symbol};

#[derive(Clone, Copy)]
pub struct Governor<'s> {
    pub declaration: Option<&'s ElementDeclaration>,
    /// `xs:anyType` if the element is assessed laxly.
    pub type_id: TypeId,
    pub is_nilled: bool,
}

/// What the place of an element says of it, before its attributes have a say.
#[derive(Clone, Copy, Default)]
struct Expectation<'s> {
    declaration: Option<&'s ElementDeclaration>,
    /// The locally declared type of a child that a wildcard takes, or the type that the host asks for.
    local_type: Option<TypeId>,
    /// Whether it is an error if the element has neither a declaration nor a type.
    is_strict: bool,
}

impl<'s> Validator<'s> {
    /// Finds what governs an element. Returns `None` if the element is skipped, or is so wrong that
    /// checking its content could only add noise.
    #[inline]
    pub fn governor(&mut self, tag: &Tag) -> Result<Option<Governor<'s>>> {
        let Some(expectation) = self.expectation(tag.name)? else { return Ok(None) };
        let Some(type_id) = self.governing_type(tag, expectation)? else { return Ok(None) };
        let (declaration, name) = (expectation.declaration, tag.name.full);
        if declaration.is_some_and(|it| it.is_abstract) {
            let message =
                format!("{name} is abstract; expected a member of its substitution group");
            self.reporter.report("1|Element Locally Valid (Element)|2", message)?;
        }
        let is_nilled = match declaration.zip(tag.attribute(Symbol::XSI_NIL)) {
            Some((declaration, (nil, text))) => self.is_nilled(declaration, nil.full, text)?,
            None => false,
        };
        let message = if self.components.complex_type(type_id).is_some_and(|it| it.is_abstract) {
            let label = self.components.type_label(type_id);
            format!("the type {label} is abstract; expected an xsi:type that is derived from it")
        } else if type_id == TypeId::ERROR && !is_nilled {
            format!("{name} gets the type xs:error here, which allows nothing")
        } else {
            return Ok(Some(Governor { declaration, type_id, is_nilled }));
        };
        self.reporter.report("1|Element Locally Valid (Type)|2", message).map(|()| None)
    }

    #[inline]
    fn expectation(&mut self, name: Name) -> Result<Option<Expectation<'s>>> {
        let (components, models) = (self.components, self.models);
        let global = || models.symbols.global_element(name.symbol).map(|id| &components[id]);
        let Some(parent) = self.frames.last().map(|parent| parent.type_id) else {
            let (declaration, local_type) = match self.start {
                Start::Untyped(_) => return Ok(None),
                Start::ByType(id) => (None, Some(id)),
                Start::Strict | Start::Lax => (global(), None),
            };
            return Ok(Some(Expectation {
                declaration,
                local_type,
                is_strict: self.start != Start::Lax,
            }));
        };
        Ok(match self.take_child(name)? {
            Some(Match::Element(id)) => {
                Some(Expectation { declaration: Some(&components[id]), ..Expectation::default() })
            }
            Some(Match::Wildcard(id)) if components[id].process != ProcessContents::Skip => {
                let local = models.local_declaration(components, parent, name.symbol)?;
                Some(Expectation {
                    declaration: global(),
                    local_type: local.map(|id| components[id].type_id),
                    is_strict: components[id].process == ProcessContents::Strict,
                })
            }
            _ => None,
        })
    }

    #[inline]
    fn governing_type(&mut self, tag: &Tag, expectation: Expectation) -> Result<Option<TypeId>> {
        let Expectation { declaration, local_type, is_strict } = expectation;
        let mut chosen = match declaration {
            Some(ElementDeclaration { type_table: Some(table), .. }) => {
                Some(self.select(tag, table)?)
            }
            Some(declaration) => Some(declaration.type_id),
            None => local_type,
        };
        if let Some((attribute, text)) = tag.attribute(Symbol::XSI_TYPE) {
            let blocked = declaration.map_or(Methods::NONE, |it| it.disallowed_substitutions);
            chosen = self.specified_type(attribute.full, text, chosen, blocked)?;
            if chosen.is_none() {
                return Ok(None);
            }
        }
        let (components, name) = (self.components, tag.name.full);
        match (chosen, local_type) {
            (None, _) if is_strict => {
                let message = self.describe_undeclared(name)?;
                self.reporter.report("1|Element Locally Valid (Element)|1", message).map(|()| None)
            }
            (Some(own), Some(local)) if !components.may_replace(own, local, Methods::NONE)? => {
                let [own, local] = [own, local].map(|id| components.type_label(id));
                let message = format!(
                    "{name} has the type {own} here, which cannot replace {local}, the type that \
                     its parent declares for that name"
                );
                let rule = "1|Element Locally Valid (Complex Type)|5";
                self.reporter.report_child(rule, message).map(|()| chosen)
            }
            _ => Ok(Some(chosen.unwrap_or(TypeId::ANY_TYPE))),
        }
    }

    /// Words the error for an undeclared element. A missing or wrong namespace is the usual reason,
    /// so it points out a declaration of the same local name.
    #[cold]
    fn describe_undeclared(&self, name: &QName) -> Result<String> {
        let globals = &self.components.global_elements;
        budget::spend(globals.len())?;
        let namesakes = globals.keys().filter(|it| it.local() == name.local());
        let hint =
            namesakes.min_by_key(|it| it.uri()).map(|it| format!(", only {}", it.expanded()));
        Ok(format!("the schema declares no global element {name}{}", hint.unwrap_or_default()))
    }

    /// The type that `xsi:type` names. Returns `None` after reporting that there is no such type,
    /// or that it cannot replace `selected`.
    fn specified_type(
        &mut self,
        attribute: &QName,
        text: &str,
        selected: Option<TypeId>,
        blocked: Methods,
    ) -> Result<Option<TypeId>> {
        let (components, of_names) = (self.components, TypeId::of_atomic(AtomicType::QName));
        let value = self.assess(of_names, text, true, Some(attribute))?;
        let Some([(Atomic::QName(name), _)]) = value.as_ref().map(|it| &it.atoms[..]) else {
            return Ok(None);
        };
        let (rule, message) = match (components.global_types.get(name), selected) {
            (None, _) => ("1|Attribute Locally Valid|5", format!("the schema has no type {name}")),
            (Some(&id), Some(selected)) if !components.may_replace(id, selected, blocked)? => {
                let label = components.type_label(selected);
                let message = match components.derives(id, selected, Methods::NONE)? {
                    true => format!("the schema blocks the use of {name} in place of {label}"),
                    false => format!("expected a type that is derived from {label}, found {name}"),
                };
                ("1|Element Locally Valid (Element)|4", message)
            }
            (Some(&id), _) => return Ok(Some(id)),
        };
        self.reporter.report_on(Some(attribute), rule, message).map(|()| None)
    }

    /// Whether `xsi:nil` makes the element nilled. A value that is not a boolean is reported later,
    /// with the other attributes.
    fn is_nilled(&mut self, element: &ElementDeclaration, nil: &QName, text: &str) -> Result<bool> {
        let is_nilled = matches!(text.trim_matches(is_whitespace), "true" | "1");
        let (rule, reason) = if !element.is_nillable {
            ("1|Element Locally Valid (Element)|3.1", "is not nillable")
        } else if is_nilled && element.value.as_ref().is_some_and(|value| value.is_fixed) {
            ("1|Element Locally Valid (Element)|3.2.3.2", "has a fixed value, and cannot be nil")
        } else {
            return Ok(is_nilled);
        };
        let message = format!("{} {reason}", element.name);
        self.reporter.report_on(Some(nil), rule, message).map(|()| is_nilled && element.is_nillable)
    }

    /// The type of the first alternative whose test holds. A test that raises an error does not
    /// hold.
    fn select(&mut self, tag: &Tag, table: &TypeTable) -> Result<TypeId> {
        let element = self.with_attributes_only(tag)?;
        for (alternative, type_id) in &table.alternatives {
            match alternative.test.holds(Some(&element), Value::from(())) {
                Ok(true) => return Ok(*type_id),
                Err(error) if error.limit().is_some() => return Err(error),
                _ => {}
            }
        }
        Ok(table.default)
    }

    /// What the test of an alternative sees: the element with its own and its inherited attributes.
    fn with_attributes_only(&mut self, tag: &Tag) -> Result<Node> {
        let (mut tree, source) = (TreeBuilder::new(), tag.source.tree);
        tree.info.base_uri.clone_from(&self.base_uri);
        let name = tree.intern_name(tag.name.full);
        tree.start_element(name)?;
        for id in tag.attributes.clone() {
            let name = tree.intern_name(tag.source.name(id).full);
            tree.attribute(name, source.text(id))?;
        }
        let (bindings, mut seen) = (self.namespaces.bindings.len(), foldhash::HashSet::default());
        for inherited in self.inherited.iter().rev() {
            budget::spend(1 + tag.attributes.len() / 8)?;
            if seen.insert(inherited.symbol) && tag.attribute(inherited.symbol).is_none() {
                let name = tree.intern_name(&self.namespaces.fix_up(&inherited.name, true)?);
                tree.attribute(name, &inherited.text)?;
            }
        }
        self.namespaces.declare_all(&mut tree)?;
        self.namespaces.leave(bindings);
        tree.finish()
    }
}
