//! The terminals. Finding them needs no context; telling keywords from names is left to `retag`.

use logos::{FilterResult, Lexer, Logos};

use crate::SyntaxError;
use crate::ast::Comparison::{General, Node};
use crate::ast::{ArithmeticOp, Axis, Comparison, Occurrence, Relation, SetOp, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(error = LexError)]
#[logos(skip r"[ \t\r\n]+")]
#[logos(subpattern letter = r"[A-Za-z_\u{C0}-\u{D6}\u{D8}-\u{F6}\u{F8}-\u{2FF}\u{370}-\u{37D}\u{37F}-\u{1FFF}\u{200C}\u{200D}\u{2070}-\u{218F}\u{2C00}-\u{2FEF}\u{3001}-\u{D7FF}\u{F900}-\u{FDCF}\u{FDF0}-\u{FFFD}\u{10000}-\u{EFFFF}]")]
#[logos(subpattern name = r"(?&letter)((?&letter)|[-.0-9\u{B7}\u{300}-\u{36F}\u{203F}\u{2040}])*")]
#[logos(subpattern digits = r"[0-9]([0-9_]*[0-9])?")]
#[rustfmt::skip]
pub enum Token {
    #[regex(r"(?&name)")] NcName,
    #[regex(r"(?&name):(?&name)")] PrefixedName,
    #[regex(r"(?&name):\*")] PrefixWildcard,
    #[regex(r"\*:(?&name)")] LocalWildcard,
    /// `Q{uri}`, which `retag` joins with the name or `*` behind it.
    #[token("Q{", braced_uri)] BracedUri,
    #[regex(r"(?&digits)")] Integer,
    #[regex(r"0x[0-9a-fA-F]([0-9a-fA-F_]*[0-9a-fA-F])?")] HexInteger,
    #[regex(r"0b[01]([01_]*[01])?")] BinaryInteger,
    #[regex(r"\.(?&digits)|(?&digits)\.(?&digits)?")] Decimal,
    #[regex(r"(\.(?&digits)|(?&digits)(\.(?&digits)?)?)[eE][+-]?(?&digits)")] Double,
    #[token("\"", |lexer| string(lexer, b'"'))]
    #[token("'", |lexer| string(lexer, b'\''))] String,
    /// A comment, which the lexer skips, so this token never arrives.
    #[token("(:", comment)] SourceComment,

    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token("`")] OpenTemplate,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token(":")] Colon,
    #[token("::")] DoubleColon,
    #[token(":=")] Assign,
    #[token("$")] Dollar,
    #[token("#")] Hash,
    #[token("%")] Percent,
    #[token("@")] AtSign,
    #[token(".")] Dot,
    #[token("..")] DoubleDot,
    #[token("/")] Slash,
    #[token("//")] DoubleSlash,
    #[token("?")] Question,
    #[token("*")] Star,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("!")] Bang,
    #[token("|")] Bar,
    #[token("||")] DoubleBar,
    #[token("=")] Equals,
    #[token("->")] Pipe,
    #[token("=>")] Arrow,
    #[token("=!>")] MappingArrow,
    #[token("=?>")] MethodArrow,
    #[token("+:=")] RecordPut,
    #[token("×", |_| ArithmeticOp::Multiply)]
    #[token("÷", |_| ArithmeticOp::Divide)] Multiplicative(ArithmeticOp),
    #[token("!=", |_| General(Relation::Ne))]
    #[token("<", |_| General(Relation::Lt))]
    #[token("<=", |_| General(Relation::Le))]
    #[token(">", |_| General(Relation::Gt))]
    #[token(">=", |_| General(Relation::Ge))]
    #[token("<<", |_| Node(Relation::Lt))]
    #[token(">>", |_| Node(Relation::Gt))] Comparison(Comparison),

    // Only `retag` makes the tokens below.
    TypeGoal, UriName, UriWildcard, TemplateText, CloseTemplate,
    Axis(Axis), Occurrence(Occurrence), IntersectExcept(SetOp),

    And, Array, As, At, Attribute, Cast, Castable, Comment, Declare, Default, Document,
    DocumentNode, Element, Else, EmptySequence, Enum, Every, False, For, Function, GNode, If, In,
    Instance, Item, JNode, Key, Let, Map, Member, Namespace, NamespaceNode, Node, Of, Or,
    Otherwise, ProcessingInstruction, Record, Return, Satisfies, SchemaAttribute, SchemaElement,
    Some, Text, Then, To, Treat, True, Union, Value,

    /// A token that only XQuery has.
    Query(QueryToken),
}

