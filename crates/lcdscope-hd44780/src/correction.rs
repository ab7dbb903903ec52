//! Where the module takes the bus otherwise than the driver meant it.

use lcdscope_core::Span;

/// What a second reading does with a strobe, to follow the driver and not the module.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Correction {
    /// It is a glitch or a stray pulse, and is left out.
    Unmeant,
    /// It is half a byte with no other half, and is left out.
    LoneNibble,
    /// It is the empty half of a wake-up's step that was sent as a whole byte, and is left out.
    Padding,
    /// It ends a function set that changes the width, after which the driver goes on as before.
    KeepWidth,
    /// The same amid text, where it is a character that was sent with RS low.
    Character,
    /// It ends the first character of some text that goes into CGRAM.
    Text {
        /// No dots came before it, so the CGRAM address was meant as one on row 2.
        lacks_db7: bool,
    },
}

/// A pulse or a gap on E that the driver did not mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Glitch {
    /// It is the gap after this pulse, which with the next pulse makes one strobe.
    pub is_gap: bool,
    /// How long the pulse or the gap lasts.
    pub length: Span,
    /// It lasts one sample, so the analyser alone may have seen it. The module is taken not to.
    pub is_one_sample: bool,
}
