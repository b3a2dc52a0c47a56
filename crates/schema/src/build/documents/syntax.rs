//! Checking a schema document against the grammar.

use foldhash::HashSet;
use xpath4_xdm::atomic::is_string_of;
use xpath4_xdm::name::{is_whitespace, namespace};
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{AtomicType, Node, NodeKind, QName, Result, Tree, budget};

use super::Tag;
use super::conditions::Conditions;
use super::grammar::{self, Rule, Slot};
use super::outline::Outline;
use super::values::Form;
use crate::Place;
use crate::build::Log;
use crate::components::Components;
use crate::problem::one_of;

const RULE: &str = "1|Schema for Schema Documents|";

/// Checks a document and makes its outline, or returns `None` if `root` is not an `xs:schema`. An
/// element that is out of place gets no tag.
pub fn outline(root: &Node, built_in: &Components, log: &Log) -> Result<Option<Outline>> {
    if !root
        .name()
        .is_some_and(|it| root.kind() == NodeKind::Element && it.is(namespace::XS, "schema"))
    {
        let found = root.name().map_or_else(|| "no element".to_owned(), |name| label(&name));
        report!(log, Place::of(root), RULE, "expected an xs:schema element, found {found}");
        return Ok(None);
    }
    let tree: &Tree = root.tree();
    let (outline, conditions) = (Outline::new(root)?, Conditions::new(tree, built_in, log));
    let (ids, waiting) = Default::default();
    let mut check = Check { tree, outline, conditions, log, ids, waiting };
    check.outline.enter(root.id());
    if check.conditions.keep(&check.outline, root.id())? {
        check.outline.set_tag(root.id(), Tag::Schema);
        check.waiting.push((root.id(), Tag::Schema, Tag::Schema));
    }
    while let Some((id, tag, parent)) = check.waiting.pop() {
        check.element(id, tag, parent)?;
    }
    Ok(Some(check.outline))
}

struct Check<'a, 'p> {
    tree: &'a Tree,
    outline: Outline,
    conditions: Conditions<'a, 'p>,
    log: &'a Log<'p>,
    ids: HashSet<&'a str>,
    /// The elements that are still to be checked, each with its tag and its parent's. The next in
    /// document order is the last.
    waiting: Vec<(u32, Tag, Tag)>,
}

impl Check<'_, '_> {
    fn element(&mut self, id: u32, tag: Tag, parent: Tag) -> Result<()> {
        let has_ref = self.outline.attribute(id, "ref").is_some();
        let rule = grammar::rule(tag, parent, has_ref);
        self.attributes(id, tag, rule)?;
        if parent == Tag::Annotation {
            return Ok(());
        }
        let first = self.waiting.len();
        self.children(id, tag, rule)?;
        let children = &mut self.waiting[first..];
        children.reverse();
        let is_there = |name: &&&str| {
            self.outline.attribute(id, name).is_some()
                || children.iter().any(|child| child.1.name() == **name)
        };
        for exclusive in rule.exclusive {
            let mut present = exclusive.iter().filter(is_there);
            if let Some((one, other)) = present.next().zip(present.next()) {
                report!(
                    self.log,
                    self.outline.place(id),
                    RULE,
                    "{tag} cannot have both {one} and {other}"
                );
            }
        }
        if !rule.needs_one_of.is_empty() && !rule.needs_one_of.iter().any(|it| is_there(&it)) {
            let needed = rule.needs_one_of.join(" or ");
            report!(self.log, self.outline.place(id), RULE, "{tag} needs {needed}");
        }
        Ok(())
    }

