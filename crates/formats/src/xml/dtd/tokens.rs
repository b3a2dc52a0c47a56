//! The tokens of a DTD, with parameter entities expanded between them.

use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;
use xpath4_xdm::{Error, Result, bail, budget};

use super::Dtd;
use crate::xml::entities::{Content, Entity, Expander, Expansion};
use crate::xml::malformed;
use crate::xml::scanner::{Reference, Scanner, is_name_start};

pub struct DtdParser<'e, 'a> {
    pub dtd: Dtd,
    pub expander: &'e mut Expander<'a>,
    pub parameters: HashMap<String, Rc<Entity>>,
    /// Notations that declarations name, which must be declared by the end.
    pub wanted_notations: Vec<String>,
    current: Frame,
    outer: Vec<Frame>,
    frame_count: usize,
}

/// A text that is being read: the DOCTYPE itself, the external subset or a parameter entity.
struct Frame {
    expansion: Expansion,
    serial: usize,
    /// The URI of the innermost external entity, or `None` within the internal subset.
    uri: Option<Arc<str>>,
    /// Whether the text began between declarations, and so must hold whole ones.
    is_whole: bool,
}

impl<'e, 'a> DtdParser<'e, 'a> {
    pub fn new(doctype: &str, expander: &'e mut Expander<'a>) -> Self {
        let entity = Entity { content: Content::internal(doctype.to_owned()), ..Entity::default() };
        let expansion = Expansion::new(Rc::new(entity));
        DtdParser {
            dtd: Dtd::default(),
            expander,
            parameters: HashMap::default(),
            wanted_notations: Vec::new(),
            current: Frame { expansion, serial: 0, uri: None, is_whole: true },
            outer: Vec::new(),
            frame_count: 0,
        }
    }

    pub fn position_in_document(&self) -> usize {
        self.outer.first().unwrap_or(&self.current).expansion.position
    }

    pub fn locate(&self, error: Error) -> Error {
        if self.is_in_document() { error } else { self.current.expansion.locate(error) }
    }

    /// Whether no entity is being read.
    pub fn is_in_document(&self) -> bool {
        self.outer.is_empty()
    }

    /// A number that identifies the present expansion of an entity. It shows whether two tokens lie
    /// in the same one.
    pub fn entity_serial(&self) -> usize {
        self.current.serial
    }

    /// The serial number of the innermost entity that began between declarations.
    pub fn whole_entity_serial(&self) -> usize {
        let mut frames = self.outer.iter().chain([&self.current]);
        frames.rfind(|frame| frame.is_whole).map_or(0, |frame| frame.serial)
    }

    pub fn base_uri(&self) -> Option<Arc<str>> {
        self.current
            .uri
            .clone()
            .or_else(|| self.expander.options.base_uri.as_deref().map(Arc::from))
    }

    pub fn rest(&self) -> &str {
        self.current.expansion.rest()
    }

    pub fn scan<T>(&mut self, read: impl FnOnce(&mut Scanner) -> T) -> T {
        self.current.expansion.scan(read)
    }

    pub fn eat(&mut self, token: &str) -> bool {
        self.scan(|scanner| scanner.eat(token))
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        self.scan(|scanner| scanner.expect(token))
    }

    pub fn expected(&mut self, what: &str) -> Error {
        self.scan(|scanner| scanner.expected(what))
    }

    pub fn name(&mut self) -> Result<String> {
        self.scan(|scanner| scanner.name().map(str::to_owned))
    }

    pub fn name_without_colon(&mut self) -> Result<String> {
        self.scan(|scanner| scanner.name_without_colon().map(str::to_owned))
    }

    pub fn quoted(&mut self) -> Result<String> {
        self.scan(|scanner| scanner.quoted().map(str::to_owned))
    }

    /// Pays for keeping a `T` and `text_bytes` of text in a table, with the table's spare room.
    pub fn keep<T>(&mut self, text_bytes: usize) -> Result<()> {
        self.dtd.charge.grow_by(size_of::<T>() * 3 / 2 + text_bytes)
    }

    /// Fails unless `holds`, if the document is being validated.
    pub fn valid_if(&self, holds: bool, message: std::fmt::Arguments) -> Result<()> {
        if !holds && self.expander.options.validate {
            bail!(FODC0007, "{message}");
        }
        Ok(())
    }

