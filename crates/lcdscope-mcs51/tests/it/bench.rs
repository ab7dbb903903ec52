//! Builds a program, and runs it on a bare board at a cycle a microsecond.
//!
//! A program reports by writing to external memory: `say(byte)` takes the next address.

use std::fs;
use std::path::Path;
use std::process::Command;

use lcdscope_core::{Rate, Span, Time};
use lcdscope_mcs51::Mcs51;
use lcdscope_mcu::{Asked, BareBoard, Boot, Family, Image, Mcu};

const CLOCK: Rate = Rate::from_khz(12_000);
const PRELUDE: &str = "
#include <8052.h>
static volatile __xdata unsigned char *__data said;
#define say(byte) (*said++ = (byte))
#define nop() __asm__(\"nop\")
";

/// Returns what it prints.
pub fn shell(folder: &Path, command: &str) -> String {
    let mut shell = Command::new("sh");
    let output = shell.current_dir(folder).args(["-c", command]).output();
    let output = output.unwrap();
    assert!(output.status.success(), "{command}: {output:?}");
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// `outer` stands before `main`, which has `body` and then stops.
pub fn compile(outer: &str, body: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let text = format!("{PRELUDE}{outer}\nvoid main(void) {{\n{body}\nfor (;;) {{}}\n}}\n");
    fs::write(folder.path().join("a.c"), text).unwrap();
    shell(
        folder.path(),
        "sdcc --no-xinit-opt a.c && makebin -p a.ihx a.bin",
    );
    fs::read(folder.path().join("a.bin")).unwrap()
}

pub fn image(flash: &[u8]) -> Image {
    let mut image = Image::default();
    image.place(0, flash);
    image
}

pub fn at_us(microseconds: i64) -> Time {
    Time::ZERO + Span::from_us(microseconds)
}

pub fn run_on(part: &str, flash: &[u8], board: &mut BareBoard, cycles: i64) -> Box<dyn Mcu> {
    let target = Mcs51.target(&image(flash), Asked::part(part)).unwrap();
    let mut mcu = target.boot(Boot::at(CLOCK));
    mcu.run_until(at_us(cycles), board);
    mcu
}

pub fn run(flash: &[u8], cycles: i64) -> BareBoard {
    let mut board = BareBoard::default();
    run_on("8052", flash, &mut board, cycles);
    board
}

pub fn said(board: &BareBoard) -> Vec<u8> {
    board.accesses.iter().filter_map(|it| it.written).collect()
}
