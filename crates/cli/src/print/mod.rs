//! Prints results in the style that the options ask for.
//!
//! `csv.rs` lays out rows, `colour.rs` adds colours, and `terminal.rs` makes control characters
//! harmless. They write to a [`Sink`], and know nothing of how inputs are read or queries are run.

mod colour;
mod csv;
mod terminal;

use std::io::{self, IsTerminal};

use xpath4::{Atomic, AtomicKind, Item, Method, NodeKind, Query, Result, Sequence, Serializer};

use crate::options::{Options, OutputOptions};
use crate::stdout::Sink;
use terminal::Visible;

/// Where the context came from.
#[derive(Clone, Copy, Default)]
pub struct Place<'a> {
    pub file: Option<&'a str>,
    pub line: Option<usize>,
}

impl Place<'_> {
    pub fn describe(self) -> Option<String> {
        let file = self.file?;
        Some(self.line.map_or_else(|| file.to_owned(), |line| format!("{file}: line {line}")))
    }
}

pub struct Printer<'a> {
    /// The number of items printed so far.
    pub count: usize,
    /// Whether any of those items was not `false`.
    pub has_match: bool,
    options: &'a OutputOptions,
    needs_match: bool,
    is_coloured: bool,
    /// Whether a terminal will show the output. Output in colour is assumed to reach one, even
    /// through a pipe.
    is_terminal: bool,
    markup: Serializer,
    json: Serializer,
    table: csv::Table,
}

