//! What the command reads: files, standard input, records and variables.

use std::io::Write;

use xpath4::{Document, Query};

use crate::support::{check, check_failure, folder, run, run_in};

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn the_content_tells_the_format() {
    check(&["//b/text()"], "<a xmlns='urn:x'><b>1</b></a>", "1\n");
    check(&["//p/text()"], "<!doctype HTML><p>1<p>2", "1\n2\n");
    check(&["?a"], "{\"a\":1}\n{\"a\":2}\n", "1\n2\n");
    check(&["?*?b"], "a;b\r\n1;2\r\n", "2\n");
    check(&["//b/text()"], gzip("<b>1</b>"), "1\n");
}

#[test]
fn flags_override_detection() {
    check(&["--format", "text", "string-length()"], "<a/>", "4\n");
    check(&["--format", "csv", "--no-header", "--delimiter", ":", "?1?2"], "a,b:c\n", "c\n");
    check(&["--encoding", "latin1", "string()"], b"<a>\xE9</a>", "é\n");
}

#[test]
fn variables_and_expression_files() {
    check(&["-n", "--arg", "a", "-1", "--var", "b", "number($a) * 2", "$a, $b"], "", "-1\n-2\n");
    let folder = folder(&[("q.xp", "\u{FEFF}name(*)\r\n".as_bytes()), ("a.xml", b"<a/>")]);
    assert_eq!(run_in(folder.path(), &["-f", "q.xp", "a.xml"], "").output, "a\n");
}

#[test]
fn records_and_lines_come_one_at_a_time() {
    let xml = "<a xmlns:p='urn:p'><r><r/></r>\n<r/></a>";
    let expected = "1:<r xmlns:p=\"urn:p\"><r/></r>\n2:<r xmlns:p=\"urn:p\"/>\n";
    check(&["--records", "r", "--line-number", "."], xml, expected);
    check(&["--slurp", "sum(?a)"], "{\"a\":1}\n{\"a\":2}\n", "3\n");
    let run = run(&["--line-number", "6 idiv ."], "1\n{\n0\n3\n");
    assert_eq!((run.status, &*run.output), (5, "1:6\n4:2\n"));
    assert!(run.errors.contains("line 2,") && run.errors.contains("line 3:"), "{run:?}");
}

#[test]
fn a_cut_off_archive_is_an_error() {
    let packed = gzip("1\n2\n3\n");
    check_failure(&["--format", "jsonl", "."], &packed[..packed.len() - 4], 4, "standard input");
}

#[test]
fn many_files_keep_their_order_and_survive_a_bad_one() {
    let packed = gzip("<c/>");
    let files = [
        ("z.xml", &b"<z/>"[..]),
        ("d/a.XML", b"<a/>"),
        ("d/b.xml", b"<b>"),
        ("d/e/c.xml.gz", &packed),
        ("d/notes.txt", b"words"),
        ("d/.hidden/h.xml", b"<h/>"),
    ];
    let folder = folder(&files);
    let run = run_in(folder.path(), &["-H", "name(*)", "z.xml", "d"], "");
    let output = run.output.replace(std::path::MAIN_SEPARATOR, "/");
    assert_eq!((run.status, &*output), (4, "z.xml:z\nd/a.XML:a\nd/e/c.xml.gz:c\n"));
    assert!(run.errors.replace(std::path::MAIN_SEPARATOR, "/").contains("d/b.xml"));
    assert_eq!(run_in(folder.path(), &["-s", "count(.)", "z.xml", "d/e"], "").output, "2\n");
}

/// Inputs that other engines are reported to get wrong.
#[test]
fn reported_cases() {
    let field = |name, case: &Document| {
        Vec::<String>::try_from(Query::compile(name).unwrap().evaluate(case).unwrap()).unwrap()
    };
    for line in include_str!("reports.jsonl").lines() {
        let case = Document::parse_json(line).unwrap();
        let [format, input, expression] = &field("?input_format, ?input, ?expr", &case)[..] else {
            panic!("a field is missing in {line}")
        };
        let source = if format == "none" { "-n".into() } else { format!("--format={format}") };
        let expected = field("?expected?* ! (. || char(10))", &case).concat();
        check(&["--text", &source, expression], input, &expected);
    }
}
