//! Finding one tag among many, sixteen at a time.

pub const WIDTH: usize = 16;

/// The first place from `from` and before `bound` that holds `wanted`.
#[inline(always)]
pub fn find(tags: &[u32], from: u32, bound: u32, wanted: u32) -> Option<u32> {
    find_masked(tags, from, bound, (u32::MAX, wanted))
}

/// [`find`], which looks only at the bits of the mask.
#[inline(always)]
pub fn find_masked(
    tags: &[u32],
    mut from: u32,
    bound: u32,
    (mask, wanted): (u32, u32),
) -> Option<u32> {
    while from < bound {
        let Some(block) = tags[from as usize..].first_chunk() else {
            return (from..bound).find(|&at| tags[at as usize] & mask == wanted);
        };
        if let Some(offset) = first_in(&block.map(|tag| tag & mask), wanted) {
            return Some(from + offset).filter(|&found| found < bound);
        }
        from += WIDTH as u32;
    }
    None
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
#[expect(unsafe_code, reason = "vector instructions")]
fn first_in(block: &[u32; WIDTH], wanted: u32) -> Option<u32> {
    use std::arch::x86_64::*;
    // SAFETY: Every x86-64 processor has SSE2. Both types of the transmute are 64 bytes, and any
    // bits are valid for either.
    let bits = unsafe {
        let [a, b, c, d] = std::mem::transmute::<[u32; WIDTH], [__m128i; 4]>(*block);
        let equal = |tags| _mm_cmpeq_epi32(tags, _mm_set1_epi32(wanted as i32));
        let halves = (_mm_packs_epi32(equal(a), equal(b)), _mm_packs_epi32(equal(c), equal(d)));
        _mm_movemask_epi8(_mm_packs_epi16(halves.0, halves.1))
    };
    (bits != 0).then(|| bits.trailing_zeros())
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn first_in(block: &[u32; WIDTH], wanted: u32) -> Option<u32> {
    let has_it = block.iter().fold(false, |has_it, &tag| has_it | (tag == wanted));
    has_it.then(|| block.iter().take_while(|&&tag| tag != wanted).count() as u32)
}

#[test]
fn finds_what_a_plain_search_finds() {
    let tags: Vec<u32> = (0..70).map(|at| at % 23).collect();
    for (from, bound) in (0..=70).flat_map(|from| (from..=70).map(move |bound| (from, bound))) {
        assert_eq!(find(&tags, from, bound, 20), (from..bound).find(|&at| tags[at as usize] == 20));
    }
}
