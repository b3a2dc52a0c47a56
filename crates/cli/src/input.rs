//! Finding and opening the inputs.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use xpath4::{Format, Loader};

use crate::failure::{Failure, Status};
use crate::folders::Walk;
use crate::options::Options;
use crate::progress;
use crate::session::Session;
use crate::stdout::{Sink, Stdout};

pub enum Input {
    Standard,
    File(PathBuf),
    /// A folder that cannot be listed.
    Unreadable(PathBuf, io::Error),
}

/// The inputs in the order of the arguments, with the files of each folder sorted by name.
pub fn list(options: &Options) -> Result<Vec<Input>, Failure> {
    if options.files.is_empty() {
        return Ok(if options.null_input { Vec::new() } else { vec![Input::Standard] });
    }
    let mut walk = Walk::new(options);
    for path in &options.files {
        if path.as_os_str() == "-" {
            walk.inputs.push(Input::Standard);
        } else if path.is_dir() {
            walk.enter(path);
        } else {
            walk.inputs.push(Input::File(path.clone()));
        }
    }
    walk.warnings().for_each(|warning| Stdout.report(&warning));
    if walk.inputs.is_empty() {
        return Err(Failure::new(Status::Input, "no file there has a fitting extension"));
    }
    Ok(walk.inputs)
}

impl Input {
    pub fn name(&self) -> String {
        match self {
            Input::Standard => "(standard input)".into(),
            Input::File(path) | Input::Unreadable(path, _) => path.display().to_string(),
        }
    }

    /// Whether only its content can tell its format.
    pub fn has_no_format(&self) -> bool {
        !matches!(self, Input::File(path) if Format::from_path(path).is_some())
    }

    /// Opens the input, and returns a loader for it together with its reader.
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
                loader = loader.origin(path);
                let file = File::open(path)?;
                let about = file.metadata()?;
                (Box::new(file), about.is_file().then_some(about.len() as usize))
            }
            Input::Unreadable(_, error) => return Err(error.kind().into()),
        };
        let reader = Box::new(Watched { reader, may_wait: size.is_none() });
        Ok((if let Some(size) = size { loader.size_hint(size) } else { loader }, reader))
    }
}

/// A reader that advances the progress bar. If a read may block, as on a pipe, it first sends the
/// output so far.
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