impl<'a> Printer<'a> {
    pub fn new(options: &'a Options) -> Printer<'a> {
        let mut markup = Serializer::new().indent(options.output.indent);
        if options.output.method.is_none() {
            // Recovery keeps control characters, for which only XML 1.1 has references.
            let version = if options.input.recover { "1.1" } else { "1.0" };
            markup =
                markup.keep_html(true).parameter("version", version).expect("the parameter exists");
        }
        let json = markup.clone().method(Method::Json).bare_text(true);
        let is_coloured = options.output.colours(io::stdout());
        Printer {
            count: 0,
            has_match: false,
            options: &options.output,
            needs_match: options.exit_status,
            is_coloured,
            is_terminal: is_coloured || io::stdout().is_terminal(),
            markup,
            json: json.parameter("escape-solidus", "no").expect("the parameter exists"),
            table: csv::Table::new(!options.output.no_formula_guard),
        }
    }

    /// Prints a result. A style on the command line overrides the output declarations of `query`.
    pub fn print(
        &mut self,
        mut result: Sequence,
        query: &Query,
        place: Place,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let OutputOptions { text, json, csv, with_filename, line_number, method, .. } =
            *self.options;
        let declared =
            query.serializer().filter(|_| !(text || json || csv || with_filename || line_number));
        let mut serializer = match declared {
            Some(declared) if self.options.indent => declared.indent(true),
            Some(declared) => declared,
            None if method.is_some() => self.markup.clone(),
            None => return result.try_for_each(|item| self.print_item(item?, place, sink)),
        };
        if self.needs_match {
            let whole = result.into_value()?;
            self.has_match |= whole.iter().any(|item| !is_false(&item));
            result = whole.into();
        }
        if let Some(method) = method {
            serializer = serializer.method(method.into());
        }
        let sink: &mut dyn Sink = if self.is_terminal { &mut Visible(sink) } else { sink };
        serializer.write(result, &mut *sink)?;
        self.count += 1;
        // CSV rows end their own lines, and a terminator of one byte would spoil text in UTF-16.
        if serializer.output_method() != Method::Csv && !serializer.encoding().starts_with("UTF-16")
        {
            sink.put(self.terminator());
        }
        Ok(())
    }

    pub fn print_item(&mut self, item: Item, place: Place, sink: &mut dyn Sink) -> Result<()> {
        // A JNode stands for its value, which is empty for JSON's null.
        let Item::JNode(node) = &item else { return self.print_line(Some(&item), place, sink) };
        match node.value()? {
            value if value.is_empty() => self.print_line(None, place, sink),
            value => value.iter().try_for_each(|item| self.print_line(Some(&item), place, sink)),
        }
    }

    fn print_line(&mut self, item: Option<&Item>, place: Place, sink: &mut dyn Sink) -> Result<()> {
        let sink: &mut dyn Sink = if self.is_terminal { &mut Visible(sink) } else { sink };
        self.count += 1;
        self.has_match |= item.is_some_and(|item| !is_false(item));
        let labels = self.labels(item, place);
        if self.options.csv {
            let terminator = self.terminator();
            return self.table.print(item, &labels, &self.json, terminator, sink);
        }
        for (kind, label) in labels {
            let style = if kind == "file" { colour::FILE } else { colour::LINE };
            colour::put(sink, &label, self.is_coloured.then_some(style));
            sink.put(b":");
        }
        match item {
            None if self.options.text => {}
            None => self.put_json("null", sink),
            Some(Item::Node(node)) if self.options.text => sink.put(node.text().as_bytes()),
            Some(item) if self.options.text => sink.put(item.string_value()?.as_bytes()),
            Some(item) if self.options.json => self.put_json(&self.json.to_string(item)?, sink),
            Some(item) => self.put_plainly(item, sink)?,
        }
        sink.put(self.terminator());
        Ok(())
    }

    /// The labels that `-H` and `--line-number` ask for, as far as they are known. Each comes with
    /// the name of its column in CSV.
    fn labels(&self, item: Option<&Item>, place: Place) -> Vec<(&'static str, String)> {
        let mut labels = Vec::new();
        if let Some(file) = place.file.filter(|_| self.options.with_filename) {
            labels.push(("file", file.to_owned()));
        }
        if self.options.line_number {
            let line = place.line.or_else(|| item?.as_node()?.line());
            if line.is_some() || self.options.csv {
                labels.push(("line", line.map(|line| line.to_string()).unwrap_or_default()));
            }
        }
        labels
    }

    fn put_plainly(&self, item: &Item, sink: &mut dyn Sink) -> Result<()> {
        match item {
            Item::Atomic(atomic) => match atomic.as_str() {
                Some(text) => sink.put(text.as_bytes()),
                None => sink.put(plain_text(atomic)?.as_bytes()),
            },
            Item::Node(node) => match node.kind() {
                NodeKind::Text | NodeKind::Attribute | NodeKind::Namespace => {
                    sink.put(node.text().as_bytes());
                }
                _ if self.is_coloured => colour::put_markup(sink, &self.markup.to_string(node)?),
                _ => self.markup.write(node, sink)?,
            },
            _ => match self.json.to_string(item) {
                Ok(json) => self.put_json(&json, sink),
                Err(error) if !error.code().starts_with("SE") => return Err(error),
                Err(_) => self.markup.clone().method(Method::Adaptive).write(item, sink)?,
            },
        }
        Ok(())
    }

    fn put_json(&self, json: &str, sink: &mut dyn Sink) {
        if self.is_coloured { colour::put_json(sink, json) } else { sink.put(json.as_bytes()) }
    }

    fn terminator(&self) -> &'static [u8] {
        if self.options.null { b"\0" } else { b"\n" }
    }
}

fn is_false(item: &Item) -> bool {
    item.as_atomic().and_then(Atomic::as_bool) == Some(false)
}

/// The string value, except that a double or float of ordinary size has no exponent.
fn plain_text(atomic: &Atomic) -> Result<String> {
    // Unlike `to_string`, this keeps to the limits.
    let text = Item::Atomic(atomic.clone()).string_value()?;
    let is_floating = matches!(atomic.kind(), AtomicKind::Double | AtomicKind::Float);
    // The text is parsed again, because widening an `xs:float` to `f64` would add spurious digits.
    Ok(match (is_floating && text.contains('E')).then(|| text.parse::<f64>()) {
        Some(Ok(number)) if (1e-6..1e21).contains(&number.abs()) => number.to_string(),
        _ => text,
    })
}
