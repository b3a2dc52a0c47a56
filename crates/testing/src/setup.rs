//! What the cases of a table run with, and the comparison of their outcomes.

use std::time::{Duration, SystemTime};

use xpath4::{Compiler, Document, Limits, Node, Result, Sandbox, Value};

use crate::notation::show_within;
use crate::table::{Case, cases};

/// The clock of every case stands at 2026-03-14T15:09:26.5Z.
const NOW: Duration = Duration::from_millis(1_773_500_966_500);

/// A failure quotes no more of an expression or a result than this.
const MOST_QUOTED: usize = 600;

/// The compiler, the context value, the sandbox and the limits for a table of cases.
#[derive(Clone)]
pub struct Setup {
    compiler: Compiler,
    context: Option<Value>,
    document: Option<Node>,
    sandbox: Sandbox,
    time_zone: i32,
    max_memory: usize,
}

impl Default for Setup {
    fn default() -> Setup {
        Setup::new()
    }
}

impl Setup {
    /// XPath in UTC, without a context value or any resources.
    pub fn new() -> Setup {
        Setup {
            compiler: Compiler::new(),
            context: None,
            document: None,
            sandbox: Sandbox::new(),
            time_zone: 0,
            max_memory: 1 << 30,
        }
    }

    /// Changes the compiler, as in `.compiler(|compiler| compiler.xquery(true))`.
    #[must_use]
    pub fn compiler(self, change: impl FnOnce(Compiler) -> Compiler) -> Setup {
        Setup { compiler: change(self.compiler), ..self }
    }

    #[must_use]
    pub fn context(self, value: impl Into<Value>) -> Setup {
        Setup { context: Some(value.into()), document: None, ..self }
    }

    /// Makes this XML the context value. Its elements that have an `id` are written as that id.
    #[must_use]
    #[track_caller]
    pub fn document(self, xml: &str) -> Setup {
        let document = Document::parse_xml(xml).expect("the document of a test is well-formed");
        Setup { document: document.root(), ..self.context(&document) }
    }

    /// What the cases may read, when they are compiled and when they run.
    #[must_use]
    pub fn sandbox(self, sandbox: &Sandbox) -> Setup {
        Setup { sandbox: sandbox.clone(), ..self.compiler(|compiler| compiler.sandbox(sandbox)) }
    }

    /// The implicit time zone, in minutes east of UTC.
    #[must_use]
    pub fn time_zone(self, minutes: i32) -> Setup {
        Setup { time_zone: minutes, ..self }
    }

    /// The memory in which each evaluation must succeed.
    #[must_use]
    pub fn max_memory(self, bytes: usize) -> Setup {
        Setup { max_memory: bytes, ..self }
    }

    /// Runs the cases of `table`, and panics with all that fail.
    #[track_caller]
    pub fn check(&self, table: &str) {
        let cases = cases(table);
        assert!(!cases.is_empty(), "the table has no cases");
        let failures: Vec<String> = cases.iter().filter_map(|case| self.failure(case)).collect();
        assert!(failures.is_empty(), "\n{}", failures.join("\n"));
    }

    /// The report on a case that fails, with the optimizer or without it.
    pub fn failure(&self, case: &Case) -> Option<String> {
        [true, false].into_iter().find_map(|optimize| {
            let found = match self.outcome(&case.expression, optimize) {
                Ok(result) if result == case.expected => return None,
                Ok(result) => result,
                Err(error) => {
                    let (code, words) =
                        case.expected.split_once(": ").unwrap_or((&case.expected, ""));
                    if error.code() == code && error.message().contains(words) {
                        return None;
                    }
                    format!("{}: {}", error.code(), error.message())
                }
            };
            let [expression, expected, found] =
                [&case.expression, &case.expected, &found].map(|text| shortened(text));
            let note = if optimize { "" } else { "\n            (only without the optimizer)" };
            Some(format!(
                "expression: {expression}\n  expected: {expected}\n     found: {found}{note}\n"
            ))
        })
    }

    /// The result of one expression, as a table writes it.
    pub fn outcome(&self, expression: &str, optimize: bool) -> Result<String> {
        // A runaway case fails instead of hanging.
        let limits = Limits::new().timeout(Duration::from_secs(60));
        let compiler = self.compiler.clone().optimize(optimize);
        let query = limits.clone().max_memory(1 << 30).run(|| compiler.compile(expression))?;
        let mut evaluation = query
            .evaluation()
            .sandbox(&self.sandbox)
            .current_time(SystemTime::UNIX_EPOCH + NOW)
            .time_zone(self.time_zone);
        if let Some(context) = &self.context {
            evaluation = evaluation.context(context.clone());
        }
        let limits = limits.max_memory(self.max_memory);
        limits.run(|| show_within(&evaluation.evaluate()?, self.document.as_ref()))
    }
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MOST_QUOTED) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn failure(table: &str) -> Option<String> {
        Setup::new().failure(&cases(table)[0])
    }

    #[test]
    fn a_failure_shows_the_expression_and_both_outcomes() {
        assert_eq!(
            failure("1 + 1 → 3").unwrap(),
            "expression: 1 + 1\n  expected: 3\n     found: 2\n"
        );
    }

    #[test]
    fn outcomes_that_look_alike_differ() {
        for table in ["'1' → 1", "'' → ()", "() →", "'FOAR0001' → FOAR0001", "1 idiv 0 → FOAR0002"]
        {
            assert!(failure(table).is_some(), "{table}");
        }
    }

    #[test]
    fn words_after_a_code_must_be_in_the_message() {
        assert_eq!(failure("error((), 'out of cheese') → FOER0000: cheese"), None);
        assert!(failure("error((), 'out of cheese') → FOER0000: bread").is_some());
    }

    #[test]
    fn only_elements_of_the_document_are_written_as_ids() {
        let table = r#"//b, parse-xml('<c id="y"/>')/c → x, <c id="y"/>"#;
        Setup::new().document("<a><b id='x'/></a>").check(table);
    }

    #[test]
    fn a_long_text_is_cut() {
        let report = failure("string-join(1 to 1000) → 1").unwrap();
        assert!(report.ends_with("…\n") && report.len() < 700, "{report}");
    }
}
