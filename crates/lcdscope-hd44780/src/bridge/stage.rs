//! A bridge at work in the stream: changes of the capture's lines in, changes of its outputs out.

use lcdscope_core::{Change, Time, bits};

use super::health::LinkHealth;
use super::kind::{Account, Bridge, BridgeKind, Onset, Outputs};
use super::transport::{Link, LinkEvent, SerialEvent};
use crate::wire::Wire;

/// The supply passes by the chip, and follows its outputs as one more line.
pub fn supply_line(kind: &BridgeKind) -> usize {
    kind.outputs.len()
}

/// What comes out of a bridge.
pub enum Output {
    /// Its outputs have changed.
    Levels(Change),
    /// Some writes to it may be missing here.
    LostFrame,
}

/// A chip on known lines.
pub struct BridgeStage {
    /// How its link has fared so far.
    pub health: LinkHealth,
    link: Link,
    chip: Box<dyn Bridge>,
    supply: Option<Wire>,
    onset: Onset,
    pins: ChipPins,
}

struct ChipPins {
    kind: &'static BridgeKind,
    /// They are unknown until they are first set, and that is where the module's capture begins.
    levels: Option<Outputs>,
    /// A byte takes effect some time before it is known to have come.
    latest: Option<Time>,
    is_powered: Option<bool>,
}

/// What a chip makes of the start of a capture.
pub struct Preview {
    /// Of its outputs.
    pub changes: Vec<Change>,
    /// For each change: the pins that were only taken to be outputs.
    assumed: Vec<u16>,
    /// `None` for a plain port.
    pub account: Option<Account>,
    /// Those that were broken.
    pub lost_frames: u32,
}

impl Preview {
    /// Whether the capture had not shown that `line` is an output by its first fall.
    pub fn first_falls_assumed(&self, line: usize) -> bool {
        let mut pairs = self.changes.array_windows();
        let fall = pairs.position(|[before, after]| before.is_high(line) && !after.is_high(line));
        fall.is_some_and(|index| bits::is_set(self.assumed[index], line))
    }
}

impl ChipPins {
    fn change(&mut self, at: Time) -> Change {
        let at = self.latest.map_or(at, |latest| latest.max(at));
        self.latest = Some(at);
        let supply = u64::from(self.is_powered == Some(true)) << supply_line(self.kind);
        match self.levels {
            Some(levels) => Change {
                at,
                high: u64::from(levels.high) | supply,
                unknown: levels.floating.into(),
            },
            None => Change {
                at,
                high: supply,
                unknown: bits::mask_of(0..self.kind.outputs.len()),
            },
        }
    }
}

impl BridgeStage {
    /// `supply` is the line of the module's VDD, if that is in the capture.
    pub fn new(kind: &'static BridgeKind, onset: Onset, link: Link, supply: Option<Wire>) -> Self {
        Self {
            health: LinkHealth::default(),
            link,
            chip: (kind.create)(onset),
            onset,
            supply,
            pins: ChipPins {
                latest: None,
                kind,
                levels: None,
                is_powered: None,
            },
        }
    }

    /// Takes a change of the capture's lines.
    pub fn step(&mut self, change: &Change, mut emit: impl FnMut(Output)) {
        self.hear(Some(change), &mut emit);
        let is_powered = self.supply.map(|wire| wire.is_high(change));
        if self.pins.is_powered != is_powered {
            self.pins.is_powered = is_powered;
            emit(Output::Levels(self.pins.change(change.at)));
        }
    }

    /// Lets out what a filter still holds at the end of the capture.
    pub fn finish(&mut self, mut emit: impl FnMut(Output)) {
        self.hear(None, &mut emit);
    }

    fn hear(&mut self, change: Option<&Change>, emit: &mut impl FnMut(Output)) {
        self.link.step(change, |at, event| match event {
            LinkEvent::Serial(event) => {
                self.health.acknowledged += u64::from(matches!(event, SerialEvent::Written(_)));
                self.chip.take(event, &mut |levels| {
                    self.pins.levels = Some(levels);
                    emit(Output::Levels(self.pins.change(at)));
                });
            }
            LinkEvent::Refused => self.health.refuse(at),
            LinkEvent::Broken => emit(Output::LostFrame),
        });
    }

    /// The outputs over `held`, from a stage that has not started, which is left so.
    pub fn preview(&self, held: &[Change]) -> Preview {
        let mut copy = Self::new(self.pins.kind, self.onset, self.link.clone(), self.supply);
        let mut changes = Vec::new();
        let mut assumed = Vec::new();
        let mut lost_frames = 0;
        for change in held.iter().map(Some).chain([None]) {
            let keep = |output| match output {
                Output::Levels(change) => changes.push(change),
                Output::LostFrame => lost_frames += 1,
            };
            match change {
                Some(change) => copy.step(change, keep),
                None => copy.finish(keep),
            }
            assumed.resize(changes.len(), copy.pins.levels.unwrap_or_default().assumed);
        }
        Preview {
            changes,
            assumed,
            account: copy.chip.account(),
            lost_frames,
        }
    }
}
