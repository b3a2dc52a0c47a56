//! `--describe`, `:describe`, and the page that shows the same.

use std::path::Path;

use xpath4::Sandbox;
use xpath4_testing::Setup;

use crate::support::{check_failure, run};

fn described(name: &str) -> String {
    let run = run(&["--describe", name], "");
    assert_eq!((run.status, &*run.errors), (0, ""), "{name}");
    run.output
}

#[test]
fn each_function_has_an_example_that_holds_and_the_page_shows_the_same() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").canonicalize().unwrap();
    let page = std::fs::read_to_string(root.join("docs/functions.md")).unwrap();
    let page = page.replace("\\\n", "\n").replace('`', "");
    let mut examples = String::new();
    for (name, _) in xpath4::built_in_functions() {
        let article = described(&name);
        assert!(article.starts_with(&format!("{name}(")), "{name}: {article}");
        let is_on_page = |line: &str| page.contains(&format!("{}\n", line.trim()));
        assert!(article.lines().all(is_on_page), "{article}");
        examples.extend([article.lines().find(|line| line.contains('→')).expect(&name), "\n"]);
    }
    let sandbox = Sandbox::new().grant_folder(&root).unwrap().grant_environment();
    Setup::new().sandbox(&sandbox).compiler(|it| it.base_path(&root).unwrap()).check(&examples);
}

#[test]
fn a_name_may_be_written_as_in_an_expression() {
    for name in ["count", "count(", "count()", "fn:count#1", " count "] {
        assert_eq!(described(name), described("fn:count"), "{name}");
    }
    assert_eq!(described("size"), [described("map:size"), described("array:size")].join("\n"));
    assert_eq!(described("contains"), described("fn:contains"));
}

#[test]
fn an_unknown_name_is_refused_with_similar_ones() {
    check_failure(&["--describe", "JSON-to"], "", 2, "these names contain it: fn:json-to-xml");
    check_failure(&["--describe", "array:"], "", 2, "array:head, …");
    check_failure(&["--describe", "\x1b[2J"], "", 2, r#"is named "\u{1b}[2J""#);
    check_failure(&["--describe", ""], "", 2, "expected the name of a function");
    check_failure(&["--describe", "count", "1"], "", 2, "cannot be used with");
}

#[test]
fn the_prompt_describes_too_and_goes_on_after_a_mistake() {
    let run = run(&["--repl"], ":describe nobody\n:help\n:describe\n :describe  map:keys\n7\n");
    assert_eq!(run.output.replace("xpath4> ", ""), described("map:keys") + "7\n");
    assert_eq!(run.errors.matches("error: ").count(), 3, "{}", run.errors);
}
