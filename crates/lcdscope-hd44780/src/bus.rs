//! From changes of the pins to strobes and transfers.

use lcdscope_capture::Time;

use crate::{
    Controller, DecodeOptions, Executing, Instruction, Listener, Module, Part, Pin, PinChange, Pins, Setup, Start,
    Stray, Strobe, Transfer, Width,
};

pub(crate) struct Bus {
    pub module: Module,
    pub strobes: u64,
    pub strays: u64,
    /// Pulses while VDD was low, which the module cannot have seen.
    pub unpowered_pulses: u64,
    now: Option<PinChange>,
    control_changed: Option<Time>,
    /// Of DB0–3 and of DB4–7.
    data_changed: [Option<Time>; 2],
    lanes: [Lane; 2],
    watches_supply: bool,
    behind_expander: bool,
}

/// What belongs to one E line and its controller.
#[derive(Clone, Copy)]
struct Lane {
    width: Width,
    pulse: Option<Pulse>,
    previous: Option<(Time, Time)>,
    half: Half,
    executing: Option<Executing>,
}

#[derive(Clone, Copy)]
enum Half {
    None,
    High(HighNibble),
    /// The capture began after the high nibble.
    Missed,
}

#[derive(Clone, Copy)]
struct HighNibble {
    rise: Time,
    rs: bool,
    rw: bool,
    data: u8,
    unknown: u8,
    is_stray: bool,
    executing: Option<Executing>,
}

/// E is high.
#[derive(Clone, Copy)]
struct Pulse {
    rise: Time,
    at_start: bool,
    control_set: Option<Time>,
    control_moved: Option<(Time, Pins)>,
    /// The first change of the data lines since the rise, and whether DB7 fell in it.
    first_data: Option<(Time, bool)>,
}

impl Lane {
    fn new(start: Start) -> Self {
        let half = if start == Start::LowNibble { Half::Missed } else { Half::None };
        Self { width: start.width(), pulse: None, previous: None, half, executing: None }
    }

    fn data_lines(&self) -> Pins {
        if self.width == Width::Eight { Pins::DATA } else { Pins::HIGH_DATA }
    }
}

impl Bus {
    pub fn new(setup: &Setup, options: &DecodeOptions) -> Self {
        let controller = match options.power_on {
            Some(_) => Controller::after_power_on(),
            None => Controller::unknown(setup.glass.wants_two_lines()),
        };
        Self {
            module: Module::new(setup.glass, setup.rom, controller),
            strobes: 0,
            strays: 0,
            unpowered_pulses: 0,
            now: None,
            control_changed: None,
            data_changed: [None; 2],
            lanes: setup.starts.map(Lane::new),
            watches_supply: setup.wired.has(Pin::Vdd),
            behind_expander: setup.via.is_some(),
        }
    }

    pub fn width(&self) -> Width {
        self.lanes[0].width
    }

    #[inline]
    pub fn step(&mut self, change: PinChange, listener: &mut impl Listener) {
        let Some(before) = self.now.replace(change) else {
            self.start_pulses(change.high, change.at, true);
            return listener.change(&change, Pins::NONE);
        };
        let moved = change.moved_from(&before);
        if moved == Pins::NONE {
            return;
        }
        // A strobe carries the levels from before its fall, so it ends before this change is taken in.
        let fell = before.high & !change.high;
        if fell.has(Pin::E) {
            self.end_pulse(0, &before, &change, listener);
        }
        if fell.has(Pin::E2) {
            self.end_pulse(1, &before, &change, listener);
        }
        if moved.meets(Pins::CONTROL) {
            self.control_changed = Some(change.at);
            for pulse in self.lanes.iter_mut().filter_map(|lane| lane.pulse.as_mut()) {
                if change.at == pulse.rise {
                    pulse.control_set = Some(change.at);
                } else {
                    pulse.control_moved.get_or_insert((change.at, moved & Pins::CONTROL));
                }
            }
        }
        let rose = change.high & !before.high;
        if rose.has(Pin::Vdd) {
            self.module.controllers = [Controller::after_power_on(), Controller::after_power_on()];
            self.lanes = [Lane::new(Start::EightBit); 2];
            self.start_pulses(change.high, change.at, true);
            listener.power_on(change.at);
        } else if rose.meets(Pins::ENABLES) {
            self.start_pulses(rose, change.at, false);
        }
        if moved.meets(Pins::DATA) {
            self.note_data_change(change.at, moved, fell);
        }
        listener.change(&change, moved);
    }

    #[inline]
    fn start_pulses(&mut self, high: Pins, rise: Time, at_start: bool) {
        for (lane, pin) in self.lanes.iter_mut().zip([Pin::E, Pin::E2]) {
            if high.has(pin) {
                lane.pulse = Some(Pulse {
                    rise,
                    at_start,
                    control_set: self.control_changed,
                    control_moved: None,
                    first_data: None,
                });
            }
        }
    }

    #[inline]
    fn note_data_change(&mut self, at: Time, moved: Pins, fell: Pins) {
        for (changed, lines) in self.data_changed.iter_mut().zip([Pins::LOW_DATA, Pins::HIGH_DATA]) {
            if moved.meets(lines) {
                *changed = Some(at);
            }
        }
        for lane in &mut self.lanes {
            let counts = moved.meets(lane.data_lines());
            if let Some(pulse) = lane.pulse.as_mut().filter(|_| counts) {
                pulse.first_data.get_or_insert((at, fell.has(Pin::Db7)));
            }
        }
    }

