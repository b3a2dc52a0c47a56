//! Checks the XML representation of JSON and writes the JSON text.

use foldhash::HashSet;
use xpath4_xdm::atomic::parse_double;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::name::{is_whitespace, namespace};
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Node, NodeKind, Result, Tree, bail};

use super::escapes::{self, push_escape};

#[derive(Clone, Copy)]
pub struct Layout {
    pub escape_solidus: bool,
    pub indent: bool,
}

pub fn from_xml(node: &Node, layout: Layout) -> Result<String> {
    let root = root_element(node)?;
    let tree = &**root.tree();
    let mut writer =
        Writer { tree, layout, text: String::new(), open: Vec::new(), charge: Charge::default() };
    let mut id = root.id();
    while id < tree.end(root.id()) {
        id = writer.node(id)?;
        while let Some(open) = writer.open.pop_if(|open| open.end == id) {
            if open.has_members {
                writer.new_line();
            }
            writer.text.push(if open.keys.is_some() { '}' } else { ']' });
            writer.pay(0)?;
        }
        writer.pay(0)?;
    }
    Ok(writer.text)
}

fn root_element(node: &Node) -> Result<Node> {
    let is_content = |child: &Node| matches!(child.kind(), NodeKind::Element | NodeKind::Text);
    let mut content = node.children().filter(is_content);
    match (node.kind(), content.next(), content.next()) {
        (NodeKind::Element, ..) => Ok(node.clone()),
        (NodeKind::Document, Some(only), None) if only.kind() == NodeKind::Element => Ok(only),
        _ => bail!(FOJS0006, "expected an element, or a document of one element and no text"),
    }
}

struct Writer<'t> {
    tree: &'t Tree,
    layout: Layout,
    text: String,
    open: Vec<Open>,
    charge: Charge,
}

/// A `map` or an `array` that has not ended.
struct Open {
    end: u32,
    has_members: bool,
    /// For a map, its keys so far as UTF-16, which can hold a lone surrogate.
    keys: Option<HashSet<Vec<u16>>>,
    charge: Charge,
}

#[derive(Default)]
struct Attributes<'t> {
    key: Option<&'t str>,
    escaped_key: bool,
    escaped: bool,
}

impl<'t> Writer<'t> {
    /// Counts a step, and pays for all so far and for `more` bytes to come.
    fn pay(&mut self, more: usize) -> Result<()> {
        self.charge.grow_to(self.text.len() + more + self.open.capacity() * size_of::<Open>())?;
        budget::tick()
    }

    /// Writes node `id`, or only the start of a map or an array. Returns the next node to write.
    fn node(&mut self, id: u32) -> Result<u32> {
        let tree = self.tree;
        match (tree.kind(id), tree.name(id)) {
            (NodeKind::Element, Some(name)) if name.uri() == namespace::FN => {
                self.element(id, name.local())
            }
            (NodeKind::Element, Some(name)) => {
                bail!(FOJS0006, "the element {} is not in {}", name.lexical(), namespace::FN);
            }
            (NodeKind::Text, _) if !tree.text(id).chars().all(is_whitespace) => {
                bail!(FOJS0006, "a map or array element cannot contain text");
            }
            _ => Ok(id + 1),
        }
    }

    fn element(&mut self, id: u32, local: &str) -> Result<u32> {
        let tree = self.tree;
        let attributes = self.attributes(id, local)?;
        self.start_member(local, &attributes)?;
        let text = tree.text(id);
        match local {
            "map" | "array" => {
                let keys = (local == "map").then(HashSet::default);
                self.text.push(if keys.is_some() { '{' } else { '[' });
                self.open.push(Open {
                    end: tree.end(id),
                    has_members: false,
                    keys,
                    charge: Charge::default(),
                });
                return Ok(tree.attributes(id).end);
            }
            _ if tree.children(id).any(|child| tree.kind(child) == NodeKind::Element) => {
                bail!(FOJS0006, "only map and array can contain elements, not {local}");
            }
            "string" => self.string(text, attributes.escaped)?,
            "number" => self.number(text.trim_matches(is_whitespace))?,
            "boolean" => self.text.push_str(if boolean(text)? { "true" } else { "false" }),
            "null" if text.is_empty() => self.text.push_str("null"),
            "null" => bail!(FOJS0006, "a null element must be empty"),
            _ => bail!(FOJS0006, "the XML representation of JSON has no element {local}"),
        }
        Ok(tree.end(id))
    }

