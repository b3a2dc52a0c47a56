//! Entities, and their expansion under a budget.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;
use std::sync::Arc;

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Error, Remedy, Result, bail};

use super::declaration::{Declaration, Role};
use super::dtd::Dtd;
use super::scanner::{Reference, Scanner};
use super::window::Window;
use super::{Options, malformed};
use crate::character_names;
use crate::encoding::Position;
use crate::warnings::{Kind, Tolerance, Warnings};

/// What a reference counts for besides its text, so that empty entities are not free.
const REFERENCE_COST: usize = 16;

#[derive(Default)]
pub struct Entity {
    /// A reference to the entity as it is written, such as `&name;`, for messages.
    pub label: String,
    /// The system identifier, and the base URI of the declaration.
    pub external: Option<(String, Option<Arc<str>>)>,
    /// The notation of an unparsed entity.
    pub notation: Option<String>,
    /// Whether the declaration lies outside the document's own text.
    pub is_declared_outside: bool,
    /// The replacement text. That of an external entity is loaded on first use.
    pub content: OnceCell<Content>,
    /// Whether the entity is being expanded, in which case another reference to it is a cycle.
    pub is_open: Cell<bool>,
}

impl Entity {
    /// The bytes of all the text that it holds so far.
    pub fn text_bytes(&self) -> usize {
        let external = self
            .external
            .as_ref()
            .map_or(0, |(system, base)| system.len() + base.as_ref().map_or(0, |base| base.len()));
        let notation = self.notation.as_ref().map_or(0, String::len);
        let content = self.content.get().map_or(0, |content| content.text.capacity());
        self.label.capacity() + external + notation + content
    }
}

pub struct Content {
    text: String,
    /// The URI of an external entity, and where the text starts in it.
    origin: Option<(Arc<str>, Position)>,
}

impl Content {
    pub fn internal(text: String) -> OnceCell<Content> {
        Content { text, origin: None }.into()
    }
}

/// An entity that is being read.
pub struct Expansion {
    entity: Rc<Entity>,
    pub position: usize,
}

impl Expansion {
    pub fn new(entity: Rc<Entity>) -> Expansion {
        Expansion { entity, position: 0 }
    }

    pub fn text(&self) -> &str {
        self.entity.content.get().map_or("", |content| &content.text)
    }

    pub fn rest(&self) -> &str {
        &self.text()[self.position..]
    }

    /// Lets `read` go on from the current position.
    pub fn scan<T>(&mut self, read: impl FnOnce(&mut Scanner) -> T) -> T {
        let mut scanner = Scanner::new(self.text(), self.position);
        let result = read(&mut scanner);
        self.position = scanner.position;
        result
    }

    fn origin(&self) -> Option<&(Arc<str>, Position)> {
        self.entity.content.get()?.origin.as_ref()
    }

    pub fn uri(&self) -> Option<Arc<str>> {
        self.origin().map(|(uri, _)| uri.clone())
    }

    /// Says that `error` arose here.
    pub fn locate(&self, error: Error) -> Error {
        match self.origin() {
            Some((uri, start)) => error
                .context(format_args!("in {uri}, {}", start.after(&self.text()[..self.position]))),
            None => error.context(format_args!("in {}", self.entity.label)),
        }
    }
}

impl Drop for Expansion {
    fn drop(&mut self) {
        self.entity.is_open.set(false);
    }
}

/// Resolves references, and counts what they add against the limits.
pub struct Expander<'a> {
    pub declaration: Declaration,
    pub options: &'a Options,
    pub document_size: usize,
    /// Whether the root is `html`, whose authors count on the entities of HTML.
    pub is_page: bool,
    pub warnings: Warnings,
    /// The offset of the reference, tag or DOCTYPE that is being read, for warnings.
    pub warning_offset: usize,
    loaded_size: usize,
    expanded_size: usize,
    references: usize,
    /// Pays for the text of external entities.
    charge: Charge,
}

