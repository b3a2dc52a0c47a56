//! A stable sort by 64-bit words, in passes that a deadline can stop between.

use xpath4_xdm::{Result, budget};

/// Each pass sorts by one digit, which is this many bits of the word.
const DIGIT_BITS: u32 = 11;
/// With fewer entries than this, counting digits costs more than comparing entries.
const FEWEST_COUNTED: usize = 1024;

/// Sorts the entries by their words, from the lowest digit to the highest.
///
/// Short input is sorted by `Ord` instead. That must order entries by their words, and then as they
/// stand in the input.
pub fn by_word<T: Copy + Default + Ord>(entries: &mut [T], word: impl Fn(&T) -> u64) -> Result<()> {
    if entries.len() < FEWEST_COUNTED {
        entries.sort_unstable();
        return Ok(());
    }
    // Measured from the least word, close words differ in few bits. Only those bits get a pass.
    let least = entries.iter().map(&word).min().unwrap_or(0);
    let mut varying = entries.iter().fold(0, |bits, entry| bits | (word(entry) - least));
    let mut buffer = vec![T::default(); if varying == 0 { 0 } else { entries.len() }];
    let (mut entries, mut spare, mut has_swapped) = (entries, &mut buffer[..], false);
    while varying != 0 {
        budget::spend(entries.len())?;
        let shift = varying.trailing_zeros();
        let digit = |entry: &T| ((word(entry) - least) >> shift) as usize % (1 << DIGIT_BITS);
        let mut places = [0_u32; 1 << DIGIT_BITS];
        entries.iter().for_each(|entry| places[digit(entry)] += 1);
        // The count of each digit becomes the place where its entries start.
        places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
        for &entry in entries.iter() {
            let place = &mut places[digit(&entry)];
            spare[*place as usize] = entry;
            *place += 1;
        }
        (entries, spare, has_swapped) = (spare, entries, !has_swapped);
        varying &= !(((1 << DIGIT_BITS) - 1) << shift);
    }
    // After an odd number of passes the result is in the buffer, and `spare` is the caller's slice.
    if has_swapped {
        spare.copy_from_slice(entries);
    }
    Ok(())
}

#[test]
fn agrees_with_a_stable_sort() {
    for mask in [0, 0xFF, 0xFFF0_0000_0FF0, u64::MAX] {
        let word = |index: u32| u64::from(index).wrapping_mul(0x9E37_79B9_7F4A_7C15) & mask;
        let mut entries: Vec<_> =
            (0..5000).map(|index| (word(index).wrapping_add(77), index)).collect();
        let mut expected = entries.clone();
        expected.sort_by_key(|entry| entry.0);
        by_word(&mut entries, |entry| entry.0).unwrap();
        assert_eq!(entries, expected);
    }
}
