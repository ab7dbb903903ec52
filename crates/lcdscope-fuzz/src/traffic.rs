//! Wiring inference, on lines that have no names. The input skips any file format: two bytes of
//! settings, and then three for each change.

use lcdscope_check::{CheckOptions, Profile};
use lcdscope_core::{
    Capture, Change, Channel, Emitter, Ending, Header, Rate, Resolution, ResolutionSource, Result,
    Source, Time,
};
use lcdscope_testkit::{Backpack, Bus, Chip, Wave};

use crate::captures;

const MOST_LINES: u8 = 16;
/// The gap before a change is this, doubled so many times as an eighth of its first byte says.
const SHORTEST_GAP_PS: f64 = 10_000.0;
const STEPS_TO_DOUBLE: f64 = 8.0;
const RATES_HZ: [u64; 3] = [24_000_000, 4_000_000, 1_000_000];

struct Lines(Vec<Change>);

impl Source for Lines {
    fn read(self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let gather = lcdscope_core::Gather::in_order(wanted.iter().map(|&line| line as u32));
        for change in &self.0 {
            out.push(Change::known(change.at, gather.apply(change.high)))?;
        }
        Ok(Ending::at(self.0.last().map_or(Time::ZERO, |last| last.at)))
    }
}

pub fn unnamed_lines(bytes: &[u8]) {
    let [lines, choice, records @ ..] = bytes else {
        return;
    };
    let rate = RATES_HZ.get(usize::from(lines / MOST_LINES) % 4);
    let period_ps = rate.map_or(1, |hz| 1_000_000_000_000_u64.div_ceil(*hz) as i64);
    let mut ps = 0;
    let change = |&[gap, low, high]: &[u8; 3]| {
        let gap_ps = SHORTEST_GAP_PS * (f64::from(gap) / STEPS_TO_DOUBLE).exp2();
        ps += (gap_ps as i64 / period_ps).max(1) * period_ps;
        Change::known(Time::from_ps(ps), u16::from_le_bytes([low, high]).into())
    };
    let changes = records.as_chunks().0.iter().map(change).collect();
    let channels = (0..=u32::from(lines % MOST_LINES)).map(|it| Channel::new(format!("D{it}"), it));
    let resolution = rate.map_or(Resolution::EXACT, |&hz| {
        Resolution::sampled(Rate::try_from(hz).unwrap(), ResolutionSource::File)
    });
    let header = Header::new("lines", channels.collect(), resolution);
    let profiles = Profile::built_in();
    let options = CheckOptions {
        profile: profiles[usize::from(*choice) % profiles.len()].clone(),
        ..captures::usual_options()
    };
    captures::judge_by(
        Ok(Capture::new("input", header, Box::new(Lines(changes)))),
        options,
    );
}

fn encoded(wave: &Wave) -> Vec<u8> {
    let mut bytes = vec![wave.names.len() as u8 - 1, 0];
    let mut last = 0;
    for change in &wave.changes {
        let gap_ps = (change.at - std::mem::replace(&mut last, change.at)) as f64;
        bytes.push((STEPS_TO_DOUBLE * (gap_ps / SHORTEST_GAP_PS).log2()) as u8);
        bytes.extend((change.levels as u16).to_le_bytes());
    }
    bytes
}

pub fn seeds() -> Vec<Vec<u8>> {
    let greeting = Bus::four_bit().start_up().text("Hello").wave();
    let mut waves = vec![
        Bus::eight_bit().start_up().text("Hello, World").wave(),
        Bus::four_bit()
            .start_up()
            .text("Hel")
            .poll(30e3, 3)
            .text("lo")
            .wave(),
        Bus::four_bit().commands(&[0xC0]).text("Sensor 12").wave(),
    ];
    let chips = [
        Chip::Pcf8574,
        Chip::Mcp23008,
        Chip::Mcp23s08,
        Chip::Hc595,
        Chip::Hc164,
        Chip::OwnPort,
    ];
    waves.extend(chips.map(|chip| greeting.through(Backpack::of(chip))));
    waves.push(greeting);
    waves.iter().map(encoded).collect()
}
