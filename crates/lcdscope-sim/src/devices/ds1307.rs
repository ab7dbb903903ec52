//! The DS1307 clock and calendar, with its 56 bytes of memory. It keeps the simulation's time. Its
//! square-wave output is not modelled.

use jiff::civil::{Date, DateTime};
use lcdscope_core::{Span, Time};

use super::kind::{Bus, Kind};
use super::register_chip::{self, Registers, bytes};

pub(super) const KIND: Kind = Kind {
    name: "ds1307",
    example: "ds1307",
    bus: Bus::I2c(Some(0x68), |pins, address| {
        register_chip::create(pins, address, Ds1307::new())
    }),
};

const SECONDS: usize = 0;
const MINUTES: usize = 1;
const HOURS: usize = 2;
const WEEKDAY: usize = 3;
const DATE: usize = 4;
const MONTH: usize = 5;
const YEAR: usize = 6;
const REGISTERS: usize = 64;

/// In the seconds.
const HALTED: u8 = 0x80;
/// In the hours.
const TWELVE_HOURS: u8 = 0x40;
const AFTERNOON: u8 = 0x20;
/// The bits that the clock's registers and the control register have.
const BITS: [u8; 8] = [0xFF, 0x7F, 0x7F, 0x07, 0x3F, 0x1F, 0xFF, 0x93];
/// With no battery: halted, at the start of the century.
const AT_POWER_ON: [u8; 8] = [HALTED, 0, 0, 1, 1, 1, 0, 0x03];
const CENTURY: i16 = 2000;
const SECOND: Span = Span::from_ms(1_000);

struct Ds1307 {
    /// The clock's are in binary-coded decimal.
    registers: [u8; REGISTERS],
    pointer: usize,
    /// When the present second began.
    ticked: Time,
}

fn coded(number: u8) -> u8 {
    (number / 10) << 4 | (number % 10)
}

fn decoded(code: u8) -> u8 {
    (code >> 4) * 10 + (code & 0x0F)
}

impl Ds1307 {
    fn new() -> Self {
        let mut registers = [0; REGISTERS];
        registers[..AT_POWER_ON.len()].copy_from_slice(&AT_POWER_ON);
        Self {
            registers,
            pointer: 0,
            ticked: Time::ZERO,
        }
    }

    fn store(&mut self, at: Time, register: usize, byte: u8) {
        self.registers[register] = byte & BITS.get(register).unwrap_or(&u8::MAX);
        if register == SECONDS {
            self.ticked = at;
        }
    }

    /// Returns whether it has gone round.
    fn count(&mut self, register: usize, first: u8, last: u8) -> bool {
        let number = decoded(self.registers[register]);
        self.registers[register] = coded(if number < last { number + 1 } else { first });
        number >= last
    }

    fn count_hour(&mut self) -> bool {
        let code = self.registers[HOURS];
        if code & TWELVE_HOURS == 0 {
            return self.count(HOURS, 0, 23);
        }
        let hour = decoded(code & !(TWELVE_HOURS | AFTERNOON)) % 12 + 1;
        let half = (code & AFTERNOON) ^ (AFTERNOON * u8::from(hour == 12));
        self.registers[HOURS] = TWELVE_HOURS | half | coded(hour);
        hour == 12 && half == 0
    }

    fn tick(&mut self) {
        if !(self.count(SECONDS, 0, 59) && self.count(MINUTES, 0, 59) && self.count_hour()) {
            return;
        }
        self.count(WEEKDAY, 1, 7);
        let [month, year] = [MONTH, YEAR].map(|register| decoded(self.registers[register]));
        let first = Date::new(CENTURY + i16::from(year), month as i8, 1);
        let days = first.map_or(31, |first| first.days_in_month() as u8);
        if self.count(DATE, 1, days) && self.count(MONTH, 1, 12) {
            self.count(YEAR, 0, 99);
        }
    }
}

impl Registers for Ds1307 {
    /// The time is copied as a transfer begins, so it cannot move while it is read.
    fn select(&mut self, at: Time) {
        while self.registers[SECONDS] & HALTED == 0 && at - self.ticked >= SECOND {
            self.ticked = self.ticked + SECOND;
            self.tick();
        }
    }

    fn point_at(&mut self, register: u8) {
        self.pointer = usize::from(register) % REGISTERS;
    }

    fn write_next(&mut self, at: Time, byte: u8) {
        self.store(at, self.pointer, byte);
        self.pointer = (self.pointer + 1) % REGISTERS;
    }

    fn read_next(&mut self) -> u8 {
        let byte = self.registers[self.pointer];
        self.pointer = (self.pointer + 1) % REGISTERS;
        byte
    }

    fn set(&mut self, at: Time, register: Option<u8>, value: &str) -> Result<(), String> {
        let (first, bytes) = match register {
            Some(first) => (first.into(), bytes(value)?),
            None => (SECONDS, time_registers(value.trim())?.into()),
        };
        self.select(at);
        for (register, byte) in (first..).zip(bytes) {
            self.store(at, register % REGISTERS, byte);
        }
        Ok(())
    }
}

/// Sunday is day 1.
fn time_registers(text: &str) -> Result<[u8; 7], String> {
    let is_in_century = |time: &DateTime| (CENTURY..CENTURY + 100).contains(&time.year());
    let time = text.parse().ok().filter(is_in_century);
    let time = time.ok_or_else(|| {
        format!("`{text}` is not a time from 2000 to 2099, such as 2027-01-02T10:00:00")
    })?;
    let fields = [
        time.second(),
        time.minute(),
        time.hour(),
        time.weekday().to_sunday_one_offset(),
        time.day(),
        time.month(),
        (time.year() - CENTURY) as i8,
    ];
    Ok(fields.map(|field| coded(field as u8)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn a_second_after(register: Option<u8>, value: &str) -> Vec<u8> {
        let mut clock = Ds1307::new();
        clock.set(Time::ZERO, register, value).unwrap();
        clock.select(Time::ZERO + SECOND);
        (0..7).map(|_| clock.read_next()).collect()
    }

    #[test]
    fn the_calendar_goes_round() {
        let leap = a_second_after(None, "2028-02-28T23:59:59");
        assert_eq!(leap, [0, 0, 0, 3, 0x29, 2, 0x28]);
        let last = a_second_after(None, "2099-12-31 23:59:59");
        assert_eq!(last, [0, 0, 0, 6, 1, 1, 0]);
    }

    #[test]
    fn twelve_hours_have_a_noon_and_a_midnight() {
        for (before, after, date) in [(0x51, 0x72, 1), (0x72, 0x61, 1), (0x71, 0x52, 2)] {
            let registers = a_second_after(Some(0), &format!("0x59,0x59,{before}"));
            assert_eq!([registers[HOURS], registers[DATE]], [after, date]);
        }
    }

    #[test]
    fn a_halted_clock_stands_still() {
        assert_eq!(a_second_after(Some(0), "0x85")[SECONDS], 0x85);
    }
}
