//! Matches as records, for `fn:matching-segments`.

use xpath4_xdm::{Map, Result, SequenceBuilder, Str, Value};

use super::{Positions, group_key};
use crate::catalog::{record, records};
use crate::regex::Regex;

pub(super) fn segments(regex: &Regex, text: &Str) -> Result<Value> {
    let mut segments = SequenceBuilder::new();
    let mut positions = Positions::new(text);
    let mut matches = regex.matches_with_groups(text.into());
    while let Some(found) = matches.advance()? {
        let position = positions.at(found.start);
        let mut groups = Map::new();
        for (number, group) in (1..).zip(regex.groups()) {
            let Some(range) = matches.group(number) else { continue };
            let fields = [
                ("position", positions.at(range.start).into()),
                ("value", text.slice(range).into()),
                ("nr", number.into()),
                ("name", group.name.as_deref().into()),
            ];
            groups
                .insert(group_key(number, group), record(&records::CAPTURED_GROUP_RECORD, fields));
        }
        let fields = [
            ("substring", text.slice(found).into()),
            ("position", position.into()),
            ("groups", groups.into()),
        ];
        segments.push(record(&records::MATCHING_SEGMENT_RECORD, fields).into())?;
    }
    Ok(segments.finish())
}
