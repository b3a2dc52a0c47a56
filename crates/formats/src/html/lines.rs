//! Line numbers for offsets that only grow.

pub struct Lines<'a> {
    source: &'a [u8],
    offset: usize,
    line: u32,
}

impl Lines<'_> {
    pub fn new(source: &str) -> Lines<'_> {
        Lines { source: source.as_bytes(), offset: 0, line: 1 }
    }

    pub fn at(&mut self, offset: usize) -> u32 {
        let passed = &self.source[std::mem::replace(&mut self.offset, offset)..offset];
        self.line += memchr::memchr_iter(b'\n', passed).count() as u32;
        self.line
    }
}
