//! The XML, XHTML and HTML methods: one pass over a tree's arrays, with a stack of open elements.
//!
//! `prolog` writes what stands outside the elements, and starts a [`Writer`] for each node there.
//! `start_tag`, `indent` and `raw_text` each add a part of that writer, and `html` has the facts
//! about HTML's elements. Nothing here deals with maps, arrays or bytes.

mod html;
mod indent;
mod prolog;
mod raw_text;
mod start_tag;
#[cfg(test)]
mod tests;

use foldhash::HashMap;
use prolog::TopLevel;
use raw_text::{Reading, ScriptState};
use smallvec::SmallVec;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Node, NodeKind, QName, Result, Tree, Value, bail};

use super::escape::Place;
use super::output::Output;
use super::sequence::{self, Part};
use super::{Method, Parameters};

pub fn write(value: Value, output: &mut Output) -> Result<()> {
    let mut top = TopLevel::start(output);
    sequence::normalize(value, output, &mut |output, part| match part {
        Part::Text(text) => top.text(text, output),
        Part::Node(node) => top.node(node, output),
    })?;
    top.finish()
}

/// Writes a document, element, text, comment or processing instruction for the adaptive method.
pub fn write_node(node: &Node, output: &mut Output) -> Result<()> {
    TopLevel::start(output).node(node, output)
}

/// Which language is written.
#[derive(Clone, Copy)]
struct Syntax {
    method: Method,
    /// This is never true for the XML method.
    is_html5: bool,
    is_canonical: bool,
}

impl Syntax {
    fn of(parameters: &Parameters) -> Syntax {
        let is_html = matches!(parameters.method, Method::Html | Method::Xhtml);
        let method = if is_html { parameters.method } else { Method::Xml };
        let is_html5 = is_html && parameters.requested_html_version() >= 5.0;
        let is_canonical =
            parameters.canonical && matches!(parameters.method, Method::Xml | Method::Xhtml);
        Syntax { method, is_html5, is_canonical }
    }
}

/// An element whose end tag is still to come.
#[derive(Clone, Copy, Default)]
struct Open<'t> {
    tag: &'t str,
    end: u32,
    /// The length that [`Writer::shadowed`] had before the start tag.
    scope: usize,
    /// Whether whitespace between block children is the writer's to choose.
    indents: bool,
    /// Whether the last thing written in the element was its start tag or a block. A *block* is a
    /// node around which whitespace means nothing.
    after_block: bool,
    has_cdata: bool,
    /// Whether this is, or is within, a `script` or a `style`, where HTML has no escapes.
    is_raw: bool,
    reading: Reading,
    /// Whether this is the `head` of an HTML page.
    is_head: bool,
}

/// Writes one element, comment or processing instruction with all that is in it.
struct Writer<'t, 'o, 'a> {
    tree: &'t Tree,
    output: &'o mut Output<'a>,
    syntax: Syntax,
    open: SmallVec<[Open<'t>; 8]>,
    /// The namespaces that the output so far binds.
    bindings: HashMap<&'t str, &'t str>,
    /// Each prefix that an open element binds, with the URI that it had before.
    shadowed: Vec<(&'t str, &'t str)>,
    script: ScriptState,
    /// Whether this is a parsed page in the HTML method, which is written as it was read.
    is_page: bool,
    charge: Charge,
}

impl<'t, 'o, 'a> Writer<'t, 'o, 'a> {
    fn new(tree: &'t Tree, syntax: Syntax, output: &'o mut Output<'a>) -> Self {
        let (open, bindings, shadowed, script, charge) = Default::default();
        let is_page = syntax.method == Method::Html && syntax.is_html5 && tree.info().is_html;
        Writer { tree, output, syntax, open, bindings, shadowed, script, is_page, charge }
    }

    fn subtree(&mut self, mut id: u32) -> Result<()> {
        loop {
            id = self.node(id)?;
            while let Some(&open) = self.open.last().filter(|open| open.end == id) {
                self.open.pop();
                if open.is_raw && open.tag.eq_ignore_ascii_case("script") {
                    self.end_script()?;
                }
                self.end_tag(&open);
                self.output.step()?;
            }
            if self.open.is_empty() {
                return Ok(());
            }
            self.output.step()?;
        }
    }

    /// Writes a leaf or a start tag, and returns the next node to write.
    fn node(&mut self, id: u32) -> Result<u32> {
        let outside = Open { indents: self.output.parameters.indent, ..Open::default() };
        let parent = self.open.last().copied().unwrap_or(outside);
        if parent.is_head && self.is_replaced_meta(id)
            || parent.indents && !self.indent_before(id, &parent)
        {
            return Ok(self.tree.end(id));
        }
        match self.tree.kind(id) {
            NodeKind::Text if parent.is_raw => self.raw_text(self.tree.text(id), parent.reading)?,
            NodeKind::Text if parent.has_cdata => self.output.cdata(self.tree.text(id))?,
            NodeKind::Text => self.output.content(self.tree.text(id), Place::Text)?,
            NodeKind::Comment => self.comment("<!--", self.tree.text(id), "-->", &parent)?,
            NodeKind::ProcessingInstruction => self.processing_instruction(id, &parent)?,
            _ => {
                if let Some(name) = self.tree.name(id) {
                    return self.element(id, name, &parent);
                }
            }
        }
        Ok(id + 1)
    }

