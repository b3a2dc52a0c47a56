//! Warnings as the user reads them, and the flags that avoid them.

use annotate_snippets::{Group, Level};
use xpath4::{Records, Remedy};

use crate::failure;
use crate::options::Options;
use crate::stdout::Sink;

/// Shows the warnings of one input: each kind when it first occurs, and its final count at the end.
pub struct Reporter<'a> {
    input: &'a str,
    options: &'a Options,
    /// For each warning that has been shown, the count that it had then.
    shown: Vec<usize>,
}

impl<'a> Reporter<'a> {
    pub fn new(input: &'a str, options: &'a Options) -> Reporter<'a> {
        Reporter { input, options, shown: Vec::new() }
    }

    /// Shows the kinds of warning that have not been shown yet. A stream may never end, so they
    /// cannot wait for their final counts.
    pub fn show_new(&mut self, records: &Records, sink: &mut dyn Sink) {
        if records.warnings().len() == self.shown.len() {
            return;
        }
        for warning in records.warnings().skip(self.shown.len()) {
            let helps = warning.remedies().map(advice).collect();
            sink.report(&render(&format!("{}: {warning}", self.input), helps, self.options));
            self.shown.push(warning.count());
        }
    }

    pub fn finish(mut self, records: &Records, sink: &mut dyn Sink) {
        self.show_new(records, sink);
        for (warning, shown) in records.warnings().zip(self.shown) {
            if warning.count() > shown {
                sink.report(&render(
                    &format!("{}: {warning}", self.input),
                    Vec::new(),
                    self.options,
                ));
            }
        }
    }
}

pub fn render(message: &str, helps: Vec<String>, options: &Options) -> String {
    let helps = helps.into_iter().map(|help| Level::HELP.message(help));
    failure::render(
        Group::with_title(Level::WARNING.primary_title(message)).elements(helps),
        options,
    )
}

/// A remedy with its setting spelled as a flag.
pub fn advice(remedy: Remedy) -> String {
    let name = remedy.setting().replace("record_element", "records").replace('_', "-");
    let flag = match remedy.value() {
        "true" => format!("--{name}"),
        "false" => format!("--no-{name}"),
        "\t" => format!("--{name} tab"),
        word if word.chars().all(|c| c.is_alphanumeric() || "-_:.".contains(c)) => {
            format!("--{name} {word}")
        }
        other => format!("--{name} '{other}'"),
    };
    format!("{}, use {flag}", remedy.purpose())
}
