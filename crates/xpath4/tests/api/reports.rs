//! What `trace`, `message` and the option `debug` of `deep-equal` tell the host's listener.

use std::sync::{Arc, Mutex};

use xpath4::Compiler;

fn reports(expression: &str) -> Vec<String> {
    let [optimized, plain] = [true, false].map(|optimize| {
        let heard = Arc::new(Mutex::new(Vec::new()));
        let log = heard.clone();
        let listener = move |label: Option<&str>, text: &str| {
            log.lock().unwrap().push(format!("{}: {text}", label.unwrap_or("-")));
        };
        let query = Compiler::new().optimize(optimize).compile(expression).unwrap();
        query.evaluation().trace(listener).evaluate().unwrap();
        heard.lock().unwrap().clone()
    });
    assert_eq!(optimized, plain, "{expression}");
    plain
}

#[test]
fn a_report_has_the_label_and_the_value() {
    assert_eq!(reports("trace(6 * 7, 'answer')"), ["answer: 42"]);
    assert_eq!(reports("message(7)"), ["-: 7"]);
}

#[test]
fn each_evaluation_reports_in_its_turn() {
    assert_eq!(
        reports("(1, 2) ! (message(., 'n'), trace(0, 'same'))"),
        ["n: 1", "same: 0", "n: 2", "same: 0"]
    );
    assert_eq!(reports("if (1 = 2) { message(1) }"), [""; 0]);
}

#[test]
fn deep_equal_reports_a_difference_only_when_asked() {
    let difference = r#"deep-equal: the xs:integer "1" differs from the xs:integer "2""#;
    assert_eq!(reports("deep-equal(1, 2, { 'debug': true() })"), [difference]);
    assert_eq!(reports("deep-equal([1], [1], { 'debug': true() }), deep-equal([1], [2])"), [""; 0]);
}
