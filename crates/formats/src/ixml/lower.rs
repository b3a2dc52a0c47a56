//! From the XML form of a grammar to its rules.
//!
//! Codes such as S03 in the messages are those of the static errors in the Invisible XML
//! specification.

use xpath4_xdm::name::is_noncharacter;
use xpath4_xdm::{Node, NodeKind, Result, bail, budget, error};

use super::characters::CharacterSet;
use super::rules::{Mark, Reference, Rules, Symbol, Terms};

/// The rules, and the version that the prolog names.
pub fn lower(root: &Node) -> Result<(Rules, Option<String>)> {
    let mut definitions = parts(root);
    let mut version = None;
    if definitions.first().is_some_and(|first| first.local_name() == "prolog") {
        let declaration = only_part(&definitions.remove(0))?;
        version = Some(required(expect(&declaration, "version")?, "string")?.to_owned());
    }
    if definitions.is_empty() {
        bail!(FOIX0001, "a grammar needs a rule");
    }
    let mut rules = Rules::default();
    for definition in &definitions {
        let name = required(expect(definition, "rule")?, "name")?;
        if rules.find(name).is_some() {
            bail!(FOIX0001, "there is more than one rule for {name} (S03)");
        }
        rules.declare(name);
    }
    for definition in &definitions {
        let name = required(definition, "name")?;
        let alternatives = alternatives(&mut rules, definition)
            .map_err(|error| error.context(format_args!("rule {name}")))?;
        let (rule, mark) = (rules.declare(name), mark(definition)?.unwrap_or(Mark::Element));
        rules.define(rule, mark, definition.attribute("", "alias").unwrap_or(name), alternatives);
    }
    Ok((rules, version))
}

fn alternatives(rules: &mut Rules, parent: &Node) -> Result<Vec<Terms>> {
    let mut alternatives = Vec::new();
    for alternative in parts(parent) {
        let mut terms = Vec::new();
        for part in parts(expect(&alternative, "alt")?) {
            terms.extend(term(rules, &part)?);
        }
        alternatives.push(terms);
    }
    if alternatives.is_empty() {
        alternatives.push(Vec::new());
    }
    Ok(alternatives)
}

fn term(rules: &mut Rules, node: &Node) -> Result<Terms> {
    budget::tick()?;
    let nested = |rules: &mut Rules, node: &Node| budget::descend(|| term(rules, node));
    let symbol = match node.local_name() {
        "literal" => return Ok(rules.literal(&text(node)?, is_hidden(node)?)),
        "insertion" => Symbol::Insertion(rules.text(&text(node)?)),
        "inclusion" => rules.terminal(members(node)?, is_hidden(node)?),
        "exclusion" => rules.terminal(members(node)?.excluded(), is_hidden(node)?),
        "nonterminal" => {
            let name = required(node, "name")?;
            let Some(rule) = rules.find(name) else {
                bail!(FOIX0001, "there is no rule for {name} (S02)");
            };
            let alias = node.attribute("", "alias").map(|alias| rules.text(alias));
            Symbol::Nonterminal(Reference { rule, mark: mark(node)?, alias })
        }
        "alts" => {
            let alternatives = budget::descend(|| alternatives(rules, node))?;
            rules.group(alternatives)
        }
        "option" => {
            let factor = nested(rules, &only_part(node)?)?;
            rules.option(factor)
        }
        kind @ ("repeat0" | "repeat1") => {
            let (factor, separator) = match &parts(node)[..] {
                [factor] => (nested(rules, factor)?, Vec::new()),
                [factor, separator] => {
                    (nested(rules, factor)?, nested(rules, &only_part(expect(separator, "sep")?)?)?)
                }
                _ => bail!(FOIX0001, "<{kind}> needs a factor, and at most a separator besides"),
            };
            let repeat = if kind == "repeat0" { Rules::zero_or_more } else { Rules::one_or_more };
            repeat(rules, factor, separator)
        }
        other => bail!(FOIX0001, "expected a term, found <{other}>"),
    };
    Ok(vec![symbol])
}

