//! Reading CSV: rows, headers and the detection of dialects.

mod untidy;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use xpath4_xdm::budget::{self, Budget};
use xpath4_xdm::{Item, Limit, Result, Str, Value};

use super::*;
use crate::warnings::Warnings;

fn rows(text: &str, dialect: Dialect) -> Result<String> {
    let (text, mut fields, mut shown) = (Str::from(text), Vec::new(), String::new());
    let mut rows = Rows::new(&text, dialect);
    while rows.read(&mut fields)? {
        shown += &format!("{:?}", fields.iter().map(Str::as_str).collect::<Vec<_>>());
    }
    Ok(shown)
}

fn show_row(row: &Value) -> String {
    let text = |value: &Value| {
        assert!(value.as_atomic().unwrap().is_untyped());
        value.as_str().unwrap().to_owned()
    };
    let fields: Vec<_> = match row.as_item().unwrap() {
        Item::Map(map) => map.iter().map(|(k, v)| format!("{k}={}", text(v))).collect(),
        other => other.as_array().unwrap().iter().map(text).collect(),
    };
    fields.join(" ")
}

/// The rows and the warnings, or the error.
fn table(bytes: impl AsRef<[u8]>, options: TableOptions) -> String {
    let mut warnings = Warnings::default();
    match read_table(bytes.as_ref().into(), &options, &mut warnings) {
        Ok(rows) => {
            warnings.sort();
            format!("{}{warnings}", rows.iter().map(show_row).collect::<Vec<_>>().join(" / "))
        }
        Err(error) => error.message().to_owned(),
    }
}

fn without_warnings(shown: String) -> String {
    shown.split(" [").next().unwrap().to_owned()
}

