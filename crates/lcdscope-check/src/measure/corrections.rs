//! The places at which the module first parted from the driver's meaning.

use lcdscope_core::Time;
use lcdscope_hd44780::{Correction, Stray, Strobe};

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
pub(crate) struct FirstCorrection {
    pub parting: Parting,
    pub strobe: u64,
    pub at: Time,
}

/// In order of time.
#[derive(Clone, Default)]
pub(crate) struct Corrections(pub Vec<FirstCorrection>);

impl Corrections {
    #[cold]
    pub fn note(&mut self, correction: Correction, strobe: &Strobe) {
        let parting = match (correction, strobe.stray) {
            (Correction::Unmeant, Some(Stray::Glitch(_))) => Parting::Glitch,
            (Correction::Unmeant, _) => Parting::StrayPulse,
            (Correction::LoneNibble | Correction::Padding, _) => Parting::Slip,
            (Correction::KeepWidth | Correction::Character, _) => Parting::Width,
            (Correction::Text { .. }, _) => Parting::TextInCgram,
        };
        if self.0.iter().all(|first| first.parting != parting) {
            self.0.push(FirstCorrection {
                parting,
                strobe: strobe.number,
                at: strobe.rise,
            });
        }
    }
}
