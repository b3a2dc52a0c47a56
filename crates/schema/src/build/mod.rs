//! From schema documents to components.

use xpath4_xdm::{Node, Result};

use crate::components::Components;
use crate::{Engine, Finder, Problem, Problems};

/// The components are of use only if no problem is added.
pub fn components(
    _sources: &[Node],
    _engine: &dyn Engine,
    _finder: &dyn Finder,
    _problems: &mut Problems,
    _warnings: &mut Vec<Problem>,
) -> Result<Components> {
    unimplemented!()
}
