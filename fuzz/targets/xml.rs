//! The XML reader, with DTDs, validation, recovery and records.

#![no_main]

use xpath4::{Format, Loader, Method};
use xpath4_fuzz::{bounded, check_round_trip, drain_records, read_both_ways};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let loader = Loader::new().format(Format::Xml);
    if let Some(document) = read_both_ways(&loader, bytes) {
        check_round_trip(&loader, Method::Xml, &document);
    }
    let thorough = loader.clone().validate(true).strip_space(true).line_numbers(true);
    drop(bounded(|| thorough.parse_bytes(bytes)));
    let recovering = loader.clone().recover(true);
    read_both_ways(&recovering, bytes);
    drain_records(&recovering.record_element("*"), bytes);
    drain_records(&loader.record_element("b"), bytes);
});
