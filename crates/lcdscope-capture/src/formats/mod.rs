//! One private reader a format. Each opens to a [`Header`] and a [`Source`].

pub(crate) mod csv;
mod declarations;
pub(crate) mod dsview;
pub(crate) mod fst;
mod fst_sizes;
mod ini;
pub(crate) mod pico;
pub(crate) mod raw;
pub(crate) mod saleae_binary;
pub(crate) mod saleae_session;
pub(crate) mod sigrok;
mod tracks;
pub(crate) mod vcd;

use crate::{Error, Header, OpenOptions, Rate, Resolution, ResolutionSource, Result, Source, Time, limits};

pub(crate) type Opened = (Header, Box<dyn Source>);

/// The rate of a file that holds samples and no times.
fn required_rate(stated: Option<Rate>, options: &OpenOptions) -> Result<(Rate, Resolution)> {
    let (rate, source) = match (stated, options.samplerate) {
        (Some(rate), _) => (rate, ResolutionSource::File),
        (None, Some(rate)) => (rate, ResolutionSource::Flag),
        (None, None) => {
            return Err(Error::new("the file does not state its sample rate").help("give it, as in --samplerate 24MHz"));
        }
    };
    Ok((rate, Resolution::sampled(rate, source)))
}

fn too_many_channels() -> Error {
    Error::over_limit("the number of channels", limits::CHANNELS)
}

fn runs_backwards(from: Time, to: Time) -> Error {
    Error::new(format!("time runs backwards, from {from} to {to}"))
        .help("the file was cut, sorted or joined from pieces, or its digits were grouped: export it again")
}
