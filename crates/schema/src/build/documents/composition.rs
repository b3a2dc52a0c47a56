//! Walking from document to document, and gathering the definitions that `xs:override` leaves.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use xpath4_formats::xml;
use xpath4_xdm::name::namespace;
use xpath4_xdm::{Node, Result, budget};

use super::shelf::Shelf;
use super::{Definition, Library, Location, Part, SymbolSpace, Tag};
use crate::Finder;
use crate::build::Log;
use crate::components::Components;

/// Overrides that branch and meet again could have a document read in exponentially many ways.
const MOST_VERSIONS: usize = 100;

/// The definitions that override others, by the tag and the name of what they override. They all
/// have the same target namespace.
type Overrides = Rc<BTreeMap<(&'static str, String), Location>>;

struct Walk<'a, 'p> {
    shelf: Shelf<'a, 'p>,
    log: &'a Log<'p>,
    waiting: VecDeque<(usize, Overrides)>,
    /// For each document, the overrides with which it has been queued.
    versions: HashMap<usize, Vec<Overrides>>,
    /// The definitions that are already in the library, each with the index of its host document.
    gathered: HashSet<(Location, usize)>,
}

impl Library {
    pub fn read(
        sources: &[Node],
        built_in: &Components,
        finder: &dyn Finder,
        log: &Log,
    ) -> Result<Library> {
        let (waiting, versions, gathered) = Default::default();
        let shelf = Shelf::new(built_in, finder, log);
        let mut walk = Walk { shelf, log, waiting, versions, gathered };
        walk.start_at(sources)?;
        let documents = &walk.shelf.library.documents;
        // An import of the XML namespace that has brought no document gets the built-in one.
        if documents.iter().any(|document| document.imports.contains(namespace::XML))
            && documents.iter().all(|document| document.target != namespace::XML)
        {
            walk.start_at(&[xml::parse_str(include_str!("xml.xsd"), &xml::Options::default())?])?;
        }
        let Shelf { mut library, targets, .. } = walk.shelf;
        if log.is_clean() {
            library.settle_names(&targets, built_in, log)?;
        }
        Ok(library)
    }
}

impl Walk<'_, '_> {
    fn start_at(&mut self, sources: &[Node]) -> Result<()> {
        let mut roots = Vec::new();
        for source in sources {
            roots.extend(self.shelf.add(source, "")?);
        }
        // Documents with an `xs:override` go first. A document that is given beside one that
        // overrides it is then read only in its overridden form, which is what the user means.
        let documents = &self.shelf.library.documents;
        roots
            .sort_by_cached_key(|index| documents[*index].root().child(&[Tag::Override]).is_none());
        for index in roots {
            if !self.versions.contains_key(&index) {
                self.queue(index, Overrides::default())?;
                self.work_through_queue()?;
            }
        }
        Ok(())
    }

    fn work_through_queue(&mut self) -> Result<()> {
        while let Some((index, overrides)) = self.waiting.pop_front() {
            let root = self.shelf.library.documents[index].root();
            let children: Vec<_> =
                root.children().map(|child| (child.tag, child.location())).collect();
            for (tag, child) in children {
                budget::tick()?;
                self.visit(tag, child, &overrides)?;
            }
        }
        Ok(())
    }

    fn visit(&mut self, tag: Tag, child: Location, overrides: &Overrides) -> Result<()> {
        let passed_on = match tag {
            Tag::Include => overrides.clone(),
            Tag::Import => Overrides::default(),
            Tag::Override => self.merged(child, overrides)?,
            Tag::Redefine => {
                let children = self.shelf.library.at(child).children().map(Part::location);
                for redefinition in children.collect::<Vec<_>>() {
                    self.gather(redefinition, Some(child), overrides)?;
                }
                Overrides::default()
            }
            _ => return self.gather(child, None, overrides),
        };
        self.shelf.follow(child)?.map_or(Ok(()), |target| self.queue(target, passed_on))
    }

    /// The children of an `xs:override`, and the overrides from further out, which prevail.
    fn merged(&mut self, element: Location, outer: &Overrides) -> Result<Overrides> {
        let mut merged = BTreeMap::new();
        for child in self.shelf.library.at(element).children() {
            budget::tick()?;
            let (tag, name) = key(child);
            if merged.insert((tag, name.clone()), child.location()).is_some() {
                report!(
                    self.log,
                    child,
                    "1|Schema Properties Correct|2",
                    "xs:override has the {} {name} twice",
                    child.tag
                );
            }
        }
        merged.extend(outer.iter().map(|(key, location)| (key.clone(), *location)));
        let bytes = merged.keys().map(|(_, name)| name.len() + 100).sum();
        self.shelf.library.charge.grow_by(bytes)?;
        Ok(Rc::new(merged))
    }

    fn queue(&mut self, index: usize, overrides: Overrides) -> Result<()> {
        let versions = self.versions.entry(index).or_default();
        budget::spend(versions.len() * overrides.len())?;
        if versions.contains(&overrides) {
            return Ok(());
        } else if versions.len() == MOST_VERSIONS {
            let root = self.shelf.library.documents[index].root();
            report!(
                self.log,
                root,
                "1|Override Constraints and Semantics|",
                "the document is overridden in more than {MOST_VERSIONS} different ways"
            );
            return Ok(());
        }
        versions.push(overrides.clone());
        self.waiting.push_back((index, overrides));
        Ok(())
    }

    fn gather(
        &mut self,
        written: Location,
        redefine: Option<Location>,
        overrides: &Overrides,
    ) -> Result<()> {
        let library = &mut self.shelf.library;
        let part = library.at(written);
        let Some(space) = SymbolSpace::of(part.tag) else { return Ok(()) };
        let overriding = (!overrides.is_empty()).then(|| overrides.get(&key(part))).flatten();
        let (location, host) = (*overriding.unwrap_or(&written), written.document);
        if self.gathered.insert((location, host)) {
            let name = part.global_name();
            library.definitions.push(Definition {
                space,
                name,
                location,
                host,
                redefine,
                restricts: None,
            });
            library.charge.grow_by(4 * size_of::<Definition>())?;
        }
        Ok(())
    }
}

fn key(definition: Part) -> (&'static str, String) {
    (definition.tag.name(), definition.token("name").unwrap_or("").to_owned())
}
