//! HTML's names for characters, in a hash table that is made at compile time.
//!
//! The table holds no pointers. The system would have to adjust thousands of them each time that
//! a program starts, whether or not it reads HTML.

use entities::{Codepoints, ENTITIES};

/// The length of the longest name, with its semicolon.
pub const LONGEST: usize = 32;
/// The length of the longest name that needs no semicolon.
pub const LONGEST_UNENDED: usize = 6;

const SLOTS: usize = 4096;

#[derive(Clone, Copy)]
struct Entry {
    /// The length of the name, which is zero in an empty slot.
    length: u8,
    name: [u8; LONGEST],
    /// The second codepoint is zero if the name stands for one character.
    codepoints: [u32; 2],
}

static TABLE: [Entry; SLOTS] = {
    let mut table = [Entry { length: 0, name: [0; LONGEST], codepoints: [0; 2] }; SLOTS];
    let mut index = 0;
    while index < ENTITIES.len() {
        let name = ENTITIES[index].entity.as_bytes().split_at("&".len()).1;
        let mut slot = first_slot(name);
        while table[slot].length != 0 {
            slot = (slot + 1) % SLOTS;
        }
        let entry = &mut table[slot];
        entry.length = name.len() as u8;
        entry.name.split_at_mut(name.len()).0.copy_from_slice(name);
        entry.codepoints = match ENTITIES[index].codepoints {
            Codepoints::Single(only) => [only, 0],
            Codepoints::Double(first, second) => [first, second],
        };
        index += 1;
    }
    table
};

/// The characters of a name, which is given without its ampersand and with any semicolon.
pub fn characters(name: &[u8]) -> Option<impl Iterator<Item = char> + use<>> {
    let entry = (first_slot(name)..)
        .map(|slot| &TABLE[slot % SLOTS])
        .take_while(|entry| entry.length != 0)
        .find(|entry| &entry.name[..usize::from(entry.length)] == name)?;
    Some(entry.codepoints.into_iter().filter(|&code| code != 0).filter_map(char::from_u32))
}

const fn first_slot(mut name: &[u8]) -> usize {
    let mut hash = 0_u32;
    while let [byte, rest @ ..] = name {
        (hash, name) = ((hash ^ *byte as u32).wrapping_mul(0x9E37_79B1), rest);
    }
    (hash >> (u32::BITS - SLOTS.ilog2())) as usize
}

#[test]
fn every_name_is_found_within_the_lengths_that_are_tried() {
    for entity in &ENTITIES {
        let name = &entity.entity[1..];
        assert_eq!(characters(name.as_bytes()).unwrap().collect::<String>(), entity.characters);
        assert!(name.ends_with(';') || name.len() <= LONGEST_UNENDED, "{name}");
    }
    assert!(characters(b"am;").is_none());
}
