//! Tables as people really have them.

use super::{show_row, table};
use crate::csv::*;

#[track_caller]
fn check(options: TableOptions, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(table(text, options), *expected, "{text:?}");
        assert_eq!(streamed(text, options), *expected, "{text:?}");
    }
}

fn streamed(text: &str, options: TableOptions) -> String {
    let mut stream = match Stream::new(text.as_bytes(), &options) {
        Ok(stream) => stream,
        Err(error) => return error.message().to_owned(),
    };
    let rows = std::iter::from_fn(|| stream.next_row().transpose());
    match rows.map(|row| row.map(|row| show_row(&row))).collect::<Result<Vec<_>, _>>() {
        Ok(rows) => {
            stream.warnings().sort();
            format!("{}{}", rows.join(" / "), stream.warnings())
        }
        Err(error) => error.message().to_owned(),
    }
}

#[test]
fn a_first_row_is_the_header_unless_there_is_evidence() {
    check(
        TableOptions::default(),
        &[
            (
                "genre\nDrama\nAction|Comedy\nCrime|Drama",
                "genre=Drama / genre=Action|Comedy / genre=Crime|Drama [1 DoubtfulDelimiter at 3]",
            ),
            ("to\na@x;b@x\nc@x;d@x", "to=a@x;b@x / to=c@x;d@x"),
            (
                "all tags\na|b|c\nd|e|f",
                "all tags=a|b|c / all tags=d|e|f [1 DoubtfulDelimiter at 2]",
            ),
            ("price\n1,5\n2,5", "price=1,5 / price=2,5 [1 DoubtfulDelimiter at 2]"),
            ("name\nLee, Ann\nRoy, Bo", "name=Lee, Ann / name=Roy, Bo [1 DoubtfulDelimiter at 2]"),
            ("tags (a|b)\nx\ny", "tags (a|b)=x / tags (a|b)=y [1 DoubtfulDelimiter at 1]"),
            (
                "name,\nAnn,red\nBo,blue",
                "name=Ann column_2=red / name=Bo column_2=blue [1 DoubtfulHeader at 1] [1 UnnamedColumn at 1]",
            ),
            ("name,,\nAnn,1,2", "name=Ann column_2=1 column_3=2 [2 UnnamedColumn at 1]"),
            ("1,Ann\n2,Bo", "1=2 Ann=Bo [1 DoubtfulHeader at 1]"),
            ("name\nAnn\nLee,Jo", "name=Ann / name=Lee,Jo [1 DoubtfulDelimiter at 3]"),
            ("a,b\n1,2\n\na,b\n3,4", "a=1 b=2 / a=a b=b / a=3 b=4"),
            ("land,2023,2024\nNO,5,6", "land=NO 2023=5 2024=6"),
            ("Sales, May\nid,n\n1,2", "Sales=id May=n / Sales=1 May=2 [1 DoubtfulHeader at 1]"),
        ],
    );
}

#[test]
fn titles_and_comments_are_skipped_and_counted() {
    check(
        TableOptions::default(),
        &[
            ("Staff\nname,city\nAnn,Oslo", "name=Ann city=Oslo [1 Title at 1]"),
            (
                "Staff list\nname;city;job\nAnn;Oslo;cook",
                "name=Ann city=Oslo job=cook [1 Title at 1]",
            ),
            (
                "Staff list,,\nname,city,job\nAnn,Oslo,cook",
                "name=Ann city=Oslo job=cook [1 Title at 1]",
            ),
            (
                "Account;17\nFrom;May\n\nday;what;sum\n1;tea;2,5",
                "day=1 what=tea sum=2,5 [2 Title at 1]",
            ),
            (
                "Sales, 2024\nid;price\n1;2,5\n2;3,5",
                "id=1 price=2,5 / id=2 price=3,5 [1 Title at 1]",
            ),
            ("# made on Monday, by a \"tool\n#\n\nid,n\n1,2", "id=1 n=2 [2 Title at 1]"),
            ("#made on Monday, by a tool\nid,n\n1,2", "id=1 n=2 [1 Title at 1]"),
            ("#id,name\n1,Ann", "#id=1 name=Ann"),
            ("#,name\nA,Ann", "#=A name=Ann"),
            ("# x,y\n1,2", "# x=1 y=2"),
            ("##kind=list\n#at\tid\nx\ty", "#at=x id=y [1 Title at 1]"),
            ("#hex,name\n#f00,red", "#hex=#f00 name=red"),
            ("# my tags\ntag\n#rust", "tag=#rust [1 Title at 1]"),
        ],
    );
    let skipping = |count| TableOptions { skip_lines: Some(count), ..TableOptions::default() };
    check(skipping(0), &[("# a,b\nx,y", "# a=x b=y"), ("1,2\n3,4", "1=3 2=4")]);
    check(skipping(2), &[("\"a\r\rsep=:\rx:y\r1:2", "x=1 y=2"), ("a,b", "")]);
    let bare = TableOptions { has_header: false, ..TableOptions::default() };
    check(bare, &[("# a note\n#f00,red\n1", "#f00 red / 1 [1 Title at 1]")]);
}

