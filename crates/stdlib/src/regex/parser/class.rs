//! Escapes and character class expressions.

use regex_syntax::hir::ClassUnicode;
use xpath4_xdm::{Result, budget};

use super::Parser;
use crate::regex::classes;

pub(super) enum Escape {
    Character(char),
    Class(ClassUnicode),
}

impl Parser<'_> {
    /// Reads what follows a backslash.
    pub(super) fn escape(&mut self) -> Result<Escape> {
        Ok(match self.next("an escaped character")? {
            'n' => Escape::Character('\n'),
            'r' => Escape::Character('\r'),
            't' => Escape::Character('\t'),
            c if r"\|.?*+(){}-[]^".contains(c) => Escape::Character(c),
            c @ ('$' | '#') if !self.flags.is_facet => Escape::Character(c),
            letter @ ('p' | 'P') => Escape::Class(self.property(letter == 'P')?),
            letter => match classes::multi_character(letter) {
                Some(class) => Escape::Class(class),
                None => return Err(self.invalid(format_args!("'\\{letter}' is no escape"))),
            },
        })
    }

    fn property(&mut self, negated: bool) -> Result<ClassUnicode> {
        self.expect("{")?;
        let name = self.take_while(|c| c != '}');
        self.expect("}")?;
        budget::spend(1000)?;
        let is_block = name.strip_prefix("Is").is_some_and(|block| {
            !block.is_empty() && block.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
        });
        match classes::property(name) {
            Some(class) => Ok(classes::negated_if(negated, class)),
            // A schema may know a later version of Unicode, so XSD lets any character pass.
            None if is_block && self.flags.is_facet => Ok(classes::wildcard(true)),
            None => Err(self.invalid("no such Unicode category or block")),
        }
    }

    /// Reads what follows `[`.
    pub(super) fn class_expression(&mut self) -> Result<ClassUnicode> {
        let negated = self.eat("^");
        let mut class = classes::negated_if(negated, self.class_parts()?);
        if self.eat("-[") {
            class.difference(&self.nested(Parser::class_expression)?);
        }
        self.expect("]")?;
        Ok(class)
    }

    fn class_parts(&mut self) -> Result<ClassUnicode> {
        let (mut ranges, mut escapes) = (Vec::new(), ClassUnicode::empty());
        loop {
            budget::spend(1 + escapes.ranges().len())?;
            budget::reserve(size_of_val(&ranges[..]))?;
            let is_hyphen = self.rest.starts_with('-');
            match self.class_member()? {
                Escape::Class(class) => escapes.union(&class),
                Escape::Character(start) if !self.range_follows() => ranges.push((start, start)),
                Escape::Character(start) => {
                    self.expect("-")?;
                    if is_hyphen || self.rest.starts_with('-') {
                        return Err(self.invalid(r"write a hyphen that bounds a range as '\-'"));
                    }
                    match self.class_member()? {
                        Escape::Character(end) if start <= end => ranges.push((start, end)),
                        _ => return Err(self.invalid("a range must end with a later character")),
                    }
                }
            }
            if self.rest.starts_with(']') || self.rest.starts_with("-[") {
                break;
            }
        }
        // The `i` flag leaves escapes such as `\p{Lu}` alone.
        let mut class = classes::of_ranges(&ranges);
        if self.flags.ignore_case {
            // Case variants are looked up for one character at a time.
            budget::spend(class.iter().map(|range| range.len()).sum::<usize>() / 8)?;
            classes::add_case_variants(&mut class);
        }
        class.union(&escapes);
        Ok(class)
    }

    /// Whether a hyphen comes next that makes a range. One that ends the class or starts a
    /// subtraction does not.
    fn range_follows(&self) -> bool {
        let after_hyphen = self.rest.strip_prefix('-');
        after_hyphen.is_some_and(|rest| !rest.starts_with(['[', ']']) && !rest.starts_with("-["))
    }

    fn class_member(&mut self) -> Result<Escape> {
        match self.next("a character or ']'")? {
            '\\' => self.escape(),
            c @ ('[' | ']') => Err(self.invalid(format_args!("expected a character, found '{c}'"))),
            c => Ok(Escape::Character(c)),
        }
    }
}
