//! Bare little-endian samples.

use std::io::Read;

use super::{Opened, required_rate};
use crate::input::Stream;
use crate::scan::Scanner;
use crate::{Channel, Emitter, Ending, Error, Gather, Header, OpenOptions, Result, SampleClock, Source};

pub(crate) fn open(stream: Stream, unit: usize, options: &OpenOptions) -> Result<Opened> {
    let (rate, resolution) = required_rate(None, options)?;
    let channels = (0..8 * unit as u32).map(|bit| Channel::new(format!("D{bit}"), bit)).collect();
    let source = Raw { stream, unit, clock: SampleClock::new(rate) };
    Ok((Header::new("raw samples", channels, resolution), Box::new(source)))
}

struct Raw {
    stream: Stream,
    unit: usize,
    clock: SampleClock,
}

impl Source for Raw {
    fn read(mut self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let gather = Gather::in_order(wanted.iter().map(|&channel| channel as u32));
        let mut scanner = Scanner::new(self.unit, gather.mask(), 0);
        let (mut piece, mut found) = (vec![0; 128 << 10], Vec::new());
        while let count @ 1.. = self.stream.read(&mut piece)? {
            scanner.feed(&piece[..count], &mut found);
            for (sample, value) in found.drain(..) {
                out.push(self.clock.time_of(sample)?, gather.apply(value), 0)?;
            }
        }
        if scanner.is_inside_sample() {
            return Err(Error::cut_short("a sample").help("copy it again, or try --input-format raw8"));
        }
        Ok(Ending::at(self.clock.time_of(scanner.samples())?))
    }

    fn is_heavy(&self) -> bool {
        true
    }
}