#[test]
fn rows_and_names_that_do_not_fit_are_counted() {
    check(
        TableOptions::default(),
        &[
            ("a,b,c\n1\n2,3\n4,5,6,,", "a=1 b= c= / a=2 b=3 c= / a=4 b=5 c=6 [2 ShortRow at 2]"),
            ("a,b\n\nx,y\n,\n\n", "a=x b=y [1 BlankRow at 4]"),
            ("a\nx\n\ny\n\n", "a=x / a=y [1 BlankRow at 3]"),
            ("k,v,v\nx,y,z", "k=x v=y v_2=z [1 RepeatedColumn at 1]"),
            ("a,b\rx\0y,\u{FFFF}", "a=x\u{FFFD}y b=\u{FFFD} [2 ReplacedCharacter at 2]"),
        ],
    );
    let recovering = TableOptions { recovers: true, ..TableOptions::default() };
    check(
        recovering,
        &[
            ("a,b\n1,2,3\n4,5", "a=1 b=2 column_3=3 / a=4 b=5 [1 LongRow at 2]"),
            ("a,b\n\"5\" disk,\"cut", "a=\"5\" disk b=\"cut [2 StrayQuote at 2]"),
        ],
    );
    assert_eq!(table(b"a,b\n\xE9,1", recovering), "a=\u{FFFD} b=1 [1 BadBytes at 2]");
}

#[test]
fn empty_values_of_one_column_are_counted_across_blocks() {
    for end in ["\n", "\r\n", "\r"] {
        let text = format!("a\n{}x\n\n\n", "x\n\n\n".repeat(50_000)).replace('\n', end);
        for shown in
            [table(&text, TableOptions::default()), streamed(&text, TableOptions::default())]
        {
            assert!(
                shown.ends_with("a=x [100000 BlankRow at 3]"),
                "{}",
                &shown[shown.len() - 40..]
            );
        }
    }
}

#[test]
fn a_stray_quote_swallows_no_rows() {
    let joined = "id\tsaid\n1\t\"Wait\n2\tNo\n3\t12\"";
    check(
        TableOptions::default(),
        &[
            (joined, "id=1 said=\"Wait / id=2 said=No / id=3 said=12\" [1 StrayQuote at 2]"),
            ("a\tb\n\"x\t1\ny\t2", "a=\"x b=1 / a=y b=2 [1 StrayQuote at 2]"),
            ("a\tb\n\"Hi\" she said\t1", "a=\"Hi\" she said b=1 [1 StrayQuote at 2]"),
            ("a\tb\tc\n1\t\"two\nlines\"\t\"x\ty\"", "a=1 b=two\nlines c=x\ty"),
            ("a,b\n1,\"Hi\nthere, you\"", "a=1 b=Hi\nthere, you"),
            ("a,b\n1,\"x\n2,y\n3,z\"", "a=1 b=x\n2,y\n3,z [1 DoubtfulQuote at 2]"),
        ],
    );
    let quotes = |are_on| TableOptions { quotes: Some(are_on), ..TableOptions::default() };
    check(quotes(true), &[(joined, "id=1 said=Wait\n2\tNo\n3\t12")]);
    check(quotes(false), &[("\"a\"\tb\n\"x\ty\"", "\"a\"=\"x b=y\"")]);
}

