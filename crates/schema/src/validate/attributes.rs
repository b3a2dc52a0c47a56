//! The attributes of an element: those that it has, those that it lacks, and their defaults.

use xpath4_xdm::name::namespace;
use xpath4_xdm::{AtomicType, QName, Result, budget};

use super::Start;
use super::assertions::Event;
use super::keys::Found;
use super::source::{Source, Tag};
use super::validator::Validator;
use crate::components::{
    AttributeUse, ComplexType, Methods, ProcessContents, TypeId, ValueConstraint,
};
use crate::content::{Name, Symbol};

/// An attribute that the type alternatives of descendants can see.
pub struct Inherited {
    /// The serial number of its element.
    pub owner: u64,
    pub symbol: Symbol,
    pub name: QName,
    pub text: Box<str>,
}

/// What a use or a declaration asks of an attribute.
#[derive(Clone, Copy)]
struct Demand<'s> {
    type_id: TypeId,
    value: Option<&'s ValueConstraint>,
    is_inheritable: bool,
}

impl<'s> Validator<'s> {
    /// Validates the attributes of the element in the innermost frame. `type_id` is `None` if that
    /// element is skipped.
    #[inline]
    pub fn attributes(&mut self, tag: &Tag, type_id: Option<TypeId>) -> Result<()> {
        let complex = type_id.and_then(|id| self.components.complex_type(id));
        let uses = complex.map_or(&[][..], |complex| &complex.attribute_uses);
        if tag.attributes.is_empty() && uses.is_empty() {
            return Ok(());
        }
        let Some(type_id) = type_id else {
            return tag
                .attributes
                .clone()
                .try_for_each(|id| self.copy_attribute(tag.source, id, None));
        };
        let table = self.plans.attributes(&self.models.symbols, type_id, uses)?;
        while self.given.len() < uses.len() {
            self.given.push(0)?;
        }
        for id in tag.attributes.clone() {
            let name = tag.source.name(id);
            let demand = match table.by_symbol.get(&name.symbol) {
                Some(&index) => {
                    self.given[index] = self.serial;
                    Some(self.demand_of(&uses[index]))
                }
                None => self.demand_without_use(name, type_id, complex)?,
            };
            self.attribute(tag.source, id, demand)?;
        }
        for &index in &table.awaited {
            if self.given[index] != self.serial {
                self.absent_attribute(&uses[index])?;
            }
        }
        Ok(())
    }

    /// Validates an attribute apart from any element.
    pub fn lone_attribute(&mut self, source: &Source, id: u32) -> Result<()> {
        let name = source.name(id);
        self.ids = None;
        self.namespaces.enter(source.tree, id, true)?;
        let demand = match self.start {
            Start::Untyped(_) => None,
            Start::Strict | Start::Lax => self.global_demand(name, self.start == Start::Strict)?,
            Start::ByType(type_id) if self.components.simple_type(type_id).is_some() => {
                Some(Demand { type_id, value: None, is_inheritable: false })
            }
            Start::ByType(type_id) => {
                let label = self.components.type_label(type_id);
                let message = format!("an attribute needs a simple type, which {label} is not");
                return self.reporter.report_on(
                    Some(name.full),
                    "1|Attribute Locally Valid|2",
                    message,
                );
            }
        };
        self.attribute(source, id, demand)
    }

    #[inline]
    fn attribute(&mut self, source: &Source, id: u32, demand: Option<Demand>) -> Result<()> {
        let (name, text) = (source.name(id), source.tree.text(id));
        if let Some(demand) = demand {
            let fixed = demand.value.filter(|value| value.is_fixed);
            let is_field = self.keys.wants_attribute(name);
            let value =
                self.assess(demand.type_id, text, is_field || fixed.is_some(), Some(name.full))?;
            if let Some((value, fixed)) = value.as_ref().zip(fixed)
                && *value != fixed.value
            {
                self.report_not_the_fixed_value(
                    Some(name.full),
                    "1|Attribute Locally Valid|4",
                    fixed,
                    text,
                )?;
            }
            if is_field {
                let found = value.map_or(Found::Invalid, Found::Value);
                self.keys.attribute(name, &found, &mut self.reporter)?;
            }
            self.record_if_inheritable(demand, name, text)?;
        }
        self.copy_attribute(source, id, demand.map(|demand| demand.type_id))
    }

    #[inline]
    fn demand_of(&self, usage: &'s AttributeUse) -> Demand<'s> {
        let type_id = self.components[usage.declaration].type_id;
        Demand { type_id, value: usage.value.as_ref(), is_inheritable: usage.is_inheritable }
    }

    fn global_demand(&mut self, name: Name, is_strict: bool) -> Result<Option<Demand<'s>>> {
        let global =
            self.models.symbols.global_attribute(name.symbol).map(|id| &self.components[id]);
        // `xml:id` is an ID also where no schema declares it.
        if global.is_none() && !is_strict && name.full.is(namespace::XML, "id") {
            let type_id = TypeId::of_atomic(AtomicType::Id);
            return Ok(Some(Demand { type_id, value: None, is_inheritable: false }));
        } else if global.is_none() && is_strict {
            let message = format!("the schema declares no global attribute {}", name.full);
            self.reporter.report_on(Some(name.full), "1|Attribute Locally Valid|1", message)?;
        }
        Ok(global.map(|it| Demand {
            type_id: it.type_id,
            value: it.value.as_ref(),
            is_inheritable: it.is_inheritable,
        }))
    }

