//! The parts, by what sets each from Intel's 8051.

use lcdscope_core::Rate;
use lcdscope_mcu::{McuPin, Part, PinInfo, PinSet, PinTable};

/// After a part's name, this asks for six clocks a cycle.
pub(crate) const SIX_CLOCKS: &str = "-6t";
const IMPOSSIBLE_ABOVE: Rate = Rate::from_khz(100_000);

const FOUR_PORTS: PinSet = PinSet(0xFFFF_FFFF);
/// P1, and P3 but for P3.6.
const TWENTY_PINS: PinSet = PinSet(0xBF00_FF00);

/// One kind of chip.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Model {
    pub name: &'static str,
    /// It has timer 2, and 256 bytes of RAM in place of 128.
    pub is_8052: bool,
    pub flash_bytes: usize,
    /// `movx` finds so many bytes on the chip.
    pub inner_data_bytes: u16,
    /// It has Atmel's WDTRST.
    pub has_watchdog: bool,
    /// The bits of AUXR that change nothing that is simulated.
    pub harmless_auxr_bits: u8,
    pub pins: PinSet,
}

const fn intel(name: &'static str, is_8052: bool, flash_kib: usize) -> Model {
    Model {
        name,
        is_8052,
        flash_bytes: flash_kib << 10,
        inner_data_bytes: 0,
        has_watchdog: false,
        harmless_auxr_bits: 0,
        pins: FOUR_PORTS,
    }
}

const fn at89s(name: &'static str, is_8052: bool, flash_kib: usize) -> Model {
    Model {
        has_watchdog: true,
        harmless_auxr_bits: 0x19,
        ..intel(name, is_8052, flash_kib)
    }
}

const fn with_data(name: &'static str, flash_kib: usize, inner_data_bytes: u16) -> Model {
    Model {
        inner_data_bytes,
        harmless_auxr_bits: 0x01,
        ..intel(name, true, flash_kib)
    }
}

const fn small(name: &'static str, flash_kib: usize) -> Model {
    Model {
        pins: TWENTY_PINS,
        ..intel(name, false, flash_kib)
    }
}

/// Stands for any twelve-clock part, in a file that names none. A program for a smaller one runs
/// alike on it.
pub(crate) const ANY: Model = at89s("8052", true, 64);

/// Commonest first.
pub(crate) const MODELS: &[Model] = &[
    ANY,
    intel("8051", false, 64),
    intel("at89c51", false, 4),
    intel("at89c52", true, 8),
    at89s("at89s51", false, 4),
    at89s("at89s52", true, 8),
    with_data("stc89c51", 4, 256),
    with_data("stc89c52", 8, 256),
    with_data("stc89c516", 64, 1024),
    with_data("p89v51rd2", 64, 768),
    with_data("at89c51rd2", 64, 1792),
    with_data("at89c51ed2", 64, 1792),
    intel("at89c55", true, 20),
    intel("w78e052", true, 8),
    small("at89c2051", 2),
    small("at89c4051", 4),
    intel("8031", false, 64),
    intel("8032", true, 64),
];

/// A part as the user named it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Chosen {
    pub model: Model,
    pub clocks_per_cycle: u64,
}

impl Chosen {
    /// `AT89S52-24PU`, `89c51`, `STC89C52RC`, `80C51` or `p89v51rd2-6t`.
    pub fn named(typed: &str) -> Option<Self> {
        let lower = typed.trim().to_lowercase();
        let bare = lower.split('-').next().unwrap_or_default();
        let name = match bare {
            "mcs51" => ANY.name.to_owned(),
            _ if bare.starts_with("80c") => bare.replacen('c', "", 1),
            _ if bare.starts_with("89v") => format!("p{bare}"),
            _ if bare.starts_with("89") => format!("at{bare}"),
            _ if bare.starts_with("stc") => bare.trim_end_matches(['r', 'c', 'd', '+']).to_owned(),
            _ => bare.to_owned(),
        };
        Some(Self {
            model: *MODELS.iter().find(|model| model.name == name)?,
            clocks_per_cycle: if lower.ends_with(SIX_CLOCKS) { 6 } else { 12 },
        })
    }

    /// The part as a board sees it.
    pub fn described(self) -> Part {
        let numbers = |pin: McuPin| (pin.index() / 8, pin.index() % 8);
        let row = |pin| {
            let (port, bit) = numbers(pin);
            PinInfo {
                pin,
                name: format!("P{port}.{bit}"),
                port: char::from(b'0' + port as u8),
            }
        };
        let spellings = |pin| {
            let (port, bit) = numbers(pin);
            ["_", "^", ""].map(|mark| (format!("P{port}{mark}{bit}"), pin))
        };
        let pins = self.model.pins;
        let suffix = match self.clocks_per_cycle {
            6 => SIX_CLOCKS,
            _ => "",
        };
        Part {
            name: format!("{}{suffix}", self.model.name),
            impossible_above: IMPOSSIBLE_ABOVE,
            pins: PinTable {
                rows: pins.pins().map(row).collect(),
                aliases: pins.pins().flat_map(spellings).collect(),
                naming: "name it by port and bit, as in P2.1",
            },
            uarts: 1,
            adc_channels: 0,
            supply_millivolts: 5_000,
            i2c: None,
            spi: None,
            first_external_address: (pins == FOUR_PORTS).then_some(self.model.inner_data_bytes),
        }
    }
}
