//! The `analog_N.bin` files of Saleae's binary export: a header, and then an `f32` for each sample.

use std::io::{BufReader, Read};

use byteorder::{LE, ReadBytesExt};
use lcdscope_core::units::PS_PER_SECOND;
use lcdscope_core::{
    Channel, Error, Rate, Resolution, ResolutionSource, Result, SampleClock, Span, Time, Traces,
};

use super::shared::volts::FloatTraces;
use crate::input::{SharedBytes, read_array};

/// The signature, the version and the type.
const OPENING_BYTES: usize = 16;
const ANALOGUE: u8 = 1;

pub(super) fn is_analogue(bytes: &SharedBytes) -> bool {
    let opening = read_array::<OPENING_BYTES>(&mut bytes.at(0));
    opening.is_ok_and(|opening| opening[12..] == [ANALOGUE, 0, 0, 0])
}

#[derive(PartialEq)]
struct Sampling {
    start: Span,
    rate: Rate,
    count: u64,
}

/// `files` are each a channel's number and its bytes. `None` if there are none.
pub(super) fn traces(files: &[(u32, SharedBytes)]) -> Result<Option<Traces>> {
    let mut streams: Vec<Box<dyn Read + Send>> = Vec::new();
    let mut shared: Option<Sampling> = None;
    for (number, bytes) in files {
        let locate = |error: Error| error.at(format_args!("analog_{number}.bin"));
        let mut reader = BufReader::new(bytes.at(0));
        let sampling = read_header(&mut reader).map_err(locate)?;
        if shared.as_ref().is_some_and(|shared| *shared != sampling) {
            let error = Error::invalid("it was not sampled with the other analogue channels");
            return Err(locate(error).help("export them all again, into an empty folder"));
        }
        shared = Some(sampling);
        streams.push(Box::new(reader));
    }
    let channel = |(number, _): &(u32, _)| Channel::new(format!("Channel {number}"), *number);
    Ok(shared.map(|Sampling { start, rate, count }| Traces {
        channels: files.iter().map(channel).collect(),
        resolution: Resolution::sampled(rate, ResolutionSource::File),
        source: Box::new(FloatTraces::new(
            streams,
            SampleClock::new(rate),
            start,
            count,
        )),
    }))
}

fn read_header(reader: &mut impl Read) -> Result<Sampling> {
    let opening = read_array::<OPENING_BYTES>(reader)?;
    let unknown = |what: &str| {
        Error::unsupported(format!("this analogue export has {what}"))
            .help("export one stretch of the capture from Logic 2 as CSV")
    };
    let (begin, hertz) = match opening[8..12] {
        [0, 0, 0, 0] => (reader.read_f64::<LE>()?, reader.read_u64::<LE>()? as f64),
        [1, 0, 0, 0] => {
            if reader.read_u64::<LE>()? != 1 {
                return Err(unknown("other than one waveform"));
            }
            let begin = reader.read_f64::<LE>()?;
            let _trigger = reader.read_f64::<LE>()?;
            (begin, reader.read_f64::<LE>()?)
        }
        _ => return Err(unknown("a version that lcdscope does not know")),
    };
    let thinning = reader.read_u64::<LE>()?;
    Ok(Sampling {
        start: Time::checked((begin * PS_PER_SECOND as f64).round() as i128)?.since_zero(),
        rate: Rate::from_hz_f64(hertz / thinning as f64)?,
        count: reader.read_u64::<LE>()?,
    })
}
