//! The configuration words, which a programmer burns with the program. A PIC18's are bytes.

/// As many as any part here has.
pub(crate) const WORDS: usize = 14;

/// Some bits of a configuration word.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fuse {
    /// From the first word.
    pub index: usize,
    /// It is 0 for a fuse that the part lacks.
    pub mask: u16,
}

impl Fuse {
    pub const NONE: Self = Self::new(0, 0);

    pub const fn new(index: usize, mask: u16) -> Self {
        Self { index, mask }
    }
}

/// The words that a chip runs with.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Config {
    pub words: [u16; WORDS],
    /// The file has at least one of them. If not, they are what people usually choose.
    pub is_stated: bool,
}

impl Config {
    /// The bits of `fuse`, moved down to bit 0.
    pub fn get(&self, fuse: Fuse) -> u16 {
        let bits = self.words[fuse.index] & fuse.mask;
        bits.checked_shr(fuse.mask.trailing_zeros()).unwrap_or(0)
    }

    pub fn is_set(&self, fuse: Fuse) -> bool {
        self.get(fuse) != 0
    }

    pub fn set(&mut self, fuse: Fuse, is_set: bool) {
        let word = &mut self.words[fuse.index];
        *word = *word & !fuse.mask | (fuse.mask * u16::from(is_set));
    }
}
