//! The Pico LogicAnalyzer's `.lac`: one JSON document, no larger than the Pico's own memory allows.

mod document;

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use lcdscope_core::{
    Action, Channel, Error, Header, Resolution, ResolutionSource, Result, SampleClock, Time, prose,
};

use self::document::{Document, MOST_WORDS, Recorded, Words};
use super::shared::format::{Confidence, Format, Opened, ReadOptions, Reader};
use super::shared::tracks::{Step, Track, Tracks};
use crate::input::{Stream, read_at_most};
use crate::{limits, text};

pub(super) const FORMAT: Format = Format {
    name: Some("lac"),
    extensions: &["lac"],
    reader: Reader::Text { confidence, open },
};

fn confidence(head: &[u8]) -> Option<Confidence> {
    head.trim_ascii_start()
        .starts_with(b"{")
        .then_some(Confidence::Certain)
}

fn open(stream: Stream, _: &ReadOptions) -> Result<Opened> {
    let Some(bytes) = read_at_most(stream, limits::JSON_CAPTURE_BYTES)? else {
        return Err(Error::over_size_limit(
            "the size of a JSON capture",
            limits::JSON_CAPTURE_BYTES,
        ));
    };
    let json = text::decode(&bytes);
    let document = parse(&json)?;
    let settings = &document.settings;
    let names = document.channel_texts.iter().chain(&settings.channel_texts);
    let mut names = names.flatten();
    let clock = SampleClock::new(settings.frequency);
    let mut channels = Vec::new();
    let mut tracks: Vec<Levels> = Vec::new();
    for (bit, recorded) in settings.capture_channels.iter().enumerate() {
        let channel = recorded.channel(names.next().and_then(Option::as_deref));
        let locate = |error: Error| error.at(format_args!("channel {}", channel.number));
        let samples = recorded.samples(document.samples.as_ref(), bit);
        let samples = samples.map_err(locate)?;
        if tracks
            .first()
            .is_some_and(|first| first.samples.count() != samples.count())
        {
            return Err(locate(Error::corrupt("it is not as long as the others")));
        }
        channels.push(channel);
        tracks.push(Levels {
            end: clock.time_of(samples.count() as u64)?,
            samples,
            next: 0,
            clock,
        });
    }
    let resolution = Resolution::sampled(settings.frequency, ResolutionSource::File);
    let header = Header::new("Pico LogicAnalyzer", channels, resolution);
    Ok(Opened::heavy(header, Tracks::sampled(tracks)))
}

fn parse(json: &str) -> Result<Document<'_>> {
    let document: Document<'_> = serde_json::from_str(json).map_err(|error| {
        if error.is_eof() {
            return Error::cut_short("its JSON");
        }
        Error::unsupported(format!(
            "this JSON is not a Pico LogicAnalyzer capture: {error}"
        ))
        .help(prose![
            "save the capture again; a saved lcdscope report is read by ",
            Action::Compare,
        ])
    })?;
    if document.settings.loop_count > 0 {
        return Err(Error::unsupported(
            "this is a burst capture: strobes and time are lost between its bursts",
        )
        .help("record again with burst mode off"));
    }
    if document.settings.capture_channels.len() > u128::BITS as usize {
        return Err(Error::over_limit("the number of channels", u128::BITS));
    }
    if document
        .samples
        .as_ref()
        .is_some_and(|words| words.0.len() > MOST_WORDS)
    {
        return Err(Error::over_limit("the number of samples", MOST_WORDS));
    }
    Ok(document)
}

impl Recorded<'_> {
    fn channel(&self, listed_name: Option<&str>) -> Channel {
        let (number, name) = match self {
            Self::Bare(number) => (*number, listed_name),
            Self::Described {
                channel_number,
                channel_name,
                ..
            } => (*channel_number, channel_name.as_deref()),
        };
        match name.filter(|name| !name.trim().is_empty()) {
            Some(name) => Channel::new(name, number),
            None => Channel::new(format!("Channel {}", u64::from(number) + 1), number),
        }
    }

    /// Its own, or else `bit` of the document's `words`.
    fn samples(&self, words: Option<&Words>, bit: usize) -> Result<Samples> {
        if let Self::Described {
            samples: Some(encoded),
            ..
        } = self
        {
            let bytes = STANDARD.decode(encoded.as_bytes());
            return bytes.map(Samples::Bytes).map_err(Error::corrupt);
        }
        let Words(words) = words.ok_or_else(|| Error::corrupt("it has no samples"))?;
        Ok(Samples::BitOf(Arc::clone(words), bit))
    }
}

enum Samples {
    Bytes(Vec<u8>),
    BitOf(Arc<Vec<u128>>, usize),
}

impl Samples {
    fn count(&self) -> usize {
        match self {
            Self::Bytes(bytes) => bytes.len(),
            Self::BitOf(words, _) => words.len(),
        }
    }

    fn level(&self, index: usize) -> Option<bool> {
        match self {
            Self::Bytes(bytes) => bytes.get(index).map(|&byte| byte != 0),
            Self::BitOf(words, bit) => words.get(index).map(|word| word >> bit & 1 == 1),
        }
    }
}

struct Levels {
    samples: Samples,
    next: usize,
    clock: SampleClock,
    end: Time,
}

impl Track for Levels {
    fn next(&mut self) -> Result<Option<Step>> {
        let Some(level) = self.samples.level(self.next) else {
            return Ok(None);
        };
        let at = self.clock.time_of(self.next as u64)?;
        while self.samples.level(self.next) == Some(level) {
            self.next += 1;
        }
        Ok(Some(Step::known(at, level)))
    }

    fn end(&self) -> Time {
        self.end
    }
}
