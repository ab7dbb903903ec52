//! The analogue channels of a sigrok session: `f32`s, in members `analog-1-CHANNEL-PART`.

use std::io::{self, Read};

use lcdscope_core::{Channel, Error, Result, SampleClock, Span, Traces};

use super::shared::format::Sampling;
use super::shared::volts::FloatTraces;
use crate::archive::{Archive, Member};

/// `None` if none of `channels` has any samples.
pub(super) fn traces(
    archive: &Archive,
    mut channels: Vec<Channel>,
    sampling: Sampling,
) -> Result<Option<Traces>> {
    let mut streams: Vec<Box<dyn Read + Send>> = Vec::new();
    let mut fewest_bytes = u64::MAX;
    channels.retain(|channel| archive.find(&format!("{}1", stem(channel))).is_some());
    for channel in &channels {
        let members = archive.numbered(&stem(channel), 1)?;
        let bytes = members
            .iter()
            .map(|it| it.size)
            .fold(0, u64::saturating_add);
        fewest_bytes = fewest_bytes.min(bytes);
        streams.push(Box::new(Parts {
            rest: members.into_iter(),
            current: Box::new(io::empty()),
        }));
    }
    // An acquisition that is stopped may have a little more of one channel than of another.
    let count = fewest_bytes / size_of::<f32>() as u64;
    let source = FloatTraces::new(streams, SampleClock::new(sampling.rate), Span::ZERO, count);
    Ok((!channels.is_empty()).then(|| Traces {
        channels,
        resolution: sampling.resolution,
        source: Box::new(source),
    }))
}

fn stem(channel: &Channel) -> String {
    format!("analog-1-{}-", channel.number + 1)
}

/// Several members as one stream, with one of them open at a time.
struct Parts {
    rest: std::vec::IntoIter<Member>,
    current: Box<dyn Read + Send>,
}

impl Read for Parts {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.current.read(buffer)?;
            if count > 0 {
                return Ok(count);
            }
            let Some(member) = self.rest.next() else {
                return Ok(0);
            };
            let invalid =
                |error: Error| io::Error::new(io::ErrorKind::InvalidData, error.message());
            self.current = Box::new(member.reader().map_err(invalid)?);
        }
    }
}
