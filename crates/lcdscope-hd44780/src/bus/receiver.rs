//! The module's side of the bus: pulses in, strobes and transfers out.

use lcdscope_core::{Interval, Time};

use super::flat::FlatWrites;
use super::hold::Holds;
use super::listener::Listener;
use super::pulse::Pulse;
use super::status;
use super::strobe::{Executing, Stray, Strobe};
use super::transfer::Transfer;
use crate::bus::setup::Setup;
use crate::correction::Correction;
use crate::dialect::Meaning;
use crate::doubt::Doubt;
use crate::instruction::{Instruction, Width, masks};
use crate::interpreter::{Interpreter, PairedByte, Part, join_nibbles};
use crate::lcd::controller::Controller;
use crate::lcd::module::Module;
use crate::options::{DecodeOptions, TypicalTimings};
use crate::pin::{Pin, PinChange, Pins};

#[derive(Clone)]
pub(super) struct Receiver {
    /// It does as each [`Correction`] says, and so follows the driver where the module does not.
    pub is_second_reading: bool,
    pub module: Module,
    lanes: [Lane; 2],
    pub holds: Holds,
    behind_bridge: bool,
    lacks_bytes: bool,
    typical: TypicalTimings,
    pub writes: Writes,
    /// A bit for each printable code that was read from a cell known to hold another.
    pub unwritten_text: u128,
}

/// What the driver wrote.
#[derive(Debug, Clone, Copy, Default)]
pub struct Writes {
    /// Whether any strobe that it meant was a write.
    pub any: bool,
    /// When a character was first written in 8-bit mode.
    pub first_wide_character: Option<Time>,
    /// Of the latest writes, those that have all data lines at one level.
    pub flat: Option<FlatWrites>,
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

impl Receiver {
    pub fn new(setup: &Setup, options: &DecodeOptions) -> Self {
        let controller = if options.power_on.is_some() {
            Controller::after_power_on()
        } else {
            Controller::unknown(setup.glass.wants_two_lines())
        };
        Self {
            is_second_reading: false,
            module: Module::new(setup.glass, setup.rom, controller),
            lanes: setup.interpreters().map(Lane::new),
            holds: Holds::default(),
            behind_bridge: setup.via.is_some(),
            lacks_bytes: setup.lacks_bytes,
            typical: options.typical,
            writes: Writes::default(),
            unwritten_text: 0,
        }
    }

    pub fn width(&self) -> Width {
        self.lanes[0].interpreter.width()
    }

    /// The strobe that `pulse` would be, if it were taken now.
    pub fn read(&self, pulse: &Pulse<'_>) -> Strobe {
        let lane = &self.lanes[usize::from(pulse.controller)];
        pulse.read_as(lane.interpreter.next_part(), lane.executing)
    }

    /// Whether the `last` strobe ended a poll of the first controller that showed it still busy,
    /// and another such poll would be taken as it stands.
    #[inline(always)]
    pub fn is_between_busy_polls(&self, last: Interval) -> bool {
        let [lane, _] = &self.lanes;
        let flag_rise = match lane.interpreter.next_part() {
            Part::Whole => Some(last.from),
            Part::High => lane.high_strobe.map(|first| first.rise),
            Part::Low => None,
        };
        let showed_busy = lane.executing.as_ref().is_some_and(|executing| {
            executing.last_seen_busy == flag_rise && executing.seen_ready.is_none()
        });
        flag_rise.is_some() && showed_busy && self.takes_polls_as_they_stand()
    }

    #[inline(always)]
    fn takes_polls_as_they_stand(&self) -> bool {
        let [lane, _] = &self.lanes;
        let is_special =
            self.behind_bridge || lane.is_out_of_step || lane.interpreter.has_dialect();
        lane.high_doubt.is_none() && !is_special
    }

    /// Whether a poll of the first controller would be one whole byte, taken as it stands.
    #[inline(always)]
    fn takes_polls_whole(&self) -> bool {
        self.width() == Width::Eight && self.takes_polls_as_they_stand()
    }

    /// A poll that was folded showed the first controller busy, in a strobe with this `rise`.
    #[inline(always)]
    pub fn note_still_busy(&mut self, rise: Time) {
        if let Some(executing) = &mut self.lanes[0].executing {
            executing.last_seen_busy = Some(rise);
        }
    }

    #[cold]
    pub fn reset(&mut self) {
        self.module.controllers.fill(Controller::after_power_on());
        self.lanes = self
            .lanes
            .map(|lane| Lane::new(lane.interpreter.after_power_on()));
    }

    /// Nearly every pulse has no mark and no unknown level. Those get a copy of the code in which
    /// the compiler knows that, and whole polls get another.
    #[inline(always)]
    pub fn take(&mut self, pulse: &Pulse<'_>, listener: &mut impl Listener) {
        if !pulse.is_plain() {
            self.take_unusual(pulse, listener);
        } else if pulse.before.high.is_poll() && self.takes_polls_whole() {
            self.take_plain::<true>(pulse, listener);
        } else {
            self.take_plain::<false>(pulse, listener);
        }
    }

