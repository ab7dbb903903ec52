//! Uses every instruction, reads back where R/W allows it, and ends on a known screen.
//!
//! `VARIANT` chooses the mode when it is built: `polled-8bit` (the default), `polled-4bit`,
//! `timed-8bit` or `timed-4bit`. All four take the same wiring: RS on PB0, R/W on PB1, E on PB2,
//! and DBn on PDn.
#![no_std]
#![no_main]

use lcdscope_driver::{
    Cursor, DataBus, Direction, Error, Lcd, Link, Polled, ReadableBus, Size, Timed,
};
use lcdscope_firmware::{DataPort, Delay, Output, PORT_B, halt};

type Rs = Output<PORT_B, 0>;
type Rw = Output<PORT_B, 1>;
type Enable = Output<PORT_B, 2>;

const TICK: [u8; 8] = [
    0b00000, 0b00001, 0b00011, 0b10110, 0b11100, 0b01000, 0b00000, 0b00000,
];
const REFRESH: &str = "0123456789ABCDEFfedcba9876543210";

#[unsafe(no_mangle)]
extern "C" fn main() -> ! {
    // With no module there is nowhere to show an error.
    let _ = match option_env!("VARIANT") {
        Some("timed-8bit") => timed(DataPort::<0xFF>),
        Some("timed-4bit") => timed(DataPort::<0xF0>),
        Some("polled-4bit") => polled(DataPort::<0xF0>),
        _ => polled(DataPort::<0xFF>),
    };
    halt()
}

fn timed(bus: impl DataBus) -> Result<(), Error> {
    Rw::low();
    let mut lcd = Lcd::new(
        Timed::new(Rs::low(), Enable::low(), bus, Delay),
        Size::S16X2,
    );
    exercise(&mut lcd)?;
    finish(&mut lcd, "write only")
}

fn polled(bus: impl ReadableBus) -> Result<(), Error> {
    let mut lcd = Lcd::new(
        Polled::new(Rs::low(), Rw::low(), Enable::low(), bus, Delay),
        Size::S16X2,
    );
    exercise(&mut lcd)?;
    let mut text = [0; 4];
    let mut dots = [0; 8];
    lcd.read_cgram(0, &mut dots)?;
    lcd.read_ddram(0x40, &mut text)?;
    let is_right =
        lcd.read_address()? == 0x44 && text == *b"fedc" && dots.map(|row| row & 0x1F) == TICK;
    finish(
        &mut lcd,
        if is_right {
            "read back ok"
        } else {
            "read back WRONG"
        },
    )
}

fn exercise(lcd: &mut Lcd<impl Link>) -> Result<(), Error> {
    lcd.start()?;
    lcd.define_character(0, &TICK)?;
    lcd.display_control(true, Cursor::BlinkingUnderline)?;
    lcd.set_position(1, 8)?;
    lcd.entry_mode(Direction::Left, true)?;
    lcd.write_data(b'<')?;
    lcd.entry_mode(Direction::Right, false)?;
    lcd.shift_cursor(Direction::Right)?;
    lcd.shift_display(Direction::Left)?;
    lcd.home()?;
    lcd.print(REFRESH)
}

fn finish(lcd: &mut Lcd<impl Link>, outcome: &str) -> Result<(), Error> {
    lcd.clear()?;
    lcd.print("lcdscope \0\n")?;
    lcd.print(outcome)?;
    lcd.display_control(true, Cursor::Hidden)
}