    #[inline]
    fn end_pulse(&mut self, controller: u8, before: &PinChange, after: &PinChange, listener: &mut impl Listener) {
        let lane = &mut self.lanes[usize::from(controller)];
        let Some(pulse) = lane.pulse.take() else { return };
        if self.watches_supply && !(before.high & after.high).has(Pin::Vdd) {
            self.unpowered_pulses += 1;
            return;
        }
        let (rs, rw, lines) = (before.high.has(Pin::Rs), before.high.has(Pin::Rw), lane.data_lines());
        let data = (before.high & lines).data();
        let part = match (lane.width, lane.half) {
            (Width::Eight, _) => Part::Whole,
            (Width::Four, Half::None) => Part::High,
            (Width::Four, _) => Part::Low,
        };
        let mut unknown = before.unknown & (lines | Pins::CONTROL) | after.unknown & Pin::enable(controller).mask();
        if unknown.data() == 0x0F && !rs && !rw && data & 0xE0 == 0x20 {
            // A 4-bit bus leaves DB0–3 open while it wakes the controller, which then ignores them.
            unknown = unknown & !Pins::LOW_DATA;
        }
        if self.behind_expander && rw && data & 0xF0 == 0xF0 {
            // These are the expander's own pull-ups, unless the host read its port.
            unknown = unknown | Pins::HIGH_DATA;
        }
        let data_set =
            if part == Part::Whole { self.data_changed[0].max(self.data_changed[1]) } else { self.data_changed[1] };
        let output_ready = match pulse.first_data.filter(|_| rw) {
            Some(_) if rs => data_set,
            // The busy flag may drop, and the address settle, at any time while E is held high.
            Some((_, true)) if part != Part::Low => None,
            first => first.map(|(at, _)| at),
        };
        let stray = match pulse.at_start {
            true => Some(Stray::HighAtStart),
            false => (after.at - pulse.rise >= Stray::HELD_FOR).then_some(Stray::HeldHigh),
        };
        self.strobes += 1;
        self.strays += u64::from(stray.is_some());
        let strobe = Strobe {
            number: self.strobes,
            controller,
            rise: pulse.rise,
            fall: after.at,
            rs,
            rw,
            data,
            unknown,
            part,
            stray,
            control_set: pulse.control_set,
            control_moved: pulse.control_moved.filter(|(at, _)| *at < after.at),
            data_set,
            output_ready,
            previous: lane.previous,
            executing: lane.executing,
        };
        lane.previous = stray.is_none().then_some((strobe.rise, strobe.fall));
        if let (Some(busy), Some(executing @ Executing { seen_ready: None, .. })) =
            (strobe.busy_flag(), &mut lane.executing)
        {
            if busy { executing.last_seen_busy = Some(strobe.rise) } else { executing.seen_ready = Some(strobe.fall) }
        }
        listener.strobe(&strobe);
        self.assemble(&strobe, listener);
    }

    #[inline]
    fn assemble(&mut self, strobe: &Strobe, listener: &mut impl Listener) {
        let lane = &mut self.lanes[usize::from(strobe.controller)];
        let Strobe { rise, rs, rw, data, executing, .. } = *strobe;
        let this = HighNibble {
            rise,
            rs,
            rw,
            data,
            unknown: strobe.unknown.data(),
            is_stray: strobe.stray.is_some(),
            executing,
        };
        let (first, byte, unknown) = match (strobe.part, std::mem::replace(&mut lane.half, Half::None)) {
            (Part::Whole, _) => (this, data, this.unknown),
            (Part::High, _) => return lane.half = Half::High(this),
            (Part::Low, Half::High(first)) => (first, first.data | data >> 4, first.unknown | this.unknown >> 4),
            (Part::Low, _) => return,
        };
        let instruction = Instruction::of(first.rs, first.rw, byte);
        let controller = &mut self.module.controllers[usize::from(strobe.controller)];
        let is_data_read = instruction == Instruction::ReadData;
        let transfer = Transfer {
            controller: strobe.controller,
            rise: first.rise,
            fall: strobe.fall,
            rs: first.rs,
            rw: first.rw,
            byte,
            unknown,
            instruction,
            width: lane.width,
            is_stray: first.is_stray || this.is_stray,
            halves_differ: Pins(
                u16::from(first.rs != rs) << Pin::Rs as u16 | u16::from(first.rw != rw) << Pin::Rw as u16,
            ),
            cursor: controller.cursor(),
            expected: if is_data_read { controller.known_byte() } else { None },
            read_is_valid: controller.read_is_valid(),
            executing: first.executing,
        };
        controller.execute(instruction, byte);
        if instruction == Instruction::FunctionSet {
            lane.width = Width::set_by(byte);
        }
        if instruction != Instruction::ReadStatus {
            let (since, address_before) = (strobe.fall, transfer.cursor.address);
            let executing =
                Executing { instruction, byte, since, last_seen_busy: None, seen_ready: None, address_before };
            lane.executing = (!this.is_stray).then_some(executing);
        }
        listener.transfer(&transfer, &self.module);
    }
}