#[test]
fn a_stream_goes_on_after_a_row_that_is_too_long() {
    let text = format!("a,b\r\n{}1,2,3\r\n4,5\r\n6,\"7", "x,\"y\r\nz\"\r\n".repeat(20_000));
    let mut stream = Stream::new(text.as_bytes(), &TableOptions::default()).unwrap();
    let rows = std::iter::from_fn(|| Some((stream.next_row().transpose()?, stream.line())));
    let shown: Vec<_> = rows
        .map(|(row, line)| {
            row.map_or_else(
                |it| it.message()[..10].into(),
                |it| format!("{line}: {}", show_row(&it)),
            )
        })
        .collect();
    assert_eq!(
        shown[19_999..],
        ["40000: a=x b=y\nz", "line 40002", "40003: a=4 b=5", "line 40004"]
    );
}

/// Each row has a mark, `«7»`. It must come out, or a message must account for it.
#[test]
fn each_row_comes_out_or_a_message_accounts_for_it() {
    let mut seed = 5_u64;
    let mut below = |bound: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % bound
    };
    let values = [
        "",
        "a",
        "b c",
        "7",
        "2,5",
        "x|y",
        "p;q",
        "#1",
        "\"",
        "5\"",
        "two\nlines",
        " pad",
        "2024",
        "t\tu",
    ];
    let (mut quiet, mut whole) = (0, 0);
    for round in 0..6000 {
        let (separator, end) = ([",", ";", "\t", "|"][below(4)], ["\n", "\r\n", "\r"][below(3)]);
        let (width, quoting, height) =
            (1 + below(4), below(3), if round % 100 == 0 { 400 } else { 1 + below(6) });
        let mut text =
            ["", "", "", "Sales\n", "# note, long\n", "May list,,\n\n"][below(6)].to_owned();
        let names: Vec<_> = (0..width)
            .map(|index| {
                ["id", "name", "", "#n", "full name"][if index == 0 { below(2) } else { below(5) }]
            })
            .collect();
        text += &(names.join(separator) + end);
        for row in 0..height {
            let (count, marked) =
                (if below(8) == 0 { 1 + below(width) } else { width }, below(width));
            let field = |index| {
                let mark =
                    if index == marked % count { format!("«{row}»") } else { String::new() };
                let value = format!("{}{mark}", values[below(values.len())]);
                let needs_quotes = value.contains([separator.as_bytes()[0].into(), '"', '\n']);
                match quoting {
                    0 if separator == "\t" => value.replace(['\t', '\n'], " "),
                    _ if needs_quotes || quoting == 1 => {
                        format!("\"{}\"", value.replace('"', "\"\""))
                    }
                    _ => value,
                }
            };
            text += &((0..count).map(field).collect::<Vec<_>>().join(separator) + end);
        }
        let options = TableOptions::default();
        let mut warnings = crate::warnings::Warnings::default();
        let Ok(rows) = read_table(text.as_bytes().into(), &options, &mut warnings) else {
            continue;
        };
        let shown = table(&text, options);
        let values_of = |row: &xpath4_xdm::Value| {
            let map = row.as_item().unwrap().as_map().unwrap();
            map.iter().map(|(_, value)| value.as_str().unwrap().to_owned()).collect::<String>()
        };
        let rows: Vec<_> = rows.iter().map(values_of).collect();
        // A row that another has swallowed does not count as one that came out.
        let lost = height - rows.iter().filter(|row| row.contains('«')).count();
        let skipped =
            warnings.as_slice().iter().filter(|it| it.message.contains("above the table"));
        let is_accounted =
            lost <= skipped.map(|it| it.count).sum() || shown.contains("DoubtfulQuote");
        assert!(is_accounted, "{text:?} gives {shown:?}");
        assert!(streamed(&text, options) == shown || shown.contains("UnnamedColumn"), "{text:?}");
        (quiet, whole) =
            (quiet + usize::from(warnings.as_slice().is_empty()), whole + usize::from(lost == 0));
    }
    assert!(quiet > 500 && whole > 5500, "{quiet}, {whole}");
}
