//! How the command prints results, and when.

use std::io::{BufRead, BufReader, Write};

use crate::support::{check, check_failure, command, run};

const XML: &str = "<a x='1 &amp; 2'>\n<b>&lt;é</b></a>";

#[test]
fn items_print_one_a_line() {
    check(&["//b, //b/text(), //@x"], XML, "<b>&lt;é</b>\n<é\n1 & 2\n");
    check(&["--text", "-0", "//b, 1e6"], XML, "<é\x001.0E6\0");
    check(&["-n", "1e6, 1e30, xs:float(1e7), 1e0 div 0"], "", "1000000\n1.0E30\n10000000\nINF\n");
    check(
        &["-n", "{'a': [1, 'x/y']}, [(1, 2)], abs#1"],
        "",
        "{\"a\":[1,\"x/y\"]}\n[(1,2)]\nfn:abs#1\n",
    );
    check(&["//id"], r#"[{"id": null}, {"id": [1.50]}]"#, "null\n[1.5]\n");
    check(&["--line-number", "//b/text()"], XML, "2:<é\n");
}

#[test]
fn json_and_methods() {
    check(&["--json", "{'x': //@x}, //b/text(), 1"], XML, "{\"x\":\"1 & 2\"}\n\"<é\"\n1\n");
    check(&["--indent", "."], "<a><b/></a>", "<a>\n  <b/>\n</a>\n");
    check(&["--method", "html", "."], "<p><br/></p>", "<p><br></p>\n");
    check_failure(&["-n", "--json", "[1 to 2]"], "", 5, "array {");
}

#[test]
fn csv_is_quoted_and_follows_the_first_header() {
    check(
        &["-n", "--csv", "[1, 'a,\"b\"', (), 1e6], ['']"],
        "",
        "1,\"a,\"\"b\"\"\",,1000000\n\"\"\n",
    );
    check(&["--csv", "."], r#"[{"a":1,"b":2},{"b":3,"a":4},{"b":5}]"#, "a,b\n1,2\n4,3\n,5\n");
    check_failure(&["-n", "--csv", "{'a': 1}, {'b': 2}"], "", 5, "\"b\" has no column");
}

#[test]
fn colour_changes_no_text() {
    let expression = r#"., {"k\": ["v", 1]}"#;
    let xml = "<a x='>\"'><!-- é> --><?p é?>é<b/></a>";
    let coloured = run(&["--color", "always", expression], xml).output;
    assert!(coloured.contains("\x1b[34m"));
    let mut parts = coloured.split('\x1b').skip(1).map(|part| part.split_once('m').unwrap().1);
    assert_eq!(parts.by_ref().collect::<String>(), run(&[expression], xml).output);
}

#[test]
fn a_closed_pipe_ends_an_endless_result_quietly() {
    let mut child = command(&["-n", "generate(1, fn { . + 1 })"]).spawn().unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines().take(2);
    assert_eq!(lines.map(Result::unwrap).collect::<Vec<_>>(), ["1", "2"]);
    let done = child.wait_with_output().unwrap();
    assert!(done.status.success() && done.stderr.is_empty());
}

#[test]
fn results_come_while_work_or_input_goes_on() {
    let busy = ["-n", "--timeout", "20", "generate(1, fn { . + 1 })[. * . lt 2]"];
    for arguments in [&busy[..], &["--timeout", "20", "--format", "jsonl", "?a"]] {
        let mut child = command(arguments).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(b"{\"a\": 1}\n").unwrap();
        let first = BufReader::new(child.stdout.as_mut().unwrap()).lines().next();
        let is_running = child.try_wait().unwrap().is_none();
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(first.unwrap().unwrap() == "1" && is_running, "{arguments:?}");
    }
}

#[test]
fn timing_has_four_phases_and_prints_once() {
    let run = run(&["--timing", "--repeat", "3", "count(//b)"], XML);
    let phases = run.errors.lines().map(|line| line.strip_suffix(" ms").unwrap().split(':').next());
    assert_eq!(phases.flatten().collect::<Vec<_>>(), ["parse", "compile", "evaluate", "first"]);
    assert_eq!(run.output, "1\n");
}

#[test]
fn describes_itself_and_its_plans() {
    assert!(run(&["--man"], "").output.contains(".SH OPTIONS"));
    assert!(run(&["--completions", "bash"], "").output.contains("--default-ns"));
    let plan = run(&["--explain", "//a[1 + 1]"], "").output;
    assert!(plan.contains("Bytecode:"));
    assert_ne!(plan, run(&["--explain", "--no-optimize", "//a[1 + 1]"], "").output);
}

#[test]
fn the_repl_survives_errors_and_endless_results() {
    let folder = crate::support::folder(&[("a.xml", XML.as_bytes())]);
    let typed = "1 +\ngenerate(0, identity#1)\ncount(//b) + 6\n";
    let run = crate::support::run_in(folder.path(), &["--repl", "a.xml"], typed);
    assert_eq!((run.status, run.output.replace("xpath4> ", "")), (0, "0\n".repeat(50) + "7\n"));
    assert!(run.errors.contains("XPST0003") && run.errors.contains("first 50 items"));
}
