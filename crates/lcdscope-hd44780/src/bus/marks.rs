//! What the bus is told of a pulse that its own edges cannot show.
//!
//! A pulse's *marks* come from whoever has looked at the pulses on both sides of it. The bus acts
//! on them, and makes none of its own.

use lcdscope_core::Time;

use super::strobe::Stray;
use crate::correction::Correction;
use crate::doubt::{Doubt, Loss};

/// What is known of one pulse. Most have none of these.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Marks {
    /// Why no driver can have meant it.
    pub stray: Option<Stray>,
    /// Why its reading may be wrong.
    pub doubt: Option<Doubt>,
    /// A sign that the capture lost something here.
    pub loss: Option<Loss>,
    /// It is the first step of a wake-up.
    pub opens_wake_up: bool,
    /// It opens a byte, though the strobes that were seen leave half of one before it.
    pub opens_byte: bool,
    /// What the second reading does with it.
    pub correction: Option<Correction>,
}

/// A pulse's marks, and the pulse that they belong to.
#[derive(Debug, Clone, Copy)]
pub struct Marked {
    /// When E fell.
    pub fall: Time,
    /// 0 for E, and 1 for E2.
    pub controller: u8,
    /// Not all of them are empty.
    pub marks: Marks,
}
