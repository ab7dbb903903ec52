//! No pass or fail rests on a guess: what is not known is harmless, or leaves the verdict open.

#[cfg(feature = "sim")]
mod clocks;
mod enables;
mod profiles;
mod rates;
mod readings;
mod settings;
mod strobes;
mod waits;
