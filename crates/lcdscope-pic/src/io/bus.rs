//! The processor's reads and writes of the peripherals. `cycle` is always that at which the access
//! ends.

use lcdscope_mcu::{Outside, PinSet};

use super::state::{CLOCKS_PER_CYCLE, Io};
use crate::part::table::Reg;
use crate::peripherals::roles::Role;

/// Why a register is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reading {
    /// The program is after these bits.
    Value(u8),
    /// It is to be written back, and the program means to leave these bits as they are.
    Keeping(u8),
    /// It is counted or shifted, as a variable is.
    Counting,
}

/// All that the processor can reach beyond itself.
pub(crate) struct Bus<'a> {
    pub io: &'a mut Io,
    pub outside: &'a mut dyn Outside,
}

impl Bus<'_> {
    fn role(&self, address: u16) -> Role {
        self.io.blueprint.roles[usize::from(address)]
    }

    pub fn read(&mut self, address: u16, reading: Reading, cycle: u64) -> u8 {
        let (register, role) = (Reg(address), self.role(address));
        // A flag that is read in order to be written back must not lose what this cycle raises.
        let seen = cycle - u64::from(matches!(reading, Reading::Value(_)));
        self.io.catch_up(seen, self.outside);
        let io = &mut *self.io;
        let is_count = matches!(role, Role::TimerLow(_) | Role::TimerHigh(_));
        if reading == Reading::Counting && !is_count && !io.may_be_counted(register, role) {
            io.diary.misused.insert(address);
        }
        if is_count {
            io.watch.is_steady = false;
            io.count_to(cycle);
        }
        let all = &mut io.all;
        match role {
            Role::Port(port) => return self.read_port(port, reading, cycle),
            Role::TimerLow(number) => return all.timers[number].read_low(),
            Role::TimerHigh(number) => return all.timers[number].read_high(&all.registers),
            Role::ResetCause => return all.registers[register] & !0x0C | io.power_flags << 2,
            Role::Receive | Role::SerialBuffer => {
                if role == Role::Receive {
                    all.registers[register] = all.uart.take().unwrap_or(all.registers[register]);
                } else if let Some(mssp) = &all.mssp {
                    mssp.take(&mut all.registers);
                }
                io.watch.is_steady = false;
                io.replan(seen, self.outside);
            }
            _ if register == all.oscillator.control => {
                return all.registers[register] | all.oscillator.status(&all.registers);
            }
            _ => {}
        }
        self.io.all.registers[register]
    }

    fn read_port(&mut self, port: usize, reading: Reading, cycle: u64) -> u8 {
        let io = &mut *self.io;
        let (at, ports) = (io.link.clock.time_within(cycle - 1, 1), io.link.pads.ports);
        let (wanted, kept) = match reading {
            Reading::Value(wanted) => (wanted, 0),
            Reading::Keeping(kept) => (0, kept),
            Reading::Counting => (0, 0),
        };
        io.intent.note_read(port, wanted, kept, cycle);
        let inputs = (PinSet::of_port(port, wanted) & io.all.ports.all) - ports.strong;
        let sampled = self.outside.sample(at, inputs);
        if sampled.is_recorded {
            io.watch.is_steady = false;
            io.diary.unreadable.note(at, inputs & io.analogue);
        }
        let cleared = PinSet::of_port(port, kept) & io.analogue & ports.strong & ports.high;
        io.diary.cleared.note(at, cleared);
        let high = (sampled.high & io.all.ports.all) - io.analogue;
        io.all.interrupts.note_read(port, high);
        high.in_port(port)
    }

    pub fn write(&mut self, address: u16, value: u8, cycle: u64) {
        let (register, role) = (Reg(address), self.role(address));
        let (io, outside) = (&mut *self.io, &mut *self.outside);
        io.catch_up(cycle, outside);
        let holder = match role {
            Role::Port(port) | Role::Latch(port) => io.all.ports.latch(port),
            _ => register,
        };
        let only_holds = matches!(
            role,
            Role::Port(_) | Role::Latch(_) | Role::PinSetting | Role::Interrupts
        );
        if only_holds && io.all.registers[holder] == value {
            return;
        }
        io.watch.is_steady = false;
        if let Role::Port(port) | Role::Latch(port) = role {
            io.intent
                .note_write(port, io.all.registers[holder] ^ value, cycle);
            io.all.registers[holder] = value;
            return io.move_pins(cycle, outside);
        }
        io.count_to(cycle);
        io.note_write(register, role, value);
        let all = &mut io.all;
        let (registers, now) = (&mut all.registers, cycle * CLOCKS_PER_CYCLE);
        match (role, &mut all.mssp) {
            (Role::TimerLow(number), _) => all.timers[number].write_low(value, registers),
            (Role::TimerHigh(number), _) => all.timers[number].write_high(value, registers),
            (Role::Transmit, _) => all.uart.send(),
            (Role::EepromKey, _) => all.eeprom.write_key(value),
            (Role::Interrupts, _) => registers[register] = value,
            (Role::PinSetting, _) => {
                registers[register] = value;
                io.note_unmodelled(PinSet::NONE);
                io.review_pins(cycle, outside);
            }
            (Role::SerialStatus, _) => registers.write(register.bits(0xC0), value),
            (Role::SerialBuffer | Role::SerialCommand, Some(mssp)) => {
                match role {
                    Role::SerialBuffer => mssp.send(value, registers, now),
                    _ => mssp.command(value, registers, now),
                }
                let (at, pins) = (io.link.clock.time_of(cycle), io.link.pads.serial);
                if mssp.is_i2c(registers) {
                    io.diary.deaf.note(at, pins & io.analogue);
                }
                outside.commanded(at, pins);
            }
            (Role::EepromControl, _) => {
                let (program, clock) = (&io.blueprint.program, &io.link.clock);
                if all
                    .eeprom
                    .write_control(value, registers, program, cycle, clock)
                {
                    io.diary.unmodelled.insert(address);
                }
            }
            _ => return self.write_setting(register, role, value, cycle),
        }
        io.replan(cycle, outside);
    }

    fn write_setting(&mut self, register: Reg, role: Role, value: u8, cycle: u64) {
        let all = &mut self.io.all;
        match role {
            Role::ReceiveStatus => all.uart.write_receiver(value, &mut all.registers),
            Role::Unmodelled(mattering) if value & mattering != 0 => {
                self.io.diary.unmodelled.insert(register.0);
                all.registers[register] = value;
            }
            _ => all.registers[register] = value,
        }
        if let Role::TimerControl(number) = role {
            all.timers[number].note_control();
        }
        self.io.review(cycle, self.outside);
    }

    /// `retfie`.
    pub fn end_interrupt(&mut self, cycle: u64) {
        self.io.catch_up(cycle, self.outside);
        self.io.watch.is_steady = false;
        self.outside.resumed();
        let all = &mut self.io.all;
        all.interrupts.leave(&mut all.registers);
        self.io.requests = all.interrupts.requests(&all.registers);
    }
}

