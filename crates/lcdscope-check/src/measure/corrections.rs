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

#[derive(Clone, Default)]
pub(crate) struct Corrections {
    /// In order of time.
    pub firsts: Vec<FirstCorrection>,
    /// Some nibble was left out, which only the text and the pauses show to be the odd one.
    pub has_lone_nibble: bool,
}

impl Corrections {
    #[cold]
    pub fn note(&mut self, correction: Correction, strobe: &Strobe) {
        self.has_lone_nibble |= correction == Correction::LoneNibble;
        let parting = match (correction, strobe.stray) {
            (Correction::Unmeant, Some(Stray::Glitch(_))) => Parting::Glitch,
            (Correction::Unmeant, _) => Parting::StrayPulse,
            (Correction::LoneNibble | Correction::Padding, _) => Parting::Slip,
            (Correction::KeepWidth | Correction::Character, _) => Parting::Width,
            (Correction::Text { .. }, _) => Parting::TextInCgram,
        };
        if self.firsts.iter().all(|first| first.parting != parting) {
            self.firsts.push(FirstCorrection {
                parting,
                strobe: strobe.number,
                at: strobe.rise,
            });
        }
    }
}