    fn element(&mut self, id: u32, name: &'t QName, parent: &Open) -> Result<u32> {
        let Syntax { method, is_html5, is_canonical } = self.syntax;
        let parameters = self.output.parameters;
        let html_name = self.syntax.html_name(name);
        let html_name = html_name.as_deref();
        let is_html = method == Method::Html && html_name.is_some();
        let tag = self.syntax.tag(name);
        let reading =
            if method == Method::Html { parent.reading.within(tag)? } else { parent.reading };
        let has_raw_text = match html_name.filter(|_| is_html && !parent.reading.is_foreign()) {
            Some("script" | "style") => true,
            Some("iframe" | "noembed" | "noframes" | "xmp") => self.is_page,
            _ => false,
        };
        let open = Open {
            tag,
            end: self.tree.end(id),
            scope: self.shadowed.len(),
            indents: parent.indents && self.may_indent_within(id, name, html_name),
            after_block: true,
            has_cdata: !is_html && parameters.cdata_section_elements.contains(name),
            is_raw: parent.is_raw || has_raw_text,
            reading,
            is_head: html_name == Some("head"),
        };
        let first_child = self.start_tag(id, name, html_name, parent)?;
        let gets_meta = open.is_head && parameters.include_content_type;
        if first_child == open.end && !gets_meta {
            let is_void = html_name.is_some_and(|name| html::is_void(name, is_html5));
            if is_void || method == Method::Xml || method == Method::Html && !is_html {
                self.close_empty_tag(open.tag, is_html);
            } else {
                self.output.push_all(["></", &self.written(open.tag), ">"]);
            }
            self.leave_scope(open.scope);
            return Ok(first_child);
        }
        self.output.push(">");
        if self.is_page && matches!(html_name, Some("pre" | "textarea" | "listing")) {
            // A browser drops the first line break here.
            let is_text = first_child < open.end && self.tree.kind(first_child) == NodeKind::Text;
            self.output.push(if is_text && self.tree.text(first_child).starts_with('\n') {
                "\n"
            } else {
                ""
            });
        }
        if self.open.len() == self.open.capacity() {
            self.charge
                .grow_to(2 * (size_of_val(&self.open[..]) + size_of_val(&self.shadowed[..])))?;
        }
        self.open.push(open);
        if gets_meta {
            if open.indents && !is_canonical {
                self.output.new_line(self.open.len());
            }
            self.content_type(open.tag, is_html)?;
        }
        Ok(first_child)
    }

    fn close_empty_tag(&mut self, tag: &str, is_html: bool) {
        match self.syntax {
            Syntax { is_canonical: true, .. } => self.output.push_all(["></", tag, ">"]),
            _ if is_html => self.output.push(">"),
            Syntax { method: Method::Xhtml, is_html5: false, .. } => self.output.push(" />"),
            _ => self.output.push("/>"),
        }
    }

    fn end_tag(&mut self, open: &Open) {
        if open.indents && open.after_block {
            self.output.new_line(self.open.len());
        }
        self.output.push_all(["</", &self.written(open.tag), ">"]);
        self.leave_scope(open.scope);
    }

    fn processing_instruction(&mut self, id: u32, parent: &Open) -> Result<()> {
        let (target, data) = (self.tree.name(id).map_or("", QName::local), self.tree.text(id));
        budget::afford(target.len() + data.len())?;
        let text = if data.is_empty() { target.to_owned() } else { format!("{target} {data}") };
        match self.syntax {
            Syntax { method: Method::Html, is_html5: true, .. } => {
                // One pass would turn `---` into `- --`, so there are two.
                self.comment(
                    "<!--?",
                    &text.replace("--", "- -").replace("--", "- -"),
                    "?-->",
                    parent,
                )
            }
            Syntax { method: Method::Html, .. } if data.contains('>') => {
                bail!(SERE0015, "a processing instruction in HTML cannot contain \">\"");
            }
            Syntax { method: Method::Html, .. } => {
                self.check_unescaped(&[&text, ">"].concat(), parent.reading)?;
                self.delimited("<?", &text, ">")
            }
            _ => self.delimited("<?", &text, "?>"),
        }
    }

    fn delimited(&mut self, open: &str, text: &str, close: &str) -> Result<()> {
        self.output.push(open);
        self.output.verbatim(text)?;
        self.output.push(close);
        Ok(())
    }
}
