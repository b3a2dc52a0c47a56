//! `file:` URIs as the paths that users know.

use std::path::PathBuf;

/// The name to show for a URI. A file below the working directory gets its relative path.
pub fn name_of_file(uri: &str) -> String {
    let path = path_of(uri);
    let here = std::env::current_dir().unwrap_or_default();
    let name = path.strip_prefix(here).unwrap_or(&path).display().to_string();
    // Decoding may have made control characters, which a terminal would obey.
    name.replace(char::is_control, "\u{FFFD}")
}

/// The path that a `file:` URI names. Any other text stays as it is.
pub fn path_of(text: &str) -> PathBuf {
    let Some(escaped) = text.strip_prefix("file://") else { return text.into() };
    // On Windows a path starts with its drive, and not with the slash before that.
    let escaped = if cfg!(windows) { escaped.trim_start_matches('/') } else { escaped };
    let mut pieces = escaped.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&piece.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    PathBuf::from(&*String::from_utf8_lossy(&bytes))
}