#[test]
fn rows_follow_the_grammar() {
    let plain = Dialect::default();
    let trimmed = Dialect { trim_whitespace: true, comment_marker: Some('#'), ..plain };
    for (text, dialect, expected) in [
        ("", plain, ""),
        ("\n", plain, "[]"),
        ("a,\r\n\r\"\"", plain, r#"["a", ""][][""]"#),
        ("\"a\"\"\r\nb\",c\n", plain, r#"["a\"\nb", "c"]"#),
        ("#\"x\n a ,\" b \"\n \n ", trimmed, r#"["a", " b "][]"#),
        ("£¥§¤§¤", Dialect { separator: '§', quote: '¤', ..plain }, r#"["£¥", "§"]"#),
    ] {
        assert_eq!(rows(text, dialect).unwrap(), expected, "{text:?}");
    }
}

#[test]
fn misplaced_quotes_are_located() {
    for (text, place) in
        [("a\rb\"", "2, column 2"), ("a,\"b", "1, column 3"), ("\"a\" ", "1, column 4")]
    {
        let error = rows(text, Dialect::default()).unwrap_err();
        assert!(error.is("FOCV0001") && error.message().contains(place), "{error}");
    }
}

#[test]
fn saved_forms_give_the_same_table() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let texts = [
        "id,né\n1,\"2,5\"",
        "\u{FEFF}id;né\r\n1;2,5\r\n\u{1A}",
        "id|né\r1|2,5\r",
        "sep=:\nid:né\n1:2,5",
        "\n,\n id , né\n\n1, \"2,5\" \n,\n",
        "Sales\nid;né\n1;2,5",
        "Sales,\nMay,\n,\nid,né\n1,\"2,5\"",
        "id;né;;\n1;2,5;;",
    ];
    let wide = ["\u{FEFF}id\tné\n1\t2,5", "id\tné\n1\t2,5"].map(utf16);
    for bytes in texts.map(Vec::from).iter().chain(&wide) {
        let form = String::from_utf8_lossy(bytes);
        assert_eq!(
            without_warnings(table(bytes, TableOptions::default())),
            "id=1 né=2,5",
            "{form:?}"
        );
    }
}

#[test]
fn every_column_gets_a_name_of_its_own() {
    let shown = table(",a,a,a_2\n1,2,3,5\" disk", TableOptions::default());
    assert_eq!(without_warnings(shown), "column_1=1 a=2 a_3=3 a_2=5\" disk");
    assert_eq!(table("a\nx;y\nz\nw", TableOptions::default()), "a=x;y / a=z / a=w");
    assert_eq!(table("", TableOptions::default()), "");
}

#[test]
fn spaces_are_padding_only_if_the_header_has_them() {
    assert_eq!(table("a, b\n1, 2", TableOptions::default()), "a=1 b=2");
    assert_eq!(table("a,b\n1, 2", TableOptions::default()), "a=1 b= 2");
}

#[test]
fn doubtful_tables_are_refused_with_the_cause() {
    for (bytes, cause) in [
        (&b"a,b\n1,2,3\n"[..], "line 2, column 1: this row has 3 fields"),
        (b"a,\"b\n1,2", "line 1, column 3: this quote is never closed"),
        (b"a,b\n1,2\nx,y,z\n3,4", "line 3, column 1: this row has 3 fields"),
        (b"a,b;c\n1,2;3", "equally well"),
        (b"a,b\n\xE9,1", "line 2, column 1: found bytes that are not UTF-8"),
    ] {
        let message = table(bytes, TableOptions::default());
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn options_override_detection() {
    let encoding = Some(crate::encoding::Encoding::WINDOWS_1252);
    let options = TableOptions {
        delimiter: Some(';'),
        has_header: false,
        encoding,
        max_size: 9,
        ..TableOptions::default()
    };
    assert_eq!(table(b"a,b;\xE9\n1", options), "a,b é / 1");
    assert!(table("0123456789", options).contains("size limit"));
}

#[test]
fn tables_are_charged_to_the_budget() {
    let text = "a,b\n".repeat(50_000);
    let read =
        || read_table(text.as_bytes().into(), &TableOptions::default(), &mut Warnings::default());
    let error = Budget::default().with_max_memory(1 << 20).run(read).unwrap_err();
    assert_eq!(error.limit(), Some(Limit::Memory));
}

/// A separator beyond ASCII keeps the reader off its fast way.
#[test]
fn the_fast_way_reads_what_the_general_one_does() {
    let pieces = [",", ",", "\"", "\"", "\n", "\r", " ", "é", "a", "a field of more than 21 bytes"];
    let mut state = 7_u32;
    let mut piece = || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        pieces[(state >> 16) as usize % pieces.len()]
    };
    for round in 0..20_000 {
        let text = format!("a,b,c,d,e\n{}", (0..round % 12).map(|_| piece()).collect::<String>());
        let read = |separator: char| {
            let dialect = Dialect { separator, liberal: round % 5 < 2, ..Dialect::default() };
            let shown = rows(&text.replace(',', &separator.to_string()), dialect);
            shown.unwrap_or_else(|error| error.to_string()).replace(separator, ",")
        };
        assert_eq!(read(','), read('§'), "{text:?}");
    }
}

const THREE_THREADS: TableOptions = TableOptions {
    delimiter: None,
    has_header: true,
    skip_lines: None,
    quotes: None,
    recovers: false,
    encoding: None,
    max_size: usize::MAX,
    threads: 3,
};

/// Enough rows for three threads.
fn large_table(note: &str) -> String {
    let rows = (0..3_500).map(|number| format!("{number},{number:0999},{note}\n"));
    format!("id,code,note\n{}", rows.collect::<String>())
}

#[test]
fn threads_give_the_rows_and_the_errors_of_one() {
    let plain = large_table("x");
    // Nearly every line break is within quotes, and what follows it reads as a row too.
    let misleading = format!("a,b,c\n1,2,\"{}\"\n3,4,5\n", plain);
    let texts = [
        plain.replace('\n', "\r\n\r\n"),
        large_table("\"one\ntwo, \"\"2\"\"\""),
        plain.replace("\n3400,", "\n"),
        plain.replace("\n10,", "\n10,\""),
        misleading,
        plain,
    ];
    for text in &texts {
        for has_header in [true, false] {
            let options = TableOptions { has_header, ..THREE_THREADS };
            let alone = table(text, TableOptions { threads: 1, ..options });
            assert!(table(text, options) == alone, "{}", &alone[..40]);
        }
    }
}

#[test]
fn threads_are_held_to_the_limits() {
    let text = "a,b,c,d,e,f,g,h,i,j,k,l,m,n,o,p,q,r,s,t,u,v,w,x,y,z\n".repeat(65_000);
    let read = |threads| {
        read_table(
            text.as_bytes().into(),
            &TableOptions { threads, ..THREE_THREADS },
            &mut Warnings::default(),
        )
    };
    let limit = |mut budget: Budget| budget.run(|| read(3)).unwrap_err().limit();
    assert_eq!(limit(Budget::default().with_max_memory(30 << 20)), Some(Limit::Memory));
    // The first checks come before the threads start, and the later ones while the caller waits.
    for patience in 0..4 {
        let checks = AtomicUsize::new(0);
        let is_over = Arc::new(move || checks.fetch_add(1, Ordering::Relaxed) >= patience);
        assert_eq!(limit(Budget::default().with_interrupt(is_over)), Some(Limit::Cancelled));
    }
    let (alone, shared) = (budget::weigh(|| read(1)).1, budget::weigh(|| read(3)).1);
    assert!(alone > 40 << 20 && shared.abs_diff(alone) < 1 << 16, "{alone}, {shared}");
    let room = || (budget::room(), drop(read(3)), budget::room());
    let (before, (), after) = Budget::default().with_max_memory(100 << 20).run(room);
    assert_eq!(before, after);
}
