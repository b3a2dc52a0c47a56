//! An Earley parser that looks one character ahead.
//!
//! An *item* is an alternative that has matched the input from some origin up to a slot. The
//! *chart* holds the items of all positions in the input.
//!
//! Rules that match the empty string are stepped over when they are predicted (Aycock and
//! Horspool). Right recursion would complete a whole *chain* of items at each position, so only the
//! top of the chain is made (Leo), and the rest is restored if the parse needs it.
//!
//! An item keeps only the first way in which it was reached, and a flag if there was another. That
//! first way refers to older items alone, so reading a parse cannot loop.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;
use std::ops::Range;

use foldhash::HashMap;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Error, Limit, Result, bail};

use super::analysis::{Slot, Tables};
use super::characters::CharacterSet;
use super::rules::{RuleId, Symbol};
use crate::encoding::Position;

pub type ItemId = u32;

#[derive(Clone, Copy)]
pub struct Item {
    pub slot: Slot,
    /// The number of characters before the start of the alternative.
    pub origin: u32,
    /// The same alternative, one symbol earlier.
    pub previous: ItemId,
    pub step: Step,
    pub is_ambiguous: bool,
}

/// How the symbol before an item's slot was matched.
#[derive(Clone, Copy)]
pub enum Step {
    /// There is no symbol before the slot: the item was predicted.
    Start,
    /// An insertion, or a rule that matched nothing.
    Empty,
    Character(char),
    Completed(ItemId),
    /// A rule matched through a chain of completions, which starts with this item and is left out
    /// of the chart.
    Chain(ItemId),
}

/// An item whose next symbol is `rule`.
#[derive(Clone, Copy)]
struct Waiter {
    rule: RuleId,
    item: ItemId,
    /// The waiting item at the top of the chain that leads through this one, once it is known.
    top: Option<ItemId>,
}

pub struct Chart<'a> {
    pub tables: &'a Tables,
    pub items: Vec<Item>,
    /// The waiters of each position stand together, sorted by rule.
    waiters: Vec<Waiter>,
    waiter_starts: Vec<u32>,
    charge: Charge,
}

/// Returns the chart, and the item that spans the input.
pub fn parse<'a>(tables: &'a Tables, input: &str) -> Result<(Chart<'a>, ItemId)> {
    let mut parser = Parser::new(tables);
    let offset = match parser.run(input, true)? {
        Ok(root) => return Ok((parser.chart, root)),
        Err(offset) => offset,
    };
    // The lookahead has left out just the items that say what was expected. So the input before the
    // failure is parsed again, with no lookahead at its end.
    parser = Parser::new(tables);
    let may_end = parser.run(&input[..offset], false)?.is_ok();
    let sets = parser.scanning.iter().map(|&(_, set)| &tables.sets[set as usize]);
    let sets: BTreeSet<String> = sets.map(CharacterSet::to_string).collect();
    let end = || "the end of the input".to_owned();
    let expected: Vec<String> = sets.into_iter().chain(may_end.then(end)).collect();
    let found = input[offset..].chars().next().map_or_else(end, |c| format!("{c:?}"));
    let place = Position::START.after(&input[..offset]);
    if expected.is_empty() {
        bail!(FOIX0002, "{place}: nothing can match here, found {found}");
    }
    bail!(FOIX0002, "{place}: expected {}, found {found}", expected.join(" or "))
}

struct Parser<'a> {
    chart: Chart<'a>,
    position: u32,
    /// The bit of the next character: items that cannot go on with it are not made.
    lookahead: u128,
    /// The items of this position whose slot follows a nonterminal, by slot and origin. No other
    /// items can arise twice.
    advanced: HashMap<(Slot, u32), ItemId>,
    /// For each rule, the last position at which it was predicted.
    predicted: Vec<Option<u32>>,
    /// The items of this position that expect a character, with its set.
    scanning: Vec<(ItemId, u32)>,
    root: Option<ItemId>,
}

