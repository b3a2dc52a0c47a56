//! The pictures of numbers, integers, dates and times.

#![no_main]

use std::sync::LazyLock;

use xpath4_fuzz::Claims;

static CLAIMS: LazyLock<Claims<3>> = LazyLock::new(|| {
    Claims::new(
        ["picture", "value", "language"],
        &[
            "format-number(number($value), $picture) ne ''",
            "format-number(xs:decimal($value), $picture) ne ''",
            "format-integer(xs:integer($value), $picture, $language) ne ''",
            "string-length(format-dateTime(xs:dateTime($value), $picture, $language)) ge 0",
            "string-length(format-date(xs:date($value), $picture, $language)) ge 0",
            "string-length(format-time(xs:time($value), $picture, $language)) ge 0",
        ],
    )
});

libfuzzer_sys::fuzz_target!(|input: &str| CLAIMS.check(input));
