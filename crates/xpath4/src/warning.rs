//! What a loader skipped, repaired or had to guess, and the settings that change that.

use std::fmt;

use xpath4_formats::warnings;
use xpath4_xdm as xdm;

/// One kind of thing that a [`Loader`](crate::Loader) skipped, repaired or had to guess. A warning
/// describes the first occurrence and counts them all.
///
/// ```
/// let table = xpath4::Document::parse_csv("id,note\n1\n2,two\n3\n")?;
/// let [padded] = table.warnings() else { panic!("expected one warning") };
/// assert_eq!((padded.line(), padded.count()), (Some(2), 2));
/// # Ok::<(), xpath4::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Warning(pub(crate) warnings::Warning);

impl Warning {
    /// What happened at the first occurrence. `Display` adds the place and the count.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// How often it has happened.
    pub fn count(&self) -> usize {
        self.0.count
    }

    /// The line of the first occurrence, counted from 1.
    pub fn line(&self) -> Option<usize> {
        Some(self.0.place?.line)
    }

    /// The column of the first occurrence, in characters counted from 1.
    pub fn column(&self) -> Option<usize> {
        Some(self.0.place?.column)
    }

    /// The settings of the loader that would avoid the warning.
    pub fn remedies(&self) -> impl Iterator<Item = Remedy<'_>> {
        self.0.remedies.iter().map(Remedy)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.place.map_or(Ok(()), |place| write!(f, "{place}: "))?;
        match self.count() {
            1 => write!(f, "{}", self.message()),
            count => write!(f, "{} ({count} such cases in all)", self.message()),
        }
    }
}

/// A setting that avoids an error or a warning. Most belong to the [`Loader`](crate::Loader);
/// `xquery` belongs to the [`Compiler`](crate::Compiler), and `catalog` to the
/// [`Sandbox`](crate::Sandbox). A program can show a remedy in its own terms, as a flag or a menu
/// entry.
///
/// ```
/// let error = xpath4::Document::parse_xml("<a>R & D</a>").unwrap_err();
/// assert!(error.remedies().any(|it| (it.setting(), it.value()) == ("recover", "true")));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Remedy<'a>(pub(crate) &'a xdm::Remedy);

impl<'a> Remedy<'a> {
    /// When or why to use it, such as `if it is HTML`.
    pub fn purpose(self) -> &'a str {
        self.0.purpose
    }

    /// The name of the method, such as `skip_lines`.
    pub fn setting(self) -> &'a str {
        self.0.setting
    }

    /// The value as text, such as `true`, `2` or `html`. A value in capitals, such as `FORMAT`,
    /// stands for one that the user chooses.
    pub fn value(self) -> &'a str {
        &self.0.value
    }

    /// The type that has the method.
    pub(crate) fn owner(self) -> &'static str {
        match self.setting() {
            "xquery" => "Compiler",
            "catalog" => "Sandbox",
            _ => "Loader",
        }
    }
}

impl fmt::Display for Remedy<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}, use {}::{} with {}",
            self.purpose(),
            self.owner(),
            self.setting(),
            self.value()
        )
    }
}
