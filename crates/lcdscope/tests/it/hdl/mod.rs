//! Dumps of HDL test benches, judged with no flag.

mod choice;
mod files;
mod pins;
mod simulators;
