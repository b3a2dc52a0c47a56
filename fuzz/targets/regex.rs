//! The translator of regular expressions, and the functions that must agree on a pattern.

#![no_main]

use std::sync::LazyLock;

use xpath4_fuzz::Claims;

static CLAIMS: LazyLock<Claims<4>> = LazyLock::new(|| {
    Claims::new(
        ["pattern", "flags", "text", "replacement"],
        &[
            "matches($text, $pattern, $flags) eq exists(analyze-string($text, $pattern, $flags)/fn:match)",
            "string(analyze-string($text, $pattern, $flags)) eq $text",
            "string-length(string-join(tokenize($text, $pattern, $flags))) le string-length($text)",
            "replace($text, $pattern, $replacement, $flags) eq $text or matches($text, $pattern, $flags)",
        ],
    )
});

libfuzzer_sys::fuzz_target!(|input: &str| CLAIMS.check(input));
