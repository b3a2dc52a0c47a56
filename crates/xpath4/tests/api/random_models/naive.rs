//! A naive matcher, which spells out every way to go on after each child.

use std::collections::BTreeSet;

/// Models name all but the last.
pub const NAMES: [char; 4] = ['a', 'b', 'c', 'z'];
pub const UNBOUNDED: u32 = u32::MAX;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Particle {
    pub min: u32,
    pub max: u32,
    pub term: Term,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Term {
    /// With a number that tells it from other leaves.
    Leaf(u64, Leaf),
    Group(&'static str, Vec<Particle>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Leaf {
    Element(char),
    /// It takes all names but this one.
    Wildcard(char),
}

#[derive(Clone)]
pub struct Model {
    pub particle: Particle,
    /// The mode, and the name that the wildcard does not take.
    pub open: Option<(&'static str, char)>,
}

/// The sequences of particles that may remain, and whether open content at the end has begun.
pub type State = (BTreeSet<Vec<Particle>>, bool);

impl Particle {
    fn is_emptiable(&self) -> bool {
        self.min == 0
            || match &self.term {
                Term::Leaf(..) => false,
                Term::Group("choice", parts) => parts.iter().any(Particle::is_emptiable),
                Term::Group(_, parts) => parts.iter().all(Particle::is_emptiable),
            }
    }

    fn less_one(&self) -> Particle {
        let max = if self.max == UNBOUNDED { UNBOUNDED } else { self.max - 1 };
        Particle { min: self.min.saturating_sub(1), max, term: self.term.clone() }
    }

    fn to_xsd(&self) -> String {
        let max = if self.max == UNBOUNDED { "unbounded".into() } else { self.max.to_string() };
        let bounds = format!("minOccurs='{}' maxOccurs='{max}'", self.min);
        match &self.term {
            Term::Leaf(_, Leaf::Element(name)) => format!("<x:element ref='{name}' {bounds}/>"),
            Term::Leaf(_, Leaf::Wildcard(name)) => {
                format!("<x:any notQName='{name}' processContents='skip' {bounds}/>")
            }
            Term::Group(kind, parts) => {
                let parts: String = parts.iter().map(Particle::to_xsd).collect();
                format!("<x:{kind} {bounds}>{parts}</x:{kind}>")
            }
        }
    }
}

/// Each leaf that can take the next child of a sequence, with what then remains.
fn moves(sequence: &[Particle]) -> Vec<(u64, Leaf, Vec<Particle>)> {
    let [first, rest @ ..] = sequence else { return Vec::new() };
    let mut found = match &first.term {
        Term::Leaf(id, leaf) => vec![(*id, *leaf, Vec::new())],
        Term::Group("sequence", parts) => moves(parts),
        Term::Group("choice", parts) => parts.chunks(1).flat_map(moves).collect(),
        Term::Group(kind, parts) => (0..parts.len())
            .flat_map(|index| {
                moves(&parts[index..=index]).into_iter().map(move |(id, leaf, own)| {
                    let parts = [&parts[..index], &own, &parts[index + 1..]].concat();
                    (id, leaf, vec![Particle { min: 1, max: 1, term: Term::Group(kind, parts) }])
                })
            })
            .collect(),
    };
    for (_, _, remaining) in &mut found {
        remaining.extend((first.max > 1).then(|| first.less_one()));
        remaining.extend_from_slice(rest);
    }
    found.extend(if first.is_emptiable() { moves(rest) } else { Vec::new() });
    found
}

pub fn may_end(state: &State) -> bool {
    state.0.iter().any(|sequence| sequence.iter().all(Particle::is_emptiable))
}

impl Model {
    pub fn start(&self) -> State {
        ([vec![self.particle.clone()]].into(), false)
    }

    /// The next state, and whether an element particle takes the child.
    pub fn step(&self, state: &State, name: char) -> Option<(State, bool)> {
        let all: Vec<_> = state.0.iter().filter(|_| !state.1).flat_map(|it| moves(it)).collect();
        for is_element in [true, false] {
            let takes = |leaf| match leaf {
                Leaf::Element(own) => is_element && own == name,
                Leaf::Wildcard(other) => !is_element && other != name,
            };
            let next: BTreeSet<_> =
                all.iter().filter(|it| takes(it.1)).map(|it| it.2.clone()).collect();
            if !next.is_empty() {
                return Some(((next, false), is_element));
            }
        }
        let is_suffix = self.open.filter(|open| open.1 != name)?.0 == "suffix";
        (!is_suffix || may_end(state)).then(|| ((state.0.clone(), is_suffix), false))
    }

    pub fn is_ambiguous(&self) -> bool {
        finds(self.start().0, |state, next| {
            let all: Vec<_> = state.iter().flat_map(|it| moves(it)).collect();
            let leaves: BTreeSet<_> = all.iter().map(|it| (it.0, it.1)).collect();
            let after = |id| all.iter().filter(|it| it.0 == id).map(|it| it.2.clone()).collect();
            next.extend(leaves.iter().map(|leaf| after(leaf.0)));
            let name = |leaf| if let Leaf::Element(name) = leaf { name } else { '*' };
            leaves.iter().map(|it| name(it.1)).collect::<BTreeSet<_>>().len() < leaves.len()
        })
    }

    pub fn restricts(&self, base: &Model) -> bool {
        !finds((self.start(), base.start()), |(own, general), next| {
            may_end(own) && !may_end(general)
                || NAMES.iter().any(|&name| {
                    match (self.step(own, name), base.step(general, name)) {
                        (None, _) => false,
                        (Some(_), None) | (Some((_, false)), Some((_, true))) => true,
                        (Some(own), Some(general)) => {
                            next.push((own.0, general.0));
                            false
                        }
                    }
                })
        })
    }

    pub fn to_xsd(&self) -> String {
        let open = self.open.map(|(mode, name)| {
            let wildcard = format!("<x:any notQName='{name}' processContents='skip'/>");
            format!("<x:openContent mode='{mode}'>{wildcard}</x:openContent>")
        });
        open.unwrap_or_default() + &self.particle.to_xsd()
    }
}

/// Whether `visit` says yes to a state that can be reached. It adds those that follow.
fn finds<S: Ord + Clone>(start: S, visit: impl Fn(&S, &mut Vec<S>) -> bool) -> bool {
    let (mut seen, mut waiting) = (BTreeSet::new(), vec![start]);
    while let Some(state) = waiting.pop() {
        if seen.insert(state.clone()) && visit(&state, &mut waiting) {
            return true;
        }
    }
    false
}
