//! The simulated target, on this machine's files.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use lcdscope_bench::TargetSettings;
use lcdscope_check::{CheckOptions, Report};
use lcdscope_core::{Capture, Error, Rate, Result};
use lcdscope_hd44780::Listener;
pub use lcdscope_sim::is_board;
use lcdscope_sim::{DEBUG_EXTENSIONS, JudgedFirmware, MOST_FILE_BYTES};

pub struct Simulation {
    firmware: JudgedFirmware,
    /// The user's, as they apply to its captures.
    pub options: CheckOptions,
}

/// Finds mistakes in the settings before any firmware is blamed for them.
pub fn validate(settings: &TargetSettings, options: &CheckOptions) -> Result<()> {
    JudgedFirmware::validate(settings, options)
}

impl Simulation {
    pub fn new(path: &Path, settings: &TargetSettings, options: &CheckOptions) -> Result<Self> {
        let name = path.display().to_string();
        let file = read(path).map_err(|error| error.in_file(&name))?;
        let mut firmware = JudgedFirmware::new(&name, file, settings, options)?;
        if let Some(file) = debug_file(path) {
            firmware.set_debug_file(file);
        }
        Ok(Self {
            options: firmware.options.clone(),
            firmware,
        })
    }

    pub fn capture(&self) -> Capture {
        self.firmware.capture()
    }

    pub fn judge_at(&self, clock: Rate, listener: &mut dyn Listener) -> Result<Report> {
        self.firmware.judge_at(clock, listener)
    }

    pub fn complete(&self, report: &mut Report) -> Result<()> {
        (self.firmware).complete(report, |path| Path::new(path).is_file())
    }
}

/// What a toolchain wrote beside the `firmware`. A link is not followed, since a student may have
/// made it.
fn debug_file(firmware: &Path) -> Option<Vec<u8>> {
    let paths = DEBUG_EXTENSIONS.map(|extension| firmware.with_extension(extension));
    let mut plain = paths.iter().filter(|it| it.is_file() && !it.is_symlink());
    plain.find_map(|path| read(path).ok())
}

/// With one byte more than firmware may have, so that a larger file is refused.
fn read(path: &Path) -> Result<Vec<u8>> {
    if let Some(error) = needs_building(path) {
        return Err(error);
    }
    let mut bytes = Vec::new();
    let mut file = File::open(path)?.take(MOST_FILE_BYTES + 1);
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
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
