//! The subset of XPath that selectors and fields are written in.

use xpath4_xdm::QName;
use xpath4_xdm::name::{is_ncname_char, is_ncname_start, is_whitespace, namespace};
use xpath4_xdm::text::excerpt;

use crate::simple::Prefixes;

/// The selector or a field of an identity constraint.
pub struct Paths {
    pub(super) alternatives: Vec<Path<QName>>,
}

/// One alternative of a selector or a field. `N` is the type of its names: a QName when it is
/// parsed, and a symbol when it is matched.
pub struct Path<N> {
    /// Whether it starts with `.//`.
    pub is_deep: bool,
    /// The steps to children. `.` is left out.
    pub steps: Vec<NameTest<N>>,
    pub attribute: Option<NameTest<N>>,
}

pub enum NameTest<N> {
    Any,
    Namespace(String),
    Name(N),
}

impl Paths {
    /// The error says what is wrong with the source. `default_namespace` is for element names.
    pub fn parse(
        source: &str,
        is_field: bool,
        prefixes: Prefixes,
        default_namespace: &str,
    ) -> Result<Paths, String> {
        let mut parser = Parser { rest: source, is_field, prefixes, default_namespace };
        let mut alternatives = vec![parser.path()?];
        while parser.eat(&["|"]) {
            alternatives.push(parser.path()?);
        }
        match parser.rest.trim_start_matches(is_whitespace) {
            "" => Ok(Paths { alternatives }),
            _ => Err(parser.expected("\"|\" or the end of the path")),
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &QName> {
        let tests = self.alternatives.iter().flat_map(|it| it.steps.iter().chain(&it.attribute));
        tests.filter_map(|test| if let NameTest::Name(name) = test { Some(name) } else { None })
    }
}

struct Parser<'a> {
    rest: &'a str,
    is_field: bool,
    prefixes: Prefixes<'a>,
    default_namespace: &'a str,
}

impl<'a> Parser<'a> {
    fn path(&mut self) -> Result<Path<QName>, String> {
        let mut path = Path { is_deep: self.eat(&[".", "//"]), steps: Vec::new(), attribute: None };
        loop {
            if self.eat(&["@"]) || self.eat(&["attribute", "::"]) {
                if !self.is_field {
                    return Err("a selector can select only elements, not attributes".to_owned());
                }
                return Ok(Path { attribute: Some(self.name_test("")?), ..path });
            } else if self.eat(&["child", "::"]) || !self.eat(&["."]) {
                path.steps.push(self.name_test(self.default_namespace)?);
            }
            if self.eat(&["//"]) {
                return Err("\"//\" is allowed only in \".//\" at the start of a path".to_owned());
            } else if !self.eat(&["/"]) {
                return Ok(path);
            }
        }
    }

    fn name_test(&mut self, default_namespace: &str) -> Result<NameTest<QName>, String> {
        if self.eat(&["*"]) {
            return Ok(NameTest::Any);
        }
        self.rest = self.rest.trim_start_matches(is_whitespace);
        let first = self.ncname()?;
        let Some(rest) = self.rest.strip_prefix(':').filter(|rest| !rest.starts_with(':')) else {
            return Ok(NameTest::Name(QName::new(default_namespace, "", first)));
        };
        let uri =
            (self.prefixes)(first).or_else(|| (first == "xml").then(|| namespace::XML.into()));
        let uri = uri.ok_or_else(|| format!("the prefix {} is not declared", excerpt(first)))?;
        if let Some(rest) = rest.strip_prefix('*') {
            self.rest = rest;
            return Ok(NameTest::Namespace(uri));
        }
        self.rest = rest;
        Ok(NameTest::Name(QName::new(&uri, first, self.ncname()?)))
    }

    fn ncname(&mut self) -> Result<&'a str, String> {
        if !self.rest.starts_with(is_ncname_start) {
            return Err(self.expected("a name or \"*\""));
        }
        let name;
        let length = self.rest.find(|c| !is_ncname_char(c)).unwrap_or(self.rest.len());
        (name, self.rest) = self.rest.split_at(length);
        Ok(name)
    }

    /// Takes all the tokens or none. Whitespace may come before each.
    fn eat(&mut self, tokens: &[&str]) -> bool {
        let skip = |rest: &'a str, token: &&str| {
            rest.trim_start_matches(is_whitespace).strip_prefix(*token)
        };
        tokens.iter().try_fold(self.rest, skip).map(|rest| self.rest = rest).is_some()
    }

    fn expected(&self, what: &str) -> String {
        match self.rest.trim_matches(is_whitespace) {
            "" => format!("expected {what}, found the end of the path"),
            rest => format!("expected {what}, found \"{}\"", excerpt(rest)),
        }
    }
}
