//! Evaluating a query with the variables, functions and contexts of a host.

use std::error::Error as _;
use std::sync::{Arc, Mutex};
use std::time::{Duration, UNIX_EPOCH};

use xpath4::{Compiler, Document, Error, ErrorKind, Function, Query, Sandbox, Value};
use xpath4_testing::{Setup, check, show};

#[test]
fn evaluates_with_and_without_a_context() {
    check("1 to 3, [4] → 1, 2, 3, [4]\n. → XPDY0002");
    Setup::new().document("<a><b>1</b></a>").check("//b → <b>1</b>");
}

#[test]
fn what_is_shared_can_cross_threads() {
    fn shared<T: Send + Sync + Clone>() {}
    fn sent<T: Send>() {}
    shared::<(Query, Compiler, Document, Value, xpath4::Item, Error, Sandbox, xpath4::Limits)>();
    sent::<xpath4::Sequence>();
}

#[test]
fn first_and_test_read_no_more_than_they_need() {
    let query = Query::compile("., error()").unwrap();
    let document = Document::parse_xml("<a/>").unwrap();
    assert!(query.first(&document).unwrap().is_some() && query.test(&document).unwrap());
    let outcomes: Vec<_> = query.iter(1).map(|item| item.is_ok()).collect();
    assert_eq!(outcomes, [true, false]);
    assert_eq!(Query::compile("1, 2").unwrap().test(()).unwrap_err().code(), "FORG0006");
}

#[test]
fn variables_are_bound_by_name() {
    let compiler = Compiler::new().variable("p:a").variable("b").namespace("p", "urn:p");
    let query = compiler.compile("$p:a - $b").unwrap();
    let partial = query.evaluation().variable("b", 1);
    assert_eq!(partial.clone().evaluate().unwrap_err().code(), "XPDY0002");
    assert_eq!(partial.clone().variable("c", 1).evaluate().unwrap_err().code(), "XPST0008");
    assert_eq!(show(&partial.variable("Q{urn:p}a", 5).evaluate().unwrap()).unwrap(), "4");
}

#[test]
fn a_host_error_comes_back_with_its_cause() {
    let failing = |_: &[Value]| Err::<(), _>(Error::new("no").caused_by(std::fmt::Error));
    let query = Compiler::new().function("f", "fn() as item()*", failing).compile("f()").unwrap();
    let error = query.evaluate(()).unwrap_err();
    assert_eq!((error.kind(), error.span()), (ErrorKind::Dynamic, Some(0..3)));
    assert!(error.source().unwrap().is::<std::fmt::Error>());
}

#[test]
fn host_functions_keep_to_their_signatures() {
    let wrong = Function::new("fn(xs:integer) as xs:integer", |_| Ok("text")).unwrap();
    assert_eq!(wrong.call([1]).unwrap_err().code(), "XPTY0004");
    assert_eq!(Function::new("xs:integer", |_| Ok(1)).unwrap_err().kind(), ErrorKind::Static);
}

#[test]
fn the_host_sets_the_contexts() {
    let compiler = Compiler::new().decimal_format(None, &[("minus-sign", "~")]).xpath1(true);
    let query =
        compiler.compile("current-dateTime(), format-number(-1, '0'), trace('1' + 1, 'sum')");
    let (query, traced) = (query.unwrap(), Arc::new(Mutex::new(Vec::new())));
    let log = traced.clone();
    let evaluation = (query.evaluation().current_time(UNIX_EPOCH + Duration::from_secs(60)))
        .time_zone(60)
        .trace(move |label, _| log.lock().unwrap().push(label.map(String::from)));
    assert_eq!(
        show(&evaluation.evaluate().unwrap()).unwrap(),
        r#"xs:dateTime("1970-01-01T01:01:00+01:00"), "~1", 2"#
    );
    assert_eq!(*traced.lock().unwrap(), [Some("sum".to_owned())]);
}

#[test]
fn files_are_out_of_reach_until_granted() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let compiler = Compiler::new().base_path(&folder).unwrap();
    let query = compiler.compile("unparsed-text-available(.)").unwrap();
    let granted = Sandbox::new().grant_folder(&folder).unwrap();
    let is_available = |file| query.evaluation().context(file).sandbox(&granted).test().unwrap();
    assert!(!query.test("main.rs").unwrap());
    assert!(is_available("backstop.rs") && !is_available("../Cargo.toml"));
}
