//! How the command fails: its messages, hints and exit statuses.

use crate::support::{check, check_failure, command, folder, run, run_in};

#[test]
fn each_kind_of_failure_has_its_status() {
    for (expression, status) in [("()", 1), ("false()", 1), ("0", 0), ("//a", 0)] {
        assert_eq!(run(&["-e", expression], "<a/>").status, status, "{expression}");
    }
    check_failure(&["--bogus", "."], "", 2, "--bogus");
    check_failure(&["-n", "--max-memory", "lots", "1"], "", 2, "256M");
    check_failure(&["-n", "1 + ]"], "", 3, "1 + ]\n  |     ^");
    check_failure(&["."], "<a>\n<b></a>", 4, "line 2");
    check_failure(&[".", "absent.xml"], "", 4, "absent.xml");
    check_failure(&["-n", "1 idiv 0"], "", 5, "FOAR0001");
}

#[test]
fn limits_name_their_flags() {
    let endless = "reverse(generate(1, fn { . + 1 }))";
    let recursion = "let $f := fn($f) { 1 + $f($f) } return $f($f)";
    check_failure(&["-n", "--timeout", "0.1", endless], "", 6, "--timeout");
    check_failure(&["-n", "--max-memory", "1M", endless], "", 6, "--max-memory");
    check_failure(&["-n", "--max-call-depth", "50", recursion], "", 6, "--max-call-depth");
    check_failure(&["--max-nesting", "5", "."], "[[[[[[[1]]]]]]]", 6, "--max-nesting");
    let large = folder(&[("a.xml", format!("<a>{}</a>", "<b/>".repeat(200_000)).as_bytes())]);
    assert_eq!(run_in(large.path(), &["--max-memory", "1M", "1", "a.xml"], "").status, 6);
}

#[test]
fn the_memory_limit_covers_what_the_command_itself_gathers() {
    let slurp = ["--max-memory", "1M", "--format", "jsonl", "--slurp", "count(.)"];
    check_failure(&slurp, "1\n".repeat(100_000), 6, "--max-memory");
    check(&slurp, "1\n".repeat(1000), "1000\n");
    check_failure(
        &["-n", "--max-memory", "1M", "--csv", "[1 to 999999999]"],
        "",
        6,
        "--max-memory",
    );
}

#[test]
fn the_timeout_covers_a_silent_input_and_an_unread_output() {
    for arguments in [&["."][..], &["-n", "generate(1, identity#1)"]] {
        let mut child = command(arguments).args(["--timeout", "0.1"]).spawn().unwrap();
        let _kept_open = child.stdin.take();
        assert_eq!(child.wait().unwrap().code(), Some(6), "{arguments:?}");
    }
}

#[test]
fn hints_say_what_to_do() {
    check_failure(&["-n", "cuont(1)"], "", 3, "did you mean count?");
    check_failure(&["-n", "$limit"], "", 3, "--arg limit");
    check_failure(&["-n", "p:a"], "", 3, "--ns p=URI");
    check_failure(&["."], b"a;b\n\xE9;1\n", 4, "--encoding");
    check_failure(&["."], b"1\n\"\xE9\"\n", 4, "line 2, column 2: found bytes");
    check_failure(&["."], "just words", 4, "--format");
    check_failure(&["--default-ns", "", "//a"], "<a xmlns='urn:x'/>", 0, "the namespace urn:x");
    check(&["--ns", "p=urn:x", "//p:a[2]"], "<a xmlns='urn:x'/>", "");
}

#[test]
fn the_expression_is_trusted_and_documents_are_not() {
    let xml = b"<!DOCTYPE a [<!ENTITY e SYSTEM 'e.txt'>]><a>&e;</a>";
    let folder = folder(&[("a.xml", xml), ("e.txt", b"inside")]);
    let run = |arguments: &[&str]| {
        let run = run_in(folder.path(), arguments, "");
        (run.status, run.output)
    };
    assert_eq!(run(&["-n", "unparsed-text('e.txt')"]), (0, "inside\n".into()));
    assert_eq!(run(&["-n", "--sandbox", "unparsed-text('e.txt')"]), (5, "".into()));
    assert_eq!(run(&["string()", "a.xml"]), (4, "".into()));
    assert_eq!(run(&["--external-entities", "string()", "a.xml"]), (0, "inside\n".into()));
}

#[test]
fn an_error_in_a_huge_expression_is_shown_briefly() {
    let expression = format!("{}${}", "1,\n".repeat(40_000), "x".repeat(200_000));
    let folder = folder(&[("long.xp", expression.as_bytes()), ("huge.xp", &vec![b' '; 33 << 20])]);
    let run = run_in(folder.path(), &["-n", "-f", "long.xp"], "");
    assert!(
        run.status == 3 && run.errors.contains("40001 |") && run.errors.len() < 5000,
        "{run:?}"
    );
    assert_eq!(run_in(folder.path(), &["-n", "-f", "huge.xp"], "").status, 6);
}
