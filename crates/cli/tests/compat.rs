//! The cases that guard the released command; `compat/README.md` has their format.

use serde_json::Value;

use crate::support::{folder, run_in};

#[test]
fn the_released_command_still_works() {
    let cases = concat!(env!("CARGO_MANIFEST_DIR"), "/../../compat/command.jsonl");
    for line in std::fs::read_to_string(cases).unwrap().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let files = case["files"].as_object().into_iter().flatten();
        let files: Vec<_> = files.map(|(name, file)| (&**name, text(file).as_bytes())).collect();
        let arguments: Vec<_> = case["args"].as_array().unwrap().iter().map(text).collect();

        let run = run_in(folder(&files).path(), &arguments, text(&case["input"]));
        assert_eq!(case["status"], run.status, "{line}: {run:?}");
        if let Some(expected) = case.get("stdout") {
            assert_eq!(run.output, text(expected), "{line}");
        }
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}
