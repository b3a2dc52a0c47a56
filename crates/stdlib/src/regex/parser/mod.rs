//! Reads a pattern, with the grammar of `{#id-regex-grammar}`.
//!
//! The result is the tree of `syntax`. The parser does not know which engine will match it.

mod class;

use std::fmt::Display;

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Error, Limit, Result, error};

use super::classes;
use super::flags::Flags;
use super::syntax::{Anchor, Group, Node, Syntax};
use class::Escape;

const MAX_DEPTH: usize = 250;

/// The text after `(` that opens each look-around, whether it looks behind, and whether it is
/// negated.
const LOOK_AROUNDS: [(&str, bool, bool); 8] = [
    ("?=", false, false),
    ("?!", false, true),
    ("?<=", true, false),
    ("?<!", true, true),
    ("*positive_lookahead:", false, false),
    ("*negative_lookahead:", false, true),
    ("*positive_lookbehind:", true, false),
    ("*negative_lookbehind:", true, true),
];

pub(super) fn parse(pattern: &str, flags: Flags) -> Result<Syntax> {
    let pattern = &*flags.strip(pattern);
    let mut parser = Parser { pattern, rest: pattern, flags, ..Parser::default() };
    let root = if flags.quoted {
        let mut pieces = Vec::new();
        for c in pattern.chars() {
            parser.append(&mut pieces, parser.character(c))?;
        }
        Node::Sequence(pieces)
    } else {
        let root = parser.choice()?;
        if parser.eat(")") {
            return Err(parser.invalid("this ')' closes no group"));
        }
        let [start, end] = [Anchor::TextStart, Anchor::TextEnd].map(Node::Anchor);
        if flags.is_facet { Node::Sequence(vec![start, root, end]) } else { root }
    };
    let Parser { groups, deepest: depth, has_line_anchors, charge, .. } = parser;
    let (shortest_match, size) = budget::with_stack(|| (root.shortest_match(), root.size()));
    // An automaton may copy the positions of all groups from state to state.
    let size = size.saturating_mul(1 + groups.len() / 8);
    Ok(Syntax { root, groups, depth, shortest_match, size, has_line_anchors, charge })
}

#[derive(Default)]
struct Parser<'a> {
    pattern: &'a str,
    rest: &'a str,
    flags: Flags,
    groups: Vec<Group>,
    /// The numbers of the capturing groups around the current place.
    open_groups: Vec<usize>,
    in_lookahead: bool,
    depth: usize,
    deepest: usize,
    has_line_anchors: bool,
    charge: Charge,
}

impl<'a> Parser<'a> {
    fn choice(&mut self) -> Result<Node> {
        let first = self.branch()?;
        if !self.rest.starts_with('|') {
            return Ok(first);
        }
        let mut branches = vec![first];
        while self.eat("|") {
            let branch = self.branch()?;
            self.append(&mut branches, branch)?;
        }
        Ok(Node::Choice(branches))
    }

    fn branch(&mut self) -> Result<Node> {
        let mut pieces = Vec::new();
        while !self.rest.is_empty() && !self.rest.starts_with(['|', ')']) {
            let piece = match self.assertion()? {
                Some(assertion) => assertion,
                None => self.atom().and_then(|atom| self.quantified(atom))?,
            };
            self.append(&mut pieces, piece)?;
        }
        Ok(Node::Sequence(pieces))
    }

    /// Appends `node` and pays for its memory. The members of its sequences and choices were paid
    /// for when they were appended.
    fn append(&mut self, nodes: &mut Vec<Node>, node: Node) -> Result<()> {
        fn owned_bytes(node: &Node) -> usize {
            match node {
                // Two characters of a pattern can stand for a class of a thousand ranges.
                Node::Class(class) => size_of_val(class.ranges()) * 3 / 2,
                Node::Repeat { body, .. } | Node::LookAround { body, .. } => {
                    size_of::<Node>() + owned_bytes(body)
                }
                Node::Capture { body, .. } => {
                    size_of::<Node>() + size_of::<Group>() + owned_bytes(body)
                }
                _ => 0,
            }
        }
        let (owned, old_capacity) = (owned_bytes(&node), nodes.capacity());
        nodes.push(node);
        self.charge.grow_by(owned + (nodes.capacity() - old_capacity) * size_of::<Node>())?;
        budget::spend(4 + owned / 64)
    }