    /// Checks that something ends in the entity in which it began.
    pub fn check_nesting(&self, serial: usize, what: &str) -> Result<()> {
        let is_nested = serial == self.entity_serial();
        self.valid_if(is_nested, format_args!("{what} must begin and end in the same entity"))
    }

    /// Skips space within a declaration, and says whether there was any. Both ends of a parameter
    /// entity count as space.
    pub fn skip_space(&mut self) -> Result<bool> {
        let mut has_space = false;
        loop {
            budget::tick()?;
            has_space |= self.scan(|scanner| scanner.skip_space());
            if self.rest().strip_prefix('%').is_some_and(|rest| rest.starts_with(is_name_start)) {
                self.inner_reference()?;
            } else if !self.rest().is_empty() || self.current.is_whole || !self.leave() {
                return Ok(has_space);
            }
            has_space = true;
        }
    }

    pub fn require_space(&mut self) -> Result<()> {
        if self.skip_space()? { Ok(()) } else { Err(self.expected("a space")) }
    }

    /// Enters a parameter entity within a declaration.
    fn inner_reference(&mut self) -> Result<()> {
        if self.current.uri.is_none() {
            malformed!(
                "in the internal subset, parameter entities may stand only between declarations"
            );
        }
        self.reference(false)
    }

    /// Reads `%name;` and enters the entity.
    pub fn reference(&mut self, is_whole: bool) -> Result<()> {
        self.expect("%")?;
        let name = self.name()?;
        self.expect(";")?;
        self.dtd.has_outside_part = true;
        if let Some(entity) = self.parameters.get(&name) {
            return self.enter(entity.clone(), is_whole);
        }
        if self.expander.declaration.is_standalone && self.is_in_document() {
            malformed!("the entity %{name}; is not declared");
        }
        self.valid_if(false, format_args!("the entity %{name}; is not declared"))
    }

    /// Goes on reading within `entity`. An external entity is passed over if there is no loader and
    /// the options do not need it.
    pub fn enter(&mut self, entity: Rc<Entity>, is_whole: bool) -> Result<()> {
        let options = self.expander.options;
        if let Some((system, _)) = &entity.external
            && options.loader.is_none()
            && !(options.validate || options.needs_external_dtd)
        {
            self.dtd.unread.get_or_insert_with(|| system.clone());
            return Ok(());
        }
        let expansion = self.expander.expand(entity)?;
        self.frame_count += 1;
        let uri = expansion.uri().or_else(|| self.current.uri.clone());
        let frame = Frame { expansion, serial: self.frame_count, uri, is_whole };
        self.outer.push(std::mem::replace(&mut self.current, frame));
        Ok(())
    }

    /// Returns to the text around the current entity, if there is any.
    pub fn leave(&mut self) -> bool {
        self.outer.pop().map(|outer| self.current = outer).is_some()
    }

    /// Whether declarations of entities and attributes still count. XML says to ignore them after
    /// an external part was passed over, since that part might have overridden them.
    pub fn is_processing(&self) -> bool {
        self.dtd.unread.is_none() || self.expander.declaration.is_standalone
    }

    /// Reads a quoted entity value, and returns the replacement text.
    pub fn entity_value(&mut self) -> Result<String> {
        let Some(quote) = ["\"", "'"].into_iter().find(|quote| self.eat(quote)) else {
            return Err(self.expected("a quoted value, SYSTEM or PUBLIC"));
        };
        let (home, version) = (self.entity_serial(), self.expander.declaration.version);
        let mut value = String::new();
        loop {
            budget::reserve(value.len())?;
            let is_home = self.entity_serial() == home;
            let end = if is_home { quote.as_bytes()[0] } else { b'%' };
            let next = self.scan(|scanner| {
                value.push_str(
                    scanner.take_until(|block| block.is(end).or(block.is(b'%')).or(block.is(b'&'))),
                );
                scanner.peek()
            });
            match next {
                Some(b'%') => self.inner_reference()?,
                Some(b'&') => self.scan(|scanner| -> Result<()> {
                    scanner.position += 1;
                    match scanner.reference(version)? {
                        Reference::Character(character) => value.push(character),
                        Reference::Entity(name) => value.extend(["&", name, ";"]),
                    }
                    Ok(())
                })?,
                None if !is_home && self.leave() => {}
                _ => return self.expect(quote).map(|()| value),
            }
        }
    }
}
