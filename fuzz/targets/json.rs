//! The JSON and JSON Lines readers, and the mapping of JSON to XML.

#![no_main]

use std::sync::LazyLock;

use xpath4::{Format, Loader, Method};
use xpath4_fuzz::{Claims, check_round_trip, drain_records, read_both_ways};

static CLAIMS: LazyLock<Claims<1>> = LazyLock::new(|| {
    Claims::new(
        ["text"],
        &[
            "count(parse-json($text, { 'liberal': true(), 'escape': true() })) le 1",
            "xml-to-json(json-to-xml($text)) ne ''",
        ],
    )
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let loader = Loader::new().format(Format::Json);
    if let Some(value) = read_both_ways(&loader, bytes) {
        check_round_trip(&loader, Method::Json, &value);
    }
    for loader in [loader.clone(), loader.recover(true).record_element("*")] {
        drain_records(&loader, bytes);
        drain_records(&loader.format(Format::JsonLines), bytes);
    }
    CLAIMS.check(&String::from_utf8_lossy(bytes));
});