    #[inline(never)]
    fn take_plain<const IS_WHOLE_POLL: bool>(
        &mut self,
        pulse: &Pulse<'_>,
        listener: &mut impl Listener,
    ) {
        let known = |change: &PinChange| PinChange {
            unknown: Pins::empty(),
            ..*change
        };
        let mut before = known(pulse.before);
        if IS_WHOLE_POLL {
            before.high = (before.high - Pins::CONTROL) | Pin::Rw.mask();
        }
        let plain = Pulse {
            controller: 0,
            before: &before,
            after: &known(pulse.after),
            marks: None,
            ..*pulse
        };
        self.take_any::<IS_WHOLE_POLL>(&plain, listener);
    }

    #[inline(never)]
    fn take_unusual(&mut self, pulse: &Pulse<'_>, listener: &mut impl Listener) {
        self.take_any::<false>(pulse, listener);
    }

    #[inline(always)]
    fn take_any<const IS_WHOLE_POLL: bool>(
        &mut self,
        pulse: &Pulse<'_>,
        listener: &mut impl Listener,
    ) {
        let index = usize::from(pulse.controller);
        let lane = &mut self.lanes[index];
        if pulse.marks.is_some_and(|marks| marks.opens_byte) {
            lane.interpreter.open_byte();
            lane.doubt_executing(Doubt::Sequence);
            self.module.controllers[index].doubt_everything();
        }
        let part = if IS_WHOLE_POLL {
            Part::Whole
        } else {
            lane.interpreter.next_part()
        };
        let mut strobe = pulse.read_as(part, lane.executing);
        let correction = if self.is_second_reading && !IS_WHOLE_POLL {
            lane.take_correction(&mut strobe)
        } else {
            None
        };
        let is_unheard =
            matches!(strobe.stray, Some(Stray::Glitch(glitch)) if glitch.is_one_sample);
        if is_unheard || correction == Some(Correction::Unmeant) {
            return listener.strobe(&strobe);
        }
        if correction == Some(Correction::Padding) {
            return;
        }
        if correction == Some(Correction::LoneNibble) {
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

        let paired = if IS_WHOLE_POLL {
            Some(PairedByte::status(strobe.data))
        } else {
            lane.interpreter.latch(pulse.before.high, ())
        };
        let Some(mut paired) = paired else {
            lane.high_strobe = Some(FirstStrobe::of(&strobe));
            return;
        };
        let controller = &mut self.module.controllers[index];
        if let Some(correction) = correction {
            paired = taken_as_meant(correction, paired, part.width(), controller);
        }
        let mut transfer = Transfer::ending_with(&strobe, &paired, part.width(), controller);
        if let Some(first) = lane
            .high_strobe
            .as_ref()
            .filter(|_| strobe.part == Part::Low)
        {
            first.open(&mut transfer, strobe.unknown);
        }
        transfer.rs |= correction == Some(Correction::Character);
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
        if !transfer.rw && !transfer.is_stray {
            self.writes.flat = FlatWrites::after(self.writes.flat, &transfer);
        }
        if transfer.expected.is_some_and(|held| held != transfer.byte)
            && transfer.byte.is_ascii_graphic()
        {
            self.unwritten_text |= 1 << transfer.byte;
        }
        lane.interpreter.execute(&paired);
        if paired.meaning.instruction == Instruction::ReadStatus {
            transfer.is_hosts_own =
                status::is_hosts_own(&transfer, lane.last_written, &self.typical);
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

    #[inline(always)]
    fn take_correction(&mut self, strobe: &mut Strobe) -> Option<Correction> {
        self.is_out_of_step &= !strobe.opens_wake_up;
        self.is_out_of_step |= strobe.correction.is_some();
        if strobe.rw && self.is_out_of_step {
            strobe.doubt = strobe.doubt.max(Some(Doubt::Value));
        }
        strobe.correction.take()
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
    correction: Correction,
    mut paired: PairedByte<()>,
    width: Width,
    controller: &mut Controller,
) -> PairedByte<()> {
    match correction {
        Correction::KeepWidth if Width::set_by(paired.byte) != width => {
            paired.byte ^= masks::EIGHT_BITS;
            paired.meaning.acts_as ^= masks::EIGHT_BITS;
        }
        Correction::Character => paired.meaning = Meaning::usual(true, false, paired.byte),
        Correction::Text { lacks_db7 } => controller.return_to_text(lacks_db7),
        Correction::KeepWidth
        | Correction::Unmeant
        | Correction::Padding
        | Correction::LoneNibble => {}
    }
    paired
}
