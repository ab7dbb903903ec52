//! I²C bytes from SDA and SCL, behind the spike filter that a device has on both.

use lcdscope_core::{Change, Span, Time};

use super::event::{LinkEvent, SerialEvent};
use crate::wire::Wire;

/// The widest spike that a PCF8574 is specified to ignore.
const SPIKE: Span = Span::from_ns(100);
/// A device holds SDA this long itself, so that a slow fall of SCL makes no start or stop.
const INTERNAL_HOLD: Span = Span::from_ns(300);
/// Edges of SCL looked at to tell how long its pulses are.
const SURVEYED_EDGES: usize = 2_000;
/// A pulse of this many samples is never seen as one.
const SAFE_PULSE_SAMPLES: f64 = 2.5;
/// One sample, with room for rounded times.
const SAMPLED_SPIKE_SAMPLES: f64 = 1.1;

/// An event, and the device that it is for.
#[derive(Debug, Clone, Copy)]
pub struct Heard {
    /// The rise of SCL for its acknowledge.
    pub at: Time,
    /// The fall of SCL before that.
    pub last_bit_ended: Time,
    /// `None` for a broken frame that may have been anyone's.
    pub address: Option<u8>,
    /// What happened.
    pub event: LinkEvent,
}

#[derive(Debug, Clone, Copy)]
struct FilteredLine {
    wire: Wire,
    level: bool,
    /// When it left that level, if it has not yet stayed away long enough to count.
    left_at: Option<Time>,
}

impl FilteredLine {
    fn idle(wire: Wire) -> Self {
        Self {
            wire,
            level: true,
            left_at: None,
        }
    }

    /// An open-drain line that nobody drives is high.
    fn level_in(&self, change: &Change) -> bool {
        self.wire.is_high(change) || change.is_unknown(self.wire.line)
    }

    fn see(&mut self, change: &Change) {
        if self.level_in(change) == self.level {
            self.left_at = None;
        } else {
            self.left_at.get_or_insert(change.at);
        }
    }

