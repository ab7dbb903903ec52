//! From changes of the pins to strobes, transfers and holds.
//!
//! The [`detector`] finds each [`pulse`] of E. A controller's interpreter says which part of a byte
//! that is, which makes it a [`strobe`], and pairs strobes into a [`transfer`], which the module
//! executes.

mod detector;
pub(crate) mod hold;
pub(crate) mod interval;
pub(crate) mod listener;
mod pulse;
pub(crate) mod replay;
mod status;
pub(crate) mod strobe;
pub(crate) mod transfer;

use lcdscope_core::Time;

use self::detector::Detector;
pub(crate) use self::detector::PulseCounts;
use self::hold::{Hold, HoldSink, Holds};
use self::listener::Listener;
use self::pulse::Pulse;
use self::strobe::{Executing, Stray, Strobe};
use self::transfer::Transfer;
use crate::dialect::Meaning;
use crate::doubt::Doubt;
use crate::instruction::{Instruction, Width, masks};
use crate::interpreter::{Interpreter, PairedByte, Part, join_nibbles};
use crate::lcd::controller::Controller;
use crate::lcd::module::Module;
use crate::lookahead::seen::Marked;
use crate::mend::Mend;
use crate::options::{DecodeOptions, Yardstick};
use crate::pin::{Pin, PinChange, Pins};
use crate::setup::Setup;

#[derive(Clone)]
pub(crate) struct Bus {
    now: Option<PinChange>,
    detector: Detector,
    receiver: Receiver,
}

/// The module's side of the bus.
#[derive(Clone)]
struct Receiver {
    /// It does as each [`Mend`] says, and so follows the driver where the module does not.
    is_second_reading: bool,
    module: Module,
    lanes: [Lane; 2],
    holds: Holds,
    behind_bridge: bool,
    lacks_bytes: bool,
    yardstick: Yardstick,
    writes: Writes,
    /// A bit for each printable code that was read from a cell known to hold another.
    unwritten_text: u128,
}

/// What the driver wrote.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Writes {
    pub any: bool,
    /// When a character was first written in 8-bit mode.
    pub first_wide_character: Option<Time>,
}

/// What belongs to one E line and its controller.
#[derive(Clone, Copy)]
struct Lane {
    interpreter: Interpreter<()>,
    /// Of the high nibble that it holds, or last held.
    high_strobe: Option<FirstStrobe>,
    executing: Option<Executing>,
    /// That of the high nibble that it holds.
    high_doubt: Option<Doubt>,
    /// The data lines in the last strobe that was a write.
    last_written: u8,
    /// In the second reading: the real module has gone another way, so its replies mean nothing.
    is_out_of_step: bool,
}

/// What a transfer keeps of its first strobe.
#[derive(Clone, Copy)]
struct FirstStrobe {
    rise: Time,
    rs: bool,
    rw: bool,
    unknown: Pins,
    is_stray: bool,
    executing: Option<Executing>,
}

impl Bus {
    pub fn new(setup: &Setup, options: &DecodeOptions) -> Self {
        let controller = if options.power_on.is_some() {
            Controller::after_power_on()
        } else {
            Controller::unknown(setup.glass.wants_two_lines())
        };
        Self {
            now: None,
            detector: Detector::new(setup.wired.has(Pin::Vdd)),
            receiver: Receiver {
                is_second_reading: false,
                module: Module::new(setup.glass, setup.rom, controller),
                lanes: setup.interpreters().map(Lane::new),
                holds: Holds::default(),
                behind_bridge: setup.via.is_some(),
                lacks_bytes: setup.lacks_bytes,
                yardstick: options.yardstick,
                writes: Writes::default(),
                unwritten_text: 0,
            },
        }
    }

    /// A copy that reads on as the driver meant it.
    pub fn second_reading(&self) -> Self {
        let mut copy = self.clone();
        copy.receiver.is_second_reading = true;
        copy
    }

    pub fn counts(&self) -> PulseCounts {
        self.detector.counts
    }

    pub fn writes(&self) -> Writes {
        self.receiver.writes
    }

    /// How many different characters were read that the module cannot have held.
    pub fn unwritten_characters(&self) -> u32 {
        self.receiver.unwritten_text.count_ones()
    }

    /// Takes the marks of pulses that are still to come.
    pub fn expect(&mut self, marks: &[Marked]) {
        self.detector.marked.extend(marks);
    }

    pub fn width(&self) -> Width {
        self.receiver.lanes[0].interpreter.width()
    }

    pub fn into_module(self) -> Module {
        self.receiver.module
    }

