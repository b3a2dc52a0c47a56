//! The CSV reader, and the functions that must agree on a table.

#![no_main]

use std::sync::LazyLock;

use xpath4::{Format, Loader};
use xpath4_fuzz::{Claims, drain_records, read_both_ways};

static CLAIMS: LazyLock<Claims<1>> = LazyLock::new(|| {
    Claims::new(
        ["text"],
        &[
            "deep-equal(parse-csv($text)?rows, csv-to-arrays($text))",
            "count(csv-to-xml($text)//fn:row) eq count(csv-to-arrays($text))",
            "count(parse-csv($text, { 'header': true(), 'trim-whitespace': true(), 'trim-rows': true() })?rows) le string-length($text)",
        ],
    )
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for has_header in [true, false] {
        let loader = Loader::new().format(Format::Csv).header(has_header);
        read_both_ways(&loader, bytes);
        drain_records(&loader.recover(has_header).record_element("*"), bytes);
    }
    CLAIMS.check(&String::from_utf8_lossy(bytes));
});
