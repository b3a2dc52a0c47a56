//! What the parser knows about a grammar before it sees an input.

use xpath4_xdm::Result;
use xpath4_xdm::budget::{self, Charge};

use super::characters::CharacterSet;
use super::rules::{Mark, RuleId, Rules, Symbol, TextId};

/// A place in an alternative: an index into [`Tables::symbols`].
pub type Slot = u32;

pub struct Tables {
    /// All alternatives in a row, each closed by [`Symbol::End`].
    pub symbols: Vec<Symbol>,
    /// For each slot, a summary of the characters that can come next.
    pub lookahead: Vec<u128>,
    /// The grammar's rules, and then an added start rule. That refers to the root, and nothing
    /// refers to it.
    pub rules: Vec<RuleFacts>,
    pub sets: Vec<CharacterSet>,
    pub texts: Vec<String>,
    pub charge: Charge,
}

pub struct RuleFacts {
    pub mark: Mark,
    pub name: TextId,
    pub alternatives: Vec<Slot>,
    /// An alternative that matches the empty string without leading back to this rule.
    pub empty: Option<Slot>,
    /// Whether more than one alternative matches the empty string.
    pub is_empty_ambiguous: bool,
}

impl Tables {
    pub fn new(mut source: Rules) -> Result<Tables> {
        source.group(vec![vec![Symbol::of_rule(0)]]);
        let (mut symbols, mut rules) = (Vec::new(), Vec::new());
        for (id, rule) in (0..).zip(source.rules) {
            let mut alternatives = Vec::new();
            for terms in rule.alternatives {
                alternatives.push(symbols.len() as Slot);
                symbols.extend(terms.into_iter().chain([Symbol::End(id)]));
            }
            let (mark, name) = (rule.mark, rule.name);
            rules.push(RuleFacts {
                mark,
                name,
                alternatives,
                empty: None,
                is_empty_ambiguous: false,
            });
        }
        let lookahead = vec![0; symbols.len()];
        let (sets, texts) = (source.sets, source.texts);
        let bytes = size_of::<Tables>()
            + symbols.capacity() * size_of::<Symbol>()
            + size_of_val(&lookahead[..])
            + rules.capacity() * (size_of::<RuleFacts>() + 4 * size_of::<Slot>())
            + sets.iter().map(CharacterSet::bytes).sum::<usize>()
            + texts.iter().map(|text| 2 * size_of::<String>() + text.len()).sum::<usize>();
        let mut tables =
            Tables { symbols, lookahead, rules, sets, texts, charge: Charge::new(bytes) };
        tables.find_empty_matches()?;
        tables.find_lookahead()?;
        Ok(tables)
    }

    pub fn start(&self) -> RuleId {
        self.rules.len() as RuleId - 1
    }

    pub fn symbol(&self, slot: Slot) -> Symbol {
        self.symbols[slot as usize]
    }

    pub fn rule(&self, rule: RuleId) -> &RuleFacts {
        &self.rules[rule as usize]
    }

    /// The symbols from `slot` to the end of its alternative.
    pub fn rest(&self, slot: Slot) -> &[Symbol] {
        let rest = &self.symbols[slot as usize..];
        &rest[..rest.iter().take_while(|symbol| !matches!(symbol, Symbol::End(_))).count()]
    }

    fn may_be_empty(&self, symbol: &Symbol) -> bool {
        match symbol {
            Symbol::Nonterminal(reference) => self.rule(reference.rule).empty.is_some(),
            Symbol::Terminal { .. } => false,
            Symbol::Insertion(_) | Symbol::End(_) => true,
        }
    }

    /// Finds the rules that match the empty string. A rule keeps the first such alternative that is
    /// found, which uses only rules found earlier, so following these alternatives ends.
    fn find_empty_matches(&mut self) -> Result<()> {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            budget::spend(self.symbols.len())?;
            for id in 0..self.rules.len() {
                let is_empty = |slot: &Slot| self.rest(*slot).iter().all(|s| self.may_be_empty(s));
                let mut empty = self.rules[id].alternatives.iter().copied().filter(is_empty);
                let (first, second) = (empty.next(), empty.next());
                let rule = &mut self.rules[id];
                has_changed |= rule.empty.is_none() && first.is_some();
                (rule.empty, rule.is_empty_ambiguous) = (rule.empty.or(first), second.is_some());
            }
        }
        Ok(())
    }

    /// Grows the FIRST and FOLLOW sets of all rules together until they are stable.
    fn find_lookahead(&mut self) -> Result<()> {
        let summarize = |set: &CharacterSet| budget::spend(128).map(|()| set.summary());
        let summaries = self.sets.iter().map(summarize).collect::<Result<Vec<_>>>()?;
        let (mut first, mut follow) = (vec![0; self.rules.len()], vec![0; self.rules.len()]);
        follow[self.start() as usize] = CharacterSet::bit(None);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            budget::spend(self.symbols.len())?;
            let mut add = |set: &mut u128, more: u128| {
                has_changed |= more & !*set != 0;
                *set |= more;
            };
            // The symbols are read backwards. `own` has the characters that the rest of the
            // alternative can start with. `beyond` has those that can follow the rule, as long as
            // that rest can be empty.
            let (mut owner, mut own, mut beyond) = (0, 0, 0);
            for (slot, symbol) in self.symbols.iter().enumerate().rev() {
                match *symbol {
                    Symbol::End(rule) => {
                        (owner, own, beyond) = (rule as usize, 0, follow[rule as usize])
                    }
                    Symbol::Terminal { set, .. } => (own, beyond) = (summaries[set as usize], 0),
                    Symbol::Insertion(_) => {}
                    Symbol::Nonterminal(reference) => {
                        add(&mut follow[reference.rule as usize], own | beyond);
                        if !self.may_be_empty(symbol) {
                            (own, beyond) = (0, 0);
                        }
                        own |= first[reference.rule as usize];
                    }
                }
                self.lookahead[slot] = own | beyond;
                if slot == 0 || matches!(self.symbols[slot - 1], Symbol::End(_)) {
                    add(&mut first[owner], own);
                }
            }
        }
        Ok(())
    }
}
