//! A bridge at work in the stream: changes of the capture's lines in, changes of its outputs out.

use lcdscope_core::{Change, Span, Time, bits};

use super::health::LinkHealth;
use super::kind::{Bridge, BridgeKind};
use super::transport::{Link, LinkEvent, SerialEvent};
use crate::wire::Wire;

/// The supply passes by the chip, and follows its outputs as one more line.
pub(crate) fn supply_line(kind: &BridgeKind) -> usize {
    kind.outputs.len()
}

/// What comes out of a bridge.
pub(crate) enum Output {
    Levels(Change),
    /// Some writes to it may be missing here.
    LostFrame,
}

pub(crate) struct BridgeStage {
    pub health: LinkHealth,
    link: Link,
    chip: Box<dyn Bridge>,
    supply: Option<Wire>,
    outputs: Outputs,
}

struct Outputs {
    kind: &'static BridgeKind,
    /// They are unknown until they are first set, and that is where the module's capture begins.
    levels: Option<u16>,
    is_powered: Option<bool>,
}

impl Outputs {
    fn change(&self, at: Time) -> Change {
        let supply = u64::from(self.is_powered == Some(true)) << supply_line(self.kind);
        match self.levels {
            Some(levels) => Change::known(at, u64::from(levels) | supply),
            None => Change {
                at,
                high: supply,
                unknown: bits::mask_of(0..self.kind.outputs.len()),
            },
        }
    }
}

impl BridgeStage {
    pub fn new(kind: &'static BridgeKind, link: Link, supply: Option<Wire>) -> Self {
        Self {
            health: LinkHealth::default(),
            link,
            chip: (kind.create)(),
            supply,
            outputs: Outputs {
                kind,
                levels: None,
                is_powered: None,
            },
        }
    }

    pub fn i2c_address(&self) -> Option<u8> {
        self.link.i2c_address()
    }

    pub fn i2c_clock_pulse(&self) -> Option<Span> {
        self.link.i2c_clock_pulse()
    }

    pub fn step(&mut self, change: &Change, mut emit: impl FnMut(Output)) {
        self.hear(Some(change), &mut emit);
        let is_powered = self.supply.map(|wire| wire.is_high(change));
        if self.outputs.is_powered != is_powered {
            self.outputs.is_powered = is_powered;
            emit(Output::Levels(self.outputs.change(change.at)));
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
                if let Some(levels) = self.chip.take(event) {
                    self.outputs.levels = Some(levels);
                    emit(Output::Levels(self.outputs.change(at)));
                }
            }
            LinkEvent::Refused => self.health.refuse(at),
            LinkEvent::Broken => emit(Output::LostFrame),
        });
    }

    /// The outputs over `held`, from a stage that has not started, which is left so.
    pub fn preview(&self, held: &[Change]) -> Vec<Change> {
        let mut copy = Self::new(self.outputs.kind, self.link.clone(), self.supply);
        let mut outputs = Vec::new();
        let mut keep = |output| {
            if let Output::Levels(change) = output {
                outputs.push(change);
            }
        };
        for change in held {
            copy.step(change, &mut keep);
        }
        copy.finish(keep);
        outputs
    }
}
