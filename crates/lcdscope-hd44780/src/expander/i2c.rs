//! I²C bytes from SDA and SCL, behind the spike filter that a PCF8574 has on both.

use lcdscope_capture::{Change, Span, Time};

use super::level;
use crate::wiring::Wire;

/// The widest spike that a PCF8574 is specified to ignore.
const SPIKE: Span = Span::from_ns(100);

/// A byte after the address.
#[derive(Debug, Clone, Copy)]
pub(super) struct Byte {
    /// The rise of SCL for its acknowledge.
    pub at: Time,
    pub address: u8,
    pub is_read: bool,
    pub value: u8,
}

#[derive(Debug, Clone, Copy)]
struct FilteredLine {
    wire: Wire,
    level: bool,
    /// When it left that level, if it has not yet stayed away long enough to count.
    left_at: Option<Time>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Phase {
    /// Between transactions, or in one that nobody acknowledged.
    Idle,
    Address,
    Data {
        address: u8,
        is_read: bool,
    },
}

#[derive(Debug, Clone)]
pub(super) struct I2c {
    /// SDA and SCL.
    lines: [FilteredLine; 2],
    has_started: bool,
    widest_spike: Span,
    phase: Phase,
    bits: u8,
    count: u8,
    /// Starts and stops in the middle of a byte.
    pub broken_frames: usize,
}

impl I2c {
    /// `held` shows how long SCL's pulses are beside a sample, `period`.
    pub fn new(sda: Wire, scl: Wire, held: &[Change], period: Span) -> Self {
        let edges = held.windows(2).filter(|pair| level(&pair[0], scl) != level(&pair[1], scl)).map(|pair| pair[1].at);
        let edges: Vec<Time> = edges.take(2_000).collect();
        let mut widths: Vec<Span> = edges.windows(2).map(|pair| pair[1] - pair[0]).collect();
        widths.sort_unstable();
        // A spike of any width is one sample wide once sampled. It can be told from a pulse only if those are longer.
        let usual = widths.get(widths.len() / 3).copied().unwrap_or_default();
        let widest_spike = if usual >= period.times(2.5) { SPIKE.max(period.times(1.1)) } else { SPIKE };
        let lines = [sda, scl].map(|wire| FilteredLine { wire, level: true, left_at: None });
        Self { lines, has_started: false, widest_spike, phase: Phase::Idle, bits: 0, count: 0, broken_frames: 0 }
    }

    /// `None` is the end of the capture.
    pub fn step(&mut self, change: Option<&Change>, mut emit: impl FnMut(Byte)) {
        let has_lasted = |at: &Time| change.is_none_or(|change| change.at - *at > self.widest_spike);
        let mut settled = self.lines.map(|line| line.left_at.filter(has_lasted));
        while let Some(at) = settled.into_iter().flatten().min() {
            let before = self.lines.map(|line| line.level);
            for (line, settled) in self.lines.iter_mut().zip(&mut settled).filter(|(_, settled)| **settled == Some(at))
            {
                (line.level, line.left_at, *settled) = (!line.level, None, None);
            }
            self.edge(at, before, &mut emit);
        }
        let Some(change) = change else { return };
        for line in &mut self.lines {
            // An open-drain line that nobody drives is high.
            let now = level(change, line.wire) || change.unknown >> line.wire.line & 1 == 1;
            line.level = if self.has_started { line.level } else { now };
            line.left_at = if now == line.level { None } else { line.left_at.or(Some(change.at)) };
        }
        self.has_started = true;
    }

    fn edge(&mut self, at: Time, [sda_before, scl_before]: [bool; 2], emit: &mut impl FnMut(Byte)) {
        let [sda, scl] = self.lines.map(|line| line.level);
        if scl && scl_before && sda != sda_before {
            // The clock pulse that leads into a stop or a repeated start is not a bit.
            self.broken_frames += usize::from(self.phase != Phase::Idle && self.count > 1);
            (self.phase, self.count) = (if sda { Phase::Idle } else { Phase::Address }, 0);
        } else if scl && !scl_before && self.count < 8 {
            (self.bits, self.count) = (self.bits << 1 | u8::from(sda), self.count + 1);
        } else if scl && !scl_before {
            self.count = 0;
            match self.phase {
                Phase::Address if !sda => {
                    self.phase = Phase::Data { address: self.bits >> 1, is_read: self.bits & 1 == 1 }
                }
                // The host ends a read by not acknowledging its last byte.
                Phase::Data { address, is_read } if is_read || !sda => {
                    emit(Byte { at, address, is_read, value: self.bits })
                }
                _ => self.phase = Phase::Idle,
            }
        }
    }
}
