//! Colours for text that the serializer wrote.

use crate::stdout::Sink;

pub const FILE: &str = "35";
pub const LINE: &str = "32";
const NAME: &str = "34";
const STRING: &str = "32";
const COMMENT: &str = "2";

pub fn put(sink: &mut dyn Sink, text: &str, style: Option<&str>) {
    let Some(style) = style else { return sink.put(text.as_bytes()) };
    sink.put_style(format!("\x1b[{style}m").as_bytes());
    sink.put(text.as_bytes());
    sink.put_style(b"\x1b[0m");
}

pub fn put_markup(sink: &mut dyn Sink, mut rest: &str) {
    let mut is_in_tag = false;
    while !rest.is_empty() {
        let through = |end: &str| rest[1..].find(end).map_or(rest.len(), |at| 1 + at + end.len());
        let (length, style) = match rest.as_bytes()[0] {
            b'<' if rest.starts_with("<!--") => (through("-->"), Some(COMMENT)),
            b'<' if rest.starts_with("<?") => (through("?>"), Some(COMMENT)),
            b'"' if is_in_tag => (through("\""), Some(STRING)),
            first if first == b'<' || is_in_tag => {
                let end = rest.find(['"', '>']).unwrap_or(rest.len());
                is_in_tag = !rest[end..].starts_with('>');
                (end + usize::from(!is_in_tag), Some(NAME))
            }
            _ => (rest.find('<').unwrap_or(rest.len()), None),
        };
        put(sink, &rest[..length], style);
        rest = &rest[length..];
    }
}

pub fn put_json(sink: &mut dyn Sink, mut rest: &str) {
    while let Some(start) = rest.find('"') {
        let mut is_escaped = false;
        let closes = |c: char| {
            let closes = c == '"' && !is_escaped;
            is_escaped = c == '\\' && !is_escaped;
            closes
        };
        let end = rest[start + 1..].find(closes).map_or(rest.len(), |at| start + at + 2);
        let style = if rest[end..].starts_with(':') { NAME } else { STRING };
        put(sink, &rest[..start], None);
        put(sink, &rest[start..end], Some(style));
        rest = &rest[end..];
    }
    put(sink, rest, None);
}