    /// Takes the edge that it has waiting, if that came `at`. Returns whether it did.
    fn settle(&mut self, at: Time) -> bool {
        let is_due = self.left_at == Some(at);
        if is_due {
            self.level = !self.level;
            self.left_at = None;
        }
        is_due
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Phase {
    /// Between transactions.
    Idle,
    /// In one that was not acknowledged, `at` that time.
    Refused {
        address: u8,
        is_read: bool,
        at: Time,
    },
    Address,
    Data {
        address: u8,
        is_read: bool,
    },
}

/// Turns the changes of SDA and SCL into events.
#[derive(Debug, Clone)]
pub struct I2c {
    sda: FilteredLine,
    scl: FilteredLine,
    has_started: bool,
    widest_spike: Span,
    phase: Phase,
    bits: u8,
    bit_count: u32,
    scl_fell: Time,
    /// Starts and stops in the middle of a byte.
    pub broken_frames: usize,
    /// How long SCL usually stays at one level.
    pub clock_pulse: Span,
    /// A bit for each address that has had a whole frame.
    answered: u128,
    /// A capture may open in the middle of a frame.
    has_seen_start: bool,
    /// Clocks with SDA low outside any frame, as when a start was missed.
    orphan_bits: u32,
}

impl I2c {
    /// `held` shows how long SCL's pulses are beside a sample, `period`.
    pub fn new(sda: Wire, scl: Wire, held: &[Change], period: Span) -> Self {
        let clock_pulse = usual_pulse(scl, held);
        // A spike of any width is one sample wide once sampled. It can be told from a pulse only if
        // those are longer.
        let widest_spike = if clock_pulse >= period.times(SAFE_PULSE_SAMPLES) {
            SPIKE.max(period.times(SAMPLED_SPIKE_SAMPLES))
        } else {
            SPIKE
        };
        Self {
            sda: FilteredLine::idle(sda),
            scl: FilteredLine::idle(scl),
            has_started: false,
            widest_spike,
            phase: Phase::Idle,
            bits: 0,
            bit_count: 0,
            scl_fell: Time::ZERO,
            broken_frames: 0,
            clock_pulse,
            answered: 0,
            has_seen_start: false,
            orphan_bits: 0,
        }
    }

    /// `None` is the end of the capture.
    pub fn step(&mut self, change: Option<&Change>, mut emit: impl FnMut(Heard)) {
        let widest_spike = self.widest_spike;
        let has_lasted = |at: &Time| change.is_none_or(|change| change.at - *at > widest_spike);
        while let Some(at) = self.earliest_waiting_edge().filter(has_lasted) {
            self.take_edges(at, &mut emit);
        }
        let Some(change) = change else { return };
        for line in [&mut self.sda, &mut self.scl] {
            if !self.has_started {
                line.level = line.level_in(change);
            }
            line.see(change);
        }
        self.has_started = true;
    }

    /// The address of a frame that was not acknowledged, and has not been ended.
    pub fn unanswered_call(&self) -> Option<u8> {
        match self.phase {
            Phase::Refused { address, .. } => Some(address),
            _ => None,
        }
    }

    fn earliest_waiting_edge(&self) -> Option<Time> {
        self.sda.left_at.into_iter().chain(self.scl.left_at).min()
    }

    fn take_edges(&mut self, at: Time, emit: &mut impl FnMut(Heard)) {
        self.sda.settle(at);
        let scl_moved = self.scl.settle(at);
        if !self.scl.level {
            if scl_moved {
                self.scl_fell = at;
            }
            return;
        }
        if !scl_moved {
            if !self.is_skew(at) {
                self.start_or_stop(at, emit);
            }
            return;
        }
        if self.phase == Phase::Idle {
            self.orphan_bits = self.orphan_bits.saturating_add(u32::from(!self.sda.level));
        } else if self.bit_count < u8::BITS {
            self.bits = self.bits << 1 | u8::from(self.sda.level);
            self.bit_count += 1;
        } else {
            self.bit_count = 0;
            self.end_byte(at, emit);
        }
    }

    /// Whether SDA, which moved `at`, only seems to have led the fall of SCL. The two often move
    /// together, and an analyser's channels are not sampled quite at once.
    fn is_skew(&self, at: Time) -> bool {
        let Some(falls) = self.scl.left_at else {
            return false;
        };
        // No start or stop belongs inside a byte, however long before the fall.
        self.phase != Phase::Idle && (falls - at <= INTERNAL_HOLD || self.bit_count > 1)
    }

    /// SDA moved while SCL was high.
    fn start_or_stop(&mut self, at: Time, emit: &mut impl FnMut(Heard)) {
        let is_start = !self.sda.level;
        self.broken_frames += usize::from(self.phase != Phase::Idle && self.bit_count > 1);
        // The clock pulse that leads into a stop or a repeated start is not a bit.
        let is_whole = match self.phase {
            Phase::Idle => self.orphan_bits < 2 || !self.has_seen_start,
            Phase::Address => self.bit_count <= 1,
            // A read's last byte leaves SDA high, and so needs no such pulse.
            Phase::Data { is_read: true, .. } => {
                self.bit_count == 1 || (self.bit_count == 0 && is_start)
            }
            Phase::Data { .. } | Phase::Refused { .. } => self.bit_count == 1,
        };
        let mut tell = |at, address, event| {
            emit(Heard {
                at,
                last_bit_ended: at,
                address,
                event,
            })
        };
        match self.phase {
            Phase::Data { address, .. } if is_whole => self.answered |= 1 << address,
            Phase::Refused {
                address,
                is_read: false,
                at,
            } if is_whole => tell(at, Some(address), LinkEvent::Refused),
            _ if is_whole => {}
            // An address that has never answered may be another, misread.
            Phase::Data { address, .. } if self.answered & (1 << address) != 0 => {
                tell(at, Some(address), LinkEvent::Broken)
            }
            _ => tell(at, None, LinkEvent::Broken),
        }
        self.phase = if is_start {
            Phase::Address
        } else {
            Phase::Idle
        };
        self.has_seen_start |= is_start;
        self.bit_count = 0;
        self.orphan_bits = 0;
    }

    fn end_byte(&mut self, at: Time, emit: &mut impl FnMut(Heard)) {
        let is_acknowledged = !self.sda.level;
        let last_bit_ended = self.scl_fell;
        let mut tell = |address, event| {
            emit(Heard {
                at,
                last_bit_ended,
                address: Some(address),
                event: LinkEvent::Serial(event),
            })
        };
        match self.phase {
            Phase::Address => {
                let address = self.bits >> 1;
                let is_read = self.bits & 1 == 1;
                if is_acknowledged {
                    self.phase = Phase::Data { address, is_read };
                    tell(address, SerialEvent::Selected);
                } else {
                    self.phase = Phase::Refused {
                        address,
                        is_read,
                        at,
                    };
                }
            }
            // The host ends a read by not acknowledging its last byte.
            Phase::Data {
                address,
                is_read: true,
            } => tell(address, SerialEvent::Read(self.bits)),
            Phase::Data { address, .. } if is_acknowledged => {
                tell(address, SerialEvent::Written(self.bits))
            }
            Phase::Data { address, is_read } => {
                self.phase = Phase::Refused {
                    address,
                    is_read,
                    at,
                }
            }
            Phase::Idle | Phase::Refused { .. } => {}
        }
    }
}

/// A third of the way up the lengths, which is clear of both spikes and pauses.
fn usual_pulse(scl: Wire, held: &[Change]) -> Span {
    let edges: Vec<Time> = held
        .windows(2)
        .filter(|pair| scl.is_high(&pair[0]) != scl.is_high(&pair[1]))
        .map(|pair| pair[1].at)
        .take(SURVEYED_EDGES)
        .collect();
    let mut widths: Vec<Span> = edges.windows(2).map(|pair| pair[1] - pair[0]).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 3).copied().unwrap_or_default()
}
