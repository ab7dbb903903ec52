//! The places at which the module first parted from the driver's meaning.

use lcdscope_core::Time;
use lcdscope_hd44780::{Mend, Stray, Strobe};

/// What a strobe did to make the two readings of the bus differ.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Parting {
    Glitch,
    StrayPulse,
    Slip,
    Width,
    TextInCgram,
}

/// The first strobe to part them in one way.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FirstMend {
    pub parting: Parting,
    pub strobe: u64,
    pub at: Time,
}

/// In order of time.
#[derive(Clone, Default)]
pub(crate) struct Mends(pub Vec<FirstMend>);

impl Mends {
    #[cold]
    pub fn note(&mut self, mend: Mend, strobe: &Strobe) {
        let parting = match (mend, strobe.stray) {
            (Mend::Unmeant, Some(Stray::Glitch(_))) => Parting::Glitch,
            (Mend::Unmeant, _) => Parting::StrayPulse,
            (Mend::LoneNibble | Mend::Padding, _) => Parting::Slip,
            (Mend::KeepWidth | Mend::Character, _) => Parting::Width,
            (Mend::Text { .. }, _) => Parting::TextInCgram,
        };
        if self.0.iter().all(|first| first.parting != parting) {
            self.0.push(FirstMend {
                parting,
                strobe: strobe.number,
                at: strobe.rise,
            });
        }
    }
}
