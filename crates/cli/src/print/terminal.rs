//! Keeping the data's control characters from acting on a terminal.

use crate::stdout::Sink;

/// A sink that shows each control character as its symbol, such as `␛`. Tabs, line breaks and NUL
/// pass unchanged.
pub struct Visible<'a>(pub &'a mut dyn Sink);

impl Sink for Visible<'_> {
    fn put(&mut self, bytes: &[u8]) {
        let visible = String::from_utf8_lossy(bytes).replace("\r\n", "\n");
        let visible: String = visible.chars().map(symbol).collect();
        self.0.put(visible.as_bytes());
    }

    fn put_style(&mut self, bytes: &[u8]) {
        self.0.put(bytes);
    }

    fn send(&mut self) {
        self.0.send();
    }

    fn report(&mut self, text: &str) {
        self.0.report(text);
    }
}

fn symbol(c: char) -> char {
    const SYMBOL_OF_NUL: u32 = 0x2400;
    match c {
        '\0' | '\t' | '\n' => c,
        ..' ' => char::from_u32(SYMBOL_OF_NUL + u32::from(c)).unwrap_or(c),
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}
