//! The large, deep, wide and much-shared values of `cases/inputs.txt`.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock};

use xpath4::{Compiler, Value};

use crate::table;

pub struct Input {
    pub name: &'static str,
    /// The part of the name before a slash, as in `xml/wide`. An input with such a *topic* is given
    /// only to the cases that ask for it.
    topic: Option<&'static str>,
    expression: &'static str,
    items: usize,
    /// Two equal values that share nothing, so that comparing them takes work.
    values: [OnceLock<Value>; 2],
}

pub struct Inputs {
    all: Vec<Input>,
    by_kind: Mutex<HashMap<String, Vec<usize>>>,
}

impl Inputs {
    pub fn new(items: usize) -> Inputs {
        let input = |(head, expression): (&'static str, &'static str)| {
            let topic = head.split_once('/').map(|(topic, _)| topic);
            Input { name: head, topic, expression, items, values: Default::default() }
        };
        let rows = table::rows(include_str!("../cases/inputs.txt"), " = ");
        Inputs { all: rows.into_iter().map(input).collect(), by_kind: Mutex::default() }
    }

    /// The inputs of a kind. A kind is a topic with its slash, or else a sequence type, which
    /// selects among the inputs without a topic.
    pub fn of_kind(&self, kind: &str) -> Vec<&Input> {
        let find = || {
            let suits: Box<dyn Fn(&Input) -> bool> = match kind.strip_suffix('/') {
                Some(topic) => Box::new(move |input| input.topic == Some(topic)),
                None => {
                    // Two items tell the type as well as all of them.
                    let test = format!("subsequence($a, 1, 2) instance of {kind}");
                    let test = Compiler::new().variable("a").compile(&test).expect(kind);
                    Box::new(move |input| {
                        let passes =
                            || test.evaluation().variable("a", input.value(0).clone()).test();
                        input.topic.is_none() && passes().expect(kind)
                    })
                }
            };
            (0..self.all.len()).filter(|&index| suits(&self.all[index])).collect()
        };
        let mut by_kind = self.by_kind.lock().expect("no panic");
        by_kind
            .entry(kind.into())
            .or_insert_with(find)
            .iter()
            .map(|&index| &self.all[index])
            .collect()
    }
}

impl Input {
    pub fn value(&self, twin: usize) -> &Value {
        const HELPERS: &str = "
            let $bytes := 20 * $n,
                $times := fn($text, $count) { string-join(replicate($text, $count)) },
                $fill := fn($text) { $times($text, $bytes idiv (string-length(encode-for-uri($text) => replace('%..', '.')))) },
                $each := fn($make) { string-join((1 to $n) ! $make(.)) },
                $nest := fn($core, $wrap) { fold-left(1 to $n idiv 4, $core, fn($inner, $i) { $wrap($inner) }) },
                $double := fn($core, $wrap) { fold-left(1 to 60, $core, fn($inner, $i) { $wrap($inner) }) }
            return ";
        self.values[twin].get_or_init(|| {
            let query =
                Compiler::new().variable("n").compile(&format!("{HELPERS}({})", self.expression));
            let made = query
                .and_then(|query| query.evaluation().variable("n", self.items as i64).evaluate());
            made.unwrap_or_else(|error| panic!("input {}: {error}", self.name))
        })
    }
}
