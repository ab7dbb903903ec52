//! Reads a part's generated table. `examples/generate-parts.rs` describes the format.

/// The text of a table.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Table(pub &'static str);

impl Table {
    /// What follows `kind` on each line that it leads.
    pub fn lines(self, kind: &'static str) -> impl Iterator<Item = &'static str> {
        let lines = self.0.lines();
        lines.filter_map(move |line| line.strip_prefix(kind)?.strip_prefix(' '))
    }

    /// The words of the first such line.
    pub fn words(self, kind: &'static str) -> impl Iterator<Item = &'static str> {
        self.lines(kind).next().unwrap_or_default().split(' ')
    }
}

pub(crate) fn hex(word: &str) -> u32 {
    u32::from_str_radix(word, 16).unwrap_or_default()
}

/// The name and the mask of each word such as `TOV0=1`.
pub(crate) fn masks(line: &str) -> impl Iterator<Item = (&str, u8)> {
    let pairs = line.split(' ').filter_map(|word| word.split_once('='));
    pairs.map(|(name, mask)| (name, hex(mask) as u8))
}
