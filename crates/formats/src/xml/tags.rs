//! Start tags with their attributes, and end tags.

use std::borrow::Cow;

use smallvec::SmallVec;
use xpath4_xdm::Result;
use xpath4_xdm::budget::{self, Charge};

use super::dtd::{ElementType, ValueType};
use super::entities::Expander;
use super::malformed;
use super::names::RawName;
use super::parser::Parser;
use super::scanner::Scanner;
use crate::simd;

pub struct Attribute<'t> {
    pub name: RawName<'t>,
    pub value: Cow<'t, str>,
    pub value_type: ValueType,
}

impl Attribute<'_> {
    /// Charges the budget for this attribute. One tag may have any number of them, and entities may
    /// make their values long.
    #[inline(never)]
    fn pay(&self, charge: &mut Charge) -> Result<()> {
        let expanded = if let Cow::Owned(value) = &self.value { value.capacity() } else { 0 };
        charge.grow_by(2 * size_of::<Attribute>() + expanded)?;
        budget::tick()
    }
}

impl Parser<'_> {
    /// Reads a start tag. Returns false if that needs more text than the scanner has, which happens
    /// only in recovery.
    #[inline(always)]
    pub fn start_tag(&mut self, scanner: &mut Scanner, is_whole: bool) -> Result<bool> {
        let is_ordinary = !self.has_work_per_node && self.dtd.is_none() && self.writer.depth() > 0;
        // Recovery branches off before the name is scanned. That scan does not stop at `<`, so a
        // long run of stray `<` would take quadratic time.
        if !is_ordinary && self.recovers {
            return self.mend_start_tag(scanner, is_whole);
        }
        let start = scanner.position;
        scanner.position += 1;
        let name = RawName::scan(scanner);
        if is_ordinary && scanner.eat(">") {
            let id =
                self.writer.start_element(name, &[]).inspect_err(|_| scanner.position = start)?;
            if self.locates_elements {
                self.record_origin(id, self.writer.depth() - 1, scanner, start);
            }
            return Ok(true);
        }
        self.full_start_tag(name, scanner, start).map(|()| true)
    }

    #[inline(never)]
    fn full_start_tag<'t>(
        &mut self,
        name: RawName,
        scanner: &mut Scanner<'t>,
        start: usize,
    ) -> Result<()> {
        if name.text.is_empty() {
            malformed!("expected a name after \"<\"; in text, write it as &lt;");
        }
        let (mut attributes, mut charge) = (SmallVec::<[Attribute; 8]>::new(), None);
        let is_empty = loop {
            let has_space = scanner.skip_space();
            if scanner.eat(">") {
                break false;
            } else if scanner.eat("/>") {
                break true;
            } else if !has_space || scanner.peek().is_none() {
                return Err(scanner.expected("a space or the end of the tag"));
            }
            let attribute = self.attribute(scanner)?;
            if attributes.spilled() || matches!(attribute.value, Cow::Owned(_)) {
                attribute.pay(charge.get_or_insert_default())?;
            }
            attributes.push(attribute);
        };
        // What goes wrong from here on concerns the tag as a whole.
        let end = std::mem::replace(&mut scanner.position, start);
        self.open_element(name, &attributes, is_empty, scanner)?;
        scanner.position = end;
        Ok(())
    }

    /// Starts the element of the tag at which the scanner stands.
    #[inline(always)]
    pub fn open_element(
        &mut self,
        name: RawName,
        attributes: &[Attribute],
        is_empty: bool,
        scanner: &Scanner,
    ) -> Result<()> {
        let (dtd, start) = (self.dtd.clone(), scanner.position);
        if self.is_outside_root() {
            self.start_root(name.text, start)?;
        }
        if self.has_work_per_node {
            self.end_text();
        }
        if let Some(validator) = &mut self.validator {
            validator.start_element(name.text, attributes)?;
        }
        let defaulted;
        let mut attributes: &[Attribute] = attributes;
        let element_type = dtd.as_ref().and_then(|dtd| dtd.elements.get(name.text));
        if let Some(element_type) = element_type.filter(|found| !found.attributes.is_empty()) {
            defaulted = apply_declarations(element_type, attributes, &mut self.expander)?;
            attributes = &defaulted;
        }
        let id = self.writer.start_element(name, attributes)?;
        if self.has_work_per_node || self.locates_elements || self.scope.base.is_some() {
            self.record_origin(id, self.writer.depth() - 1, scanner, start);
        }
        if self.options.is_html && name.text == "base" {
            let href = attributes.iter().find(|attribute| attribute.name.text == "href");
            let base = &mut self.writer.tree.info.base_reference;
            *base = base.take().or(href.map(|href| href.value.trim_ascii().into()));
        }
        if is_empty { self.end_element() } else { Ok(()) }
    }

    #[inline(always)]
    fn attribute<'t>(&mut self, scanner: &mut Scanner<'t>) -> Result<Attribute<'t>> {
        let name = RawName::scan(scanner);
        scanner.skip_space();
        scanner.expect("=")?;
        scanner.skip_space();
        let Some(quote @ (b'"' | b'\'')) = scanner.peek() else {
            return Err(scanner.expected("a quoted value"));
        };
        scanner.position += 1;
        let start = scanner.position;
        let plain = scanner.take_until(|block| {
            block.is(quote).or(block.is(b'<')).or(block.is(b'&')).or(block.at_most(b'\r'))
        });
        let value = if scanner.peek() == Some(quote) {
            Cow::Borrowed(plain)
        } else {
            scanner.take_until(|block| block.is(quote).or(block.is(b'<')));
            if scanner.peek() != Some(quote) {
                malformed!("the value of {} lacks its closing quote, or contains \"<\"", name.text);
            }
            let literal = &scanner.text[start..scanner.position];
            self.expander.warning_offset = start;
            Cow::Owned(self.expander.attribute_value(literal, self.dtd.as_deref(), true)?)
        };
        scanner.position += 1;
        Ok(Attribute { name, value: normalize_id(name.text, value)?, value_type: ValueType::Cdata })
    }

    #[inline(always)]
    pub fn end_tag(&mut self, scanner: &mut Scanner) -> Result<()> {
        let bytes = simd::load(scanner.text.as_bytes(), scanner.position + "</".len());
        match self.writer.match_innermost(bytes) {
            Some(length) if self.writer.depth() > self.scope.depth => {
                scanner.position += length + "</>".len()
            }
            _ if self.recovers => return self.mend_end_tag(scanner),
            _ => self.read_end_tag(scanner)?,
        }
        self.end_element()
    }

    #[inline(never)]
    fn read_end_tag(&self, scanner: &mut Scanner) -> Result<()> {
        let mut tag = Scanner::new(scanner.text, scanner.position + "</".len());
        let name = RawName::scan(&mut tag);
        if self.writer.depth() == self.scope.depth {
            malformed!("</{:.60}> has no start tag", name.text);
        } else if !self.writer.is_innermost(name) {
            let open = self.writer.innermost().unwrap_or_default();
            malformed!("expected </{open}>, found </{:.60}>", name.text);
        }
        tag.skip_space();
        scanner.position = tag.position;
        scanner.expect(">")
    }

    #[inline(always)]
    pub fn end_element(&mut self) -> Result<()> {
        if self.has_work_per_node {
            self.end_text();
            if let Some(validator) = &mut self.validator {
                validator.end_element()?;
            }
            self.writer.note_end();
        }
        self.writer.end_element()
    }
}

