//! The parts of XQuery in which whitespace counts and nothing is a keyword: direct constructors,
//! string constructors and pragmas. Each function takes one token from the raw text.

use logos::Logos;

use super::scanner::Scanner;
use crate::SyntaxError;
use crate::ast::Span;
use crate::token::{QueryToken as Q, Token};

type Scanned = Result<(Token, Span), SyntaxError>;

pub fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// The length of the lexical QName that `text` starts with.
pub fn name_len(text: &str) -> Option<usize> {
    let mut lexer = Token::lexer(text);
    let is_name = matches!(lexer.next()?, Ok(Token::NcName | Token::PrefixedName));
    (is_name && lexer.span().start == 0).then(|| lexer.span().end)
}

fn space_len(text: &str) -> usize {
    text.len() - text.trim_start_matches(is_space).len()
}

/// Whether a `<` before `text` looks like the start of a direct constructor. This decides where a
/// comparison could stand as well.
pub fn starts_constructor(text: &str) -> bool {
    fn after_name(text: &str) -> Option<&str> {
        name_len(text).map(|length| &text[length..])
    }
    if let Some(after) = text.strip_prefix('?').and_then(after_name) {
        return after.starts_with("?>") || after.starts_with(is_space) && after.contains("?>");
    }
    let Some(after) = after_name(text).map(|after| after.trim_start_matches(is_space)) else {
        return text.starts_with('!');
    };
    let is_value = |text: &str| text.trim_start_matches(is_space).starts_with('=');
    after.starts_with('>') || after.starts_with("/>") || after_name(after).is_some_and(is_value)
}

