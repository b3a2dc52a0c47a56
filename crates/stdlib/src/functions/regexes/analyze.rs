//! Matches as elements, for `fn:analyze-string`.

use std::ops::Range;

use xpath4_xdm::name::namespace;
use xpath4_xdm::{Node, Result, Str, TreeBuilder, budget};

use super::Positions;
use crate::regex::{Group, Matches, Regex};

pub(super) fn analyze(regex: &Regex, text: &Str) -> Result<Node> {
    let mut writer = Writer {
        tree: TreeBuilder::new(),
        groups: regex.groups(),
        text,
        written: 0,
        positions: Positions::new(text),
    };
    writer.start("analyze-string-result")?;
    writer.tree.declare("fn", namespace::FN);
    let mut matches = regex.matches_with_groups(text.into());
    while let Some(found) = matches.advance()? {
        budget::spend(regex.groups().len())?;
        writer.non_match_until(found.start)?;
        writer.start("match")?;
        writer.ordinary_groups(&matches)?;
        writer.text_until(found.end)?;
        writer.lookahead_groups(&matches)?;
        writer.tree.end();
    }
    writer.non_match_until(text.len())?;
    writer.tree.finish()
}

struct Writer<'a> {
    tree: TreeBuilder,
    groups: &'a [Group],
    text: &'a str,
    /// How many bytes of the text are in the tree.
    written: usize,
    positions: Positions<'a>,
}

impl Writer<'_> {
    fn non_match_until(&mut self, end: usize) -> Result<()> {
        if end > self.written {
            self.start("non-match")?;
            self.end_at(end)?;
        }
        Ok(())
    }

    /// Writes the groups outside any lookahead. Repetition can leave a group out of order or
    /// outside its parent, so groups nest by their places in the text and not as in the pattern.
    fn ordinary_groups(&mut self, matches: &Matches) -> Result<()> {
        let mut captured = self.captured(matches, false);
        captured.sort_by_key(|(_, range)| range.start);
        // This holds the number and the end of each group whose element is still open.
        let mut open: Vec<(usize, usize)> = Vec::new();
        for (number, range) in captured {
            // An empty group at the end of an open one belongs to it only if the pattern says so.
            while let Some((_, end)) = open.pop_if(|&mut (outer, end)| {
                range.end > end || (range.start == end && !self.is_inside(number, outer))
            }) {
                self.end_at(end)?;
            }
            self.text_until(range.start)?;
            self.start_group("group", number)?;
            open.push((number, range.end));
        }
        open.into_iter().rev().try_for_each(|(_, end)| self.end_at(end))
    }

    fn lookahead_groups(&mut self, matches: &Matches) -> Result<()> {
        for (number, range) in self.captured(matches, true) {
            let position = self.positions.at(range.start);
            self.start_group("lookahead-group", number)?;
            self.attribute("value", &self.text[range])?;
            self.attribute("position", &position.to_string())?;
            self.tree.end();
        }
        Ok(())
    }

    fn captured(&self, matches: &Matches, in_lookahead: bool) -> Vec<(usize, Range<usize>)> {
        let wanted = (1..).zip(self.groups).filter(|(_, group)| group.in_lookahead == in_lookahead);
        wanted.filter_map(|(number, _)| Some((number, matches.group(number)?))).collect()
    }

    /// Whether the pattern has the group `number` within the group `outer`.
    fn is_inside(&self, mut number: usize, outer: usize) -> bool {
        while number > outer {
            number = self.groups[number - 1].parent;
        }
        number == outer
    }

    fn start_group(&mut self, element: &str, number: usize) -> Result<()> {
        self.start(element)?;
        self.attribute("nr", &number.to_string())?;
        self.groups[number - 1].name.as_deref().map_or(Ok(()), |name| self.attribute("name", name))
    }

    fn start(&mut self, local: &str) -> Result<()> {
        let name = self.tree.intern(namespace::FN, "fn", local);
        self.tree.start_element(name)
    }

    fn attribute(&mut self, local: &str, value: &str) -> Result<()> {
        let name = self.tree.intern("", "", local);
        self.tree.attribute(name, value)
    }

    fn end_at(&mut self, end: usize) -> Result<()> {
        self.text_until(end)?;
        self.tree.end();
        Ok(())
    }

    fn text_until(&mut self, end: usize) -> Result<()> {
        if end > self.written {
            self.tree.text(&self.text[self.written..end])?;
            self.written = end;
        }
        Ok(())
    }
}
