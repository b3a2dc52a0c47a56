//! Finding and opening the inputs.

use std::fs::{self, File};
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use xpath4::{Format, Loader};

use crate::failure::{Failure, Status};
use crate::options::Options;
use crate::progress;
use crate::session::Session;
use crate::stdout::{Sink, Stdout};

const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];

pub enum Input {
    Standard,
    File(PathBuf),
    /// A folder that cannot be listed.
    Unreadable(PathBuf, io::Error),
}

/// The inputs in the order of the arguments, with each folder's files by name.
pub fn list(options: &Options) -> Result<Vec<Input>, Failure> {
    if options.files.is_empty() {
        return Ok(if options.null_input { Vec::new() } else { vec![Input::Standard] });
    }
    let mut inputs = Vec::new();
    for path in &options.files {
        if path.as_os_str() == "-" {
            inputs.push(Input::Standard);
        } else if path.is_dir() {
            let records = options.input.records.as_ref().map(|_| Format::Xml);
            walk(path, options.input.format.map(Format::from).or(records), &mut inputs);
        } else {
            inputs.push(Input::File(path.clone()));
        }
    }
    if inputs.is_empty() {
        return Err(Failure::new(Status::Input, "no file there has a fitting extension"));
    }
    Ok(inputs)
}

/// Passes over hidden entries, links to folders, and files whose extension does not fit.
fn walk(folder: &Path, wanted: Option<Format>, inputs: &mut Vec<Input>) {
    let mut entries: Vec<_> = match fs::read_dir(folder).and_then(Iterator::collect) {
        Ok(entries) => entries,
        Err(error) => return inputs.push(Input::Unreadable(folder.to_owned(), error)),
    };
    entries.retain(|entry: &fs::DirEntry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_cached_key(fs::DirEntry::file_name);
    for entry in entries {
        let path = entry.path();
        let fits = match wanted {
            None => format_of(&path).is_some(),
            Some(Format::Text) => true,
            Some(_) => format_of(&path) == wanted,
        };
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            walk(&path, wanted, inputs);
        } else if fits && path.is_file() {
            inputs.push(Input::File(path));
        }
    }
}

/// Looks past a final `.gz`.
fn format_of(path: &Path) -> Option<Format> {
    let is_packed = path.extension()?.eq_ignore_ascii_case("gz");
    if is_packed { Format::from_path(path.file_stem()?) } else { Format::from_path(path) }
}

impl Input {
    pub fn name(&self) -> String {
        match self {
            Input::Standard => "(standard input)".into(),
            Input::File(path) | Input::Unreadable(path, _) => path.display().to_string(),
        }
    }

    /// Its bytes, unpacked, and the loader that reads them.
    pub fn open(&self, session: &Session) -> Result<(Loader, Box<dyn Read>), Failure> {
        let failure = |error| Failure::new(Status::Input, &format!("{}: {error}", self.name()));
        self.try_open(session).map_err(failure)
    }

    fn try_open(&self, session: &Session) -> io::Result<(Loader, Box<dyn Read>)> {
        let mut loader = session.loader.clone();
        let (reader, size): (Box<dyn Read>, _) = match self {
            Input::Standard => {
                loader = loader.origin(self.name());
                (Box::new(io::stdin()), None)
            }
            Input::File(path) => {
                if let (None, Some(format)) = (session.options.input.format, format_of(path)) {
                    loader = loader.format(format);
                }
                loader = loader.origin(path);
                let file = File::open(path)?;
                let about = file.metadata()?;
                (Box::new(file), about.is_file().then_some(about.len() as usize))
            }
            Input::Unreadable(_, error) => return Err(error.kind().into()),
        };
        let (mut reader, mut start) = (Watched { reader, may_wait: size.is_none() }, Vec::new());
        (&mut reader).take(GZIP_MAGIC.len() as u64).read_to_end(&mut start)?;
        let is_packed = start == GZIP_MAGIC;
        let reader = Cursor::new(start).chain(reader);
        Ok(match size {
            _ if is_packed => (loader, Box::new(MultiGzDecoder::new(reader))),
            Some(size) => (loader.size_hint(size), Box::new(reader)),
            None => (loader, Box::new(reader)),
        })
    }
}

/// Counts progress, and sends the output so far before it waits on a pipe.
struct Watched {
    reader: Box<dyn Read>,
    may_wait: bool,
}

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.may_wait {
            Stdout.send();
        }
        self.reader.read(buffer).inspect(|&count| progress::advance(count))
    }
}
