//! Finding the runs of some kind of byte, such as the words of a text.
//!
//! A loop over bytes mispredicts a branch at both ends of each run, which costs more than reading
//! the run. Here 64 bytes become the bits of a number without a branch, and the runs are read from
//! those bits.

use std::ops::Range;

const BLOCK: usize = 64;

/// The longest ranges of `bytes` in which `is_member` holds for every byte.
#[inline]
pub fn runs<F: Fn(u8) -> bool>(bytes: &[u8], is_member: F) -> Runs<'_, F> {
    Runs { bytes, is_member, next_block: 0, edges: 0, last_member: 0 }
}

pub struct Runs<'a, F> {
    bytes: &'a [u8],
    is_member: F,
    next_block: usize,
    /// A bit for each byte of the current block at which a run starts or ends, until it is reported.
    edges: u64,
    /// The lowest bit says whether the current block ends with a member.
    last_member: u64,
}

impl<F: Fn(u8) -> bool> Runs<'_, F> {
    #[inline(always)]
    fn next_edge(&mut self) -> Option<usize> {
        while self.edges == 0 {
            self.read_block()?;
        }
        let offset = self.edges.trailing_zeros() as usize;
        self.edges &= self.edges - 1;
        Some(self.next_block - BLOCK + offset)
    }

    /// Finds the edges of the next block. Bytes past the end count as no members, and the last
    /// block may be empty, so every run has an end.
    fn read_block(&mut self) -> Option<()> {
        /// Multiplying by this gathers the lowest bits of eight bytes in the highest byte.
        const GATHER: u64 = 0x0102_0408_1020_4080;
        let rest = self.bytes.get(self.next_block..)?;
        let mut flags = [0; BLOCK];
        let mut mark = |bytes: &[u8]| {
            for (flag, &byte) in flags.iter_mut().zip(bytes) {
                *flag = u8::from((self.is_member)(byte));
            }
        };
        // A loop of a fixed length is unrolled or vectorized.
        match rest.first_chunk::<BLOCK>() {
            Some(block) => mark(block),
            None => mark(rest),
        }
        let members = flags.as_chunks().0.iter().rfold(0, |members, &eight| {
            members << 8 | u64::from_le_bytes(eight).wrapping_mul(GATHER) >> 56
        });
        self.edges = members ^ (members << 1 | self.last_member);
        (self.last_member, self.next_block) = (members >> 63, self.next_block + BLOCK);
        Some(())
    }
}

impl<F: Fn(u8) -> bool> Iterator for Runs<'_, F> {
    type Item = Range<usize>;

    #[inline(always)]
    fn next(&mut self) -> Option<Range<usize>> {
        Some(self.next_edge()?..self.next_edge()?)
    }
}

#[test]
fn runs_cross_blocks_and_reach_the_end() {
    for length in 0..200 {
        for (gap, run) in [(0, 1), (1, 1), (3, 5), (1, 63), (64, 64), (2, 130), (70, 1)] {
            let bytes: Vec<u8> = (0..length).map(|at| u8::from(at % (gap + run) >= gap)).collect();
            let mut end = 0;
            let groups = bytes.chunk_by(|a, b| a == b).filter_map(|group| {
                end += group.len();
                (group[0] == 1).then(|| end - group.len()..end)
            });
            assert!(runs(&bytes, |byte| byte == 1).eq(groups), "{length} {gap} {run}");
        }
    }
}
