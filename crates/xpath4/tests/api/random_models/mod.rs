//! Random content models: the engine must agree with a matcher that knows nothing of its automata.

mod naive;

use naive::{Leaf, Model, NAMES, Particle, Term, UNBOUNDED, may_end};
use xpath4::{Document, Schema};

struct Random(u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        self.0
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[(self.next() >> 33) as usize % options.len()]
    }

    fn particle(&mut self, depth: u32) -> Particle {
        let plain = [(1, 1), (1, 1), (1, 1), (0, 1), (0, 1), (0, UNBOUNDED), (1, UNBOUNDED)];
        let counted = [(2, 2), (2, 2), (3, 3), (1, 2), (2, 3), (0, 2), (2, UNBOUNDED)];
        let bounds = self.pick(&[plain, counted]);
        let (min, max) = self.pick(&bounds);
        let term = if depth == 0 || self.pick(&[true, false, false]) {
            let leaf = self.pick(&[Leaf::Element, Leaf::Element, Leaf::Element, Leaf::Wildcard]);
            Term::Leaf(self.next(), leaf(self.pick(&NAMES[..3])))
        } else {
            let kind = self.pick(&["sequence", "choice"]);
            self.group(kind, depth - 1)
        };
        Particle { min, max, term }
    }

    fn group(&mut self, kind: &'static str, depth: u32) -> Term {
        Term::Group(kind, (0..self.pick(&[1, 2, 2, 3])).map(|_| self.particle(depth)).collect())
    }

    fn model(&mut self) -> Model {
        let (kind, depth) =
            self.pick(&[("all", 0), ("sequence", 1), ("sequence", 2), ("choice", 1)]);
        let particle =
            Particle { min: self.pick(&[0, 1, 1]), max: 1, term: self.group(kind, depth) };
        let mode = self.pick(&[None, None, None, None, Some("interleave"), Some("suffix")]);
        Model { particle, open: mode.zip(Some(self.pick(&NAMES[..3]))) }
    }

    fn unambiguous(&mut self, make: impl Fn(&mut Random) -> Model) -> Model {
        std::iter::repeat_with(|| make(self)).find(|model| !model.is_ambiguous()).unwrap()
    }

    /// A particle that is much like another, so that it often restricts it.
    fn variant(&mut self, original: &Particle) -> Particle {
        let mut variant = original.clone();
        match self.next() >> 60 {
            0 | 1 if variant.min < variant.max => variant.min += 1,
            2 | 3 => variant.max = variant.min.max(1),
            4 => variant.min = variant.min.saturating_sub(1),
            5 => variant.max = variant.max.saturating_add(1),
            6 => variant.term = self.particle(0).term,
            _ => {}
        }
        if let Term::Group(kind, parts) = &mut variant.term {
            *kind = self.pick(&[*kind, *kind, *kind, *kind, "sequence", "choice"]);
            *parts = parts.iter().map(|part| self.variant(part)).collect();
            parts.truncate(self.pick(&[1, 2, 3, 3, 3]));
        }
        variant
    }
}

fn schema(base: &Model, derived: Option<&Model>) -> String {
    let derived = derived.map(|derived| {
        let restriction = format!("<x:restriction base='B'>{}</x:restriction>", derived.to_xsd());
        format!("<x:complexType name='R'><x:complexContent>{restriction}</x:complexContent></x:complexType>")
    });
    format!(
        "<x:schema xmlns:x='http://www.w3.org/2001/XMLSchema'><x:element name='r' type='B'/>\
         <x:element name='a'/><x:element name='b'/><x:element name='c'/>\
         <x:complexType name='B'>{}</x:complexType>{}</x:schema>",
        base.to_xsd(),
        derived.unwrap_or_default()
    )
}

/// Checks cases that give their verdicts, of which neither may be rare.
fn sample(cases: usize, mut check: impl FnMut(&mut Random) -> bool) {
    let cases = cases * std::env::var("SCALE").map_or(1, |it| it.parse().unwrap());
    let mut random = Random(1);
    let yes = (0..cases).filter(|_| check(&mut random)).count();
    assert!((cases / 10..cases - cases / 10).contains(&yes), "{yes} of {cases}");
}

