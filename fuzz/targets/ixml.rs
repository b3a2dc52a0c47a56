//! Invisible XML: whatever a grammar makes of a text is well-formed.

#![no_main]

use std::sync::LazyLock;

use xpath4_fuzz::Claims;

static CLAIMS: LazyLock<Claims<2>> = LazyLock::new(|| {
    Claims::new(
        ["grammar", "text"],
        &[
            "let $tree := invisible-xml($grammar)($text) return count($tree/*) eq 1 and string(parse-xml(serialize($tree))) eq string($tree)",
        ],
    )
});

libfuzzer_sys::fuzz_target!(|input: &str| CLAIMS.check(input));
