//! The command with `--xquery`: external variables, output declarations and modules.

use crate::support::{check, check_failure, folder, run, run_in};

#[test]
fn the_syntax_needs_its_flag() {
    for query in [
        "<a/>",
        "for $a in 1 where $a return 1",
        "declare variable $a := 1; $a",
        "try { 1 } catch * { 2 }",
    ] {
        check_failure(&["-n", query], "", 3, "--xquery");
        assert_eq!(run(&["-n", "--xquery", query], "").status, 0, "{query}");
    }
    assert!(!run(&["-n", "1 +"], "").errors.contains("--xquery"));
}

#[test]
fn arguments_bind_external_variables() {
    let query = "declare variable $n as xs:integer external; declare variable $all external := 0;
                 declare variable $other external := 'default'; $n + sum($all), $other";
    check(
        &["-n", "--xquery", "--arg", "n", "4", "--var", "all", "1 to 3", query],
        "",
        "10\ndefault\n",
    );
    check_failure(&["-n", "--xquery", query], "", 5, "$n");
}

#[test]
fn output_declarations_hold_unless_a_flag_says_otherwise() {
    let query = "declare option output:method 'html'; <p>a<br/></p>";
    check(&["-n", "--xquery", query], "", "<p>a<br></p>\n");
    check(&["-n", "--xquery", "--method", "xml", query], "", "<p>a<br/></p>\n");
    check(&["-n", "--xquery", "--text", query], "", "a\n");
    let document = "declare option output:encoding 'US-ASCII'; <é/>/<a>{ name() }</a>";
    check(
        &["-n", "--xquery", document],
        "",
        "<?xml version=\"1.0\" encoding=\"US-ASCII\"?><a>&#xE9;</a>\n",
    );
}

#[test]
fn modules_lie_relative_to_the_file_that_imports_them() {
    let files = folder(&[
        ("q/main.xq", b"import module namespace a = 'urn:a' at 'lib/a.xqm'; a:f(count(//b))"),
        ("q/lib/a.xqm", b"module namespace a = 'urn:a'; import module namespace b = 'urn:b' at 'b.xqm';\ndeclare function a:f($n) { $b:v idiv $n };"),
        ("q/lib/b.xqm", b"module namespace b = 'urn:b'; declare variable $b:v := 6;"),
    ]);
    let query =
        |more: &[&str], input| run_in(files.path(), &[&["-f", "q/main.xq"], more].concat(), input);
    assert_eq!(query(&[], "<a><b/><b/></a>").output, "3\n");
    let failed = query(&[], "<a/>");
    assert!(
        failed.errors.contains("q/lib/a.xqm:2:28") && failed.errors.contains("$b:v idiv $n"),
        "{failed:?}"
    );
    let denied = query(&["--sandbox"], "<a/>");
    assert!(denied.status == 3 && denied.errors.contains("XQST0059"), "{denied:?}");
}

#[test]
fn explain_shows_the_clauses() {
    let query = "for tumbling window $w in //a start $s when $s/@k group by $k := count($w) order by $k return try { <b/> } catch * { 1 }";
    let shown = run(&["--xquery", "--explain", query], "").output;
    for word in ["tumbling", "group", "order", "try"] {
        assert!(shown.to_lowercase().contains(word), "{word} in {shown}");
    }
}

#[test]
fn a_query_needs_no_input() {
    check(&["--xquery", "<a/>"], "", "<a/>\n");
    check_failure(&["--xquery", "//a"], "", 5, "XPDY0002");
    check_failure(&["--xquery", "//p:a"], "", 3, "XPST0081");
    check(&["--xquery", "count(//a)"], "<a/>", "1\n");
}

#[test]
fn files_are_read_in_the_encoding_that_they_declare() {
    let files = folder(&[
        ("a.xq", b"xquery encoding 'ISO-8859-1'; import module namespace m = 'u' at 'm.xqm'; '\xe9' || $m:v"),
        ("m.xqm", b"xquery version '3.1' encoding 'windows-1252'; module namespace m = 'u'; declare variable $m:v := '\x80';"),
        ("b.xq", b"'\xe9'"),
    ]);
    assert_eq!(run_in(files.path(), &["-f", "a.xq"], "").output, "é€\n");
    assert!(run_in(files.path(), &["-f", "b.xq"], "").errors.contains("not UTF-8"));
}

#[test]
fn an_error_names_a_module_by_its_path_and_not_by_its_uri() {
    let module = b"module namespace m = 'urn:m'; declare function m:f() { 1 + };";
    let folder = folder(&[("my prices.xqm", module)]);
    let query = "import module 'urn:m' at 'my%20prices.xqm'; 1";
    let run = run_in(folder.path(), &["-n", "--xquery", query], "");
    assert!(run.errors.contains("my prices.xqm:1:"), "{run:?}");
}
