//! What the first bytes say about an input: that it is compressed, or that it is no text at all.
//!
//! `peek` looks at those bytes without consuming them, and `unpack` decompresses. Both stand in
//! front of all readers, and know neither file names nor the format of what is inside.

mod peek;
#[cfg(all(test, feature = "compression"))]
mod tests;
#[cfg(feature = "compression")]
mod unpack;

use std::cell::Cell;
use std::rc::Rc;

pub use peek::Peek;
use xpath4_xdm::{Result, bail};

use crate::encoding::Encoding;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Packing {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

/// The ways in which a compressed stream starts. A `?` stands for any byte.
const PACKINGS: [(&[u8], Packing); 6] = [
    (b"\x1F\x8B", Packing::Gzip),
    (b"BZh?1AY&SY", Packing::Bzip2),
    (b"BZh?\x17rE8P\x90", Packing::Bzip2),
    (b"\xFD7zXZ\0", Packing::Xz),
    (b"\x28\xB5\x2F\xFD", Packing::Zstd),
    (b"?\x2A\x4D\x18", Packing::Zstd),
];

const BINARIES: [(&[u8], &str); 13] = [
    (b"PK\x03\x04", ZIP),
    (b"PK\x05\x06", ZIP),
    (b"%PDF-", "a PDF file; extract its text first"),
    (b"\xD0\xCF\x11\xE0", "an old Office file, such as .xls; save it as CSV or XML first"),
    (b"SQLite format 3\0", "an SQLite database; export a table first"),
    (b"PAR1\x15", "a Parquet file; convert it to CSV or JSON first"),
    (b"bplist00", "a binary property list; convert it to XML first"),
    (b"7z\xBC\xAF\x27\x1C", "a 7z archive; unpack it first"),
    (b"Rar!\x1A\x07", "a RAR archive; unpack it first"),
    (b"\x04\x22\x4D\x18", "compressed with LZ4; unpack it first"),
    (b"\x89PNG", "a binary PNG image"),
    (b"\xFF\xD8\xFF", "a binary JPEG image"),
    (b"\x7FELF", "a binary program"),
];
const ZIP: &str =
    "a zip archive, as .xlsx and .docx files are; unpack it, and query a file from it";

/// A flag that is set when a compressed input breaks off. Passing one asks for such an input to be
/// read as far as it goes, instead of being an error.
pub type CutShort = Rc<Cell<bool>>;

/// The bytes of an input, decompressed if they are compressed.
pub fn unpack<'a>(mut input: Peek<'a>, cut_short: Option<CutShort>) -> Result<Peek<'a>> {
    let Some(packing) = Packing::of(&mut input)? else { return Ok(input) };
    #[cfg(feature = "compression")]
    return Ok(Peek::new(unpack::Unpacker::new(input, packing, cut_short)));
    #[cfg(not(feature = "compression"))]
    {
        drop(cut_short);
        bail!(
            FODC0002,
            "this is {packing:?}, and xpath4 was built without its feature \"compression\""
        )
    }
}

impl Packing {
    fn of(input: &mut Peek) -> Result<Option<Packing>> {
        for (magic, packing) in PACKINGS {
            if input.starts_with(magic)? {
                return Ok(Some(packing));
            }
        }
        Ok(None)
    }
}

/// Fails if the input is plainly no text, and says what it is. It looks beyond the first line only
/// if that is suspect, since the values of a stream must be read as they come.
pub fn refuse_binary(input: &mut Peek, encoding: Option<Encoding>) -> Result<()> {
    for (magic, what) in BINARIES {
        if input.starts_with(magic)? {
            bail!(FODC0002, "this is {what}");
        }
    }
    if Packing::of(input)?.is_some() {
        bail!(FODC0002, "this is compressed twice; unpack it once first");
    }
    if starts_like_data(input)? {
        return Ok(());
    }
    let start = input.look_ahead(1024)?;
    if start.get(257..262) == Some(b"ustar") && start[..100].contains(&0) {
        bail!(FODC0002, "this is a tar archive; unpack it first");
    }
    let marked = Encoding::from_bom(start).map(|(marked, _)| marked);
    let is_wide =
        marked.or(encoding).or(Encoding::from_zeros(start)).is_some_and(Encoding::is_wide);
    if !is_wide && has_many_controls(start) {
        bail!(FODC0002, "this is binary data, not text");
    }
    Ok(())
}

/// Whether the input starts with a bracket, a quote, UTF-8's byte-order mark or a line of printable
/// ASCII.
fn starts_like_data(input: &mut Peek) -> Result<bool> {
    const LONGEST_LINE: usize = 256;
    if matches!(input.look_ahead(1)?, [b'<' | b'{' | b'[' | b'"'])
        || input.starts_with(b"\xEF\xBB\xBF")?
    {
        return Ok(true);
    }
    for length in 1..=LONGEST_LINE {
        match input.look_ahead(length)?.get(length - 1) {
            Some(b'\n') => return Ok(true),
            Some(b'\t' | b'\r' | b' '..=b'~') => {}
            _ => break,
        }
    }
    Ok(false)
}

/// Text may use a control character or two, as a delimiter or for colours, but not many kinds.
fn has_many_controls(bytes: &[u8]) -> bool {
    let controls =
        || bytes.iter().filter(|&&byte| byte < b' ' && !b"\t\n\r\x0C\x1B".contains(&byte));
    let kinds = controls().fold(0_u32, |seen, byte| seen | 1 << byte).count_ones();
    kinds >= 5 && controls().count() * 20 >= bytes.len()
}