impl<'a> Expander<'a> {
    pub fn new(declaration: Declaration, options: &'a Options) -> Expander<'a> {
        Expander {
            declaration,
            options,
            document_size: 0,
            warnings: Warnings::default(),
            warning_offset: 0,
            is_page: false,
            loaded_size: 0,
            expanded_size: 0,
            references: 0,
            charge: Charge::default(),
        }
    }

    /// Counts text that the document gains.
    pub fn count(&mut self, bytes: usize) -> Result<()> {
        self.expanded_size += bytes + REFERENCE_COST;
        let read = self.document_size + self.loaded_size;
        self.options.limits.check_expansion(self.expanded_size, read)?;
        budget::spend(1 + bytes / 16)
    }

    pub fn expand(&mut self, entity: Rc<Entity>) -> Result<Expansion> {
        if entity.is_open.replace(true) {
            malformed!("the entity {} refers to itself", entity.label);
        }
        self.references += 1;
        if let Some(max) = self.options.max_entity_references.filter(|max| self.references > *max) {
            malformed!("there are more than {max} references to entities");
        }
        if let (None, Some((system, base))) = (entity.content.get(), &entity.external) {
            let content = self.load(system, base.as_deref())?;
            entity.content.get_or_init(|| content);
        }
        let expansion = Expansion::new(entity);
        self.count(expansion.text().len())?;
        Ok(expansion)
    }

    fn load(&mut self, system: &str, base: Option<&str>) -> Result<Content> {
        let loaded = self.options.load(system, base)?;
        let in_entity = |error: Error| error.context(format_args!("in {}", loaded.uri));
        let role = Role::Entity(self.declaration.version);
        let mut window = Window::from_bytes(&loaded.bytes, loaded.encoding, role, self.options)
            .map_err(in_entity)?;
        let start = window.locate(0);
        let text = window.read_to_end().map_err(in_entity)?.to_owned();
        self.warnings.absorb(&mut window.warnings);
        self.loaded_size += text.len();
        self.charge.grow_to(self.loaded_size)?;
        self.options.limits.check_size(self.document_size + self.loaded_size)?;
        Ok(Content { text, origin: Some((loaded.uri.as_str().into(), start)) })
    }

    /// The parsed general entity that a reference names.
    ///
    /// XML lets a processor pass over an undeclared entity if the DTD has an external subset or
    /// refers to a parameter entity. A strict reader has no way to warn of the lost text, so for
    /// that reader it is an error too.
    pub fn general(
        &mut self,
        dtd: Option<&Dtd>,
        name: &str,
        is_in_document: bool,
    ) -> Result<Rc<Entity>> {
        let is_standalone = self.declaration.is_standalone && is_in_document;
        let Some(entity) = dtd.and_then(|dtd| dtd.entities.get(name)) else {
            let outside = dtd.filter(|dtd| dtd.has_outside_part && !is_standalone);
            let is_of_page = self.is_page
                && character_names::characters(format!("{name};").as_bytes()).is_some();
            let is_ordinary = outside.is_some() || is_of_page;
            let least = if is_ordinary { Tolerance::Ordinary } else { Tolerance::Recover };
            if self.options.tolerance >= least && !self.options.validate {
                return Ok(self.stand_in(name, outside.is_some_and(|dtd| dtd.unread.is_some())));
            }
            match outside {
                Some(Dtd { unread: Some(unread), .. }) => bail!(
                    FODC0016,
                    "the entity &{name}; is not declared; \"{unread}\" may declare it, \
                     but is not read, since the document is not trusted"
                ),
                Some(_) if self.options.validate => {
                    bail!(FODC0007, "the entity &{name}; is not declared")
                }
                _ => malformed!("the entity &{name}; is not declared"),
            }
        };
        if entity.notation.is_some() {
            malformed!("&{name}; refers to an unparsed entity");
        }
        if is_standalone && entity.is_declared_outside {
            malformed!("a standalone document must itself declare &{name};");
        }
        Ok(entity.clone())
    }

    /// An entity for a name that is not declared: the characters that HTML has for it, or else the
    /// reference itself as text.
    fn stand_in(&mut self, name: &str, has_unread_dtd: bool) -> Rc<Entity> {
        let label = format!("&{name};");
        let (kind, text, reading) = match character_names::characters(&label.as_bytes()[1..]) {
            Some(characters) => {
                let references = characters.map(|c| format!("&#{};", u32::from(c)));
                (Kind::HtmlEntity, references.collect(), "is read as in HTML")
            }
            None => (Kind::UndeclaredEntity, format!("&amp;{name};"), "stays as it is written"),
        };
        let describe = || format!("the entity {} is not declared, and {reading}", excerpt(&label));
        let warning = self.warnings.add(kind, self.warning_offset, describe);
        if has_unread_dtd {
            let purpose = "to read the external DTD, if you trust the file";
            warning.with_remedy(Remedy::new(purpose, "external_entities", true));
        }
        Rc::new(Entity { label, content: Content::internal(text), ..Entity::default() })
    }

    /// Reads what follows `&`.
    #[inline]
    pub fn reference<'t>(&mut self, scanner: &mut Scanner<'t>) -> Result<Reference<'t>> {
        let start = scanner.position;
        match scanner.reference(self.declaration.version) {
            Ok(Reference::Entity(name)) => {
                Ok(predefined(name).map_or(Reference::Entity(name), Reference::Character))
            }
            Err(_) if self.options.recovers() => {
                scanner.position = start;
                Ok(Reference::Character(self.mend_reference(scanner)))
            }
            outcome => outcome,
        }
    }
}

fn predefined(name: &str) -> Option<char> {
    match name {
        "lt" => Some('<'),
        "gt" => Some('>'),
        "amp" => Some('&'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => None,
    }
}