    pub fn read(&mut self, changes: &[PinChange], listener: &mut impl Listener) {
        let Some(first) = changes.first() else { return };
        let kept = self.now.replace(changes[changes.len() - 1]);
        let mut before = kept.as_ref().unwrap_or_else(|| {
            self.detector.start(first);
            listener.change(first, Pins::empty());
            first
        });
        for change in changes {
            self.step(before, change, listener);
            before = change;
        }
    }

    #[inline(always)]
    fn step(&mut self, before: &PinChange, change: &PinChange, listener: &mut impl Listener) {
        let moved = change.moved_from(before);
        if moved.is_empty() {
            return;
        }
        let receiver = &mut self.receiver;
        self.detector
            .step(before, change, |pulse| receiver.take(pulse, listener));
        if (moved & change.high).has(Pin::Vdd) {
            receiver.reset();
            listener.power_on(change.at);
        }
        receiver.holds.step(change.at, moved, listener);
        listener.change(change, moved);
    }
}

impl<L: Listener> HoldSink for L {
    #[inline(always)]
    fn take(&mut self, hold: &Hold<'_>) {
        self.hold(hold);
    }
}

impl Receiver {
    #[cold]
    fn reset(&mut self) {
        self.module.controllers.fill(Controller::after_power_on());
        self.lanes = self
            .lanes
            .map(|lane| Lane::new(lane.interpreter.after_power_on()));
    }

    #[inline(always)]
    fn take(&mut self, pulse: &Pulse<'_>, listener: &mut impl Listener) {
        let index = usize::from(pulse.controller);
        let lane = &mut self.lanes[index];
        if pulse.marks.opens_byte {
            lane.interpreter.open_byte();
            lane.doubt_executing(Doubt::Sequence);
            self.module.controllers[index].doubt_everything();
        }
        let mut strobe = pulse.read_as(lane.interpreter.next_part(), lane.executing);
        let mend = if self.is_second_reading {
            lane.take_mend(&mut strobe)
        } else {
            None
        };
        let is_unheard =
            matches!(strobe.stray, Some(Stray::Glitch(glitch)) if glitch.is_one_sample);
        if is_unheard || mend == Some(Mend::Unmeant) {
            return listener.strobe(&strobe);
        }
        if mend == Some(Mend::Padding) {
            return;
        }
        if mend == Some(Mend::LoneNibble) {
            // It may be half of any instruction, or of a poll.
            lane.doubt_executing(Doubt::Sequence);
            return self.module.controllers[index].doubt_everything();
        }
        strobe.doubt = strobe.doubt.max(lane.high_doubt.take());
        if strobe.part == Part::High {
            lane.high_doubt = strobe.doubt;
        }
        if !strobe.rw {
            lane.last_written = strobe.data;
            self.writes.any |= strobe.stray.is_none();
        }
        if self.behind_bridge && strobe.rw && pulse.before.high.contains(Pins::HIGH_DATA) {
            // These are the bridge's own pull-ups, unless the host read its port.
            strobe.unknown |= Pins::HIGH_DATA;
        }
        lane.note_busy_flag(&strobe);
        if strobe.stray.is_none() {
            self.holds.start(&strobe);
        }
        listener.strobe(&strobe);
        if self.lacks_bytes {
            return;
        }

        let Some(mut paired) = lane.interpreter.latch(pulse.before.high, ()) else {
            lane.high_strobe = Some(FirstStrobe::of(&strobe));
            return;
        };
        let controller = &mut self.module.controllers[index];
        if let Some(mend) = mend {
            paired = taken_as_meant(mend, paired, lane.interpreter.width(), controller);
        }
        let mut transfer = transfer_of(&paired, &strobe, lane.interpreter.width(), controller);
        if let Some(first) = lane
            .high_strobe
            .as_ref()
            .filter(|_| strobe.part == Part::Low)
        {
            first.open(&mut transfer, strobe.unknown);
        }
        transfer.rs |= mend == Some(Mend::Character);
        if paired.meaning.instruction != Instruction::ReadStatus {
            controller.execute(paired.meaning.instruction, paired.meaning.acts_as);
        }
        if let Some(doubt) = transfer.doubt {
            controller.doubt(doubt, paired.meaning.instruction, transfer.cursor);
        }
        if transfer.is_wide_character() {
            self.writes
                .first_wide_character
                .get_or_insert(transfer.rise);
        }
        if transfer.expected.is_some_and(|held| held != transfer.byte)
            && transfer.byte.is_ascii_graphic()
        {
            self.unwritten_text |= 1 << transfer.byte;
        }
        lane.interpreter.execute(&paired);
        if paired.meaning.instruction == Instruction::ReadStatus {
            transfer.is_hosts_own =
                status::is_hosts_own(&transfer, lane.last_written, &self.yardstick);
            // Its address counter also counts places that are not modelled.
            transfer.cursor.is_known &= !lane.interpreter.has_dialect();
            lane.end_poll(&transfer);
        } else {
            lane.executing = strobe.stray.is_none().then_some(Executing {
                instruction: paired.meaning.instruction,
                byte: paired.byte,
                since: strobe.fall,
                last_seen_busy: None,
                seen_ready: None,
                address_before: transfer.cursor.address,
                // A character takes the same time whatever its value.
                doubt: transfer
                    .doubt
                    .filter(|&doubt| doubt > Doubt::Value || !transfer.rs),
            });
        }
        listener.transfer(&transfer, &self.module);
    }
}

