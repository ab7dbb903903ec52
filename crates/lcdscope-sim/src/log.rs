//! What a run gives out beside the levels of its lines.

use std::collections::BTreeSet;

use lcdscope_core::{Rate, Reentry, Span, Time};
use lcdscope_mcu::{Claim, McuPin, Observations, PinSet, State};

use crate::devices::sought::Sought;
use crate::hookup::MemoryMapping;

/// What happened in a run.
#[derive(Debug, Clone, Default)]
pub(crate) struct Log {
    pub end: Time,
    /// Of the processor, at the end.
    pub state: State,
    pub chip: Observations,
    pub activity: Activity,
    /// The processor's, at the last strobe.
    pub clock: Option<Rate>,
    /// Claims on the module's pins, each with when it first mattered.
    pub conflicts: Vec<(Time, Claim)>,
    /// Inputs that it kept reading at the end, with nothing sent to the module since.
    pub awaited_pins: PinSet,
    /// The pins that read high at the end.
    pub high_pins: PinSet,
    /// ADC channels that were converted with no voltage given.
    pub open_channels: BTreeSet<u8>,
    /// I²C addresses that it called, and nothing answers at.
    pub absent_devices: BTreeSet<u8>,
    /// The devices that it called in vain, on pins or at a few addresses.
    pub sought: Vec<Sought>,
    /// When it first kept reading pins that float, and those pins.
    pub poll: Option<(Time, PinSet)>,
    /// The inputs that it has read, and those that it read while something was connected to them.
    pub read_pins: PinSet,
    pub read_contacts: PinSet,
    /// Inputs that nothing held once a key on them had come up.
    pub floating_keys: PinSet,
    /// The ADC channels that it has converted.
    pub read_channels: BTreeSet<u8>,
    /// ADC channels that it has not converted since they were last given a voltage.
    pub unread_channels: BTreeSet<u8>,
    /// The UARTs that have taken some text.
    pub read_uarts: BTreeSet<usize>,
    /// The backpack was called, but only ever to be read.
    pub is_backpack_only_read: bool,
    /// Pins whose pull-ups it kept switching, and that it never made outputs.
    pub written_inputs: PinSet,
    /// When a serial bus last gave its pins back.
    pub serial_off_at: Option<Time>,
    /// A pin that is not wired, and latches a driver's traffic from the module's lines.
    pub second_enable: Option<McuPin>,
    /// Where no R/W is wired, and yet the host reads: the pin that it raised for that.
    pub read_line: Option<McuPin>,
    /// The first time that an interrupt broke into a transfer.
    pub reentry: Option<Reentry>,
    /// The pins that were ever outputs.
    pub outputs: PinSet,
    /// In a survey: it made a difference that the stand-in is never busy.
    pub has_turned_pins_round: bool,
    /// In a survey: an LCD on the external memory bus.
    pub memory_mapping: Option<MemoryMapping>,
}

/// What the module has heard.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Activity {
    pub strobes: u64,
    pub has_text: bool,
    /// Differs between runs that write different things.
    pub digest: u64,
    pub last_write: Option<Time>,
    /// The longest between two writes.
    pub longest_pause: Span,
}

impl Activity {
    /// Whether the pause that lasts until `now` may be one more like those before.
    pub fn is_writing(&self, now: Time) -> bool {
        const ALLOWANCE: f64 = 1.25;

        let quiet = self.last_write.map(|at| now - at);
        quiet.is_some_and(|quiet| quiet <= self.longest_pause.times(ALLOWANCE))
    }
}