impl Scanner<'_> {
    /// Takes the start of a direct constructor, whose `<` at `start` is already consumed.
    pub fn direct_constructor(&mut self, start: u32) -> Scanned {
        let rest = self.rest();
        let (token, length) = if let Some(text) = rest.strip_prefix("!--") {
            match text.find("--") {
                Some(end) if text[end..].starts_with("-->") => (Q::DirectComment, end + 6),
                Some(end) => return self.fail(end + 3, "a comment cannot contain '--'"),
                None => return self.fail(0, "this comment has no closing '-->'"),
            }
        } else if let Some(text) = rest.strip_prefix('?') {
            (Q::DirectInstruction, 1 + self.instruction_len(text)?)
        } else if let Some(length) = name_len(rest) {
            (Q::StartTag, length)
        } else {
            return self.fail(0, "expected the name of an element right after '<'");
        };
        Ok((Token::Query(token), Span::new(start, self.take(length).end)))
    }

    fn instruction_len(&self, text: &str) -> Result<usize, SyntaxError> {
        let target = &text[..name_len(text).unwrap_or(0)];
        let after = &text[target.len()..];
        if target.is_empty() || target.contains(':') || target.eq_ignore_ascii_case("xml") {
            return self.fail(1, "expected a name without a prefix, other than 'xml', after '<?'");
        } else if !after.starts_with(is_space) && !after.starts_with("?>") {
            return self.fail(1 + target.len(), "expected a space or '?>' after the name");
        }
        match text.find("?>") {
            Some(end) => Ok(end + 2),
            None => self.fail(0, "this processing instruction has no closing '?>'"),
        }
    }

    /// Takes the start of an attribute, or the end of the tag.
    pub fn next_in_tag(&mut self) -> Scanned {
        let space = space_len(self.rest());
        self.take(space);
        let rest = self.rest();
        let (token, length) = match (rest.as_bytes(), name_len(rest)) {
            ([b'>', ..], _) => (Q::StartTagEnd, 1),
            ([b'/', b'>', ..], _) => (Q::EmptyTagEnd, 2),
            (_, Some(_)) if space == 0 => return self.fail(0, "expected a space before the name"),
            (_, Some(name)) => {
                let value = rest[name..].trim_start_matches(is_space).strip_prefix('=');
                match value.map(|value| value.trim_start_matches(is_space)) {
                    Some(value) if value.starts_with(['"', '\'']) => {
                        (Q::AttributeStart, rest.len() - value.len() + 1)
                    }
                    _ => return self.fail(name, "expected '=' and a value in quotes"),
                }
            }
            _ => return self.fail(0, "expected an attribute, '>' or '/>' in this tag"),
        };
        Ok((Token::Query(token), self.take(length)))
    }

    /// Takes a run of text, a `{`, or the closing `quote`.
    pub fn next_in_attribute(&mut self, quote: u8) -> Scanned {
        let (rest, mut length) = (self.rest().as_bytes(), 0);
        let is_special = |byte| matches!(byte, b'{' | b'}') || byte == quote;
        let (token, length) = loop {
            match rest[length..] {
                [first, second, ..] if first == second && is_special(first) => length += 2,
                [byte, ..] if is_special(byte) && length > 0 => {
                    break (Token::Query(Q::AttributeText), length);
                }
                [b'{', ..] => break (Token::OpenBrace, 1),
                [b'}', ..] => return self.fail(0, "a '}' in an attribute must be written '}}'"),
                [b'<', ..] => return self.fail(length, "a '<' in an attribute must be '&lt;'"),
                [byte, ..] if byte == quote => break (Token::Query(Q::AttributeEnd), 1),
                [_, ..] => length += 1,
                [] => return self.fail(0, "this attribute has no closing quote"),
            }
        };
        Ok((token, self.take(length)))
    }

    /// Takes a run of text with its CDATA sections, a `{`, the start of a constructor, or the end
    /// tag.
    pub fn next_in_element(&mut self) -> Scanned {
        let (rest, mut length) = (self.rest(), 0);
        let (token, length) = loop {
            match rest.as_bytes()[length..] {
                [b'{', b'{', ..] | [b'}', b'}', ..] => length += 2,
                [b'<', b'!', b'[', ..] if rest[length..].starts_with("<![CDATA[") => {
                    match rest[length..].find("]]>") {
                        Some(end) => length += end + 3,
                        None => return self.fail(length, "this CDATA section has no ']]>'"),
                    }
                }
                [b'{' | b'}' | b'<', ..] if length > 0 => {
                    break (Token::Query(Q::ElementText), length);
                }
                [b'{', ..] => break (Token::OpenBrace, 1),
                [b'}', ..] => return self.fail(0, "a '}' in an element must be written '}}'"),
                [b'<', b'/', ..] => {
                    let name = 2 + name_len(&rest[2..]).unwrap_or(0);
                    let end = name + space_len(&rest[name..]);
                    if name == 2 || !rest[end..].starts_with('>') {
                        return self.fail(end, "expected a name and '>' in this end tag");
                    }
                    break (Token::Query(Q::EndTag), end + 1);
                }
                [b'<', ..] => {
                    let start = self.take(1).start;
                    return self.direct_constructor(start);
                }
                [_, ..] => length += 1,
                [] => return self.fail(length, "expected an end tag, found the end of the query"),
            }
        };
        Ok((token, self.take(length)))
    }

    /// Takes a run of text, the start of an interpolation, or the end of the constructor.
    pub fn next_in_string_constructor(&mut self) -> Scanned {
        let (rest, mut length) = (self.rest().as_bytes(), 0);
        let (token, length) = loop {
            match rest[length..] {
                [b'`', b'{', ..] | [b']', b'`', b'`', ..] if length > 0 => {
                    break (Token::Query(Q::ConstructorText), length);
                }
                [b'`', b'{', ..] => break (Token::OpenBrace, 2),
                [b']', b'`', b'`', ..] => break (Token::Query(Q::CloseStringConstructor), 3),
                [_, ..] => length += 1,
                [] => return self.fail(0, "this string constructor has no closing ']``'"),
            }
        };
        Ok((token, self.take(length)))
    }

    /// Takes what follows the `}` of an interpolation.
    pub fn next_after_interpolation(&mut self) -> Scanned {
        if !self.rest().starts_with('`') {
            return self.fail(0, "expected '`' right after the '}' of an interpolation");
        }
        self.take(1);
        self.next_in_string_constructor()
    }

    /// Takes a pragma, whose `(` is already consumed. The token has the span of the pragma's name.
    pub fn pragma(&mut self) -> Scanned {
        self.take(1 + space_len(&self.rest()[1..]));
        let rest = self.rest();
        let uri = rest.find('}').filter(|_| rest.starts_with("Q{")).map_or(0, |end| end + 1);
        let Some(name) = name_len(&rest[uri..]).map(|local| uri + local) else {
            return self.fail(0, "expected the name of a pragma after '(#'");
        };
        match rest[name..].find("#)") {
            Some(end) if end == 0 || rest[name..].starts_with(is_space) => {
                let span = self.take(name);
                self.take(end + 2);
                Ok((Token::Query(Q::Pragma), span))
            }
            Some(_) => self.fail(name, "expected a space or '#)' after the name of the pragma"),
            None => self.fail(0, "this pragma has no closing '#)'"),
        }
    }

    /// An error at `offset` in the rest of the text.
    #[cold]
    fn fail<T>(&self, offset: usize, message: &str) -> Result<T, SyntaxError> {
        let start = self.offset() + offset as u32;
        let found = self.rest()[offset..].chars().next().map_or(0, char::len_utf8);
        Err(SyntaxError::new(Span::new(start, start + found as u32), message))
    }
}
