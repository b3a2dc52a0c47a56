//! Decompressing streams that stand back to back, as parallel compressors and `cat` make them.

use std::io::{self, BufRead, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Error, Result, bail, error};
use zstd_safe::{DCtx, DParameter, InBuffer, OutBuffer};

use super::{CutShort, Packing, Peek};
use crate::encoding::read_failure;
use crate::warnings;

/// A reader of the decompressed bytes. Each `io::Error` that it gives wraps the engine's [`Error`].
pub struct Unpacker<'a> {
    packing: Packing,
    /// This is `None` at the end, and after an error.
    state: Option<State<'a>>,
    cut_short: Option<CutShort>,
    /// How much the present stream has given.
    size: usize,
    charge: Charge,
}

enum State<'a> {
    Between(Peek<'a>),
    Gzip(Box<GzDecoder<Peek<'a>>>),
    Bzip2(BzDecoder<Peek<'a>>),
    /// The decoder, and the size of its dictionary.
    Xz(Box<XzReader<Peek<'a>>>, usize),
    Zstd(Peek<'a>, DCtx<'static>),
}

impl<'a> Unpacker<'a> {
    pub(super) fn new(
        input: Peek<'a>,
        packing: Packing,
        cut_short: Option<CutShort>,
    ) -> Unpacker<'a> {
        let state = Some(State::Between(input));
        Unpacker { packing, state, cut_short, size: 0, charge: Charge::default() }
    }

    fn unpack(&mut self, target: &mut [u8]) -> Result<usize> {
        while let Some(mut state) = self.state.take() {
            budget::spend(16)?;
            let (outcome, has_ended) = match &mut state {
                State::Between(_) => {
                    (self.state, self.size) = (self.start(state.into_input())?, 0);
                    continue;
                }
                State::Gzip(decoder) => (decoder.read(target), false),
                State::Bzip2(decoder) => (decoder.read(target), false),
                State::Xz(decoder, _) => (decoder.read(target), false),
                State::Zstd(input, context) => match read_zstd(input, context, target) {
                    Ok((count, has_ended)) => (Ok(count), has_ended),
                    Err(cause) => (Err(cause), false),
                },
            };
            let count = match outcome {
                Ok(count) => count,
                Err(cause) => return self.explain(cause).map_or(Ok(0), Err),
            };
            self.size += count;
            // A window takes memory only as it fills.
            self.charge.grow_to(state.window().min(self.size))?;
            self.state = Some(if has_ended || count == 0 {
                State::Between(state.into_input())
            } else {
                state
            });
            if count > 0 {
                return Ok(count);
            }
        }
        Ok(0)
    }

    /// Begins the next stream, if there is one. Tapes and some tools pad a file with zeros.
    fn start(&mut self, mut input: Peek<'a>) -> Result<Option<State<'a>>> {
        if !input.skip_zeros()? {
            return Ok(None);
        }
        let Some(packing) = Packing::of(&mut input)? else {
            if let Some(flag) = &self.cut_short {
                flag.set(true);
                return Ok(None);
            }
            let error = error!(FODC0002, "found other bytes after the {} data", self.name());
            return Err(error.with_remedy(warnings::recovery()));
        };
        self.packing = packing;
        Ok(Some(match packing {
            Packing::Gzip => State::Gzip(Box::new(GzDecoder::new(input))),
            Packing::Bzip2 => State::Bzip2(BzDecoder::new(input)),
            Packing::Xz => {
                let dictionary = xz_dictionary(input.look_ahead(64)?).unwrap_or(0);
                // A later block may ask for a larger dictionary, which must then fit in the budget.
                let kibibytes = budget::room().max(dictionary) / 1024 + 1024;
                let decoder =
                    XzReader::new_mem_limit(input, false, kibibytes.try_into().unwrap_or(u32::MAX));
                State::Xz(Box::new(decoder), dictionary)
            }
            Packing::Zstd => {
                let Some(mut context) = DCtx::try_create() else {
                    bail!(FODC0002, "zstd has no memory")
                };
                // Large dumps are made with `--long=31`. A 32-bit library refuses this setting, and
                // keeps its own limit.
                _ = context.set_parameter(DParameter::WindowLogMax(31));
                State::Zstd(input, context)
            }
        }))
    }

    /// The error for a decoder's failure. There is none if the input is merely cut short and the
    /// caller has allowed that.
    fn explain(&self, cause: io::Error) -> Option<Error> {
        if cause.get_ref().is_some_and(|inner| inner.is::<Error>()) {
            return Some(read_failure(cause));
        } else if cause.kind() != io::ErrorKind::UnexpectedEof {
            return Some(error!(FODC0002, "the {} data is damaged: {cause}", self.name()));
        }
        self.cut_short.iter().for_each(|flag| flag.set(true));
        let error = || error!(FODC0002, "the {} data is cut short", self.name());
        self.cut_short.is_none().then(|| error().with_remedy(warnings::recovery()))
    }

    fn name(&self) -> String {
        format!("{:?}", self.packing).to_ascii_lowercase()
    }
}

impl Read for Unpacker<'_> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        if target.is_empty() { Ok(0) } else { self.unpack(target).map_err(io::Error::other) }
    }
}

impl<'a> State<'a> {
    fn into_input(self) -> Peek<'a> {
        match self {
            State::Between(input) | State::Zstd(input, _) => input,
            State::Gzip(decoder) => decoder.into_inner(),
            State::Bzip2(decoder) => decoder.into_inner(),
            State::Xz(decoder, _) => decoder.into_inner(),
        }
    }

    /// The most memory that the decoder keeps earlier output in.
    fn window(&self) -> usize {
        match self {
            State::Between(_) | State::Gzip(_) => 32 << 10,
            State::Bzip2(_) => 4 << 20,
            State::Xz(_, dictionary) => *dictionary,
            State::Zstd(_, context) => context.sizeof(),
        }
    }
}

/// Decompresses into `target`. Returns the number of bytes written, and whether their frame has
/// ended.
fn read_zstd(input: &mut Peek, context: &mut DCtx, target: &mut [u8]) -> io::Result<(usize, bool)> {
    let mut output = OutBuffer::around(target);
    loop {
        let mut bytes = InBuffer::around(input.held());
        let outcome = context.decompress_stream(&mut output, &mut bytes);
        let wanted = outcome.map_err(|code| io::Error::other(zstd_safe::get_error_name(code)))?;
        let used = bytes.pos();
        input.consume(used);
        if wanted == 0 || output.pos() > 0 {
            return Ok((output.pos(), wanted == 0));
        } else if input.fill_buf()?.is_empty() {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
}

/// The size of the dictionary of an xz stream's first block.
///
/// The block's header follows the stream's header. Its last filter is LZMA2, which is written as
/// the bytes 0x21 and 1, and then one byte that encodes the size.
fn xz_dictionary(start: &[u8]) -> Option<usize> {
    const STREAM_HEADER: usize = 12;
    let block = start.get(STREAM_HEADER..)?;
    // The size counts words of four bytes, without the checksum at the end.
    let header = block.get(..usize::from(*block.first()?) * 4)?;
    let [_, _, code] = *header.array_windows().rfind(|[id, size, _]| (*id, *size) == (0x21, 1))?;
    let bytes = (2 | u64::from(code & 1)) << (code.min(40) / 2 + 11);
    Some(bytes.try_into().unwrap_or(usize::MAX))
}
