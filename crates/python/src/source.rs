//! Paths and open files, as the loader reads them.

use std::io::{self, Cursor, Read};
use std::path::PathBuf;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyString;
use xpath4::Loader;

use crate::bridge;
use crate::callback::Callback;
use crate::error::OrRaise;

const BLOCK: usize = 64 << 10;

pub enum Source {
    Path(PathBuf),
    File(OpenFile),
}

impl Source {
    /// Takes a path or an open file. For an open file, the loader is also told its name, and
    /// whether its text is already decoded.
    pub fn open(object: &Bound<'_, PyAny>, mut loader: Loader) -> PyResult<(Loader, Source)> {
        let py = object.py();
        let (read, path): (Option<Bound<'_, PyAny>>, Option<PathBuf>) =
            bridge(py)?.call_method1("source_parts", (object,))?.extract()?;
        let Some(read) = read else { return Ok((loader, Source::Path(path.unwrap_or_default()))) };
        let first = read.call1((BLOCK,))?;
        if first.is_instance_of::<PyString>() {
            loader = loader.encoding("utf-8").or_raise(py)?;
        }
        let block = bytes_of(&first)?;
        let read = (!block.is_empty()).then(|| Callback::new(&read));
        let file = OpenFile { read, block: Cursor::new(block) };
        Ok((path.into_iter().fold(loader, Loader::origin), Source::File(file)))
    }
}

pub struct OpenFile {
    /// The read method of the file, or `None` once the file has ended.
    read: Option<Callback>,
    block: Cursor<Vec<u8>>,
}

impl Read for OpenFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.block.position() == self.block.get_ref().len() as u64
            && let Some(read) = self.read.take()
        {
            let block = read.or_stop(|read| bytes_of(&read.call1((BLOCK,))?));
            let block = block.ok_or_else(|| io::Error::other("the file raised an exception"))?;
            self.read = Some(read).filter(|_| !block.is_empty());
            self.block = Cursor::new(block);
        }
        self.block.read(buffer)
    }
}

fn bytes_of(block: &Bound<'_, PyAny>) -> PyResult<Vec<u8>> {
    if let Ok(text) = block.cast::<PyString>() {
        return Ok(text.to_str()?.into());
    }
    block.extract::<PyBackedBytes>().map(|bytes| bytes.to_vec()).or_else(|_| {
        let found = block.get_type().name()?;
        Err(PyTypeError::new_err(format!("expected bytes or str from read(), found {found}")))
    })
}
