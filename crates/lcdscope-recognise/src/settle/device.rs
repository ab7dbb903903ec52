//! Reads the traffic as that to one chip, and chooses among such readings.

use std::cmp::{Ordering, Reverse};

use lcdscope_core::text::joined;
use lcdscope_core::{Change, Error, Span, bits};
use lcdscope_hd44780::bridge::{Account, BridgeStage, Enable, Link, Onset, Preview};
use lcdscope_hd44780::{Pin, SerialLine, Via, Wire};

use super::layout::{Fit, Likeness, best_fit, usual_wiring};
use super::own_port::is_character_lcd;
use super::window::{Found, FoundBridge, Window};
use crate::inference::infer::score;
use crate::inference::strobing::strobes;
use crate::wiring::pins::Wiring;

/// A driver may knock at a register or two to learn which chip it has.
const BYTES_PER_UNEXPLAINED_FRAME: u32 = 8;
/// Readings whose scores are closer than this are as good as each other.
const SAME_GAIN_BITS: f32 = 1.0;

/// A chip that the traffic may be for.
pub(super) struct Candidate<'a> {
    pub via: Via,
    /// What the user's map says of its outputs.
    pub mapped: &'a Wiring,
    pub link: Link,
    pub wires: Vec<(SerialLine, Wire)>,
    pub spi_address: Option<u8>,
}

/// The traffic, read as that chip's.
pub(super) struct Device {
    pub likeness: Likeness,
    pub refusal: Option<Error>,
    pub found: Found,
    via: Via,
    account: Account,
    gain: f32,
}

impl Candidate<'_> {
    /// One for each state that the capture may have found the chip in, and whose registers suit
    /// the traffic.
    pub fn readings(&self, window: &Window<'_>) -> Vec<Device> {
        let mut devices = Vec::new();
        for is_in_byte_mode in [false, true] {
            let onset = Onset {
                is_reset: window.opens_at_reset,
                is_in_byte_mode,
                spi_address: self.spi_address,
            };
            let supply = window.plan.direct.wire(Pin::Vdd);
            let stage = BridgeStage::new(self.via.kind(), onset, self.link.clone(), supply);
            let preview = stage.preview(window.held);
            let may_have_been_set_up = preview.account.is_some_and(|it| !it.is_set_up)
                && !onset.is_reset
                && !self.via.is_own_port();
            if window.options.via.is_some() || suits_registers(&preview) {
                devices.push(self.read(window, stage, preview));
            }
            if !may_have_been_set_up {
                break;
            }
        }
        devices
    }

    fn read(&self, window: &Window<'_>, stage: BridgeStage, preview: Preview) -> Device {
        let entry = |&(line, wire): &(SerialLine, Wire)| {
            window.plan.direct.entry(self.via.kind().key_of(line), wire)
        };
        let mut mapped = self.mapped.clone();
        mapped.serial_entries = self.wires.iter().map(entry).collect();
        let (fit, changes) = self.fit(window, &mapped, &preview.changes);
        let enable = fit.wiring.wire(Pin::E);
        let account = preview.account.unwrap_or_default();
        let has_answers = self.wires.iter().any(|&(line, _)| line == SerialLine::Miso);
        let rw = fit.wiring.wire(Pin::Rw);
        let is_read = rw.is_some_and(|rw| changes.iter().any(|change| rw.is_high(change)));
        let bridge = FoundBridge {
            via: self.via,
            stage,

            is_enable_assumed: enable.is_some_and(|wire| preview.first_falls_assumed(wire.line)),
            is_set_up: account.is_set_up,
            lacks_answers: self.via.is_on_spi() && !has_answers && is_read,
        };
        Device {
            via: self.via,
            likeness: fit.likeness,
            refusal: fit.refusal,
            account,
            gain: score(&fit.wiring, &changes, window.known_start).unwrap_or(f32::MIN),
            found: Found {
                wiring: fit.wiring,
                changes,
                bridge: Some(bridge),
            },
        }
    }

    /// With the changes that matter to it.
    fn fit(&self, window: &Window<'_>, mapped: &Wiring, changes: &[Change]) -> (Fit, Vec<Change>) {
        let kind = self.via.kind();
        let fit_to = |mapped: &Wiring, changes: Vec<Change>| {
            (
                best_fit(mapped, kind.layouts, &changes, window.known_start),
                changes,
            )
        };
        let with_enable_on = |line: usize| {
            let mut mapped = mapped.clone();
            mapped.set(Pin::E, mapped.wire(Pin::E).or(Some(Wire::straight(line))));
            fit_to(&mapped, around_pulses(changes, line))
        };
        match kind.enable {
            Enable::Pin => fit_to(mapped, changes.to_vec()),
            Enable::Only(line) => with_enable_on(line),
            Enable::PinOr(line) => {
                let on_pins = without(changes, line);
                let is_on_a_pin = match mapped.wire(Pin::E) {
                    Some(wire) => wire.line != line,
                    None => (0..line).any(|pin| strobes(&on_pins, pin)),
                };
                let by_line =
                    (!is_on_a_pin && rests_low(changes, line)).then(|| with_enable_on(line));
                let is_given = mapped.decided().has(Pin::E);
                let by_line =
                    by_line.filter(|(fit, _)| is_given || fit.likeness == Likeness::Reads);
                by_line.unwrap_or_else(|| {
                    let mut mapped = mapped.clone();
                    mapped.taken |= 1 << line;
                    fit_to(&mapped, on_pins)
                })
            }
            Enable::Inside => {
                let wiring = usual_wiring(mapped, kind.layouts);
                let likeness = match is_character_lcd(&wiring, changes) {
                    true => Likeness::Reads,
                    false if window.options.via.is_some() && !changes.is_empty() => {
                        Likeness::Strobes
                    }
                    false => Likeness::None,
                };
                (
                    Fit {
                        wiring,
                        likeness,
                        refusal: None,
                    },
                    changes.to_vec(),
                )
            }
        }
    }
}

