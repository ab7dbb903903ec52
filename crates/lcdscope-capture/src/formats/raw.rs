//! Bare little-endian samples.

use std::io::Read;

use lcdscope_core::{
    Channel, Emitter, Ending, Error, Gather, Header, Result, SampleClock, Sampled, Setting, Source,
    prose,
};

use super::shared::format::{Format, Opened, ReadOptions, Reader};
use crate::input::Stream;
use crate::scan::Scanner;

pub(super) const FORMAT_8: Format = Format {
    name: Some("raw8"),
    extensions: &[],
    reader: Reader::Bare { open: open::<1> },
};

pub(super) const FORMAT_16: Format = Format {
    name: Some("raw16"),
    extensions: &[],
    reader: Reader::Bare { open: open::<2> },
};

/// Small enough that the scan finds the bytes still in the processor's cache.
const PIECE_BYTES: usize = 128 << 10;

fn open<const UNIT: usize>(stream: Stream, options: &ReadOptions) -> Result<Opened> {
    let sampling = options.sampling(None)?;
    let channels = (0..8 * UNIT as u32)
        .map(|bit| Channel::new(format!("D{bit}"), bit))
        .collect();
    let header = Header::new("raw samples", channels, sampling.resolution);
    let body = Body {
        stream,
        unit: UNIT,
        clock: SampleClock::new(sampling.rate),
    };
    Ok(Opened::heavy(header, body))
}

struct Body {
    stream: Stream,
    unit: usize,
    clock: SampleClock,
}

impl Source for Body {
    fn read(mut self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let gather = Gather::in_order(wanted.iter().map(|&channel| channel as u32));
        let mut scanner = Scanner::new(self.unit, gather.mask(), 0);
        let mut piece = vec![0; PIECE_BYTES];
        let mut found = Vec::new();
        while let count @ 1.. = self.stream.read(&mut piece)? {
            scanner.feed(&piece[..count], &mut found);
            out.push_sampled(Sampled::new(&found, self.clock, &gather)?)?;
            found.clear();
        }
        if scanner.is_inside_sample() {
            let way_out = prose![
                "copy it again, or try ",
                Setting::InputFormat.example("raw8")
            ];
            return Err(Error::cut_short("a sample").help(way_out));
        }
        Ok(Ending::at(self.clock.time_of(scanner.samples())?))
    }
}
