//! A grammar as plain alternatives: groups, options and repetitions become hidden rules.

use foldhash::HashMap;
use xpath4_xdm::budget::{self, Charge};

use super::characters::CharacterSet;

pub type RuleId = u32;
/// An index into [`Rules::texts`].
pub type TextId = u32;
pub type Terms = Vec<Symbol>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mark {
    Element,
    Attribute,
    #[default]
    Hidden,
}

#[derive(Clone, Copy, Debug)]
pub enum Symbol {
    Nonterminal(Reference),
    Terminal {
        set: u32,
        is_hidden: bool,
    },
    Insertion(TextId),
    /// Closes each alternative of a rule in the parser's tables.
    End(RuleId),
}

/// A use of a rule. A mark or an alias here takes the place of the rule's own.
#[derive(Clone, Copy, Debug)]
pub struct Reference {
    pub rule: RuleId,
    pub mark: Option<Mark>,
    pub alias: Option<TextId>,
}

#[derive(Default)]
pub struct Rule {
    pub mark: Mark,
    /// The name in the output.
    pub name: TextId,
    pub alternatives: Vec<Terms>,
}

/// The first rule is the root.
#[derive(Default)]
pub struct Rules {
    pub rules: Vec<Rule>,
    pub sets: Vec<CharacterSet>,
    /// Names and insertions, each once.
    pub texts: Vec<String>,
    rule_ids: HashMap<String, RuleId>,
    set_ids: HashMap<CharacterSet, u32>,
    text_ids: HashMap<String, TextId>,
    charge: Charge,
}

impl Symbol {
    pub fn of_rule(rule: RuleId) -> Symbol {
        Symbol::Nonterminal(Reference { rule, mark: None, alias: None })
    }
}

impl Rules {
    pub fn find(&self, name: &str) -> Option<RuleId> {
        self.rule_ids.get(name).copied()
    }

    /// The rule with this name, which starts without alternatives.
    pub fn declare(&mut self, name: &str) -> RuleId {
        intern(&mut self.rule_ids, &mut self.rules, name.into(), |_| Rule::default())
    }

    pub fn define(&mut self, rule: RuleId, mark: Mark, name: &str, alternatives: Vec<Terms>) {
        self.rules[rule as usize] = Rule { mark, name: self.text(name), alternatives };
    }

    pub fn text(&mut self, text: &str) -> TextId {
        intern(&mut self.text_ids, &mut self.texts, text.into(), String::clone)
    }

    pub fn terminal(&mut self, set: CharacterSet, is_hidden: bool) -> Symbol {
        let (known, bytes) = (self.sets.len(), set.bytes());
        let set = intern(&mut self.set_ids, &mut self.sets, set, CharacterSet::clone);
        let added = 2 * bytes * (self.sets.len() - known) + size_of::<Symbol>();
        self.charge.set(self.charge.bytes() + added);
        Symbol::Terminal { set, is_hidden }
    }

    pub fn literal(&mut self, text: &str, is_hidden: bool) -> Terms {
        let only = |c| CharacterSet::default().with_range(c..=c);
        // If a limit cuts the text short here, the next check of the budget reports it.
        let characters = text.chars().take_while(|_| budget::may_go_on(4));
        characters.map(|c| self.terminal(only(c), is_hidden)).collect()
    }

    pub fn group(&mut self, alternatives: Vec<Terms>) -> Symbol {
        self.charge.set(self.charge.bytes() + size_of::<Rule>() + size_of_val(&alternatives[..]));
        self.rules.push(Rule { alternatives, ..Rule::default() });
        Symbol::of_rule(self.rules.len() as RuleId - 1)
    }

    pub fn option(&mut self, terms: Terms) -> Symbol {
        self.group(vec![Vec::new(), terms])
    }

    /// Makes a left-recursive rule, which is the kind that costs an Earley parser least.
    pub fn one_or_more(&mut self, terms: Terms, separator: Terms) -> Symbol {
        self.charge.set(self.charge.bytes() + size_of_val(&terms[..]));
        let itself = Symbol::of_rule(self.rules.len() as RuleId);
        let longer = [&[itself], &separator[..], &terms[..]].concat();
        self.group(vec![terms, longer])
    }

    pub fn zero_or_more(&mut self, terms: Terms, separator: Terms) -> Symbol {
        let some = self.one_or_more(terms, separator);
        self.option(vec![some])
    }
}

fn intern<K: Eq + std::hash::Hash, V>(
    ids: &mut HashMap<K, u32>,
    values: &mut Vec<V>,
    key: K,
    make: impl FnOnce(&K) -> V,
) -> u32 {
    *ids.entry(key).or_insert_with_key(|key| {
        values.push(make(key));
        values.len() as u32 - 1
    })
}
