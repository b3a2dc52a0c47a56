//! The documents that a parse yields.
//!
//! Codes such as D03 in the messages are those of the dynamic errors in the Invisible XML
//! specification.

use xpath4_xdm::name::is_ncname;
use xpath4_xdm::tree::NameId;
use xpath4_xdm::{Error, Node, Result, TreeBuilder, bail};

use super::derivation::{Derivation, Event};
use super::rules::TextId;
use super::{Grammar, NAMESPACE};

pub fn document(grammar: &Grammar, parse: &Derivation) -> Result<Node> {
    check_characters(&parse.text)?;
    check_characters(&parse.values)?;
    let texts = &grammar.tables.texts;
    let mut names: Vec<Option<NameId>> = vec![None; texts.len()];
    let mut name_of = |tree: &mut TreeBuilder, id: TextId| {
        let (text, known) = (&texts[id as usize], &mut names[id as usize]);
        if known.is_none() && !is_ncname(text) {
            bail!(FOIX0002, "{text} is not a name that XML allows (D03)");
        }
        Ok(*known.get_or_insert_with(|| tree.intern("", "", text)))
    };
    // For each name, the last element that had it as an attribute.
    let mut owners = vec![None; texts.len()];
    let mut attributes = parse.attributes.iter().peekable();
    let mut tree = TreeBuilder::new();
    tree.start_document()?;
    let (mut written, mut depth) = (0, 0_usize);
    for (index, event) in parse.events.iter().enumerate() {
        let (Event::Start(_, offset) | Event::End(offset)) = *event;
        if depth == 0 && (index > 0 || offset > 0) {
            return Err(not_one_element());
        }
        tree.text(&parse.text[written..offset])?;
        written = offset;
        let Event::Start(name, _) = *event else {
            tree.end();
            depth -= 1;
            continue;
        };
        let name = name_of(&mut tree, name)?;
        tree.start_element(name)?;
        depth += 1;
        if index == 0 {
            write_state(&mut tree, grammar, parse.is_ambiguous.then_some("ambiguous"))?;
        }
        while let Some(attribute) = attributes.next_if(|attribute| attribute.element == index) {
            let text = &texts[attribute.name as usize];
            if text == "xmlns" {
                bail!(FOIX0002, "an attribute cannot be named xmlns (D07)");
            } else if owners[attribute.name as usize].replace(index) == Some(index) {
                bail!(FOIX0002, "an element would have two attributes named {text} (D02)");
            }
            let name = name_of(&mut tree, attribute.name)?;
            tree.attribute(name, &parse.values[attribute.value.clone()])?;
        }
    }
    if parse.events.is_empty() || written < parse.text.len() {
        return Err(not_one_element());
    }
    tree.finish()
}

/// `<fail ixml:state="failed">` around the error's message.
pub fn failure(grammar: &Grammar, error: &Error) -> Result<Node> {
    let mut tree = TreeBuilder::new();
    tree.start_document()?;
    let name = tree.intern("", "", "fail");
    tree.start_element(name)?;
    write_state(&mut tree, grammar, Some("failed"))?;
    tree.text(error.message())?;
    tree.finish()
}

fn write_state(tree: &mut TreeBuilder, grammar: &Grammar, state: Option<&str>) -> Result<()> {
    let mismatch = grammar.has_other_version.then_some("version-mismatch");
    let words: Vec<&str> = state.into_iter().chain(mismatch).collect();
    if words.is_empty() {
        return Ok(());
    }
    tree.declare("ixml", NAMESPACE);
    let name = tree.intern(NAMESPACE, "ixml", "state");
    tree.attribute(name, &words.join(" "))?;
    if grammar.has_other_version {
        let name = tree.intern(NAMESPACE, "ixml", "version");
        tree.attribute(name, "1.1")?;
    }
    Ok(())
}

fn check_characters(text: &str) -> Result<()> {
    let is_forbidden = |c: &char| matches!(c, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}');
    match text.chars().find(is_forbidden) {
        Some(c) => bail!(FOIX0002, "XML does not allow the character {c:?} (D04)"),
        None => Ok(()),
    }
}

fn not_one_element() -> Error {
    xpath4_xdm::error!(FOIX0002, "the result is not exactly one element (D06)")
}