/// The keywords and the pieces of markup that only XQuery has.
#[derive(Clone, Copy, Debug, PartialEq)]
#[rustfmt::skip]
pub enum QueryToken {
    /// `<name`
    StartTag,
    /// `name="`
    AttributeStart,
    AttributeText, AttributeEnd,
    /// `>`
    StartTagEnd,
    /// `/>`
    EmptyTagEnd,
    /// `</name>`
    EndTag,
    ElementText, DirectComment, DirectInstruction, Pragma,
    OpenStringConstructor, ConstructorText, CloseStringConstructor,

    Allowing, Ascending, BaseUri, BoundarySpace, By, Case, Catch, Collation, Construction, Context,
    CopyNamespaces, Count, DecimalFormat, Descending, Empty, Encoding, End, External, Finally, Fixed,
    Greatest, Group, Import, Least, Module, Next, Only, Option, Order, Ordered, Ordering, Previous,
    Schema, Sliding, Stable, Start, Switch, Trace, Try, Tumbling, Type, Typeswitch, Validate,
    Variable, Version, When, Where, While, Window, Xquery,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum LexError {
    #[default]
    UnexpectedCharacter,
    /// A string, a comment or a braced URI does not end. This holds the message.
    Unclosed(&'static str),
}

/// Refuses the characters that XML's `Char` excludes, even in strings and comments.
pub fn check_characters(source: &str) -> Result<(), SyntaxError> {
    // The loop has no early exit, so that the compiler vectorizes it. The byte 0xEF starts U+FFFE
    // and U+FFFF.
    if !source.bytes().fold(false, |found, byte| found | (byte < b' ') | (byte == 0xEF)) {
        return Ok(());
    }
    let forbidden = |c| matches!(c, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}');
    match source.char_indices().find(|&(_, c)| forbidden(c)) {
        None => Ok(()),
        Some((at, c)) => Err(SyntaxError::new(
            Span::new(at as u32, (at + c.len_utf8()) as u32),
            format!("the character U+{:04X} is not allowed in an expression", u32::from(c)),
        )),
    }
}

fn string(lexer: &mut Lexer<Token>, quote: u8) -> Result<(), LexError> {
    let rest = lexer.remainder().as_bytes();
    let mut length = 0;
    while let Some(offset) = rest[length..].iter().position(|&byte| byte == quote) {
        length += offset + 1;
        if rest.get(length) != Some(&quote) {
            lexer.bump(length);
            return Ok(());
        }
        length += 1;
    }
    Err(LexError::Unclosed("this string has no closing quote"))
}

fn braced_uri(lexer: &mut Lexer<Token>) -> Result<(), LexError> {
    let rest = lexer.remainder();
    match rest.find(['{', '}']) {
        Some(end) if rest.as_bytes()[end] == b'}' => {
            lexer.bump(end + 1);
            Ok(())
        }
        _ => Err(LexError::Unclosed("the URI after 'Q{' has no closing '}'")),
    }
}

fn comment(lexer: &mut Lexer<Token>) -> FilterResult<(), LexError> {
    let rest = lexer.remainder().as_bytes();
    let (mut length, mut depth) = (0, 1);
    while depth > 0 {
        match rest[length..] {
            [b'(', b':', ..] => (length, depth) = (length + 2, depth + 1),
            [b':', b')', ..] => (length, depth) = (length + 2, depth - 1),
            [_, ..] => length += 1,
            [] => {
                return FilterResult::Error(LexError::Unclosed("this comment has no closing ':)'"));
            }
        }
    }
    lexer.bump(length);
    FilterResult::Skip
}
