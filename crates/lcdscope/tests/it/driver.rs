//! The reference driver on the host, and one that we did not write.

use std::cell::{Cell, RefCell};
use std::convert::Infallible;
use std::fmt::Write;
use std::rc::Rc;
use std::time::Duration;

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{ErrorType, InputPin, OutputPin};
use embedded_hal::i2c::{self, I2c, Operation};
use lcdscope::{Checker, Pin, RuleVerdict, Trace, Verdict};
use lcdscope_driver::{Backpack, Direction, Error, Lcd, Link, OpenDrain, Polled, Size, Timed};
use lcdscope_testkit::Lines;

use crate::support::{check, rows};

const LINES: [Pin; 8] = [
    Pin::Db0,
    Pin::Db1,
    Pin::Db2,
    Pin::Db3,
    Pin::Db4,
    Pin::Db5,
    Pin::Db6,
    Pin::Db7,
];

/// Pins far faster than any real ones, so that only the driver's own delays keep the limits.
fn trace() -> Trace {
    Trace::new(Duration::from_nanos(1))
}

fn four_bit(trace: &Trace, size: Size) -> Lcd<impl Link + use<>> {
    let data: [_; 4] = std::array::from_fn(|line| trace.pin(LINES[4 + line]));
    Lcd::new(
        Timed::new(trace.pin(Pin::Rs), trace.pin(Pin::E), data, trace.delay()),
        size,
    )
}

#[track_caller]
fn screen(trace: &Trace, size: &str) -> Vec<String> {
    let report = Checker::new()
        .profile("any")
        .size(size)
        .deny("init-sequence")
        .deny("init-wait")
        .deny("ddram-address")
        .check_trace(trace)
        .unwrap();
    assert_eq!(report.verdict(), Verdict::Pass, "{}", report.to_text());
    report
        .screen()
        .iter()
        .map(|row| row.trim_end().to_owned())
        .collect()
}

#[test]
fn text_wraps_on_every_glass() {
    for (columns, rows) in [
        (8, 1),
        (16, 1),
        (20, 1),
        (40, 1),
        (8, 2),
        (16, 2),
        (20, 2),
        (24, 2),
        (40, 2),
        (16, 4),
        (20, 4),
    ] {
        let trace = trace();
        let cells = usize::from(columns * rows);
        let mut lcd = four_bit(&trace, Size::new(columns, rows).unwrap());
        let text: String = ('a'..='z')
            .chain('A'..='Z')
            .chain('0'..='8')
            .cycle()
            .take(cells)
            .collect();
        lcd.start().unwrap();
        write!(lcd, "{text}#").unwrap();
        assert_eq!(
            screen(&trace, &format!("{columns}x{rows}")).concat(),
            format!("#{}", &text[1..]),
            "{columns}x{rows}"
        );
    }
    assert_eq!(
        [Size::new(40, 4), Size::new(0, 2), Size::new(16, 3)],
        [None; 3]
    );
}

#[test]
fn returns_newlines_and_raw_instructions_leave_text_where_it_belongs() {
    let trace = trace();
    let mut lcd = Lcd::new(
        Timed::new(
            trace.pin(Pin::Rs),
            trace.pin(Pin::E),
            LINES.map(|pin| trace.pin(pin)),
            trace.delay(),
        ),
        Size::S20X4,
    );
    lcd.start().unwrap();
    lcd.print("a full row of twenty\nwrong\rright").unwrap();
    lcd.entry_mode(Direction::Left, false).unwrap();
    lcd.define_character(7, &[1, 2, 3, 4, 5, 6, 7, 8]).unwrap();
    lcd.print(" \x07 21°C\r\n\n€").unwrap();
    assert_eq!(
        [
            lcd.set_position(4, 0),
            lcd.set_position(0, 20),
            lcd.define_character(8, &[0; 8]),
            lcd.set_cgram_address(64)
        ],
        [Err(Error::OutOfRange); 4]
    );
    assert_eq!(
        screen(&trace, "20x4"),
        ["a full row of twenty", "right ₇ 21ﾟC", "", "?"]
    );
    assert!(
        Checker::new()
            .check_trace(&trace)
            .unwrap()
            .to_json()
            .unwrap()
            .split_whitespace()
            .collect::<String>()
            .contains("null,[1,2,3,4,5,6,7,8]]")
    );
}

