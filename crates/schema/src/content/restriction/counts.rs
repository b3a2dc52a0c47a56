//! Comparing how often two models allow a kind of child, in whatever order.

use xpath4_xdm::{Result, budget};

use super::alphabet::{Letter, Pair, Side};
use crate::content::shape::{Kind, Node, ROOT, Shape, UNBOUNDED};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Count {
    pub least: u64,
    pub most: u64,
}

impl Count {
    pub const ONE: Count = Count { least: 1, most: 1 };

    pub fn of(node: &Node) -> Count {
        Count { least: node.min, most: node.max }
    }

    /// The count in a group before any child is added.
    pub fn of_empty(group: &Node) -> Count {
        Count { least: if group.is_choice() { UNBOUNDED } else { 0 }, most: 0 }
    }

    /// The count in a group with one more child.
    pub fn with(self, child: Count, group: &Node) -> Count {
        if group.is_choice() {
            return Count { least: self.least.min(child.least), most: self.most.max(child.most) };
        }
        let least = self.least.saturating_add(child.least);
        Count { least, most: self.most.saturating_add(child.most) }
    }

    pub fn times(self, other: Count) -> Count {
        let least = self.least.saturating_mul(other.least);
        Count { least, most: self.most.saturating_mul(other.most) }
    }
}

/// Whether each leaf of the base, which is an `all` group, is sure to get as many children as it
/// needs and no more than it allows.
pub fn prove(pair: &Pair) -> Result<bool> {
    let (derived, base) = (&pair.derived.model.shape, &pair.base.model.shape);
    if derived[ROOT].is_emptiable() && !base[ROOT].is_emptiable() {
        return Ok(false);
    }
    // For each leaf of the derived model, the leaves of the base that get its children.
    let mut takers = vec![Vec::new(); derived.nodes.len()];
    for leaf in derived.leaves() {
        for &letter in pair.derived.letters[leaf as usize].iter() {
            match taker(pair, leaf, letter) {
                Some(taker) if pair.agree(leaf, taker, letter)? => {
                    takers[leaf as usize].push(taker)
                }
                _ => return Ok(false),
            }
        }
    }
    for general in base.leaves() {
        let count = total(derived, true, |leaf| share(&takers[leaf as usize], |it| it == general))?;
        if count.least < base[general].min || count.most > base[general].max {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The leaf of the base that gets a child which `leaf` has taken, supposing that it has room for
/// that child.
fn taker(pair: &Pair, leaf: u32, letter: Letter) -> Option<u32> {
    let (derived, base, symbol) = (pair.derived.model, pair.base.model, pair.name(letter).symbol);
    // In an `all` group, a wildcard gets a name only after the element particle has had its fill.
    let is_filled = |general: u32| {
        derived.shape.is_all()
            && matches!(derived.shape[leaf].kind, Kind::Wildcard(_))
            && derived.leaves_named(symbol).first().is_some_and(|&(own, _)| {
                pair.derived.letters[own as usize].len() == 1
                    && derived.shape[own].max >= base.shape[general].max
            })
    };
    let element = base.leaves_named(symbol).first().map(|it| it.0).filter(|&it| !is_filled(it));
    element
        .or_else(|| base.wildcards.iter().find(|it| pair.admits(base, it.1, letter)).map(|it| it.0))
}

/// Finds children that the derived model allows more often, or less often, than the base.
pub fn refute(pair: &Pair) -> Result<Option<String>> {
    let (derived, base) = (&pair.derived, &pair.base);
    // Where element particles take children away from wildcards, not all counts can be reached, so
    // a count would prove nothing.
    let is_declared = |&it: &Letter| derived.model.declaration(pair.name(it).symbol).is_some();
    let mut wildcards = derived.model.wildcards.iter().map(|it| &derived.letters[it.0 as usize]);
    if wildcards.any(|letters| letters.iter().any(is_declared)) {
        return Ok(None);
    }
    let root = &derived.model.shape[ROOT];
    // Open content could take all the children, and leave none for the root of the base.
    let has_children = !root.has_emptiable_body && !root.is_dead && base.model.open.is_none();
    let everything: Vec<_> = pair.letters().collect();
    let kinds = base.letters.iter().chain(&derived.letters).map(|letters| &letters[..]);
    for kind in kinds.chain([&everything[..]]).filter(|kind| !kind.is_empty()) {
        let count = |side: &Side| {
            let is_counted = |letter| kind.binary_search(&letter).is_ok();
            let weigh = |leaf| share(&side.letters[leaf as usize], is_counted);
            total(&side.model.shape, has_children, weigh)
        };
        let (own, general) = (count(derived)?, count(base)?);
        let (bound, own, general) = if own.least < general.least {
            ("as few as", own.least, format!("needs {}", general.least))
        } else if own.most > general.most && base.model.open.is_none() {
            let most = if general.most == 0 { "none".to_owned() } else { general.most.to_string() };
            ("up to", own.most, format!("allows {most}"))
        } else {
            continue;
        };
        let own = if own == UNBOUNDED { "any number".to_owned() } else { format!("{bound} {own}") };
        let names: Vec<_> = kind.iter().take(4).map(|&letter| pair.label(letter)).collect();
        let names = names.join(", ") + if kind.len() > names.len() { ", …" } else { "" };
        return Ok(Some(format!("allows {own} of the children {names}, where the base {general}")));
    }
    Ok(None)
}

/// What one child of a leaf adds to a count, given all that the child may be.
fn share(possible: &[u32], is_counted: impl Fn(u32) -> bool) -> Count {
    budget::spend_unchecked(possible.len() / 4);
    let counted = possible.iter().filter(|&&it| is_counted(it)).count();
    Count { least: (counted == possible.len()).into(), most: (counted > 0).into() }
}

/// How many of an element's children are counted, if `weigh` gives that for one child of each leaf.
/// `has_children` rules out that the root particle is left out.
fn total(shape: &Shape, has_children: bool, weigh: impl Fn(u32) -> Count) -> Result<Count> {
    budget::spend(shape.nodes.len())?;
    let mut bodies: Vec<_> = shape.nodes.iter().map(Count::of_empty).collect();
    for (id, node) in shape.nodes.iter().enumerate().rev() {
        if node.is_dead {
            bodies[id] = Count { least: UNBOUNDED, most: 0 };
        } else if node.is_leaf() {
            bodies[id] = weigh(id as u32);
        }
        if id != ROOT as usize {
            let (parent, own) = (node.parent as usize, bodies[id].times(Count::of(node)));
            bodies[parent] = bodies[parent].with(own, &shape[node.parent]);
        }
    }
    let root = &shape[ROOT];
    Ok(bodies[0].times(Count { least: root.min.max(has_children.into()), most: root.max }))
}
