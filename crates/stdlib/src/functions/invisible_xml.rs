//! `fn:invisible-xml`, which turns a grammar into a function that parses text.

use xpath4_xdm::{Function, Item, Result};

use crate::{Context, Options};

#[cfg(feature = "invisible-xml")]
pub fn invisible_xml(
    context: &Context,
    grammar: Option<&Item>,
    options: Options,
) -> Result<Function> {
    use std::sync::Arc;

    use xpath4_formats::ixml::Grammar;
    use xpath4_xdm::AtomicType;
    use xpath4_xdm::types::{FunctionType, ItemType, Occurrence, SequenceType, Shared};

    static PARSER: FunctionType = FunctionType {
        parameters: Shared::Static(&[SequenceType::new(
            ItemType::Atomic(AtomicType::String),
            Occurrence::One,
        )]),
        result: SequenceType::new(ItemType::Any, Occurrence::One),
    };
    let grammar = match grammar {
        None => Arc::new(Grammar::of_notation()?),
        Some(Item::Node(element)) => Arc::new(Grammar::from_xml(element)?),
        Some(text) => {
            let text = text.string_value()?;
            context.prepared([&text, ""], || Grammar::from_text(&text))?.to_shared()
        }
    };
    let parse =
        if options.flag("fail-on-error") { Grammar::parse } else { Grammar::parse_or_describe };
    Ok(Function::native(Shared::Static(&PARSER), move |arguments| {
        Ok(parse(&grammar, arguments[0].as_str().unwrap_or_default())?.into())
    }))
}

#[cfg(feature = "invisible-xml")]
impl crate::cache::Weighed for xpath4_formats::ixml::Grammar {
    fn bytes(&self) -> usize {
        self.table_bytes()
    }
}

#[cfg(not(feature = "invisible-xml"))]
pub fn invisible_xml(_: &Context, _: Option<&Item>, _: Options) -> Result<Function> {
    xpath4_xdm::bail!(
        FOIX0003,
        "Invisible XML is not available: this build lacks the feature \"invisible-xml\""
    )
}
