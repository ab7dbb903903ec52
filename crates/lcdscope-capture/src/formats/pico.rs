//! The Pico LogicAnalyzer's `.lac`: one JSON document, no larger than the Pico's own memory allows.

use std::borrow::Cow;
use std::io::Read;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Deserialize;

use super::tracks::{Step, Track, Tracks};
use super::{Opened, too_many_channels};
use crate::grid::Timebase;
use crate::input::Stream;
use crate::{Channel, Error, Header, Rate, Resolution, ResolutionSource, Result, SampleClock, Time, limits, text};

/// The oldest files list a word a sample; the hardware holds far fewer than this.
const MOST_WORDS: usize = 2 << 20;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Document<'a> {
    #[serde(borrow)]
    settings: Settings<'a>,
    samples: Option<Vec<u32>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Settings<'a> {
    frequency: Rate,
    #[serde(default)]
    loop_count: u32,
    #[serde(borrow)]
    capture_channels: Vec<Recorded<'a>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Recorded<'a> {
    channel_number: u32,
    channel_name: Option<String>,
    #[serde(borrow)]
    samples: Option<Cow<'a, str>>,
}

pub(crate) fn open(stream: Stream) -> Result<Opened> {
    let mut bytes = Vec::new();
    if stream.take(limits::JSON_CAPTURE_BYTES + 1).read_to_end(&mut bytes)? as u64 > limits::JSON_CAPTURE_BYTES {
        return Err(Error::over_limit(
            "the size of a JSON capture",
            format_args!("{} MiB", limits::JSON_CAPTURE_BYTES >> 20),
        ));
    }
    let json = text::decode(&bytes);
    let Document { settings, samples: words } = serde_json::from_str(&json).map_err(|error| match error.is_eof() {
        true => Error::cut_short("its JSON"),
        false => Error::new(format!("this JSON is not a Pico LogicAnalyzer capture: {error}"))
            .help("save the capture again; a saved lcdscope report is read by `lcdscope compare`"),
    })?;
    if settings.loop_count > 0 {
        return Err(Error::new("this is a burst capture: strobes and time are lost between its bursts")
            .help("record again with burst mode off"));
    }
    if settings.capture_channels.len() > 32 {
        return Err(too_many_channels());
    }
    if words.as_ref().is_some_and(|words| words.len() > MOST_WORDS) {
        return Err(Error::over_limit("the number of samples", MOST_WORDS));
    }
    let clock = SampleClock::new(settings.frequency);
    let (mut channels, mut tracks) = (Vec::new(), Vec::<Levels>::new());
    for (bit, recorded) in settings.capture_channels.into_iter().enumerate() {
        let number = recorded.channel_number;
        let levels = match (recorded.samples, &words) {
            (Some(encoded), _) => STANDARD.decode(encoded.as_bytes()).map_err(Error::corrupt)?,
            (None, Some(words)) => words.iter().map(|word| (word >> bit & 1) as u8).collect(),
            (None, None) => return Err(Error::corrupt(format_args!("channel {number} has no samples"))),
        };
        if tracks.first().is_some_and(|first| first.levels.len() != levels.len()) {
            return Err(Error::corrupt(format_args!("channel {number} is not as long as the others")));
        }
        let name = recorded.channel_name.filter(|name| !name.trim().is_empty());
        channels.push(Channel::new(name.unwrap_or_else(|| format!("Channel {}", u64::from(number) + 1)), number));
        tracks.push(Levels { end: clock.time_of(levels.len() as u64)?, levels, next: 0, clock });
    }
    let resolution = Resolution::sampled(settings.frequency, ResolutionSource::File);
    Ok((
        Header::new("Pico LogicAnalyzer", channels, resolution),
        Box::new(Tracks { tracks, timebase: Timebase::EXACT }),
    ))
}

struct Levels {
    levels: Vec<u8>,
    next: usize,
    clock: SampleClock,
    end: Time,
}

impl Track for Levels {
    fn next(&mut self) -> Result<Option<Step>> {
        let Some(&level) = self.levels.get(self.next) else { return Ok(None) };
        let at = self.clock.time_of(self.next as u64)?;
        self.next += self.levels[self.next..].iter().take_while(|&&later| later == level).count();
        Ok(Some((at, Some(level != 0))))
    }

    fn end(&self) -> Time {
        self.end
    }
}
