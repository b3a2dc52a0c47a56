//! Runs a program at one place of a text. Its work is counted, and its stack is charged.

use regex_automata::util::primitives::NonMaxUsize;
use smallvec::{SmallVec, smallvec};
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::text::PIECE;
use xpath4_xdm::{Error, Limit, Result};

use super::program::{Instruction, Program, Register};
use super::visits::Visits;
use crate::regex::character_set::CharacterSet;
use crate::regex::syntax::Anchor;
use crate::regex::{Slot, classes};

/// An attempt may step back this often in the part of a program where visits cannot be recorded,
/// and where the time could thus be exponential.
const MAX_STEPS_BACK: usize = 1_000_000;
/// Work is counted in bytes read, which is about nanoseconds.
const WORK_PER_INSTRUCTION: usize = 4;
const WORK_PER_START: usize = 16;
const WORK_PER_STEP: usize = 4;
/// Work is reported to the budget in portions of this size, since each report has a cost.
const WORK_PER_PAYMENT: usize = 4096;

pub(super) struct Attempt<'a> {
    program: &'a Program,
    text: &'a str,
    ignores_case: bool,
    /// The positions of groups and the state of loops. A failed match restores them, so the next
    /// one needs no reset.
    pub registers: SmallVec<[Slot; 16]>,
    stack: SmallVec<[Entry; 16]>,
    charge: Charge,
    steps_back: usize,
    paid_work: usize,
    unpaid_work: usize,
}

/// What stepping back has to do: try an alternative, or restore a register.
#[derive(Clone, Copy)]
enum Entry {
    /// The instruction is still to be tried at each position from `last` back to `first`.
    Alternatives {
        instruction: usize,
        first: usize,
        last: usize,
    },
    Restore(Register, Slot),
}

/// An instruction, and a position in the text.
type Place = (usize, usize);

