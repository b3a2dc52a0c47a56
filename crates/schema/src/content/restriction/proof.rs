//! Proving a restriction from the structure of the two models, whatever their bounds. Where no
//! proof is found, the restriction may still hold.

use foldhash::HashMap;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Result, all};

use super::alphabet::Pair;
use super::counts::Count;
use crate::components::Compositor;
use crate::content::shape::{Kind, Node, ROOT, Shape};

/// Whether both models take the same steps on all children, and the base asks no more of those
/// children. The minimums in an `all` group do not affect its steps, so the derived model may raise
/// them.
pub fn are_alike(pair: &Pair) -> Result<bool> {
    let (derived, base) = (&pair.derived.model.shape, &pair.base.model.shape);
    let outline = |node: &Node| (node.max, node.end);
    // The roots are compared first, and their `end` differs if the lists differ in length.
    for (id, (own, general)) in (0..).zip(derived.nodes.iter().zip(base.nodes.iter())) {
        let letters = &pair.derived.letters[id as usize][..];
        let is_same_kind = match (own.kind, general.kind) {
            (Kind::Element(_), Kind::Element(_)) | (Kind::Wildcard(_), Kind::Wildcard(_)) => true,
            (own, general) => own == general,
        };
        if !is_same_kind
            || own.min != general.min && !(derived.is_all() && own.min > general.min)
            || outline(own) != outline(general)
            || *letters != pair.base.letters[id as usize][..]
            || !all(letters.iter(), |&letter| pair.agree(id, id, letter))?
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether a proof is found that the derived model restricts the base, which must not be an `all`
/// group.
pub fn prove(pair: &Pair) -> Result<bool> {
    let (derived, base) = (&pair.derived.model.shape, &pair.base.model.shape);
    let mut proof =
        Proof { pair, derived, base, known: HashMap::default(), charge: Charge::default() };
    proof.is_within(Piece::Whole(ROOT), ROOT)
}

/// A node of the derived model, with its repetitions or without.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Piece {
    Whole(u32),
    Body(u32),
}

struct Proof<'a> {
    pair: &'a Pair<'a>,
    derived: &'a Shape,
    base: &'a Shape,
    /// The answers of `is_in_body` for groups, without which the time would be exponential.
    known: HashMap<(Piece, u32), bool>,
    charge: Charge,
}

impl Proof<'_> {
    /// Whether all that the piece matches also matches a node of the base.
    fn is_within(&mut self, piece: Piece, base: u32) -> Result<bool> {
        let Node { min, max, .. } = self.base[base];
        Ok(min <= 1 && self.is_in_body(piece, base)?
            || self.repetitions(piece, base)?.is_some_and(|it| min <= it.least && it.most <= max))
    }

    /// Whether all that the piece matches also matches the body of a node of the base.
    fn is_in_body(&mut self, piece: Piece, base: u32) -> Result<bool> {
        const BYTES_PER_ANSWER: usize = 32;
        budget::tick()?;
        let (id, bounds) = self.open(piece);
        if self.base[base].is_leaf() {
            return Ok(bounds == Count::ONE
                && self.derived[id].is_leaf()
                && self.fits(id, base)?);
        } else if let Some(&answer) = self.known.get(&(piece, base)) {
            return Ok(answer);
        }
        let answer = budget::descend(|| self.is_in_group(piece, base))?;
        self.charge.grow_by(BYTES_PER_ANSWER)?;
        self.known.insert((piece, base), answer);
        Ok(answer)
    }

    fn is_in_group(&mut self, piece: Piece, group: u32) -> Result<bool> {
        let (derived, base, (id, bounds)) = (self.derived, self.base, self.open(piece));
        let is_part_by_part = bounds.most == 1
            && (bounds.least == 1 || base[group].has_emptiable_body)
            && if derived[id].is_choice() {
                all(derived.children(id), |child| self.is_in_body(Piece::Whole(child), group))?
            } else {
                derived[id].is_sequence()
                    && base[group].is_sequence()
                    && self.is_in_order(id, group)?
            };
        let parts = base.children(group).filter(|&part| base[part].spans_parent());
        Ok(is_part_by_part || !all(parts, |part| Ok(!self.is_within(piece, part)?))?)
    }

    /// Whether the parts of the derived sequence fit parts of the base's sequence, in order, and
    /// the base's other parts can be left out.
    fn is_in_order(&mut self, sequence: u32, base: u32) -> Result<bool> {
        let mut own = parts(self.derived, sequence).peekable();
        for general in parts(self.base, base) {
            match own.peek() {
                Some(&part) if self.is_within(Piece::Whole(part), general)? => _ = own.next(),
                _ if self.base[general].is_emptiable() => budget::tick()?,
                _ => return Ok(false),
            }
        }
        Ok(own.next().is_none())
    }

    /// How many repetitions of the body of `base` the piece amounts to, or `None` if it cannot be
    /// shown to be such repetitions.
    fn repetitions(&mut self, piece: Piece, base: u32) -> Result<Option<Count>> {
        let (derived, (id, bounds)) = (self.derived, self.open(piece));
        if self.is_in_body(Piece::Body(id), base)? {
            return Ok(Some(bounds));
        } else if self.is_in_body(piece, base)? {
            return Ok(Some(Count::ONE));
        }
        let Kind::Group(compositor) = derived[id].kind else { return Ok(None) };
        let mut total = Count::of_empty(&derived[id]);
        for child in derived.children(id) {
            // In an `all` group, others may come between the repetitions of a child.
            let piece = if compositor == Compositor::All { Piece::Body } else { Piece::Whole };
            let Some(mut count) = budget::descend(|| self.repetitions(piece(child), base))? else {
                return Ok(None);
            };
            if compositor == Compositor::All {
                count = count.times(Count::of(&derived[child]));
            }
            total = total.with(count, &derived[id]);
        }
        Ok(Some(total.times(bounds)))
    }

    /// Whether the leaf of the base takes all that the derived leaf does. A wildcard does not count
    /// for a name that an element particle has too, since it is not sure to get that child.
    fn fits(&self, leaf: u32, base: u32) -> Result<bool> {
        let (pair, is_element) = (self.pair, matches!(self.base[base].kind, Kind::Element(_)));
        all(pair.derived.letters[leaf as usize].iter(), |&letter| {
            Ok(pair.agree(leaf, base, letter)?
                && (is_element || pair.base.model.declaration(pair.name(letter).symbol).is_none()))
        })
    }

    fn open(&self, piece: Piece) -> (u32, Count) {
        match piece {
            Piece::Whole(id) => (id, Count::of(&self.derived[id])),
            Piece::Body(id) => (id, Count::ONE),
        }
    }
}

/// The children of a sequence, where a nested sequence that occurs once is replaced by its own
/// parts.
fn parts(shape: &Shape, sequence: u32) -> impl Iterator<Item = u32> {
    let mut next = sequence + 1;
    std::iter::from_fn(move || {
        while next < shape[sequence].end {
            let (id, node) = (next, &shape[next]);
            if node.is_sequence() && node.max == 1 && (node.min == 1 || node.has_emptiable_body) {
                next += 1;
            } else {
                next = node.end;
                return Some(id);
            }
        }
        None
    })
}
