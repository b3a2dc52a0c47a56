//! How a table writes a result.

use xpath4::{Item, Method, Node, Result, Serializer, Value};

/// The items between commas, each in the adaptive notation, which is close to that of XPath:
/// `1, "one", true(), [1,2], <a/>`. The empty sequence is `()`. Line ends and tabs are written
/// `\n`, `\r` and `\t`, so that a result stays on one line.
pub fn show(value: &Value) -> Result<String> {
    show_within(value, None)
}

/// Like [`show`], but an element of `document` that has an `id` is written as that id. A test of
/// paths is about which nodes come, and their content would hide that.
pub(crate) fn show_within(value: &Value, document: Option<&Node>) -> Result<String> {
    let show_item = |item: Item| {
        if let Item::Node(node) = &item
            && let Some(id) = node.attribute("id")
            && document == Some(&node.root())
        {
            return Ok(id.to_owned());
        }
        Serializer::new().method(Method::Adaptive).to_string(item)
    };
    let items = value.iter().map(show_item).collect::<Result<Vec<_>>>()?;
    if items.is_empty() {
        return Ok("()".to_owned());
    }
    Ok(items.join(", ").replace('\n', "\\n").replace('\r', "\\r").replace('\t', "\\t"))
}
