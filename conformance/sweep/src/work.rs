//! The things that are done with an input.

use std::any::Any;
use std::{fmt, io};

use xpath4::{Compiler, Format, Loader, Method, Result, Sandbox, Serializer};
use xpath4_stdlib::catalog;

use crate::calls::{self, CONTEXT};
use crate::inputs::Input;
use crate::table;

const READERS: [(Format, &str); 7] = [
    (Format::Xml, "xml/"),
    (Format::Html, "html/"),
    (Format::Html, "xml/"),
    (Format::Json, "json/"),
    (Format::JsonLines, "lines/"),
    (Format::Csv, "csv/"),
    (Format::Text, "csv/"),
];
const METHODS: [Method; 7] = [
    Method::Xml,
    Method::Xhtml,
    Method::Html,
    Method::Text,
    Method::Json,
    Method::Csv,
    Method::Adaptive,
];

#[derive(Clone)]
pub enum Work {
    Evaluate(String),
    /// Compiles the input as a query and runs it, to find costs at run time that grow with the size
    /// of the query.
    CompileAndRun,
    Compile {
        optimizes: bool,
    },
    Read(Format, Delivery),
    Write {
        method: Method,
        indents: bool,
        keeps_text: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Delivery {
    Whole,
    Stream,
    Records,
}

/// Does the work once. What it gives is dropped by the caller, as a host would.
pub type Job = Box<dyn Fn() -> Result<Box<dyn Any>> + Send>;

/// Every piece of work, with the kind of input that it takes.
pub fn all() -> Vec<(String, Work)> {
    let listed = table::rows(include_str!("../cases/expressions.txt"), " → ").into_iter();
    let listed = listed.map(|(kind, text)| (kind.to_owned(), text.to_owned()));
    let expressions = catalog::entries().iter().flat_map(calls::templates).chain(listed);
    let mut all: Vec<_> = expressions.map(|(kind, text)| (kind, Work::Evaluate(text))).collect();
    all.extend([true, false].map(|optimizes| ("query/".into(), Work::Compile { optimizes })));
    all.push(("program/".into(), Work::CompileAndRun));
    for (format, topic) in READERS {
        for delivery in [Delivery::Whole, Delivery::Stream, Delivery::Records] {
            all.extend(
                [topic, "xs:string"].map(|kind| (kind.into(), Work::Read(format, delivery))),
            );
        }
    }
    for method in METHODS {
        for (indents, keeps_text) in [(false, true), (true, false)] {
            all.push(("item()*".into(), Work::Write { method, indents, keeps_text }));
        }
    }
    all
}

impl Work {
    /// Makes the job, and does beforehand all that is not to be measured. Each job is new, so it
    /// finds nothing that an earlier one has cached.
    pub fn prepare(&self, input: &Input) -> Job {
        let value = input.value(0).clone();
        let text = || String::try_from(value.clone()).expect("the input is a string");
        let compiler = Compiler::new().xquery(input.name.contains("/xquery-"));
        match *self {
            Work::Evaluate(ref expression) => {
                let twin = input.value(usize::from(expression.contains("$b"))).clone();
                let resource = expression.contains("app:input").then(text).unwrap_or_default();
                let sandbox = Sandbox::new().resource("app:input", resource);
                let compiler = compiler.variable("a").variable("b");
                let query = compiler
                    .compile(expression)
                    .or_else(|_| compiler.xquery(true).compile(expression));
                let query = query.unwrap_or_else(|error| panic!("{expression}: {error}"));
                job(move || {
                    let evaluation =
                        query.evaluation().context(&*CONTEXT).sandbox(&sandbox).trace(|_, _| {});
                    evaluation.variable("a", value.clone()).variable("b", twin.clone()).evaluate()
                })
            }
            Work::Compile { optimizes } => {
                let (text, compiler) = (text(), compiler.variable("v").optimize(optimizes));
                job(move || compiler.compile(&text))
            }
            Work::CompileAndRun => {
                let text = text();
                job(move || compiler.compile(&text)?.evaluate(&*CONTEXT))
            }
            Work::Read(format, delivery) => {
                let (text, loader) = (text(), Loader::new().format(format));
                match delivery {
                    Delivery::Whole => job(move || loader.parse_str(&text)),
                    Delivery::Stream => job(move || loader.read(text.as_bytes())),
                    Delivery::Records => {
                        let loader =
                            if format == Format::Xml { loader.record_element("a") } else { loader };
                        job(move || {
                            loader.records(text.as_bytes())?.try_for_each(|record| record.map(drop))
                        })
                    }
                }
            }
            Work::Write { method, indents, keeps_text } => {
                let serializer = Serializer::new().method(method).indent(indents);
                match keeps_text {
                    true => job(move || serializer.to_string(&value)),
                    false => job(move || serializer.write(&value, io::sink())),
                }
            }
        }
    }
}

fn job<T: Any>(work: impl Fn() -> Result<T> + Send + 'static) -> Job {
    Box::new(move || Ok(Box::new(work()?)))
}

impl fmt::Display for Work {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Work::Evaluate(expression) => f.write_str(expression),
            Work::Compile { optimizes } => write!(f, "compile, optimizer {optimizes}"),
            Work::CompileAndRun => f.write_str("compile and run"),
            Work::Read(format, delivery) => write!(f, "read {format:?} {delivery:?}"),
            Work::Write { method, indents, .. } => write!(f, "write {method:?}, indent {indents}"),
        }
    }
}
