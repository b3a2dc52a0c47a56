//! Files that are not clean, and what the command says about them.

use crate::support::{check, check_cases, check_failure, folder, run, run_in};

#[test]
fn files_as_people_have_them() {
    check_cases(include_str!("files.jsonl"));
    check_cases(include_str!("awkward.jsonl"));
}

#[test]
fn each_suggested_flag_settles_its_warning() {
    for text in [
        "genre\nAction|Comedy\nCrime|Drama\n",
        "price\n1,5\n2,5\n",
        "Sales\n\nid,n\n1,2\n",
        "# a note\nid,n\n1,2\n",
        "1,2\n3,4\n",
        "Sales, May\nid,n\n1,2\n",
        "id\tsaid\n1\t\"Wait\n2\t12\"\n",
        "<?xml version='1.0' encoding='latin1'?><a>é</a>",
    ] {
        let format = if text.starts_with('<') { "--format=xml" } else { "--format=csv" };
        let warned = run(&[format, "1"], text);
        let flags: Vec<_> =
            warned.errors.lines().filter_map(|line| line.split_once(", use ")).collect();
        assert!(warned.status == 0 && flags.len() == 2, "{text:?}: {warned:?}");
        for (_, flag) in flags {
            let flag = flag.split(' ').map(|word| word.trim_matches('\''));
            let settled = run(&[format, "1"].into_iter().chain(flag).collect::<Vec<_>>(), text);
            let warning = warned.errors.lines().next().unwrap();
            assert!(
                settled.status == 0 && !settled.errors.contains(warning),
                "{text:?}: {settled:?}"
            );
        }
    }
}

#[test]
fn a_stream_warns_at_once_and_counts_at_the_end() {
    let run = run(&["--records", "*", "--line-number", "?a"], "a,b\n1\n2,2\n3\n4,4,4\n5,5\n");
    assert_eq!((run.status, &*run.output), (4, "2:1\n3:2\n4:3\n6:5\n"));
    let messages: Vec<_> = run.errors.lines().filter(|line| line.contains("line ")).collect();
    assert!(messages[0].contains("line 2,") && messages[1].contains("line 5,"), "{run:?}");
    assert!(messages[2].ends_with("(2 such cases in all)"), "{run:?}");
}

#[test]
fn records_of_any_format_take_little_memory() {
    let rows = |row: &str| row.repeat(300_000);
    for (input, expression) in [
        (format!("[{}{{\"n\":2}}]", rows("{\"n\":1},")), "?n[. = 2]"),
        (format!("n,m\n{}2,x", rows("1,abcdef\n")), "?n[. = 2]"),
        (format!("<t>{0}<![CDATA[{0}]]><r n='2'/></t>", rows("a &amp; b ")), "@n"),
    ] {
        check(&["--max-memory", "2M", "--records", "*", expression], &input, "2\n");
        check_failure(&["--max-memory", "2M", "1"], &input, 6, "--max-memory");
    }
    check_failure(&["--records", "a", "."], "[1]", 4, "--records '*'");
}

#[test]
fn the_root_lends_its_prefixes() {
    let feed = "<r xmlns:p='urn:p' xmlns:map='urn:m'><p:a>1</p:a><b xmlns:q='urn:q'/></r>";
    check(&["string(//p:a), map:size({})"], feed, "1\n0\n");
    check(&["--ns", "p=urn:q", "count(//*:a), count(//p:a[2])"], "<r xmlns:p='urn:p'/>", "0\n0\n");
    check(&["--records", "a", "string(self::p:a)"], feed, "1\n");
    check_failure(&["//z:a"], feed, 3, "--ns z=URI");
    check_failure(&["//q:a"], feed, 3, "q stands for \"urn:q\"");
    assert_eq!(run(&["--recover", "string(//m:a/@m:k)"], "<r><m:a m:k='1'/></r>").output, "1\n");
    let sparse = "<r><i/><i><m:a>1</m:a></i><i/></r>";
    assert_eq!(run(&["--recover", "--records", "i", "count(m:a)"], sparse).output, "0\n1\n0\n");
    let other = b"<r xmlns:p='urn:o' xmlns:s='urn:s'><p:a s:k=''>2</p:a></r>";
    let files = folder(&[("a.xml", feed.as_bytes()), ("b.xml", other)]);
    assert_eq!(run_in(files.path(), &["string(//p:a)", "."], "").output, "1\n2\n");
    let pinned = run_in(files.path(), &["--ns", "p=urn:p", "count((//p:a, //@s:k))", "b.xml"], "");
    assert_eq!(pinned.output, "1\n");
}