    fn attributes(&mut self, id: u32, tag: Tag, rule: &Rule) -> Result<()> {
        let (tree, outline) = (self.tree, &self.outline);
        let own: &[_] = match tag {
            Tag::AppInfo | Tag::Documentation => &[],
            _ => &[("id", Form::NcName)],
        };
        // The schema for schemas declares `xml:lang` on these two. Elsewhere it is as XML has it,
        // and so may be empty.
        let has_language = matches!(tag, Tag::Schema | Tag::Documentation);
        let allowed =
            || rule.required.iter().chain(rule.optional.iter().copied().flatten()).chain(own);
        for attribute in tree.attributes(id) {
            let (Some(name), text) = (tree.name(attribute), tree.text(attribute)) else { continue };
            budget::spend(1 + text.len() / 16)?;
            let expected = match (name.uri(), allowed().find(|it| it.0 == name.local())) {
                ("", Some((_, form))) => {
                    let is_declared = |prefix: &str| outline.namespace(id, prefix).is_some();
                    (!form.accepts(text, &is_declared)).then(|| form.description())
                }
                ("" | namespace::XS, _) => {
                    let names = allowed().map(|it| it.0).collect::<Vec<_>>().join(", ");
                    let found = name.lexical();
                    report!(
                        self.log,
                        outline.place(id),
                        RULE,
                        "{tag} cannot have the attribute {found} here, but only {names}"
                    );
                    None
                }
                (namespace::XML, _)
                    if name.local() == "lang" && (has_language || !text.is_empty()) =>
                {
                    let is_valid =
                        is_string_of(text.trim_matches(is_whitespace), AtomicType::Language)?;
                    (!is_valid).then(|| "a language code".to_owned())
                }
                _ => None,
            };
            if let Some(expected) = expected {
                let (name, found) = (name.lexical(), excerpt(text));
                report!(
                    self.log,
                    outline.place(id),
                    RULE,
                    "expected {expected} in the attribute {name} of {tag}, found {found:?}"
                );
            } else if name.is("", "id") && !self.ids.insert(text.trim_matches(is_whitespace)) {
                report!(
                    self.log,
                    outline.place(id),
                    RULE,
                    "the id {:?} is used twice",
                    excerpt(text)
                );
            }
        }
        for (name, _) in rule.required.iter().filter(|it| outline.attribute(id, it.0).is_none()) {
            report!(self.log, outline.place(id), RULE, "{tag} needs the attribute {name} here");
        }
        Ok(())
    }

    fn children(&mut self, id: u32, parent: Tag, rule: &Rule) -> Result<()> {
        let tree = self.tree;
        let has_free_annotations = matches!(parent, Tag::Schema | Tag::Redefine | Tag::Override);
        let (mut slots, mut is_first) = (rule.children, parent != Tag::Annotation);
        let mut is_in_order = true;
        for child in tree.children(id) {
            budget::tick()?;
            if tree.kind(child) == NodeKind::Text && !tree.text(child).chars().all(is_whitespace) {
                let found = excerpt(tree.text(child).trim_matches(is_whitespace));
                report!(
                    self.log,
                    self.outline.place(id),
                    RULE,
                    "{parent} cannot hold text, found {found:?}"
                );
            }
            let Some(name) = tree.name(child).filter(|_| tree.kind(child) == NodeKind::Element)
            else {
                continue;
            };
            self.outline.enter(child);
            if !self.conditions.keep(&self.outline, child)? {
                continue;
            }
            let tag = Tag::from_name(name.local()).filter(|_| name.uri() == namespace::XS);
            if tag == Some(Tag::Annotation) && (is_first || has_free_annotations) {
                self.waiting.push((child, Tag::Annotation, parent));
            } else if let Some((tag, rest)) = tag.and_then(|tag| Some((tag, after(slots, tag)?))) {
                self.outline.set_tag(child, tag);
                self.waiting.push((child, tag, parent));
                slots = rest;
            } else {
                let (expected, found) = (expectation(slots), label(name));
                report!(
                    self.log,
                    self.outline.place(child),
                    RULE,
                    "expected {expected} in {parent}, found {found}"
                );
                is_in_order = false;
            }
            is_first = false;
        }
        if is_in_order && slots.iter().any(|slot| matches!(slot, Slot::One(_))) {
            report!(
                self.log,
                self.outline.place(id),
                RULE,
                "{parent} needs {}",
                expectation(slots)
            );
        }
        Ok(())
    }
}

/// The slots that are still open after a child with this tag, if it may come next.
fn after(slots: &'static [Slot], tag: Tag) -> Option<&'static [Slot]> {
    for (index, slot) in slots.iter().enumerate() {
        match slot {
            Slot::Facets if matches!(tag, Tag::Facet(_)) => return Some(&slots[index..]),
            Slot::Many(tags) if tags.contains(&tag) => return Some(&slots[index..]),
            Slot::Alone(tags) if tags.contains(&tag) => return Some(&[]),
            Slot::One(tags) | Slot::Optional(tags) if tags.contains(&tag) => {
                return Some(&slots[index + 1..]);
            }
            Slot::One(_) => break,
            _ => {}
        }
    }
    None
}

fn expectation(slots: &[Slot]) -> String {
    let mut choices = Vec::new();
    for slot in slots {
        match slot {
            Slot::Facets => choices.push("a facet".to_owned()),
            Slot::One(tags) | Slot::Optional(tags) | Slot::Many(tags) | Slot::Alone(tags) => {
                choices.extend(tags.iter().map(Tag::to_string));
            }
        }
        if matches!(slot, Slot::One(_)) {
            break;
        }
    }
    one_of(&choices).unwrap_or_else(|| "no further element".to_owned())
}

fn label(name: &QName) -> String {
    match name.uri() {
        namespace::XS => format!("xs:{}", name.local()),
        "" => format!("{} in no namespace", name.local()),
        uri => format!("{} in the namespace {uri}", name.local()),
    }
}
