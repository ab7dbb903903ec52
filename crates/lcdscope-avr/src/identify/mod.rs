//! What a program's code gives away: that it is an AVR's, its part, and an Arduino's clock.

pub(crate) mod millis;
pub(crate) mod part;
pub(crate) mod signs;
