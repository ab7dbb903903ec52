//! Assembles a program, and runs it on a bare board with a crystal of 4 MHz: a cycle a microsecond.
//!
//! A program reports through port B: `say` writes each half of W with a marker, so that every
//! report shows as two changes.

use std::fs;
use std::path::Path;
use std::process::Command;

use ihex::Record;
use lcdscope_core::{Rate, Span, Time};
use lcdscope_mcu::{Asked, BareBoard, Boot, Family, Image, Mcu};
use lcdscope_pic::Pic;

pub const CLOCK: Rate = Rate::from_khz(4_000);

/// `put` and `get` select the bank. `wait` takes 3 cycles for each of its count, and 1 more.
const MACROS: &str = "
 radix dec
 errorlevel -302, -305, -1301, -311, -312
put macro register, value
 banksel register
 movlw value
 movwf register
 endm
get macro register
 banksel register
 movf register, W
 endm
await macro register, bit
 local again
 banksel register
again btfss register, bit
 goto again
 endm
wait macro turns
 local again
 movlw turns
 movwf scratch
again decfsz scratch, F
 goto again
 endm
say macro
 banksel PORTB
 movwf scratch
 andlw 15
 iorlw 0x40
 movwf PORTB
 swapf scratch, W
 andlw 15
 iorlw 0x80
 movwf PORTB
 endm
stop macro
 local again
again goto again
 endm
";

pub fn shell(folder: &Path, command: &str) -> String {
    let mut shell = Command::new("sh");
    let output = shell.current_dir(folder).args(["-c", command]).output();
    let output = output.unwrap();
    assert!(output.status.success(), "{command}: {output:?}");
    String::from_utf8_lossy(&output.stdout).into_owned()
}

pub struct Program {
    /// As gpasm names it.
    pub part: &'static str,
    pub hex: String,
}

/// A crystal, with the watchdog and low-voltage programming off.
fn plain_config(part: &str) -> &'static str {
    match part {
        "16f84a" => "__config 0x3FF1",
        "16f628a" => "__config 0x3F61",
        "16f877a" => "__config 0x3F71",
        "16f887" => "__config 0x2007, 0x2FE1\n __config 0x2008, 0x3FFF",
        "16f1827" => "__config 0x8007, 0x3FC1\n __config 0x8008, 0x1EFF",
        "18f4550" => "config FOSC = HS, WDT = OFF, LVP = OFF",
        "18f45k22" => "config FOSC = XT, WDTEN = OFF, LVP = OFF",
        _ => "config OSC = XT, WDT = OFF, LVP = OFF",
    }
}

impl Program {
    pub fn configured(part: &'static str, config: &str, text: &str) -> Self {
        let scratch = if part == "16f84a" || part.starts_with("18") {
            0x4F
        } else {
            0x7F
        };
        let source = format!(
            " processor {part}\n include p{part}.inc\nscratch equ {scratch:#X}\n{MACROS}\n \
             {config}\n org 0\n {}\n end\n",
            text.replace("; ", "\n ").replace("\n :", "\n")
        );
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("a.asm"), source).unwrap();
        shell(folder.path(), "gpasm a.asm");
        let hex = fs::read_to_string(folder.path().join("a.hex")).unwrap();
        Self { part, hex }
    }

    /// The lines of `text` are apart by "; ", and a label has a colon before it.
    pub fn new(part: &'static str, text: &str) -> Self {
        Self::configured(part, plain_config(part), text)
    }

    /// Port B is made an output first, and the program stops after `body`.
    pub fn saying(part: &'static str, body: &str) -> Self {
        Self::new(part, &format!("put PORTB, 0; put TRISB, 0; {body}; stop"))
    }

    pub fn image(&self) -> Image {
        let (mut image, mut base) = (Image::default(), 0);
        for record in ihex::Reader::new(&self.hex) {
            match record.unwrap() {
                Record::Data { offset, value } => image.place(base + u32::from(offset), &value),
                Record::ExtendedLinearAddress(upper) => base = u32::from(upper) << 16,
                _ => {}
            }
        }
        image
    }

    pub fn run_on(&self, board: &mut BareBoard, microseconds: i64) -> Box<dyn Mcu> {
        let target = Pic.target(&self.image(), Asked::part(self.part)).unwrap();
        let mut mcu = target.boot(Boot::at(CLOCK));
        mcu.run_until(at_us(microseconds), board);
        mcu
    }

    pub fn run(&self, microseconds: i64) -> BareBoard {
        let mut board = BareBoard::default();
        self.run_on(&mut board, microseconds);
        board
    }
}

pub fn at_us(microseconds: i64) -> Time {
    Time::ZERO + Span::from_us(microseconds)
}

/// Each value that port B takes but 0, with its time in nanoseconds.
pub fn port_b(board: &BareBoard) -> Vec<(i64, u8)> {
    let each = board
        .changes
        .iter()
        .map(|(at, high)| (at.ps() / 1_000, high.in_port(1)));
    let mut values = Vec::from_iter(each.filter(|&(_, value)| value != 0));
    values.dedup_by_key(|&mut (_, value)| value);
    values
}

pub fn said(board: &BareBoard) -> Vec<u8> {
    let halves = port_b(board);
    let pairs = halves.as_chunks().0.iter();
    pairs
        .map(|[(_, low), (_, high)]| high << 4 | low & 15)
        .collect()
}

/// The microseconds from each report to the next.
pub fn gaps(board: &BareBoard) -> Vec<i64> {
    let times = Vec::from_iter(port_b(board).iter().step_by(2).map(|(at, _)| at / 1_000));
    times.windows(2).map(|pair| pair[1] - pair[0]).collect()
}
