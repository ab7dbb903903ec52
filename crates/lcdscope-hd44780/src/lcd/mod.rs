//! The module itself: its controllers' RAM and modes, its glass and its characters.

pub(crate) mod controller;
mod font;
pub(crate) mod glass;
mod ink;
pub(crate) mod modelled;
pub(crate) mod module;
pub(crate) mod rom;