    fn attributes(&self, id: u32, element: &str) -> Result<Attributes<'t>> {
        let mut attributes = Attributes::default();
        let may_have_key = self.open.last().is_none_or(|parent| parent.keys.is_some());
        for id in self.tree.attributes(id) {
            let (Some(name), value) = (self.tree.name(id), self.tree.text(id)) else { continue };
            match (name.uri(), name.local()) {
                ("", "key") if may_have_key => attributes.key = Some(value),
                ("", "escaped-key") if may_have_key => attributes.escaped_key = boolean(value)?,
                ("", "escaped") if element == "string" || self.open.is_empty() => {
                    attributes.escaped = boolean(value)?
                }
                ("" | namespace::FN, _) => {
                    bail!(FOJS0006, "this {element} cannot have the attribute {}", name.lexical());
                }
                _ => {}
            }
        }
        Ok(attributes)
    }

    /// Writes the comma and the key that come before a value.
    fn start_member(&mut self, element: &str, attributes: &Attributes) -> Result<()> {
        let Some(parent) = self.open.last_mut() else { return Ok(()) };
        if std::mem::replace(&mut parent.has_members, true) {
            self.text.push(',');
        }
        if let Some(keys) = &mut parent.keys {
            let Some(key) = attributes.key else {
                bail!(FOJS0006, "a {element} element within a map needs a key attribute");
            };
            parent.charge.grow_by(2 * (size_of::<Vec<u16>>() + key.len()))?;
            if !keys.insert(code_units(key, attributes.escaped_key)?) {
                bail!(FOJS0006, "the key {:?} occurs twice in one map", excerpt(key));
            }
        }
        self.new_line();
        if let Some(key) = attributes.key {
            self.string(key, attributes.escaped_key)?;
            self.text.push_str(if self.layout.indent { ": " } else { ":" });
        }
        Ok(())
    }

    fn new_line(&mut self) {
        if self.layout.indent {
            self.text.push('\n');
            self.text.extend(std::iter::repeat_n("  ", self.open.len()));
        }
    }

    fn string(&mut self, mut rest: &str, is_escaped: bool) -> Result<()> {
        self.text.push('"');
        while let Some(c) = rest.chars().next() {
            let mut len = c.len_utf8();
            match c {
                '\\' if is_escaped => {
                    let Some(escape) = escapes::read(rest.as_bytes()) else {
                        bail!(FOJS0007, "expected {} in an escaped string", escapes::EXPECTED);
                    };
                    len = escape.1;
                    self.text.push_str(&rest[..len]);
                }
                '/' if !self.layout.escape_solidus => self.text.push(c),
                _ if c.is_control() || "\"\\/".contains(c) => push_escape(c.into(), &mut self.text),
                _ => self.text.push(c),
            }
            rest = &rest[len..];
            if self.text.len() > self.charge.bytes() { self.pay(1024)? } else { budget::tick()? }
        }
        self.text.push('"');
        Ok(())
    }

    /// Rewrites an `xs:double` as a JSON number with the same digits.
    fn number(&mut self, numeral: &str) -> Result<()> {
        if parse_double(numeral).is_none() || numeral.contains('N') {
            bail!(FOJS0006, "expected a finite number, found {:?}", excerpt(numeral));
        }
        self.pay(numeral.len())?;
        let (mantissa, exponent) =
            numeral.split_at(numeral.find(['e', 'E']).unwrap_or(numeral.len()));
        let digits = mantissa.trim_start_matches(['+', '-', '0']);
        let sign = if mantissa.starts_with('-') { "-" } else { "" };
        let before = if digits.is_empty() || digits.starts_with('.') { "0" } else { "" };
        let after = if digits.ends_with('.') { "0" } else { "" };
        self.text.extend([sign, before, digits, after, exponent]);
        Ok(())
    }
}

fn boolean(text: &str) -> Result<bool> {
    match text.trim_matches(is_whitespace) {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => bail!(FOJS0006, "expected a boolean, found {:?}", excerpt(text)),
    }
}

/// The key with its valid escape sequences expanded, if it is marked as having any.
fn code_units(mut key: &str, is_escaped: bool) -> Result<Vec<u16>> {
    let mut units = Vec::new();
    while let Some(c) = key.chars().next() {
        let escape = (is_escaped && c == '\\').then(|| escapes::read(key.as_bytes())).flatten();
        let (code, len) = escape.unwrap_or((c.into(), c.len_utf8()));
        match char::from_u32(code) {
            Some(c) => units.extend_from_slice(c.encode_utf16(&mut [0; 2])),
            None => units.push(code as u16),
        }
        key = &key[len..];
        budget::tick()?;
    }
    Ok(units)
}
