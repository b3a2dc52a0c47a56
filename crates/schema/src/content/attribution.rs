//! Unique Particle Attribution: no child could match two element particles, or two wildcards.
//!
//! For each position, the leaves that may come next are compared. Counters matter in one way only:
//! a *rigid* particle such as `a{2}` either must repeat or must end, so what begins it does not
//! compete with what follows it. The cost therefore does not depend on the bounds.

use foldhash::HashMap;
use xpath4_xdm::{List, Result, budget};

use super::consistency::Census;
use super::shape::{Kind, ROOT, Shape, UNBOUNDED, members};
use super::{Flaw, Symbol, Symbols};
use crate::components::{Components, Namespaces, WildcardId};

/// Checks one shape, which must be the one that `census` has been taken of last.
pub fn check(
    components: &Components,
    symbols: &Symbols,
    shape: &Shape,
    census: &Census,
) -> Result<Option<Flaw>> {
    if !census.has_rivals {
        return Ok(None);
    }
    // For each node, the leaves that can begin it. An element whose name no other leaf of the shape
    // takes cannot compete, and is left out.
    let mut firsts = List::collect(shape.nodes.iter().map(|_| List::new()))?;
    for leaf in shape.leaves().filter(|&leaf| !shape[leaf].is_dead) {
        let has_rival = |id| census.is_repeated(symbols.of_element(id));
        if !matches!(shape[leaf].kind, Kind::Element(id) if !members(components, id).any(has_rival))
        {
            for id in shape.lineage(leaf).take_while(|&id| shape[id].depth >= shape[leaf].begins) {
                firsts[id as usize].push(leaf)?;
            }
        }
    }
    let (elements, wildcards) = Default::default();
    let mut next = Candidates { components, symbols, shape, elements, wildcards };
    let mut rivalry = next.compare(&firsts[ROOT as usize], true)?;
    let is_rigid = rigid_nodes(shape);
    for leaf in shape.leaves().filter(|&leaf| !shape[leaf].is_dead && !shape.is_all()) {
        if rivalry.is_some() {
            break;
        }
        rivalry = next.compare_after(leaf, &firsts, &is_rigid)?;
    }
    Ok(rivalry.map(|child| Flaw {
        message: format!("is ambiguous: {child}"),
        rule: "1|Unique Particle Attribution|",
    }))
}

/// The leaves that may all come next at one time.
struct Candidates<'a> {
    components: &'a Components,
    symbols: &'a Symbols,
    shape: &'a Shape,
    elements: HashMap<Symbol, u32>,
    wildcards: Vec<(u32, WildcardId)>,
}

impl Candidates<'_> {
    /// Compares all the leaves that may follow `leaf`. They begin either a new repetition of a
    /// particle that `leaf` can finish, or a later part of a sequence around it.
    fn compare_after(
        &mut self,
        leaf: u32,
        firsts: &[List<u32>],
        is_rigid: &[bool],
    ) -> Result<Option<String>> {
        let shape = self.shape;
        self.elements.clear();
        self.wildcards.clear();
        for id in shape.lineage(leaf).take_while(|&id| shape[id].depth >= shape[leaf].finishes) {
            let repeated = if shape[id].max > 1 { &firsts[id as usize][..] } else { &[] };
            if let Some(rivalry) = self.compare(repeated, !is_rigid[id as usize])? {
                return Ok(Some(rivalry));
            }
            for later in
                shape.later_siblings(id).take_while(|_| shape[shape[id].parent].is_sequence())
            {
                if let Some(rivalry) = self.compare(&firsts[later as usize], true)? {
                    return Ok(Some(rivalry));
                } else if !shape[later].is_emptiable() {
                    break;
                }
            }
        }
        Ok(None)
    }

    /// Says how one of the leaves competes with a candidate, if one does. With `stay`, the leaves
    /// become candidates themselves.
    fn compare(&mut self, leaves: &[u32], stay: bool) -> Result<Option<String>> {
        let components = self.components;
        budget::tick()?;
        for &leaf in leaves {
            match self.shape[leaf].kind {
                Kind::Element(id) => {
                    for member in members(components, id) {
                        budget::tick()?;
                        let symbol = self.symbols.of_element(member);
                        if self.elements.get(&symbol).is_some_and(|&other| other != leaf) {
                            let name = &components[member].name;
                            return Ok(Some(format!("a child {name} could match two particles")));
                        } else if stay {
                            self.elements.insert(symbol, leaf);
                        }
                    }
                }
                Kind::Wildcard(id) => {
                    budget::spend(self.wildcards.len())?;
                    let own = &components[id].namespaces;
                    let competes = |&(other, id): &(u32, WildcardId)| {
                        other != leaf && overlap(own, &components[id].namespaces)
                    };
                    if self.wildcards.iter().any(competes) {
                        return Ok(Some("a child could match two wildcards".to_owned()));
                    }
                    self.wildcards.extend(stay.then_some((leaf, id)));
                }
                Kind::Group(_) => {}
            }
        }
        Ok(None)
    }
}

/// A namespace has endlessly many names, so those that a wildcard disallows make no difference.
fn overlap(one: &Namespaces, other: &Namespaces) -> bool {
    use Namespaces::{Not, Only};
    match (one, other) {
        (Only(one), Only(other)) => one.iter().any(|uri| other.contains(uri)),
        (Only(only), Not(not)) | (Not(not), Only(only)) => {
            only.iter().any(|uri| !not.contains(uri))
        }
        (Not(_), Not(_)) => true,
    }
}

/// The *stretch* of a particle: the ratio of the most to the fewest times that a single leaf, or a
/// single group, can be repeated to make up all of it.
#[derive(Clone, Copy)]
struct Stretch {
    most: f64,
    fewest: f64,
}

/// For each node, whether it is rigid.
///
/// Equal bounds are not enough for that. In `(a{2,4} | b){2}`, four `a` are one repetition or two.
/// In general, the same children can be n repetitions and also n - 1 if the body stretches by n /
/// (n - 1), where n is the most repetitions that can follow each other directly.
fn rigid_nodes(shape: &Shape) -> Vec<bool> {
    let number = |bound: u64| if bound == UNBOUNDED { f64::INFINITY } else { bound as f64 };
    let mut bodies = vec![Stretch { most: 1.0, fewest: 1.0 }; shape.nodes.len()];
    for (id, node) in shape.nodes.iter().enumerate().skip(1).rev() {
        if node.spans_parent() && !node.is_emptiable() && !node.is_dead {
            let most = bodies[id].most * number(node.max);
            let fewest = bodies[id].fewest * node.min as f64;
            let parent = &mut bodies[node.parent as usize];
            if most / fewest > parent.most / parent.fewest {
                *parent = Stretch { most, fewest };
            }
        }
    }
    let mut runs = Vec::<f64>::with_capacity(shape.nodes.len());
    let is_rigid = shape.nodes.iter().zip(bodies).map(|(node, Stretch { most, fewest })| {
        let outer = if node.spans_parent() { runs[node.parent as usize] } else { 1.0 };
        let run = outer * number(node.max);
        runs.push(run);
        let stretches = most > fewest && (most - fewest) * run >= most;
        node.min == node.max && !stretches
    });
    is_rigid.collect()
}