impl<'a> Parser<'a> {
    fn new(tables: &'a Tables) -> Parser<'a> {
        let (items, waiters, charge) = Default::default();
        Parser {
            chart: Chart { tables, items, waiters, waiter_starts: vec![0], charge },
            position: 0,
            lookahead: 0,
            advanced: HashMap::default(),
            predicted: vec![None; tables.rules.len()],
            scanning: Vec::new(),
            root: None,
        }
    }

    /// Returns the item that spans the input, or else the offset at which no parse goes on. Without
    /// `prunes_end`, the last position keeps its items whatever they expect.
    fn run(&mut self, input: &str, prunes_end: bool) -> Result<Result<ItemId, usize>> {
        let tables = self.chart.tables;
        let at_end = if prunes_end { CharacterSet::bit(None) } else { u128::MAX };
        let bit = |rest: &str| rest.chars().next().map_or(at_end, |c| CharacterSet::bit(Some(c)));
        self.lookahead = bit(input);
        self.predict(tables.start());
        self.close(0)?;
        let mut scanned = Vec::new();
        for (offset, c) in input.char_indices() {
            std::mem::swap(&mut scanned, &mut self.scanning);
            // For most of ASCII, the lookahead has already proved that the character is in the set.
            scanned.retain(|&(_, set)| {
                matches!(c, '\x02'..='\x7F') || tables.sets[set as usize].contains(c)
            });
            if scanned.is_empty() {
                return Ok(Err(offset));
            }
            (self.position, self.root) = (self.position + 1, None);
            self.lookahead = bit(&input[offset + c.len_utf8()..]);
            self.advanced.clear();
            let first = self.chart.items.len();
            scanned.drain(..).for_each(|(item, _)| self.advance(item, Step::Character(c)));
            self.close(first)?;
        }
        Ok(self.root.ok_or(input.len()))
    }

    /// Adds all that follows from the items of this position, which start at `first`.
    fn close(&mut self, first: usize) -> Result<()> {
        let (tables, first_waiter) = (self.chart.tables, self.chart.waiters.len());
        let mut id = first as ItemId;
        while let Some(&item) = self.chart.items.get(id as usize) {
            budget::tick()?;
            match tables.symbol(item.slot) {
                Symbol::Terminal { set, .. } => self.scanning.push((id, set)),
                Symbol::Insertion(_) => self.advance(id, Step::Empty),
                Symbol::Nonterminal(reference) => {
                    self.chart.waiters.push(Waiter { rule: reference.rule, item: id, top: None });
                    self.predict(reference.rule);
                    if tables.rule(reference.rule).empty.is_some() {
                        self.advance(id, Step::Empty);
                    }
                }
                Symbol::End(rule) if rule == tables.start() => self.root = Some(id),
                Symbol::End(_) if item.origin == self.position => {}
                Symbol::End(rule) => self.complete(id, rule, item.origin)?,
            }
            id += 1;
        }
        self.chart.waiters[first_waiter..]
            .sort_unstable_by_key(|waiter| (waiter.rule, waiter.item));
        self.chart.waiter_starts.push(self.chart.waiters.len() as u32);
        self.chart.account()
    }

    fn is_viable(&self, slot: Slot) -> bool {
        self.chart.tables.lookahead[slot as usize] & self.lookahead != 0
    }

    fn predict(&mut self, rule: RuleId) {
        let origin = self.position;
        if self.predicted[rule as usize].replace(origin) == Some(origin) {
            return;
        }
        for &slot in &self.chart.tables.rule(rule).alternatives {
            if self.is_viable(slot) {
                let item =
                    Item { slot, origin, previous: 0, step: Step::Start, is_ambiguous: false };
                self.chart.items.push(item);
            }
        }
    }

    fn advance(&mut self, previous: ItemId, step: Step) {
        let item = self.chart.after(previous, step);
        if !self.is_viable(item.slot) {
            return;
        }
        if let Symbol::Nonterminal(_) = self.chart.tables.symbol(item.slot - 1) {
            match self.advanced.entry((item.slot, item.origin)) {
                Entry::Occupied(known) => {
                    self.chart.items[*known.get() as usize].is_ambiguous = true;
                    return;
                }
                Entry::Vacant(place) => place.insert(self.chart.items.len() as ItemId),
            };
        }
        self.chart.items.push(item);
    }

    fn complete(&mut self, completed: ItemId, rule: RuleId, origin: u32) -> Result<()> {
        let waiters = self.chart.waiting(rule, origin);
        if let Some((link, _)) = self.chart.link(waiters.clone()) {
            let top = self.chart.top_of_chain(link);
            self.advance(top, Step::Chain(completed));
            return Ok(());
        }
        budget::spend(waiters.len())?;
        for index in waiters {
            self.advance(self.chart.waiters[index].item, Step::Completed(completed));
        }
        Ok(())
    }
}

impl Chart<'_> {
    /// Puts back the items of the chain from `bottom` to the waiting item `top`, and returns the
    /// one that `top` waits for.
    pub fn restore_chain(&mut self, mut bottom: ItemId, top: ItemId) -> Result<ItemId> {
        loop {
            let item = self.items[bottom as usize];
            let Symbol::End(rule) = self.tables.symbol(item.slot) else { return Ok(bottom) };
            let waiter = self.waiters[self.waiting(rule, item.origin).start].item;
            if waiter == top {
                return Ok(bottom);
            }
            self.items.push(self.after(waiter, Step::Completed(bottom)));
            bottom = self.items.len() as ItemId - 1;
            self.account()?;
        }
    }

