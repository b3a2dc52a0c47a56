//! Runs the cases on all cores, each within limits.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use xpath4::{Atomic, Limits, Method, Result, Serializer, Value};

use crate::catalog::{Case, Test};
use crate::documents::Documents;
use crate::engine::Engine;
use crate::judge;
use crate::scope::Scope;

const MAX_MEMORY: usize = 1 << 30;
const STACK_BYTES: usize = 8 << 20;

#[derive(Clone, Copy)]
pub struct Configuration {
    pub optimize: bool,
    /// Whether the XPath part runs as XQuery. Only the cases that allow both then run.
    pub xpath_as_xquery: bool,
    /// The timeout of each case.
    pub timeout: Duration,
}

impl Default for Configuration {
    fn default() -> Configuration {
        Configuration { optimize: true, xpath_as_xquery: false, timeout: Duration::from_secs(30) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Pass,
    Fail,
    WrongError,
    Skipped,
}

impl Status {
    pub fn is_failure(self) -> bool {
        matches!(self, Status::Fail | Status::WrongError)
    }
}

pub struct CaseResult {
    pub case: Arc<Case>,
    pub status: Status,
    /// What happened, if the case failed.
    pub outcome: String,
}

thread_local! {
    static LAST_PANIC: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Makes the message of a panic in a case its outcome.
pub fn capture_panics() {
    let print = panic::take_hook();
    panic::set_hook(Box::new(move |info| match thread::current().name() {
        Some("main") => print(info),
        _ => LAST_PANIC.set(info.to_string()),
    }));
}

pub fn all(cases: Vec<Case>, configuration: Configuration) -> Vec<CaseResult> {
    let cases: Arc<[Arc<Case>]> = cases.into_iter().map(Arc::new).collect();
    let (next, documents) = (Arc::new(AtomicUsize::new(0)), Arc::new(Documents::default()));
    let (sender, receiver) = mpsc::channel();
    let start_workers = || {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            let (cases, next, documents) = (cases.clone(), next.clone(), documents.clone());
            let sender = sender.clone();
            let work = move || {
                for index in std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)) {
                    let Some(case) = cases.get(index) else { break };
                    let _ = sender.send((index, one(case, &documents, configuration)));
                }
            };
            thread::Builder::new().stack_size(STACK_BYTES).spawn(work).expect("a thread starts");
        }
    };
    let stuck = |case: &Arc<Case>| CaseResult {
        case: case.clone(),
        status: Status::Fail,
        outcome: "ignored its time limit".to_owned(),
    };
    let mut results: Vec<CaseResult> = cases.iter().map(stuck).collect();
    start_workers();
    let mut pending = cases.len();
    while pending > 0 {
        match receiver.recv_timeout(2 * configuration.timeout + Duration::from_secs(1)) {
            Ok((index, (status, outcome))) => {
                (results[index].status, results[index].outcome) = (status, outcome);
                pending -= 1;
            }
            // Every worker is stuck in a case, and a thread cannot be stopped: leave them behind.
            Err(_) if next.load(Ordering::Relaxed) < cases.len() => start_workers(),
            Err(_) => break,
        }
    }
    results
}

fn one(case: &Case, documents: &Documents, configuration: Configuration) -> (Status, String) {
    let as_xquery = match case.scope {
        Some(scope) if !configuration.xpath_as_xquery => !scope.allows_xpath,
        Some(Scope { allows_xpath: true, allows_xquery: true, .. }) => true,
        _ => return (Status::Skipped, String::new()),
    };
    let test = match &case.test {
        None => return (Status::Skipped, String::new()),
        Some(Err(error)) => return (Status::Fail, format!("unreadable case: {error:#}")),
        Some(Ok(test)) => test,
    };
    let limits = Limits::new().timeout(configuration.timeout).max_memory(MAX_MEMORY);
    let work = || limits.run(|| run_test(test, documents, configuration.optimize, as_xquery));
    panic::catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| (Status::Fail, format!("panic: {}", LAST_PANIC.take())))
}

fn run_test(
    test: &Test,
    documents: &Documents,
    optimize: bool,
    as_xquery: bool,
) -> (Status, String) {
    let mut engine = match Engine::new(test, documents, optimize) {
        Ok(engine) => engine,
        Err(error) => return (Status::Fail, format!("unusable environment: {error}")),
    };
    let outcome = engine.run(&test.expression, as_xquery);
    match (judge::holds(&test.assertion, &outcome, &engine), &outcome) {
        (Ok(true), _) => (Status::Pass, String::new()),
        (Err(error), _) => {
            (Status::Fail, format!("assertion failed with {error}; {}", describe(&outcome)))
        }
        (_, Err(error)) if test.assertion.allows_error() && !judge::has_given_up(error) => {
            (Status::WrongError, describe(&outcome))
        }
        _ => (Status::Fail, describe(&outcome)),
    }
}

fn describe(outcome: &Result<Value>) -> String {
    let show = |value: &Value| {
        let serializer =
            Serializer::new().method(Method::Adaptive).parameter("item-separator", ", ");
        serializer?.to_string(Value::from_iter(value.iter().take(50)))
    };
    match outcome {
        Ok(value) => {
            let kind =
                Atomic::try_from(value).map(|atomic| format!(" as xs:{}", atomic.type_name()));
            let shown = show(value).unwrap_or_else(|_| format!("{value:?}"));
            format!("({shown}){}", kind.unwrap_or_default())
        }
        Err(error) => format!("error {error}"),
    }
}