fn suits_registers(preview: &Preview) -> bool {
    preview.account.is_none_or(|account| {
        let is_knocking = account.is_set_up
            && account.unexplained <= account.to_pins / BYTES_PER_UNEXPLAINED_FRAME;
        account.to_pins > account.unexplained
            && (account.unexplained <= preview.lost_frames || is_knocking)
    })
}

fn without(changes: &[Change], line: usize) -> Vec<Change> {
    let cleared = |change: &Change| Change {
        high: change.high & !(1 << line),
        ..*change
    };
    let mut changes: Vec<Change> = changes.iter().map(cleared).collect();
    changes.dedup_by(|next, last| next.has_levels_of(last));
    changes
}

/// E does, and the select line of a chip on SPI does not.
fn rests_low(changes: &[Change], line: usize) -> bool {
    let mut times = [Span::ZERO; 2];
    for [before, after] in changes.array_windows() {
        let time = &mut times[usize::from(before.is_high(line))];
        *time = *time + (after.at - before.at);
    }
    times[0] > times[1]
}

/// Those at the edges of `line`. In between, the outputs of a shift register may ripple.
fn around_pulses(changes: &[Change], line: usize) -> Vec<Change> {
    let pairs = changes.array_windows();
    let at_edges = pairs.filter(|[before, after]| before.is_high(line) || after.is_high(line));
    let later = at_edges.map(|[_, after]| after);
    changes.first().into_iter().chain(later).copied().collect()
}

impl Device {
    /// The one that makes the most sense of the traffic, and the first of equals.
    pub fn best(devices: impl IntoIterator<Item = Self>) -> Option<Self> {
        let better = |one: Self, other: Self| if other.beats(&one) { other } else { one };
        devices.into_iter().reduce(better)
    }

    fn beats(&self, other: &Self) -> bool {
        let standing = |device: &Self| {
            let account = device.account;
            // Nothing else opens each frame with a control byte.
            let is_plain_to_see = account.is_set_up || device.via.is_own_port();
            (
                device.likeness,
                is_plain_to_see,
                Reverse(account.unexplained),
            )
        };
        match standing(self).cmp(&standing(other)) {
            Ordering::Equal => self.gain > other.gain + SAME_GAIN_BITS,
            order => order == Ordering::Greater,
        }
    }

    /// Why nothing reaches the module, if the driver writes to pins that are inputs.
    pub fn undriven(&self) -> Option<String> {
        let Account {
            inputs, to_pins, ..
        } = self.account;
        let mapped_enable = self.found.wiring.wire(Pin::E)?;
        if to_pins == 0 || !bits::is_set(inputs, mapped_enable.line) {
            return None;
        }
        let names = bits::ones(inputs.into()).map(|pin| self.via.output_name(pin));
        let chip = self.via.with_article();
        Some(format!(
            "as {chip}, its latch is written while {} are still inputs",
            joined(names, ", ")
        ))
    }

    /// Adds to `cause` what [`undriven`](Self::undriven) found.
    pub fn still_inputs(cause: &str, undriven: &str) -> Error {
        let way_out =
            "if the LCD is on those pins, have the driver write 0 to their direction bits first";
        Error::nothing_to_judge(format!("{cause}; {undriven}")).help(way_out)
    }
}