impl<'a> Attempt<'a> {
    #[inline]
    pub(super) fn new(program: &'a Program, text: &'a str, ignores_case: bool) -> Attempt<'a> {
        budget::spend_unchecked(program.registers / 16);
        let (registers, stack) = (smallvec![None; program.registers], SmallVec::new());
        let charge = Charge::default();
        Attempt {
            program,
            text,
            ignores_case,
            registers,
            stack,
            charge,
            steps_back: 0,
            paid_work: 0,
            unpaid_work: 0,
        }
    }

    #[inline(always)]
    pub(super) fn spend(&mut self, work: usize) -> Result<()> {
        self.unpaid_work += work;
        if self.unpaid_work < WORK_PER_PAYMENT { Ok(()) } else { self.pay() }
    }

    /// Pays for the remaining work, and gives the total.
    #[inline]
    pub(super) fn finish(&mut self) -> Result<usize> {
        self.pay().map(|()| self.paid_work)
    }

    #[inline]
    fn pay(&mut self) -> Result<()> {
        let work = std::mem::take(&mut self.unpaid_work);
        self.paid_work = self.paid_work.saturating_add(work);
        budget::spend(work / WORK_PER_STEP)
    }

    /// Tries a match that begins at `start`, and gives its end.
    #[inline]
    pub(super) fn at(&mut self, start: usize, visits: &mut Visits) -> Result<Option<usize>> {
        self.spend(WORK_PER_START)?;
        self.steps_back = 0;
        visits.start_at(start);
        self.run((0, start), visits)
    }

    fn run(&mut self, mut place: Place, visits: &mut Visits) -> Result<Option<usize>> {
        let base = self.stack.len();
        while !matches!(self.program.code[place.0], Instruction::Accept) {
            self.spend(WORK_PER_INSTRUCTION)?;
            place = match self.step(place, visits)? {
                Some(next) => next,
                None => match self.step_back(base)? {
                    Some(alternative) => alternative,
                    None => return Ok(None),
                },
            };
        }
        Ok(Some(place.1))
    }

    /// Runs one instruction, and gives the place to go on from unless it fails.
    #[inline(always)]
    fn step(&mut self, (here, at): Place, visits: &mut Visits) -> Result<Option<Place>> {
        let (program, text) = (self.program, self.text);
        let next = |at: usize| (here + 1, at);
        let jump = |offset: isize| (here.wrapping_add_signed(offset), at);
        Ok(match program.code[here] {
            Instruction::Character(c) if c.is_ascii() => {
                (text.as_bytes().get(at) == Some(&(c as u8))).then(|| next(at + 1))
            }
            Instruction::Character(c) => text[at..].starts_with(c).then(|| next(at + c.len_utf8())),
            Instruction::Member(class) => program.classes[class].skip_one(text, at).map(next),
            Instruction::Run { class, min, max } => {
                let class = &program.classes[class];
                let Some(first) = self.exactly(class, min, at)? else { return Ok(None) };
                if max != Some(min) && !self.is_new((here, first), visits)? {
                    return Ok(None);
                }
                let end = match max {
                    Some(max) => self.at_most(class, max - min, first)?.0,
                    None => self.unbounded(class, (here, first), visits)?,
                };
                if end > first {
                    let last = text.floor_char_boundary(end - 1);
                    self.push(Entry::Alternatives { instruction: here + 1, first, last })?;
                }
                Some(next(end))
            }
            Instruction::Anchor(anchor) => holds(anchor, text.as_bytes(), at).then(|| next(at)),
            Instruction::WordBoundary { word, negated } => {
                let is_word =
                    |c: Option<char>| c.is_some_and(|c| program.classes[word].contains(c));
                let differ =
                    is_word(text[..at].chars().next_back()) != is_word(text[at..].chars().next());
                (differ != negated).then(|| next(at))
            }
            Instruction::BackReference(group) => self.repetition_of(group, at)?.map(next),
            Instruction::Fork { first, second } => {
                if !self.is_new((here, at), visits)? {
                    return Ok(None);
                }
                self.keep_alternative(jump(second))?;
                Some(jump(first))
            }
            Instruction::Jump(offset) => Some(jump(offset)),
            Instruction::Save(register) => self.set(register, at).map(|()| Some(next(at)))?,
            // An empty round ends the loop. After an earlier round it fails instead, so that groups
            // capture what they do in the automata. A back-reference can depend on the empty
            // capture, so with one the round stands.
            Instruction::EndRound { starts, exit } => match self.get(starts + 1) == at {
                true => (self.get(starts) == at || program.has_back_references).then(|| jump(exit)),
                false => Some(next(at)),
            },
            Instruction::ResetCount(count) => self.set(count, 0).map(|()| Some(next(at)))?,
            Instruction::TestCount { count, min, max, greedy, exit } => {
                Some(match self.get(count) {
                    done if done < min as usize => next(at),
                    done if max.is_some_and(|max| done == max as usize) => jump(exit),
                    _ if greedy => self.keep_alternative(jump(exit)).map(|()| next(at))?,
                    _ => self.keep_alternative(next(at)).map(|()| jump(exit))?,
                })
            }
            Instruction::AddToCount(count) => {
                self.set(count, self.get(count) + 1).map(|()| Some(next(at)))?
            }
            Instruction::Look { negated, end } => {
                (self.look(next(at))? != negated).then(|| jump(end))
            }
            Instruction::Retreat(0) => Some(next(at)),
            Instruction::Retreat(count) => {
                budget::spend(count)?;
                text[..at].char_indices().nth_back(count - 1).map(|(start, _)| next(start))
            }
            Instruction::Accept => Some((here, at)),
        })
    }

    /// Undoes work up to the latest alternative above `base`.
    #[inline(always)]
    fn step_back(&mut self, base: usize) -> Result<Option<Place>> {
        while self.stack.len() > base {
            match self.stack.pop() {
                Some(Entry::Restore(register, value)) => self.registers[register] = value,
                Some(Entry::Alternatives { instruction, first, mut last }) => {
                    // As in `.*@`, most of the places that a run gives back would fail at once.
                    if last > first
                        && let Some(wanted) = self.program.required_byte(instruction)
                    {
                        let places = &self.text.as_bytes()[first..=last];
                        let Some(offset) = places.iter().rposition(|&byte| byte == wanted) else {
                            continue;
                        };
                        last = first + offset;
                    }
                    if last > first {
                        let last = self.text.floor_char_boundary(last - 1);
                        self.stack.push(Entry::Alternatives { instruction, first, last });
                    }
                    self.steps_back += usize::from(instruction < self.program.stateless_from);
                    if self.steps_back > MAX_STEPS_BACK {
                        return Err(too_many_steps());
                    }
                    return Ok(Some((instruction, last)));
                }
                None => {}
            }
        }
        Ok(None)
    }

    /// Whether the body of a look-around matches. Only its first match counts.
    fn look(&mut self, body: Place) -> Result<bool> {
        let base = self.stack.len();
        // A visit that led to a match must not bar the way next time, so each look has its own.
        let found = budget::descend(|| self.run(body, &mut Visits::new()))?.is_some();
        // The body's alternatives are dropped, but what it captured must still be undone later.
        let mut kept = base;
        for index in base..self.stack.len() {
            if matches!(self.stack[index], Entry::Restore(..)) {
                self.stack.swap(kept, index);
                kept += 1;
            }
        }
        self.stack.truncate(kept);
        Ok(found)
    }

    /// Whether the place is still worth trying. Before `stateless_from` it always is, since the
    /// registers may differ from those of the last visit.
    #[inline(always)]
    fn is_new(&self, (here, at): Place, visits: &mut Visits) -> Result<bool> {
        Ok(here < self.program.stateless_from || visits.is_first(here, at)?)
    }

    /// The position after `count` characters of `class`.
    #[inline(always)]
    fn exactly(&mut self, class: &CharacterSet, count: u32, start: usize) -> Result<Option<usize>> {
        let (end, found) = self.at_most(class, count, start)?;
        Ok((found == count).then_some(end))
    }

    /// The position after up to `count` characters of `class`, and their number.
    #[inline(always)]
    fn at_most(&mut self, class: &CharacterSet, count: u32, mut at: usize) -> Result<(usize, u32)> {
        for found in 0..count {
            let Some(end) = class.skip_one(self.text, at) else { return Ok((at, found)) };
            self.spend(2)?;
            at = end;
        }
        Ok((at, count))
    }

    /// Skips all characters of `class`, and gives the position after them. It stops early at a
    /// position that this instruction has visited, since all that follows has been tried from
    /// there.
    #[inline(always)]
    fn unbounded(
        &mut self,
        class: &CharacterSet,
        (here, start): Place,
        visits: &mut Visits,
    ) -> Result<usize> {
        let limit = start + visits.free().min(PIECE);
        let mut at = class.skip_all(self.text, start, limit);
        visits.use_free(at - start);
        self.spend(at - start)?;
        while at >= limit
            && let Some(end) = class.skip_one(self.text, at)
            && self.is_new((here, end), visits)?
        {
            self.spend(WORK_PER_INSTRUCTION)?;
            at = end;
        }
        Ok(at)
    }

    /// The position after the text of `group`. A group that took no part stands for no text.
    fn repetition_of(&self, group: usize, start: usize) -> Result<Option<usize>> {
        let captured = match self.registers[2 * group..] {
            [Some(from), Some(to), ..] => &self.text[from.get()..to.get()],
            _ => "",
        };
        let fold = |c| if self.ignores_case { classes::fold_case(c) } else { c };
        let mut rest = self.text[start..].chars();
        for wanted in captured.chars() {
            budget::tick()?;
            if !rest.next().is_some_and(|c| c == wanted || fold(c) == fold(wanted)) {
                return Ok(None);
            }
        }
        Ok(Some(self.text.len() - rest.as_str().len()))
    }

    fn get(&self, register: Register) -> usize {
        self.registers[register].map_or(0, |value| value.get())
    }

    #[inline(always)]
    fn set(&mut self, register: Register, value: usize) -> Result<()> {
        let old = std::mem::replace(&mut self.registers[register], NonMaxUsize::new(value));
        self.push(Entry::Restore(register, old))
    }

    #[inline(always)]
    fn keep_alternative(&mut self, (instruction, at): Place) -> Result<()> {
        self.push(Entry::Alternatives { instruction, first: at, last: at })
    }

    #[inline(always)]
    fn push(&mut self, entry: Entry) -> Result<()> {
        if self.stack.len() == self.stack.capacity() {
            self.charge.grow_to(2 * size_of_val(&self.stack[..]))?;
        }
        self.stack.push(entry);
        Ok(())
    }
}

/// Whether the anchor matches at `at`. After a final newline no line starts or ends.
fn holds(anchor: Anchor, text: &[u8], at: usize) -> bool {
    let follows_newline = text[..at].ends_with(b"\n");
    match anchor {
        Anchor::TextStart => at == 0,
        Anchor::TextEnd => at == text.len(),
        Anchor::LineStart => at == 0 || (follows_newline && at < text.len()),
        Anchor::LineEnd => text.get(at).map_or(!follows_newline, |&byte| byte == b'\n'),
    }
}

#[cold]
fn too_many_steps() -> Error {
    let message = format!(
        "the regular expression reached the limit of {MAX_STEPS_BACK} backtracking steps; \
         patterns without back-references and huge counts have no such limit"
    );
    Error::limit_reached(Limit::Backtracking, message)
}
