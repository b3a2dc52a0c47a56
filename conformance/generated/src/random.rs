//! Seeded choices, which are the same on every machine.

/// The SplitMix64 generator.
pub struct Random(u64);

impl Random {
    /// Each case has a stream of its own, so that it can be made again without the earlier ones.
    pub fn new(seed: u64, case: u64) -> Random {
        Random(Random(Random(seed).next() ^ case).next())
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.next() % bound as u64) as usize
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.below(choices.len())]
    }

    /// One of `choices`, each of which comes with its weight.
    pub fn weighted<T>(&mut self, choices: impl IntoIterator<Item = (usize, T)>) -> Option<T> {
        let mut total = 0;
        let mut chosen = None;
        for (weight, choice) in choices {
            total += weight;
            if self.below(total) < weight {
                chosen = Some(choice);
            }
        }
        chosen
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }
}
