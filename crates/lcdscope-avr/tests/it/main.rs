//! Whole programs on the simulated AVR, built with avr-gcc.
#![allow(clippy::unwrap_used)]

mod bench;
mod interrupts;
mod noise;
mod parts;
mod peripherals;
mod random_code;
mod simavr;
mod skipping;
mod timers;