    fn demand_without_use(
        &mut self,
        name: Name,
        owner: TypeId,
        complex: Option<&ComplexType>,
    ) -> Result<Option<Demand<'s>>> {
        if name.symbol.is_of_xsi() {
            return self.global_demand(name, false);
        }
        let is_defined = self.models.symbols.global_attribute(name.symbol).is_some();
        let wildcard = complex.and_then(|it| it.attribute_wildcard).map(|id| &self.components[id]);
        let wildcard = wildcard
            .filter(|it| it.allows_name(name.full) && !(it.disallows_defined && is_defined));
        match wildcard.map(|wildcard| wildcard.process) {
            None => self.refuse_attribute(name.full, complex).map(|()| None),
            Some(ProcessContents::Skip) => Ok(None),
            Some(process) => {
                let demand = self.global_demand(name, process == ProcessContents::Strict)?;
                match demand {
                    Some(demand) => self.check_local_type(name, demand.type_id, owner)?,
                    None => self.keys.attribute(name, &Found::Complex, &mut self.reporter)?,
                }
                Ok(demand)
            }
        }
    }

    /// Checks that a wildcard gives an attribute a type that is derived from the one which the
    /// nearest ancestor of `owner` declares for it.
    fn check_local_type(&mut self, name: Name, own: TypeId, owner: TypeId) -> Result<()> {
        let (components, symbols) = (self.components, &self.models.symbols);
        for id in components.lineage(owner).skip(1) {
            budget::tick()?;
            let uses = components.complex_type(id).map_or(&[][..], |it| &it.attribute_uses);
            let table = self.plans.attributes(symbols, id, uses)?;
            let Some(&index) = table.by_symbol.get(&name.symbol) else { continue };
            let local = components[uses[index].declaration].type_id;
            if !components.derives(own, local, Methods::NONE)? {
                let [own, local, base] = [own, local, id].map(|id| components.type_label(id));
                let message =
                    format!("its type {own} cannot replace {local}, which it has in {base}");
                let rule = "1|Element Locally Valid (Complex Type)|5";
                self.reporter.report_on(Some(name.full), rule, message)?;
            }
            break;
        }
        Ok(())
    }

    #[cold]
    fn refuse_attribute(&mut self, name: &QName, complex: Option<&ComplexType>) -> Result<()> {
        const MOST_LISTED: usize = 12;
        let uses = complex.map_or(&[][..], |complex| &complex.attribute_uses);
        let label = |usage: &AttributeUse| self.components[usage.declaration].name.to_string();
        let mut labels: Vec<_> = uses.iter().take(MOST_LISTED).map(label).collect();
        if uses.len() > MOST_LISTED || complex.is_some_and(|it| it.attribute_wildcard.is_some()) {
            labels.push("certain others".to_owned());
        }
        let allowed = if labels.is_empty() { "none".to_owned() } else { labels.join(", ") };
        let message = format!("the attribute {name} is not allowed here; the type has {allowed}");
        self.reporter.report_on(Some(name), "1|Element Locally Valid (Complex Type)|2", message)
    }

    fn absent_attribute(&mut self, usage: &'s AttributeUse) -> Result<()> {
        let (full, demand) = (&self.components[usage.declaration].name, self.demand_of(usage));
        let name = Name { symbol: self.models.symbols.of_attribute(usage.declaration), full };
        budget::tick()?;
        if usage.is_required {
            let message = format!("the required attribute {full} is missing");
            return self.reporter.report("1|Element Locally Valid (Complex Type)|3", message);
        }
        let Some(default) = demand.value.filter(|_| !name.symbol.is_of_xsi()) else {
            return Ok(());
        };
        if self.has_ids_or_entities(demand.type_id) {
            self.assess_default(demand.type_id, default, Some(full))?;
        }
        if self.keys.wants_attribute(name) {
            self.keys.attribute(name, &Found::Value(default.value.clone()), &mut self.reporter)?;
        }
        self.record_if_inheritable(demand, name, &default.text)?;
        if self.output.is_none() && !self.log.is_on() {
            return Ok(());
        }
        let bindings = self.namespaces.bindings.len();
        let name = self.namespaces.fix_up(full, true)?;
        self.copy_bindings(bindings)?;
        let text = self.text_of_default(&default.text, &default.value)?;
        if let Some(output) = &mut self.output {
            output.default_attribute(&name, &text, demand.type_id)?;
        }
        self.log.add(&text, |length| Event::Attribute(name, Some(demand.type_id), length))
    }

    #[inline]
    fn record_if_inheritable(&mut self, demand: Demand, name: Name, text: &str) -> Result<()> {
        if !demand.is_inheritable || !self.plans.has_alternatives {
            return Ok(());
        }
        let (owner, symbol) = (self.serial, name.symbol);
        budget::afford(text.len())?;
        self.inherited.push(Inherited { owner, symbol, name: name.full.clone(), text: text.into() })
    }

    #[inline]
    fn copy_attribute(&mut self, source: &Source, id: u32, type_id: Option<TypeId>) -> Result<()> {
        if let Some(output) = &mut self.output {
            output.attribute(source.tree, id, type_id)?;
        }
        let event = |length| Event::Attribute(source.name(id).full.clone(), type_id, length);
        self.log.add(source.tree.text(id), event).and_then(|()| budget::tick())
    }
}
