//! Records that own their loader and their reader.

use std::fmt;
use std::io::Read;

use super::{Format, Loader, Records};
use crate::{Result, Value, Warning};

/// [`Records`] that borrow nothing and can move to another thread, so that they can be stored, or be
/// the input of a query through [`Sequence::flatten`](crate::Sequence::flatten).
///
/// ```
/// use xpath4::{Format, Loader};
///
/// let loader = Loader::new().format(Format::Csv).each_record();
/// let mut rows = loader.into_records("a,b\n1\n2,3\n4,5".as_bytes())?;
/// rows.next().transpose()?;
/// assert_eq!((rows.format(), rows.line(), rows.warnings().len()), (Format::Csv, Some(2), 1));
/// assert_eq!(std::thread::spawn(|| rows.count()).join().unwrap(), 2);
/// # Ok::<(), xpath4::Error>(())
/// ```
pub struct OwnedRecords(WithLoader);

self_cell::self_cell!(
    struct WithLoader {
        owner: Loader,
        #[not_covariant]
        dependent: Records,
    }
);

// SAFETY: `Records` is not `Send` for two reasons, and neither holds here. First, it boxes the
// host's reader, with the decompressors around it, as a plain `dyn Read`; but `new` takes only a
// reader that is `Send`, and the decompressors are `Send` too. Second, it shares its DTD and a flag
// through `Rc`; but every clone of those lies within the `Records` and moves with it, since all
// that it gives out is `Send`.
#[allow(unsafe_code)]
unsafe impl Send for OwnedRecords {}

impl OwnedRecords {
    /// As [`Records::format`].
    pub fn format(&self) -> Format {
        self.0.with_dependent(|_, records| records.format())
    }

    /// As [`Records::line`].
    pub fn line(&self) -> Option<usize> {
        self.0.with_dependent(|_, records| records.line())
    }

    /// As [`Records::warnings`].
    pub fn warnings(&self) -> impl ExactSizeIterator<Item = Warning> {
        self.0.with_dependent(|_, records| records.noted_warnings().iter().cloned().map(Warning))
    }

    pub(super) fn new(loader: Loader, reader: impl Read + Send + 'static) -> Result<OwnedRecords> {
        WithLoader::try_new(loader, |loader| loader.records(reader)).map(OwnedRecords)
    }
}

impl Iterator for OwnedRecords {
    type Item = Result<Value>;

    fn next(&mut self) -> Option<Result<Value>> {
        self.0.with_dependent_mut(|_, records| records.next())
    }
}

impl fmt::Debug for OwnedRecords {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.with_dependent(|_, records| records.fmt(f))
    }
}