impl Io {
    /// A write to where the part has nothing. Start-up code may clear more RAM than there is.
    pub fn note_absent(&mut self, address: u16, value: u8) {
        match value {
            0 => self.diary.has_cleared_absent = true,
            _ => _ = self.diary.absent.insert(address),
        }
    }

    /// Whether a program might step or shift this register, as it does a variable.
    fn may_be_counted(&self, register: Reg, role: Role) -> bool {
        const COUNTS: [&str; 6] = ["ADRES", "CCPR", "EEADR", "EEDAT", "PR", "OSCTUNE"];

        let names = self
            .blueprint
            .part
            .table()
            .at(register.0)
            .map(|it| &it.names);
        let is_count = |name: &&str| COUNTS.iter().any(|stem| name.starts_with(stem));
        matches!(role, Role::Port(_) | Role::Latch(_)) || names.into_iter().flatten().any(is_count)
    }

    /// Keeps what a write shows of the part that the program is meant for.
    fn note_write(&mut self, register: Reg, role: Role, value: u8) {
        let table = self.blueprint.part.table();
        let is_direction = self.all.ports.is_direction(register);
        self.diary.has_used_peripherals |= !is_direction;
        // People fill a register of pins with ones, whatever pins it has.
        let is_of_pins = is_direction || value == u8::MAX || role == Role::Interrupts;
        if !is_of_pins && value & !table.mask(register) != 0 {
            self.diary.misused.insert(register.0);
        }
    }
}