#[track_caller]
fn assert_verdict(text: &str, is_flawed: bool, flaw: &str) {
    let message = Schema::parse(text).err().map(|error| error.to_string());
    assert_eq!(
        message.as_ref().map(|it| it.contains(flaw)),
        is_flawed.then_some(true),
        "{text}: {message:?}"
    );
}

#[test]
fn children_match() {
    sample(1500, |random| {
        let model = random.unambiguous(Random::model);
        let (mut state, mut children) = (Some(model.start()), String::new());
        for _ in 0..random.next() >> 60 {
            let Some(current) = &state else { break };
            // A child that is not allowed is rare, so that long sequences come about.
            let fits = |name: &char| model.step(current, *name).is_some();
            let is_careful = random.next() >> 60 > 0;
            let names: Vec<_> = NAMES.into_iter().filter(|it| !is_careful || fits(it)).collect();
            if !names.is_empty() {
                let name = random.pick(&names);
                children += &format!("<{name}/>");
                state = model.step(current, name).map(|next| next.0);
            }
        }
        let (text, is_valid) = (schema(&model, None), state.is_some_and(|state| may_end(&state)));
        let root = Document::parse_xml(&format!("<r>{children}</r>")).unwrap().root().unwrap();
        let violations = Schema::parse(&text).unwrap().check(&root).unwrap();
        assert_eq!(violations.is_empty(), is_valid, "{children} in {text}");
        is_valid
    });
}

#[test]
fn ambiguity_is_found() {
    sample(1500, |random| {
        let model = random.model();
        let is_ambiguous = model.is_ambiguous();
        assert_verdict(&schema(&model, None), is_ambiguous, "is ambiguous");
        is_ambiguous
    });
}

/// `((a{m,n} | b){k}){l}, b` is ambiguous just if the `a` can be counted in two ways.
#[test]
fn ambiguity_of_counting_is_found() {
    sample(400, |random| {
        let leaf =
            |id, name, min, max| Particle { min, max, term: Term::Leaf(id, Leaf::Element(name)) };
        let min = random.pick(&[1, 2, 3, 4, 5]);
        let parts = vec![
            leaf(0, 'b', random.pick(&[0, 1]), 1),
            leaf(1, 'a', min, min + random.pick(&[0, 1, 1, 2])),
        ];
        let mut term = Term::Group(random.pick(&["choice", "sequence"]), parts);
        for _ in 0..random.pick(&[1, 2]) {
            let count = random.pick(&[1, 2, 2, 3]);
            let mut parts = vec![Particle { min: count, max: count, term }];
            parts.extend(
                random
                    .pick(&[None, None, Some(0), Some(1)])
                    .map(|min| leaf(random.next(), 'c', min, 1)),
            );
            term = Term::Group("sequence", parts);
        }
        let term =
            Term::Group("sequence", vec![Particle { min: 1, max: 1, term }, leaf(2, 'b', 1, 1)]);
        let model = Model { particle: Particle { min: 1, max: 1, term }, open: None };
        let is_ambiguous = model.is_ambiguous();
        assert_verdict(&schema(&model, None), is_ambiguous, "is ambiguous");
        is_ambiguous
    });
}

#[test]
fn restrictions_are_told_from_other_models() {
    sample(1000, |random| {
        let base = random.unambiguous(Random::model);
        let derived = random.unambiguous(|random| {
            let (other, variant) = (random.model(), random.variant(&base.particle));
            let is_usable = matches!(variant.term, Term::Group(..)) && variant.max == 1;
            let particle =
                if is_usable && random.next() >> 61 > 0 { variant } else { other.particle };
            Model { particle, open: random.pick(&[None, base.open, base.open, other.open]) }
        });
        let restricts = derived.restricts(&base);
        assert_verdict(&schema(&base, Some(&derived)), !restricts, "cannot be derived");
        restricts
    });
}
