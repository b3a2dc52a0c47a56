//! Turns a pattern into the instructions of the backtracking matcher.

use regex_syntax::hir::ClassUnicode;
use xpath4_xdm::Result;
use xpath4_xdm::budget::{self, Charge};

use crate::regex::character_set::CharacterSet;
use crate::regex::syntax::{Anchor, Node, Syntax};

/// A repetition such as `(ab){3}` is written out as copies until the program is this long. Beyond
/// that it becomes a loop with a counter.
const MAX_WRITTEN_OUT: usize = 1 << 16;

/// Jumps are relative to their instruction, so that a count is written out by copying.
pub(super) type Offset = isize;
/// Group `n` has the registers `2n` and `2n + 1`. Loops have the ones after those of the groups.
pub(super) type Register = usize;

#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    Character(char),
    /// One character of a class.
    Member(usize),
    /// From `min` to `max` characters of a class, as many as possible first.
    Run {
        class: usize,
        min: u32,
        max: Option<u32>,
    },
    Anchor(Anchor),
    WordBoundary {
        word: usize,
        negated: bool,
    },
    BackReference(usize),
    /// Goes on at `first`, and at `second` if that fails.
    Fork {
        first: Offset,
        second: Offset,
    },
    Jump(Offset),
    /// Stores the position.
    Save(Register),
    /// Ends a round of a loop whose body may match nothing. The loop began at the position in
    /// `starts`, and the round at that in the next register.
    EndRound {
        starts: Register,
        exit: Offset,
    },
    ResetCount(Register),
    /// Decides by the count whether a round follows.
    TestCount {
        count: Register,
        min: u32,
        max: Option<u32>,
        greedy: bool,
        exit: Offset,
    },
    AddToCount(Register),
    /// Matches the instructions before `end` without moving.
    Look {
        negated: bool,
        end: Offset,
    },
    /// Moves back by so many characters.
    Retreat(usize),
    Accept,
}

#[derive(Debug, Default)]
pub(super) struct Program {
    pub code: Vec<Instruction>,
    pub classes: Vec<CharacterSet>,
    pub registers: usize,
    /// From this instruction on, success depends on the position alone and on no register.
    pub stateless_from: usize,
    pub has_back_references: bool,
    word_class: Option<usize>,
    class_bytes: usize,
    pub charge: Charge,
}

impl Program {
    pub(super) fn new(syntax: &Syntax) -> Result<Program> {
        let registers = 2 * (syntax.groups.len() + 1);
        let mut program = Program { registers, ..Program::default() };
        program.add(&syntax.root)?;
        program.code.push(Instruction::Accept);
        program.code.shrink_to_fit();
        program.classes.shrink_to_fit();
        program.pay()?;
        Ok(program)
    }

    /// The byte that must come next for a match to go on at `instruction`, if that is plain to see.
    #[inline]
    pub(super) fn required_byte(&self, instruction: usize) -> Option<u8> {
        match self.code[instruction..] {
            [Instruction::Character(c), ..]
            | [Instruction::Save(_), Instruction::Character(c), ..] => {
                c.is_ascii().then_some(c as u8)
            }
            _ => None,
        }
    }

    fn add(&mut self, node: &Node) -> Result<()> {
        self.pay()?;
        let instruction = match node {
            Node::Character(c) => Instruction::Character(*c),
            Node::Class(class) => Instruction::Member(self.class(class)),
            Node::Sequence(nodes) => return nodes.iter().try_for_each(|node| self.add(node)),
            Node::Choice(branches) => return self.choice(branches, Program::add),
            &Node::Repeat { ref body, min, max, greedy } => match &**body {
                Node::Class(class) if greedy => {
                    Instruction::Run { class: self.class(class), min, max }
                }
                &Node::Character(c) if greedy => {
                    let class = self.class(&crate::regex::classes::of_ranges(&[(c, c)]));
                    Instruction::Run { class, min, max }
                }
                _ => return self.repeat(body, min, max, greedy),
            },
            Node::Capture { number, body } => {
                self.code.push(Instruction::Save(2 * number));
                self.add(body)?;
                Instruction::Save(2 * number + 1)
            }
            Node::BackReference(number) => {
                (self.has_back_references, self.stateless_from) = (true, self.code.len() + 1);
                Instruction::BackReference(*number)
            }
            Node::Anchor(anchor) => Instruction::Anchor(*anchor),
            &Node::WordBoundary { negated } => {
                let word = match self.word_class {
                    Some(word) => word,
                    None => self.class(&crate::regex::classes::WORD),
                };
                self.word_class = Some(word);
                Instruction::WordBoundary { word, negated }
            }
            &Node::LookAround { behind, negated, ref body } => {
                let look = self.placeholder();
                match (behind, &**body) {
                    (false, body) => self.add(body)?,
                    (true, Node::Choice(branches)) => self.choice(branches, Program::add_behind)?,
                    (true, branch) => self.add_behind(branch)?,
                }
                self.code[look] = Instruction::Look { negated, end: self.distance_from(look) + 1 };
                Instruction::Accept
            }
        };
        self.code.push(instruction);
        Ok(())
    }

