//! The cases that guard the released command; `compat/README.md` has their format.

use crate::support::check_cases;

#[test]
fn the_released_command_still_works() {
    let cases = concat!(env!("CARGO_MANIFEST_DIR"), "/../../compat/command.jsonl");
    check_cases(&std::fs::read_to_string(cases).unwrap());
}
