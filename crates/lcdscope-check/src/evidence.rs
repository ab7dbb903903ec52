//! The few edges around a finding, kept so that it can be drawn without reading the capture again.

use lcdscope_capture::{Span, Time};
use lcdscope_hd44780::{Glass, Part, Pin, PinChange, Pins, Rom, Transfer};

use crate::Profile;
use crate::rule::Subject;
use crate::tally::{What, Worst};

/// Evidence is taken between one and two of these after a finding, when the rings still reach as far before it.
pub(crate) const SWEEP_CHANGES: usize = 64;
const CHANGES: usize = 4 * SWEEP_CHANGES;
const TRANSFERS: usize = CHANGES / 2;
/// Changes kept on each side of a finding, to show the pulses around it.
const SURROUNDING: usize = 16;

#[derive(Debug, Clone, PartialEq)]
pub struct Evidence {
    /// The first gives the levels at the start. It is later than the finding if that was very long.
    pub changes: Vec<PinChange>,
    /// How long the last of them is known to hold. `None` is to the end of the capture.
    pub known_until: Option<Time>,
    pub enable: Pin,
    pub data_lines: Pins,
    /// The strobe's own intervals, for a datasheet-style diagram.
    pub dimensions: Vec<Dimension>,
    /// What the strobe was part of.
    pub context: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dimension {
    pub rule: &'static str,
    pub from: Time,
    pub to: Time,
    pub limit: Option<Span>,
}

/// The last `N` values.
struct Ring<T, const N: usize> {
    values: Vec<T>,
    pushed: usize,
}

impl<T: Copy, const N: usize> Ring<T, N> {
    fn new() -> Self {
        Self { values: Vec::with_capacity(N), pushed: 0 }
    }

    #[inline]
    fn push(&mut self, value: &T) {
        match self.values.get_mut(self.pushed % N) {
            Some(slot) => *slot = *value,
            None => self.values.push(*value),
        }
        self.pushed += 1;
    }

    fn oldest_first(&self) -> impl Iterator<Item = &T> {
        let (newer, older) = self.values.split_at(self.pushed % N);
        older.iter().chain(newer)
    }
}

pub(crate) struct Recent {
    changes: Ring<PinChange, CHANGES>,
    transfers: Ring<Transfer, TRANSFERS>,
    /// The capture has ended.
    pub is_over: bool,
}

impl Recent {
    pub fn new() -> Self {
        Self { changes: Ring::new(), transfers: Ring::new(), is_over: false }
    }

    /// Returns whether it is time for a sweep.
    #[inline]
    pub fn change(&mut self, change: &PinChange) -> bool {
        self.changes.push(change);
        self.changes.pushed.is_multiple_of(SWEEP_CHANGES)
    }

    #[inline]
    pub fn transfer(&mut self, transfer: &Transfer) {
        self.transfers.push(transfer);
    }

    pub fn evidence(&self, worst: &Worst, subject: &Subject, profile: &Profile, glass: Glass, rom: Rom) -> Evidence {
        let changes: Vec<PinChange> = self.changes.oldest_first().copied().collect();
        let (enable, data_lines) =
            (Pin::enable(subject.controller), if subject.part == Part::Whole { Pins::DATA } else { Pins::HIGH_DATA });
        let dimensions = dimensions(&changes, subject, enable, data_lines, profile);
        let limit_at = if let What::Interval { limit, .. } = worst.what { worst.from + limit } else { worst.to };
        let times = dimensions
            .iter()
            .flat_map(|dimension| [dimension.from, dimension.to])
            .chain([worst.from, worst.to, limit_at]);
        let (first, last) = (times.clone().min().unwrap_or(worst.from), times.max().unwrap_or(worst.to));

        let start = changes.partition_point(|change| change.at < first).saturating_sub(SURROUNDING);
        let end = (changes.partition_point(|change| change.at <= last) + SURROUNDING).min(changes.len());
        let known_until = changes.get(end).or(changes.last().filter(|_| !self.is_over)).map(|change| change.at);
        Evidence {
            changes: changes[start..end].to_vec(),
            known_until,
            enable,
            data_lines,
            dimensions,
            context: self.context(subject, glass, rom),
        }
    }

    fn context(&self, subject: &Subject, glass: Glass, rom: Rom) -> Option<String> {
        let holds_it = |transfer: &&Transfer| {
            transfer.controller == subject.controller && transfer.rise <= subject.rise && subject.fall <= transfer.fall
        };
        let own = self.transfers.oldest_first().find(holds_it).map(|transfer| transfer.describe(glass, rom));
        Some(match (subject.after, own, subject.part) {
            (Some((instruction, byte)), Some(own), _) => format!("between {} 0x{byte:02X} and {own}", instruction.id()),
            (Some((instruction, byte)), None, _) => format!("after {} 0x{byte:02X}", instruction.id()),
            (None, own, Part::Whole) => format!("in {}", own?),
            (None, own, Part::High) => format!("in the high nibble of {}", own?),
            (None, own, Part::Low) => format!("in the low nibble of {}", own?),
        })
    }
}

/// The set-up and hold of a strobe, where they fall between its neighbours.
fn dimensions(changes: &[PinChange], strobe: &Subject, enable: Pin, data: Pins, profile: &Profile) -> Vec<Dimension> {
    let edges = |pins: Pins| {
        changes.windows(2).filter(move |pair| pair[1].moved_from(&pair[0]).meets(pins)).map(|pair| pair[1].at)
    };
    let (before, after) =
        (edges(enable.mask()).rfind(|&at| at < strobe.rise), edges(enable.mask()).find(|&at| at > strobe.fall));
    let is_near = |at: &Time| before.is_none_or(|before| *at >= before) && after.is_none_or(|after| *at <= after);
    let set_up =
        |rule, at: Option<Time>, to, limit| Some(Dimension { rule, from: at.filter(is_near)?, to, limit: Some(limit) });
    let hold = |rule, pins, limit| {
        Some(Dimension {
            rule,
            from: strobe.fall,
            to: edges(pins).find(|&at| at >= strobe.fall).filter(is_near)?,
            limit,
        })
    };
    [
        set_up("tsu1", edges(Pins::CONTROL).rfind(|&at| at <= strobe.rise), strobe.rise, profile.tsu1),
        Some(Dimension { rule: "tw", from: strobe.rise, to: strobe.fall, limit: Some(profile.tw) }),
        hold("th1", Pins::CONTROL, Some(profile.th1)),
        set_up("tsu2", edges(data).rfind(|&at| at < strobe.fall).filter(|_| !strobe.rw), strobe.fall, profile.tsu2),
        if strobe.rw { hold("tdh", data, profile.tdh) } else { hold("th2", data, Some(profile.th2)) },
    ]
    .into_iter()
    .flatten()
    .collect()
}