    fn after(&self, previous: ItemId, step: Step) -> Item {
        let Item { slot, origin, .. } = self.items[previous as usize];
        Item { slot: slot + 1, origin, previous, step, is_ambiguous: false }
    }

    fn waiting(&self, rule: RuleId, position: u32) -> Range<usize> {
        let [start, end] =
            [position, position + 1].map(|at| self.waiter_starts[at as usize] as usize);
        let all = &self.waiters[start..end];
        start + all.partition_point(|waiter| waiter.rule < rule)
            ..start + all.partition_point(|waiter| waiter.rule <= rule)
    }

    /// Recognizes a link of a chain: a sole waiter that lacks only its last symbol. Returns the
    /// waiter's index, and the rule that it would complete.
    fn link(&self, waiters: Range<usize>) -> Option<(usize, RuleId)> {
        let [waiter] = self.waiters[waiters.clone()] else { return None };
        match self.tables.symbol(self.items[waiter.item as usize].slot + 1) {
            Symbol::End(rule) => Some((waiters.start, rule)),
            _ => None,
        }
    }

    /// Follows a chain upwards from `link` to its last waiting item, and notes that item in each
    /// link on the way.
    ///
    /// A chain cannot loop. One rule of a cycle also has the waiter that first predicted the cycle,
    /// and so has two waiters, which ends the chain.
    fn top_of_chain(&mut self, mut link: usize) -> ItemId {
        let mut path = smallvec::SmallVec::<[usize; 8]>::new();
        let top = loop {
            let Waiter { item, top, .. } = self.waiters[link];
            if let Some(top) = top {
                break top;
            }
            path.push(link);
            let origin = self.items[item as usize].origin;
            let own = self.link(link..link + 1);
            match own.and_then(|(_, rule)| self.link(self.waiting(rule, origin))) {
                Some((above, _)) => link = above,
                None => break item,
            }
        };
        path.into_iter().for_each(|link| self.waiters[link].top = Some(top));
        top
    }

    fn account(&mut self) -> Result<()> {
        if self.items.len() >= 1 << 31 {
            let message = "a parse is limited to two billion items";
            return Err(Error::limit_reached(Limit::DocumentSize, message));
        }
        budget::tick()?;
        self.charge.grow_to(size_of_val(&self.items[..]) + size_of_val(&self.waiters[..]))
    }
}
