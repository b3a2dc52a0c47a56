use xpath4_xdm::Tree;

use super::*;
use crate::functions::string_join;

fn context() -> Context {
    Context::new(Default::default(), Default::default())
}

fn field(record: &Value, name: &str) -> Value {
    record.as_item().unwrap().as_map().unwrap().get_str(name).unwrap().clone()
}

#[test]
fn empty_separators_at_the_ends_make_no_tokens() {
    for (text, pattern, expected) in [
        (",a,,b,", Some(","), "|a||b|"),
        ("äb", Some(""), "ä|b"),
        ("ab", Some("b*"), "a|"),
        ("up to", Some(r"\b"), "up| |to"),
        (" a\n b ", None, "a|b"),
        ("a-long-word\u{1}é\tand more", None, "a-long-word\u{1}é|and|more"),
        ("a1b22 c", Some(r"[\d ]+"), "a|b|c"),
        ("a12b", Some(r"\d"), "a||b"),
        ("ä12b", Some(r"\d+"), "ä|b"),
    ] {
        let tokens = tokenize(&context(), &text.into(), pattern, "").unwrap();
        assert_eq!(string_join(&context(), tokens, &"|".into()).unwrap().as_str(), Some(expected));
    }
}

/// `name(attribute values and children)`
fn outline(tree: &Tree, id: u32) -> String {
    let Some(name) = tree.name(id) else { return tree.text(id).to_owned() };
    let attributes = tree.attributes(id).map(|id| format!("@{}", tree.text(id)));
    let parts: Vec<_> = attributes.chain(tree.children(id).map(|id| outline(tree, id))).collect();
    format!("{}({})", name.local(), parts.join(" "))
}

#[test]
fn groups_nest_as_in_the_pattern() {
    for (text, pattern, expected) in [
        ("-ab", "(a(x?))(y?)b", "non-match(-) match(group(@1 a group(@2)) group(@3) b)"),
        ("ab", "((b)|(a))+", "match(group(@3 a) group(@1 group(@2 b)))"),
        ("äb", "ä(?=(?<n>b))", "match(ä lookahead-group(@1 @n @b @2)) non-match(b)"),
    ] {
        let root = analyze_string(&context(), &text.into(), pattern, "").unwrap();
        assert_eq!(outline(root.tree(), 0), format!("analyze-string-result({expected})"));
    }
}

#[test]
fn segments_count_positions_in_characters() {
    let segment = matching_segments(&context(), &"ääxé".into(), "x(?<n>.)", "").unwrap();
    assert_eq!(field(&segment, "position").as_i64(), Some(3));
    assert_eq!(field(&field(&field(&segment, "groups"), "n"), "position").as_i64(), Some(4));
}

#[test]
fn a_compiled_regex_replaces_through_a_function() {
    let compiled = Value::from(regex(&context(), "a|b", "").unwrap());
    assert_eq!(field(&compiled, "pattern").as_str(), Some("a|b"));
    let replace = field(&compiled, "replace").as_item().unwrap().to_function().unwrap();
    let table = Map::from_iter([("a", 1_i64)]);
    assert_eq!(replace.call(["<ab>".into(), table.into()]).unwrap().as_str(), Some("<1>"));
}
