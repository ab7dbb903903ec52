//! Loads an ELF or an Intel HEX file. simavr's own loader would take its settings from the file,
//! and trusts it.

mod elf;
pub(crate) mod fuses;
mod hex;
pub(crate) mod identify;
pub(crate) mod image;
pub(crate) mod millis;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use lcdscope_capture::text;
use lcdscope_core::{Action, Error, Result, prose};

use self::image::Firmware;

const MOST_FILE_BYTES: u64 = 32 << 20;

pub(crate) fn load(path: &Path) -> Result<Firmware> {
    if let Some(error) = needs_building(path) {
        return Err(error);
    }
    let mut bytes = Vec::new();
    File::open(path)?
        .take(MOST_FILE_BYTES + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MOST_FILE_BYTES {
        let error = Error::over_size_limit("the size of a firmware file", MOST_FILE_BYTES);
        return Err(error.help("strip it, or give its HEX"));
    }
    parse(bytes)
}

pub(crate) fn parse(bytes: Vec<u8>) -> Result<Firmware> {
    let firmware = if bytes.starts_with(b"\x7FELF") {
        elf::read(bytes)?
    } else {
        hex::read(&hex_text(&bytes)?)?
    };
    if firmware.flash.is_empty() {
        return Err(Error::missing("the file holds no program")
            .help("give the linked firmware, not an object file or an EEPROM image"));
    }
    Ok(firmware)
}

fn hex_text(bytes: &[u8]) -> Result<String> {
    let text = text::read(bytes).unwrap_or_default().replace("\r\n", "\n");
    if text.trim_start().starts_with(':') {
        return Ok(text);
    }
    let cause = if bytes.is_empty() {
        "the file is empty"
    } else {
        "this is neither an ELF nor an Intel HEX file"
    };
    let way_out = prose![
        "give the compiled firmware; a capture goes to ",
        Action::Check
    ];
    Err(Error::unsupported(cause).help(way_out))
}

/// For source code or a project's folder: how to get firmware from it.
fn needs_building(path: &Path) -> Option<Error> {
    const OR_A_BENCH: &str = "or give a bench file a [build] command";

    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let (what, how) = match extension.to_str()? {
        _ if !path.exists() => return None,
        _ if path.is_dir() => (
            "a folder",
            "name the .elf or .hex in it, which is under Debug/, build/ or .pio/build/",
        ),
        "ino" | "pde" => (
            "a sketch",
            "in the Arduino IDE choose Sketch > Export Compiled Binary, and give the .elf or .hex \
             that it writes under build/",
        ),
        "c" | "cpp" | "cc" | "h" | "s" | "asm" | "rs" => (
            "source code",
            "build it, as with `avr-gcc -mmcu=atmega328p -DF_CPU=16000000 -Os -g main.c -o \
             main.elf`, and give the .elf",
        ),
        _ => return None,
    };
    let error = Error::unsupported(format!("this is {what}, and not compiled firmware"));
    Some(error.help(format!("{how}; {OR_A_BENCH}")))
}