#[test]
fn it_starts_from_half_a_byte() {
    for (is_data, nibble) in (0..32).map(|half| (half >= 16, half % 16)) {
        let trace = trace();
        four_bit(&trace, Size::S16X2).start().unwrap();
        trace.set(Pin::Rs, is_data);
        LINES[4..]
            .iter()
            .zip(0..)
            .for_each(|(&pin, bit)| trace.set(pin, nibble >> bit & 1 == 1));
        // The target is reset with E still high.
        trace.wait(Duration::from_micros(1));
        trace.set(Pin::E, true);
        trace.wait(Duration::from_millis(1));

        let mut lcd = four_bit(&trace, Size::S16X2);
        lcd.start().unwrap();
        lcd.print("Back").unwrap();
        let report = Checker::new()
            .profile("any")
            .allow("nibble-sync")
            .expect_row("Back")
            .expect_row("")
            .check_trace(&trace)
            .unwrap();
        assert_eq!(report.verdict(), Verdict::Pass, "{}", report.to_text());
    }
}

/// An open-drain line with nothing on it but its pull-up. It counts reads made while it is pulling
/// low.
struct Unconnected {
    is_high: bool,
    fights: Rc<Cell<u32>>,
}

impl ErrorType for Unconnected {
    type Error = Infallible;
}

impl OutputPin for Unconnected {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.is_high = false;
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.is_high = true;
        Ok(())
    }
}

impl InputPin for Unconnected {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        self.fights
            .set(self.fights.get() + u32::from(!self.is_high));
        Ok(self.is_high)
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        self.is_high().map(|is_high| !is_high)
    }
}

#[test]
fn a_missing_module_is_a_timeout_after_sound_polls() {
    let trace = trace();
    let fights = Rc::new(Cell::new(0));
    let bus = OpenDrain([(); 8].map(|()| Unconnected {
        is_high: false,
        fights: fights.clone(),
    }));
    let mut lcd = Lcd::new(
        Polled::new(
            trace.pin(Pin::Rs),
            trace.pin(Pin::Rw),
            trace.pin(Pin::E),
            bus,
            trace.delay(),
        ),
        Size::S16X2,
    );
    assert_eq!(lcd.start(), Err(Error::Timeout));
    assert_eq!(fights.get(), 0);
    LINES.iter().for_each(|&pin| trace.set(pin, false));
    let report = Checker::new().profile("any").check_trace(&trace).unwrap();
    for rule in ["tsu1", "tw", "tw-low", "tc", "th1"] {
        assert_eq!(
            report.rule(rule).unwrap().verdict,
            RuleVerdict::Pass,
            "{rule}"
        );
    }
    let cycle = report.rule("tc").unwrap();
    assert!(cycle.checked as f64 * cycle.worst_ns.unwrap() >= 20e6);
}

/// embedded-hal 0.2, which `hd44780-driver` is written for.
struct Older(Trace, Pin);

impl embedded_hal_02::digital::v2::OutputPin for Older {
    type Error = Infallible;

    fn set_low(&mut self) -> Result<(), Infallible> {
        self.0.pin(self.1).set_low()
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.0.pin(self.1).set_high()
    }
}

impl embedded_hal_02::blocking::delay::DelayUs<u16> for Older {
    fn delay_us(&mut self, us: u16) {
        self.0.wait(Duration::from_micros(us.into()));
    }
}

impl embedded_hal_02::blocking::delay::DelayMs<u8> for Older {
    fn delay_ms(&mut self, ms: u8) {
        self.0.wait(Duration::from_millis(ms.into()));
    }
}