    fn assertion(&mut self) -> Result<Option<Node>> {
        Ok(Some(if self.flags.is_facet {
            return Ok(None);
        } else if self.eat("^") {
            self.anchor(Anchor::TextStart, Anchor::LineStart)
        } else if self.eat("$") {
            self.anchor(Anchor::TextEnd, Anchor::LineEnd)
        } else if self.eat(r"\b") {
            Node::WordBoundary { negated: false }
        } else if self.eat(r"\B") {
            Node::WordBoundary { negated: true }
        } else if let Some(inside) = self.rest.strip_prefix('(')
            && let Some(&(opening, behind, negated)) =
                LOOK_AROUNDS.iter().find(|(opening, ..)| inside.starts_with(opening))
        {
            self.rest = &inside[opening.len()..];
            let body = if behind { self.lookbehind()? } else { self.lookahead()? };
            Node::LookAround { behind, negated, body: Box::new(body) }
        } else {
            return Ok(None);
        }))
    }

    fn anchor(&mut self, of_text: Anchor, of_line: Anchor) -> Node {
        self.has_line_anchors |= self.flags.multi_line;
        Node::Anchor(if self.flags.multi_line { of_line } else { of_text })
    }

    fn lookahead(&mut self) -> Result<Node> {
        let outer = std::mem::replace(&mut self.in_lookahead, true);
        let body = self.parenthesized();
        self.in_lookahead = outer;
        body
    }

    fn lookbehind(&mut self) -> Result<Node> {
        fn is_simple(branch: &Node) -> bool {
            matches!(branch, Node::Sequence(pieces)
                if pieces.iter().all(|piece| matches!(piece, Node::Character(_) | Node::Class(_))))
        }
        let body = self.parenthesized()?;
        match &body {
            Node::Choice(branches) if branches.iter().all(is_simple) => Ok(body),
            branch if is_simple(branch) => Ok(body),
            _ => Err(self.invalid("a lookbehind may hold only characters, classes and '|'")),
        }
    }

    fn atom(&mut self) -> Result<Node> {
        let class = match self.next("a character")? {
            '(' if self.flags.is_facet => return self.parenthesized(),
            '(' => return self.group(),
            '\\' if !self.flags.is_facet
                && self.rest.starts_with(|c| matches!(c, '1'..='9' | 'k')) =>
            {
                return self.back_reference();
            }
            '\\' => match self.escape()? {
                Escape::Character(c) => return Ok(self.character(c)),
                Escape::Class(class) => class,
            },
            '[' => self.class_expression()?,
            '.' => classes::wildcard(self.flags.dot_all),
            c @ ('?' | '*' | '+' | '{') => {
                return Err(
                    self.invalid(format_args!("'{c}' follows nothing that can be repeated"))
                );
            }
            c @ ('}' | ']') => return Err(self.invalid(format_args!("write '{c}' as '\\{c}'"))),
            c => return Ok(self.character(c)),
        };
        Ok(Node::Class(class))
    }

    fn character(&self, c: char) -> Node {
        if !self.flags.ignore_case || (c.is_ascii() && !c.is_ascii_alphabetic()) {
            return Node::Character(c);
        }
        let mut variants = classes::of_ranges(&[(c, c)]);
        classes::add_case_variants(&mut variants);
        Node::Class(variants)
    }

    fn group(&mut self) -> Result<Node> {
        if self.eat("?:") {
            return self.parenthesized();
        }
        let name = if self.eat("?<") { Some(self.group_name()?) } else { None };
        if let Some(name) = name.filter(|name| self.group_named(name).is_some()) {
            return Err(self.invalid(format_args!("two groups are named {name}")));
        }
        let parent = self.open_groups.last().copied().unwrap_or(0);
        self.groups.push(Group {
            name: name.map(Box::from),
            parent,
            in_lookahead: self.in_lookahead,
        });
        let number = self.groups.len();
        self.open_groups.push(number);
        let body = Box::new(self.parenthesized()?);
        self.open_groups.pop();
        Ok(Node::Capture { number, body })
    }