fn members(node: &Node) -> Result<CharacterSet> {
    let mut set = CharacterSet::default();
    for member in parts(node) {
        let member = expect(&member, "member")?;
        set = if let Some(code) = member.attribute("", "code") {
            let unknown = || error!(FOIX0001, "Unicode has no category {code} (S10)");
            set.with_category(code).ok_or_else(unknown)?
        } else if let Some(from) = member.attribute("", "from") {
            let (from, to) = (range_end(from)?, range_end(required(member, "to")?)?);
            if from > to {
                bail!(FOIX0001, "the range from {from:?} to {to:?} runs backwards (S09)");
            }
            set.with_range(from..=to)
        } else {
            text(member)?.chars().fold(set, |set, c| set.with_range(c..=c))
        };
    }
    Ok(set)
}

fn range_end(text: &str) -> Result<char> {
    match (text.parse(), text.strip_prefix('#')) {
        (Ok(c), _) => Ok(c),
        (_, Some(digits)) => encoded(digits),
        _ => bail!(FOIX0001, "expected one character at the end of a range, found {text:?}"),
    }
}

fn text(node: &Node) -> Result<String> {
    if let Some(digits) = node.attribute("", "hex") {
        return encoded(digits).map(String::from);
    }
    let text = required(node, "string")?;
    if text.contains(char::is_control) {
        bail!(FOIX0001, "the string {text:?} has a control character (S11)");
    }
    Ok(text.into())
}

fn encoded(digits: &str) -> Result<char> {
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        bail!(FOIX0001, "#{digits} is not hexadecimal (S06)");
    }
    let Some(code) = u32::from_str_radix(digits, 16).ok().filter(|code| *code <= 0x10FFFF) else {
        bail!(FOIX0001, "#{digits} is beyond Unicode (S07)");
    };
    char::from_u32(code)
        .filter(|&c| !is_noncharacter(c))
        .ok_or_else(|| error!(FOIX0001, "#{digits} is a surrogate or a noncharacter (S08)"))
}

fn mark(node: &Node) -> Result<Option<Mark>> {
    Ok(match node.attribute("", "mark") {
        None => None,
        Some("^") => Some(Mark::Element),
        Some("@") => Some(Mark::Attribute),
        Some("-") => Some(Mark::Hidden),
        Some(other) => bail!(FOIX0001, "expected the mark ^, @ or -, found {other:?}"),
    })
}

fn is_hidden(terminal: &Node) -> Result<bool> {
    match terminal.attribute("", "tmark") {
        None | Some("^") => Ok(false),
        Some("-") => Ok(true),
        Some(other) => bail!(FOIX0001, "expected the mark ^ or - on a terminal, found {other:?}"),
    }
}

/// The child elements, without comments and those in a namespace.
fn parts(node: &Node) -> Vec<Node> {
    let counts = |child: &Node| {
        child.kind() == NodeKind::Element
            && child.namespace_uri().is_empty()
            && child.local_name() != "comment"
    };
    node.children().filter(counts).collect()
}

fn only_part(node: &Node) -> Result<Node> {
    match &parts(node)[..] {
        [part] => Ok(part.clone()),
        _ => bail!(FOIX0001, "<{}> needs exactly one element", node.local_name()),
    }
}

fn expect<'a>(node: &'a Node, name: &str) -> Result<&'a Node> {
    if node.local_name() != name {
        bail!(FOIX0001, "expected <{name}>, found <{}>", node.local_name());
    }
    Ok(node)
}

fn required<'a>(node: &'a Node, name: &str) -> Result<&'a str> {
    let missing = || error!(FOIX0001, "<{}> needs the attribute {name}", node.local_name());
    node.attribute("", name).filter(|value| !value.is_empty()).ok_or_else(missing)
}
