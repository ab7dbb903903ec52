//! Faults that any format can have.

use lcdscope_core::{Error, Time, limits};

pub(crate) fn too_many_channels() -> Error {
    Error::over_limit("the number of channels", limits::CHANNELS)
}

pub(crate) fn runs_backwards(from: Time, to: Time) -> Error {
    Error::invalid(format!("time runs backwards, from {from} to {to}")).help(
        "the file was cut, sorted or joined from pieces, or its digits were grouped: export it \
         again",
    )
}
