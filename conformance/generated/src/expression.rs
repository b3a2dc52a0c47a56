//! A generated expression: a tree of text, in which each subexpression knows its type.

use crate::types::Type;

#[derive(Clone)]
pub struct Expression {
    pub value_type: Type,
    pub parts: Vec<Part>,
    /// The catalog function that this expression calls or names, by its place in the catalog.
    pub function: Option<usize>,
    /// The type of the focus at the place for which it was generated.
    pub focus: Option<Type>,
}

#[derive(Clone)]
pub enum Part {
    Text(String),
    Child(Expression),
    /// A sequence that can be written in two ways, lazy or stored, with the same items.
    Source {
        lazy: String,
        stored: String,
    },
}

/// A way to write an expression as a query. All must give the same result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spelling {
    /// Like `Stored`, but in no shape that the compiler treats specially. The compiler takes some
    /// shortcuts even without the optimizer, and only this spelling shows a fault in those.
    Plain,
    Stored,
    Lazy,
}

impl Expression {
    pub fn new(value_type: Type, parts: Vec<Part>) -> Expression {
        Expression { value_type, parts, function: None, focus: None }
    }

    pub fn text(value_type: Type, text: impl Into<String>) -> Expression {
        Expression::new(value_type, vec![Part::Text(text.into())])
    }

    pub fn spell(&self, spelling: Spelling) -> String {
        let mut query = String::new();
        for (place, part) in self.parts.iter().enumerate() {
            match part {
                Part::Text(text) => query += &spell_text(text, spelling),
                Part::Child(child) if spelling == Spelling::Plain => {
                    query += &format!("identity({})", child.spell(spelling));
                }
                Part::Source { lazy, .. } if spelling == Spelling::Lazy => query += lazy,
                Part::Source { stored, .. } => query += stored,
                Part::Child(child) => {
                    let text = child.spell(spelling);
                    if is_postfix(&text) || is_delimited(&query, self.parts.get(place + 1)) {
                        query += &text;
                    } else {
                        query += &format!("({text})");
                    }
                }
            }
        }
        query
    }

    /// This expression and all within it, each before its children.
    pub fn subexpressions(&self) -> Vec<&Expression> {
        let mut found = vec![self];
        for part in &self.parts {
            if let Part::Child(child) = part {
                found.extend(child.subexpressions());
            }
        }
        found
    }

    /// The subexpression at this place in the order of [`Expression::subexpressions`].
    pub fn subexpression_mut(&mut self, mut place: usize) -> &mut Expression {
        if place == 0 {
            return self;
        }
        for part in &mut self.parts {
            if let Part::Child(child) = part {
                let size = child.subexpressions().len();
                if place <= size {
                    return child.subexpression_mut(place - 1);
                }
                place -= size;
            }
        }
        panic!("the place lies beyond the expression")
    }
}

/// Takes one side of each `⟦usual¦plain⟧`.
fn spell_text(text: &str, spelling: Spelling) -> String {
    let is_plain = spelling == Spelling::Plain;
    let side = |piece| match str::split_once(piece, '¦') {
        Some((usual, plain)) => {
            if is_plain {
                plain
            } else {
                usual
            }
        }
        None => piece,
    };
    let text: String = text.split(['⟦', '⟧']).map(side).collect();
    if is_plain { text.replace("position()", "identity(position())") } else { text }
}

/// Whether `text` binds so tightly that it needs no parentheses as an operand.
fn is_postfix(text: &str) -> bool {
    let mut depth = 0;
    // The grammar writes strings in single quotes, so every second piece is outside of them.
    let mut outside_strings = text.split('\'').step_by(2).flat_map(str::chars);
    !text.starts_with('-')
        && outside_strings.all(|character| {
            match character {
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' => depth -= 1,
                _ => {
                    return depth > 0
                        || character.is_alphanumeric()
                        || "$.:-#?@".contains(character);
                }
            }
            true
        })
}

/// Whether any single expression can stand between the text `before` and the part `after`.
fn is_delimited(before: &str, after: Option<&Part>) -> bool {
    let opens = ["(", "[", "{", ",", ":=", "':", " in", " return", " satisfies", " else"];
    let closes = [")", "]", "}", ",", "return ", "satisfies "];
    opens.iter().any(|open| before.trim_end().ends_with(open))
        && match after {
            Some(Part::Text(text)) => {
                closes.iter().any(|close| text.trim_start().starts_with(close))
            }
            other => other.is_none(),
        }
}