#[test]
fn the_hd44780_driver_crate_gives_its_text_on_our_screen() {
    let trace = Trace::new(Duration::from_nanos(125));
    let [rs, e, db4, db5, db6, db7, mut delay] = [
        Pin::Rs,
        Pin::E,
        Pin::Db4,
        Pin::Db5,
        Pin::Db6,
        Pin::Db7,
        Pin::E,
    ]
    .map(|pin| Older(trace.clone(), pin));
    let mut lcd = hd44780_driver::HD44780::new_4bit(rs, e, db4, db5, db6, db7, &mut delay).unwrap();
    lcd.write_str("Not our driver", &mut delay).unwrap();
    lcd.set_cursor_pos(0x40, &mut delay).unwrap();
    lcd.write_str("second row", &mut delay).unwrap();
    assert_eq!(
        Checker::new().check_trace(&trace).unwrap().screen(),
        ["Not our driver  ", "second row      "]
    );
}

/// An I²C bus and a delay that write one capture.
#[derive(Clone)]
struct Recorded(Rc<RefCell<Lines>>);

impl i2c::ErrorType for Recorded {
    type Error = i2c::ErrorKind;
}

impl I2c for Recorded {
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [Operation<'_>],
    ) -> Result<(), Self::Error> {
        let (0x27, [Operation::Write(bytes)]) = (address, operations) else {
            return Err(i2c::ErrorKind::Other);
        };
        self.0.borrow_mut().write(address, bytes);
        Ok(())
    }
}

impl DelayNs for Recorded {
    fn delay_ns(&mut self, ns: u32) {
        self.0.borrow_mut().wait(u64::from(ns) * 1_000);
    }
}

#[test]
fn behind_a_backpack_it_suits_any_module_at_any_speed() {
    for khz in [100, 400, 1_000] {
        let bus = Recorded(Rc::new(RefCell::new(Lines::i2c().at_khz(khz))));
        let mut lcd = Lcd::new(Backpack::new(bus.clone(), 0x27, bus.clone()), Size::S16X2);
        lcd.start().unwrap();
        lcd.print("Over I2C\n").unwrap();
        lcd.set_backlight(false).unwrap();
        lcd.print("in the dark").unwrap();
        let checker = Checker::new().profile("any").power_on("0ms");
        let report = check(&checker, bus.0.borrow().wave().vcd());
        assert_eq!(report["verdict"], "pass");
        assert_eq!(report["findings"].to_string(), "[]");
        assert_eq!(rows(&report), ["Over I2C", "in the dark"]);

        let mut absent = Lcd::new(Backpack::new(bus.clone(), 0x3F, bus), Size::S16X2);
        assert_eq!(absent.start(), Err(Error::I2c(i2c::ErrorKind::Other)));
    }
}

/// A data line of a module that is never busy.
struct Ready<P>(P);

impl<P> ErrorType for Ready<P> {
    type Error = Infallible;
}

impl<P: OutputPin<Error = Infallible>> OutputPin for Ready<P> {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.0.set_low()
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.0.set_high()
    }
}

impl<P> InputPin for Ready<P> {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        Ok(false)
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        Ok(true)
    }
}

#[test]
fn its_first_poll_can_wait_for_an_st7066u() {
    for (us, verdict) in [(0, RuleVerdict::Warning), (80, RuleVerdict::Pass)] {
        let trace = trace();
        let [rs, rw, e] = [Pin::Rs, Pin::Rw, Pin::E].map(|pin| trace.pin(pin));
        let data = OpenDrain(LINES.map(|pin| Ready(trace.pin(pin))));
        let link = Polled::new(rs, rw, e, data, trace.delay()).with_first_poll_after_us(us);
        Lcd::new(link, Size::S16X2).start().unwrap();
        let report = Checker::new()
            .profile("st7066u-5v")
            .check_trace(&trace)
            .unwrap();
        assert_eq!(report.rule("early-poll").unwrap().verdict, verdict);
    }
}
