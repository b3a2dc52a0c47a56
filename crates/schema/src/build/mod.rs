//! From schema documents to components, in three steps: `documents` reads the documents and settles
//! which definitions count, `mapping` makes the components, and `constraints` checks how they fit
//! together. Each step runs only if the one before has found no problem, and relies on that.
//!
//! This folder knows nothing of instances, and leaves content models to `content`.

#[macro_use]
mod log;

mod constraints;
mod documents;
mod mapping;

use log::Log;
use xpath4_xdm::{Node, Result};

use crate::components::Components;
use crate::{Engine, Finder, Problem, Problems};

/// Builds the components. They are of use only if this adds nothing to `problems`.
pub fn components(
    sources: &[Node],
    engine: &dyn Engine,
    finder: &dyn Finder,
    problems: &mut Problems,
    warnings: &mut Vec<Problem>,
) -> Result<Components> {
    let log = Log::new(problems);
    let mut components = Components::built_in()?;
    let library = documents::Library::read(sources, &components, finder, &log)?;
    warnings.extend(library.missing.iter().map(|missing| missing.warning.clone()));
    if log.is_clean() {
        let facts = mapping::map(&library, &mut components, engine, &log)?;
        if log.is_clean() {
            constraints::check(&mut components, &facts, &log)?;
        }
    }
    Ok(components)
}
