//! Searching sixteen bytes at a time.
//!
//! Most runs in markup and data are shorter than that, so the search is inlined. A call to `memchr`
//! would cost more than the work.
#![cfg_attr(target_arch = "x86_64", expect(unsafe_code, reason = "vector instructions"))]

pub const WIDTH: usize = 16;

/// The index of the first byte from `start` on that `select` picks, or else the length.
#[inline(always)]
pub fn find(bytes: &[u8], mut start: usize, select: impl Fn(Block) -> Block) -> usize {
    while let Some(block) = bytes.get(start..start + WIDTH).and_then(<[u8]>::first_chunk) {
        if let Some(offset) = select(Block::new(*block)).first() {
            return start + offset;
        }
        start += WIDTH;
    }
    let last = select(Block::new(load(bytes, start))).first();
    last.map_or(bytes.len(), |offset| (start + offset).min(bytes.len()))
}

/// Like [`find`], for bytes that seldom occur. It skips four blocks at a time.
#[inline(always)]
pub fn find_rare(bytes: &[u8], start: usize, select: impl Fn(Block) -> Block) -> usize {
    let (groups, _) = bytes[start..].as_chunks::<WIDTH>().0.as_chunks::<4>();
    let has_any = |group: &[[u8; WIDTH]; 4]| {
        let [a, b, c, d] = group.map(|block| select(Block::new(block)));
        a.or(b).or(c.or(d)).first().is_some()
    };
    let skipped = groups.iter().position(has_any).unwrap_or(groups.len());
    find(bytes, start + skipped * 4 * WIDTH, &select)
}

/// The bytes at `start`, with zeros for those beyond the end.
#[inline(always)]
pub fn load(bytes: &[u8], start: usize) -> [u8; WIDTH] {
    #[cold]
    fn padded(rest: &[u8]) -> [u8; WIDTH] {
        let mut block = [0; WIDTH];
        block[..rest.len()].copy_from_slice(rest);
        block
    }
    let rest = &bytes[start..];
    rest.first_chunk().copied().unwrap_or_else(|| padded(rest))
}

pub use block::Block;

#[cfg(target_arch = "x86_64")]
mod block {
    use std::arch::x86_64::*;

    /// Bytes, or the outcome of a test on each.
    #[derive(Clone, Copy)]
    pub struct Block(__m128i);

    impl Block {
        #[inline(always)]
        pub fn new(bytes: [u8; super::WIDTH]) -> Block {
            // SAFETY: both types are sixteen bytes of any value.
            Block(unsafe { std::mem::transmute::<[u8; 16], __m128i>(bytes) })
        }

        #[inline(always)]
        pub fn is(self, byte: u8) -> Block {
            // SAFETY: every x86-64 processor has SSE2.
            Block(unsafe { _mm_cmpeq_epi8(self.0, _mm_set1_epi8(byte as i8)) })
        }

        #[inline(always)]
        pub fn at_most(self, byte: u8) -> Block {
            // SAFETY: every x86-64 processor has SSE2.
            Block(unsafe {
                _mm_cmpeq_epi8(_mm_min_epu8(self.0, _mm_set1_epi8(byte as i8)), self.0)
            })
        }

        #[inline(always)]
        pub fn or(self, other: Block) -> Block {
            // SAFETY: every x86-64 processor has SSE2.
            Block(unsafe { _mm_or_si128(self.0, other.0) })
        }

        #[inline(always)]
        pub fn unless(self, other: Block) -> Block {
            // SAFETY: every x86-64 processor has SSE2.
            Block(unsafe { _mm_andnot_si128(other.0, self.0) })
        }

        /// One bit for each outcome, from the lowest on.
        #[inline(always)]
        pub fn bits(self) -> u32 {
            // SAFETY: every x86-64 processor has SSE2.
            unsafe { _mm_movemask_epi8(self.0) as u32 }
        }

        #[inline(always)]
        pub fn first(self) -> Option<usize> {
            let bits = self.bits();
            (bits != 0).then(|| bits.trailing_zeros() as usize)
        }
    }
}

/// The same operations in a form that the compiler can vectorize on other processors.
#[cfg(not(target_arch = "x86_64"))]
mod block {
    #[derive(Clone, Copy)]
    pub struct Block([u8; super::WIDTH]);

    impl Block {
        #[inline(always)]
        pub fn new(bytes: [u8; super::WIDTH]) -> Block {
            Block(bytes)
        }

        #[inline(always)]
        pub fn is(self, byte: u8) -> Block {
            Block(self.0.map(|own| u8::from(own == byte).wrapping_neg()))
        }

        #[inline(always)]
        pub fn at_most(self, byte: u8) -> Block {
            Block(self.0.map(|own| u8::from(own <= byte).wrapping_neg()))
        }

        #[inline(always)]
        pub fn or(self, other: Block) -> Block {
            Block(std::array::from_fn(|index| self.0[index] | other.0[index]))
        }

        #[inline(always)]
        pub fn unless(self, other: Block) -> Block {
            Block(std::array::from_fn(|index| self.0[index] & !other.0[index]))
        }

        #[inline(always)]
        pub fn bits(self) -> u32 {
            self.0.iter().rfold(0, |bits, outcome| bits << 1 | u32::from(outcome & 1))
        }

        #[inline(always)]
        pub fn first(self) -> Option<usize> {
            let bits = u128::from_le_bytes(self.0);
            (bits != 0).then(|| bits.trailing_zeros() as usize / 8)
        }
    }
}