    /// A branch of a lookbehind holds only characters and classes, so it has one length.
    fn add_behind(&mut self, branch: &Node) -> Result<()> {
        self.code.push(Instruction::Retreat(branch.shortest_match()));
        self.add(branch)
    }

    fn choice(&mut self, branches: &[Node], add: fn(&mut Self, &Node) -> Result<()>) -> Result<()> {
        let Some((last, others)) = branches.split_last() else { return Ok(()) };
        let mut jumps = Vec::with_capacity(others.len());
        for branch in others {
            let fork = self.placeholder();
            add(self, branch)?;
            jumps.push(self.placeholder());
            self.code[fork] = Instruction::Fork { first: 1, second: self.distance_from(fork) };
        }
        add(self, last)?;
        for jump in jumps {
            self.code[jump] = Instruction::Jump(self.distance_from(jump));
        }
        Ok(())
    }

    fn repeat(&mut self, body: &Node, min: u32, max: Option<u32>, greedy: bool) -> Result<()> {
        let start = self.code.len();
        self.add(body)?;
        let round = self.code.split_off(start);
        let rounds = max.unwrap_or(min) as usize;
        let needs_counter = rounds > 1
            && rounds.saturating_mul(round.len() + 1) > MAX_WRITTEN_OUT.saturating_sub(start);
        if needs_counter {
            self.counted_loop(&round, min, max, greedy);
        } else if let Some(max) = max {
            (0..min).for_each(|_| self.code.extend_from_slice(&round));
            for left in (1..=(max - min) as Offset).rev() {
                self.code.push(fork(greedy, 1, left * (round.len() as Offset + 1)));
                self.code.extend_from_slice(&round);
            }
        } else {
            (1..min).for_each(|_| self.code.extend_from_slice(&round));
            self.open_loop(&round, min == 0, body.shortest_match() == 0, greedy);
        }
        if needs_counter || self.stateless_from > start {
            self.stateless_from = self.code.len();
        }
        budget::spend(self.code.len() - start)
    }

    /// Adds a loop without a maximum: `round+`, or `round*` if it `is_optional`.
    fn open_loop(
        &mut self,
        round: &[Instruction],
        is_optional: bool,
        may_be_empty: bool,
        greedy: bool,
    ) {
        let entry = is_optional.then(|| self.placeholder());
        let starts = may_be_empty.then(|| self.new_registers(2));
        self.code.extend(starts.map(Instruction::Save));
        let head = self.code.len();
        self.code.extend(starts.map(|starts| Instruction::Save(starts + 1)));
        self.code.extend_from_slice(round);
        self.code.extend(starts.map(|starts| Instruction::EndRound { starts, exit: 2 }));
        self.code.push(fork(greedy, -self.distance_from(head), 1));
        if let Some(entry) = entry {
            self.code[entry] = fork(greedy, 1, self.distance_from(entry));
        }
    }

    fn counted_loop(&mut self, round: &[Instruction], min: u32, max: Option<u32>, greedy: bool) {
        let (count, starts) = (self.new_registers(1), self.new_registers(2));
        self.code.push(Instruction::ResetCount(count));
        let head = self.placeholder();
        // Both registers get the start of the round, so `EndRound` takes each round for the first
        // and lets an empty one end the loop. The rounds that are still due could be empty too.
        self.code.extend([
            Instruction::AddToCount(count),
            Instruction::Save(starts),
            Instruction::Save(starts + 1),
        ]);
        self.code.extend_from_slice(round);
        self.code.push(Instruction::EndRound { starts, exit: 2 });
        self.code.push(Instruction::Jump(-self.distance_from(head)));
        let exit = self.distance_from(head);
        self.code[head] = Instruction::TestCount { count, min, max, greedy, exit };
    }

    fn class(&mut self, class: &ClassUnicode) -> usize {
        let set = CharacterSet::new(class);
        self.class_bytes += set.bytes();
        self.classes.push(set);
        self.classes.len() - 1
    }

    fn new_registers(&mut self, count: usize) -> Register {
        self.registers += count;
        self.registers - count
    }

    /// Keeps a place for an instruction that jumps forward.
    fn placeholder(&mut self) -> usize {
        self.code.push(Instruction::Accept);
        self.code.len() - 1
    }

    fn distance_from(&self, place: usize) -> Offset {
        (self.code.len() - place) as Offset
    }

    fn pay(&mut self) -> Result<()> {
        self.charge.grow_to(self.code.capacity() * size_of::<Instruction>() + self.class_bytes)?;
        budget::spend(8)
    }
}

fn fork(greedy: bool, again: Offset, exit: Offset) -> Instruction {
    let (first, second) = if greedy { (again, exit) } else { (exit, again) };
    Instruction::Fork { first, second }
}