    fn parenthesized(&mut self) -> Result<Node> {
        let body = self.nested(Parser::choice)?;
        self.expect(")")?;
        Ok(body)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            let message = format!("a regular expression may be nested {MAX_DEPTH} deep at most");
            return Err(Error::limit_reached(Limit::ExpressionNesting, message));
        }
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        let parsed = budget::descend(|| parse(self));
        self.depth -= 1;
        parsed
    }

    /// Reads `name>`.
    fn group_name(&mut self) -> Result<&'a str> {
        if !self.rest.starts_with(|c: char| c.is_ascii_alphabetic()) {
            return Err(self.expected("a group name, which starts with an ASCII letter"));
        }
        let name = self.take_while(|c| c.is_ascii_alphanumeric());
        self.expect(">")?;
        budget::spend(self.groups.len())?;
        Ok(name)
    }

    fn group_named(&self, name: &str) -> Option<usize> {
        self.groups.iter().position(|group| group.name.as_deref() == Some(name)).map(|at| at + 1)
    }

    fn back_reference(&mut self) -> Result<Node> {
        let number = if self.eat("k") {
            self.expect("<")?;
            let name = self.group_name()?;
            self.group_named(name)
        } else {
            // Digits belong to the reference for as long as they name a group.
            let mut number = None;
            while let Some(digit) = self.rest.chars().next().and_then(|c| c.to_digit(10)) {
                let longer = number.unwrap_or(0) * 10 + digit as usize;
                if longer > self.groups.len() {
                    break;
                }
                (number, self.rest) = (Some(longer), &self.rest[1..]);
            }
            number
        };
        match number.filter(|number| !self.open_groups.contains(number)) {
            Some(number) => Ok(Node::BackReference(number)),
            None => Err(self.invalid("a back-reference must name a group that ends before it")),
        }
    }

    fn quantified(&mut self, atom: Node) -> Result<Node> {
        let (min, max) = if self.eat("?") {
            (0, Some(1))
        } else if self.eat("*") {
            (0, None)
        } else if self.eat("+") {
            (1, None)
        } else if self.eat("{") {
            self.quantity()?
        } else {
            return Ok(atom);
        };
        Ok(Node::Repeat {
            body: Box::new(atom),
            min,
            max,
            greedy: self.flags.is_facet || !self.eat("?"),
        })
    }

    fn quantity(&mut self) -> Result<(u32, Option<u32>)> {
        let min = self.count()?;
        let max = match self.eat(",") {
            false => Some(min),
            true if self.rest.starts_with('}') => None,
            true => Some(self.count()?),
        };
        self.expect("}")?;
        if max.is_some_and(|max| max < min) {
            return Err(self.invalid("the minimum count is greater than the maximum"));
        }
        Ok((min, max))
    }

    fn count(&mut self) -> Result<u32> {
        match self.take_while(|c| c.is_ascii_digit()) {
            "" => Err(self.expected("a count")),
            digits => Ok(digits.parse().unwrap_or(u32::MAX)),
        }
    }

    fn next(&mut self, wanted: &str) -> Result<char> {
        let c = self.rest.chars().next().ok_or_else(|| self.expected(wanted))?;
        self.rest = &self.rest[c.len_utf8()..];
        Ok(c)
    }

    fn take_while(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) =
            self.rest.split_at(self.rest.find(|c| !accept(c)).unwrap_or(self.rest.len()));
        taken
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(format_args!("'{token}'"))) }
    }

    fn expected(&self, wanted: impl Display) -> Error {
        match self.rest.chars().next() {
            Some(found) => self.invalid(format_args!("expected {wanted}, found {found:?}")),
            None => self.invalid(format_args!("expected {wanted}, found the end")),
        }
    }

    fn invalid(&self, reason: impl Display) -> Error {
        const SHOWN_BYTES: usize = 60;
        let read = &self.pattern[..self.pattern.len() - self.rest.len()];
        let shown = &read[read.floor_char_boundary(read.len().saturating_sub(SHOWN_BYTES))..];
        error!(FORX0002, "invalid regular expression at the end of \"{shown}\": {reason}")
    }
}
