//! The traces that a decoder is reading.

use lcdscope_analogue::Log;
use lcdscope_core::{Result, Span};
use lcdscope_hd44780::Scope;

use crate::wiring::pins::Wiring;

pub(crate) struct Traced {
    log: Log,
    /// Each one's line, and its name.
    names: Vec<(usize, String)>,
}

impl Traced {
    pub fn new(log: Log, names: Vec<(usize, String)>) -> Self {
        Self { log, names }
    }

    pub fn scope(&self, wiring: &Wiring, period: Span) -> Option<Scope> {
        let is_traced = |line| self.names.iter().any(|&(traced, _)| traced == line);
        Scope::new(&self.log, wiring.wires(), is_traced, period)
    }

    /// Once they have been read to their end: fails if one that `is_used` was taken wrongly.
    pub fn require_sound(&self, is_used: impl Fn(usize) -> bool) -> Result<()> {
        let book = self.log.open();
        for (line, name) in self.names.iter().filter(|(line, _)| is_used(*line)) {
            book.health(*line)
                .map_or(Ok(()), |health| health.require_sound(name))?;
        }
        Ok(())
    }
}