impl Lane {
    fn new(interpreter: Interpreter<()>) -> Self {
        Self {
            interpreter,
            high_strobe: None,
            executing: None,
            high_doubt: None,
            last_written: 0,
            is_out_of_step: false,
        }
    }

    fn take_mend(&mut self, strobe: &mut Strobe) -> Option<Mend> {
        self.is_out_of_step &= !strobe.opens_wake_up;
        self.is_out_of_step |= strobe.mend.is_some();
        if strobe.rw && self.is_out_of_step {
            strobe.doubt = strobe.doubt.max(Some(Doubt::Value));
        }
        strobe.mend.take()
    }

    #[cold]
    fn doubt_executing(&mut self, doubt: Doubt) {
        if let Some(executing) = &mut self.executing {
            executing.doubt = executing.doubt.max(Some(doubt));
        }
    }

    #[inline(always)]
    fn end_poll(&mut self, poll: &Transfer) {
        if poll.is_hosts_own {
            self.executing = poll.executing;
        }
        if let Some(doubt) = poll.doubt {
            self.doubt_executing(doubt);
        }
    }

    #[inline(always)]
    fn note_busy_flag(&mut self, strobe: &Strobe) {
        if let Some(is_busy) = strobe.busy_flag()
            && let Some(executing) = &mut self.executing
            && executing.seen_ready.is_none()
        {
            if is_busy {
                executing.last_seen_busy = Some(strobe.rise);
            } else {
                executing.seen_ready = Some(strobe.fall);
            }
        }
    }
}

impl FirstStrobe {
    #[inline(always)]
    fn of(strobe: &Strobe) -> Self {
        Self {
            rise: strobe.rise,
            rs: strobe.rs,
            rw: strobe.rw,
            unknown: strobe.unknown,
            is_stray: strobe.stray.is_some(),
            executing: strobe.executing,
        }
    }

    /// Makes it the first half of a transfer that was made of the second alone.
    #[inline(always)]
    fn open(&self, transfer: &mut Transfer, low_unknown: Pins) {
        transfer.rise = self.rise;
        transfer.rs = self.rs;
        transfer.rw = self.rw;
        transfer.unknown = join_nibbles(self.unknown, low_unknown);
        transfer.is_stray |= self.is_stray;
        transfer.executing = self.executing;
    }
}

/// What the driver meant by a byte that it sent in `width`.
#[cold]
fn taken_as_meant(
    mend: Mend,
    mut paired: PairedByte<()>,
    width: Width,
    controller: &mut Controller,
) -> PairedByte<()> {
    match mend {
        Mend::KeepWidth if Width::set_by(paired.byte) != width => {
            paired.byte ^= masks::EIGHT_BITS;
            paired.meaning.acts_as ^= masks::EIGHT_BITS;
        }
        Mend::Character => paired.meaning = Meaning::usual(true, false, paired.byte),
        Mend::Text { lacks_db7 } => controller.return_to_text(lacks_db7),
        Mend::KeepWidth | Mend::Unmeant | Mend::Padding | Mend::LoneNibble => {}
    }
    paired
}

/// As if `last` were its only strobe. `controller` has not executed it yet.
#[inline(always)]
fn transfer_of(
    paired: &PairedByte<()>,
    last: &Strobe,
    width: Width,
    controller: &Controller,
) -> Transfer {
    Transfer {
        controller: last.controller,
        rise: last.rise,
        fall: last.fall,
        rs: last.rs,
        rw: last.rw,
        byte: paired.byte,
        unknown: last.unknown.data(),
        instruction: paired.meaning.instruction,
        acts_as: paired.meaning.acts_as,
        own: paired.meaning.own,
        width,
        is_stray: last.stray.is_some(),
        doubt: last.doubt,
        is_cut_off: last.opens_wake_up && last.part == Part::Low,
        is_hosts_own: false,
        halves_differ: paired.halves_differ,
        cursor: controller.cursor(),
        expected: match paired.meaning.instruction {
            Instruction::ReadData => controller.known_byte(),
            _ => None,
        },
        read_is_valid: controller.read_is_valid(),
        executing: last.executing,
    }
}