#[test]
fn flags_set_the_context() {
    for (zone, offset) in [
        ("+02:00", "PT2H"),
        ("-0530", "-PT5H30M"),
        ("Z", "PT0S"),
        ("PT1H", "PT1H"),
        ("Asia/Tokyo", "PT9H"),
    ] {
        check(&["-n", "--timezone", zone, "implicit-timezone()"], "", &format!("{offset}\n"));
    }
    for zone in ["+15:00", "Mars/Base", "2", ""] {
        check_failure(&["-n", "--timezone", zone, "1"], "", 2, "--timezone");
    }
    check(&["-n", "--collation", "de", "sort(('b', 'ä', 'Z'))"], "", "ä\nb\nZ\n");
    let blind = "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive";
    check(&["-n", "--collation", blind, "'a' = 'A'"], "", "true\n");
    check_failure(&["-n", "--collation", "urn:none", "1"], "", 3, "urn:none");
    let links = [
        "--base-uri",
        "https://a.example/x/y",
        "resolve-uri('s'), //a/resolve-uri(@href, base-uri())",
    ];
    check(
        &links,
        "<!doctype html><base href='../z/'><a href=p>",
        "https://a.example/x/s\nhttps://a.example/z/p\n",
    );
    let files = folder(&[("d/a.txt", b"in d")]);
    let read = run_in(files.path(), &["-n", "--base-uri", "d", "unparsed-text('a.txt')"], "");
    assert_eq!(read.output, "in d\n");
    check(&["--xpath1", "string(//a), '1' + 1"], "<r><a>x</a><a/></r>", "x\n2\n");
}

#[test]
fn only_formulas_are_guarded() {
    for formula in ["=A1", "@SUM(A1)", "+cmd|x", "-2+3", " =1", "\t=1", "- item"] {
        check(
            &["-n", "--csv", "--arg", "t", formula, "{ $t: $t }"],
            "",
            &format!("'{formula}\n'{formula}\n"),
        );
        check(
            &["-n", "--csv", "--no-formula-guard", "--arg", "t", formula, "$t"],
            "",
            &format!("{formula}\n"),
        );
    }
    for plain in ["-5", "+1.5e-3", "-12 %", "-", "+1 (555) 123-4567", "a=b", "-INF"] {
        check(&["-n", "--csv", "--arg", "t", plain, "$t"], "", &format!("{plain}\n"));
    }
}

#[test]
fn control_characters_do_not_reach_a_terminal() {
    let json = r#""\u001B[2Ja\rb\u009B\n""#;
    check(&["--color", "always", "."], json, "␛[2Ja␍b\u{FFFD}\n\n");
    check(&["--color", "always", "--method", "text", "."], json, "␛[2Ja␍b\u{FFFD}\n\n");
    check(&["."], json, "\x1B[2Ja\rb\u{9B}\n\n");
    assert!(!run(&["--recover", "1"], "<a/>x\x1B[2J").errors.contains('\x1B'));
}

#[test]
fn messages_name_the_way_out() {
    for (value, expression, advice) in [
        ("1,5", ". + 1", "decimal comma"),
        ("1,234.50", "sum(.)", "between thousands"),
        ("2024-03-01", ". > 5", "xs:date(VALUE)"),
        ("2024-03-01 10:00:00", "xs:dateTime(.)", "translate(VALUE, ' ', 'T')"),
        ("01.03.2024", "max(.)", "$3-$2-$1"),
        ("2024-03-01T10:00", "max(.)", "':00'"),
        ("Tue, 05 Mar 2024 10:00:00 GMT", "xs:dateTime(.)", "parse-ietf-date"),
        ("12 €", ". * 2", "drop units"),
        ("", "sum(.)", "empty values"),
        ("n/a", ". > 1", "--xpath1"),
        ("<b/><b/>", "name(//b)", "--xpath1"),
        ("1", "'1' + 1", "number(…)"),
    ] {
        check_failure(&[expression], format!("<a>{value}</a>"), 5, advice);
    }
    check_failure(&["."], "<a>R & D</a>", 4, "--recover");
    check_failure(&["."], "{\"a\": 1,}", 4, "--recover");
    check_failure(&["."], "[section]\nkey = 1\n", 4, "guessed as JSON");
    check_failure(&["name()"], "Dear Ann, hello\nand, bye\n", 5, "guessed as CSV");
    check_failure(&["--format", "xml", "."], "<p>a<br>b</p>", 4, "--format html");
    check_failure(&["--format", "csv", "."], "%PDF-1.7\n", 4, "PDF");
    check_failure(&["."], "Warning: x\n<?xml version='1.0'?><a/>", 4, "--recover");
}

#[test]
fn json_lines_are_known_under_the_name_of_json() {
    let files = folder(&[
        ("a.json", b"{\"n\":\n{\"n\":2}\n{\"n\":3}\n"),
        (".b.json", b"4"),
        ("c.txt", b""),
        ("d.txt", b""),
    ]);
    let run = run_in(files.path(), &["?n", "."], "");
    assert_eq!((run.status, &*run.output), (4, "2\n3\n"));
    assert!(run.errors.contains(".b.json is passed over"), "{run:?}");
    assert!(
        run.errors.contains("c.txt is passed over, since its extension does not fit (2 such"),
        "{run:?}"
    );
}