/// Normalizes the value of an `xml:id`, which is an ID even where no DTD says so.
#[inline(always)]
pub fn normalize_id<'t>(name: &str, value: Cow<'t, str>) -> Result<Cow<'t, str>> {
    Ok(match name {
        "xml:id" if value.contains(' ') => ValueType::Id.normalize(&value)?.into_owned().into(),
        _ => value,
    })
}

/// Gives the attributes their declared types, and adds the defaults of those that are absent.
fn apply_declarations<'t>(
    element_type: &'t ElementType,
    given: &'t [Attribute],
    expander: &mut Expander,
) -> Result<Vec<Attribute<'t>>> {
    let mut all = Vec::with_capacity(given.len() + 4);
    let mut is_given = SmallVec::<[bool; 32]>::from_elem(false, element_type.attributes.len());
    for Attribute { name, value, .. } in given {
        let mut value_type = ValueType::Cdata;
        if let Some(&index) = element_type.attribute_places.get(name.text) {
            is_given[index] = true;
            value_type = element_type.attributes[index].value_type;
        }
        all.push(Attribute { name: *name, value: value_type.normalize(value)?, value_type });
    }
    budget::spend(is_given.len() / 8)?;
    for (declared, _) in element_type.attributes.iter().zip(is_given).filter(|(_, given)| !given) {
        if let Some(value) = &declared.default {
            budget::spend(1 + declared.name.len() / 16)?;
            expander.count(value.len())?;
            let name = RawName::new(&declared.name);
            all.push(Attribute { name, value: value.into(), value_type: declared.value_type });
        }
    }
    Ok(all)
}
