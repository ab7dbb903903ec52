//! The list of parts.

use std::sync::OnceLock;

use lcdscope_core::Rate;
use lcdscope_mcu::{I2cPins, McuPin, Part, PinInfo, PinSet, PinTable, SpiPins};

use super::series::{
    self, K20, K22, P84, P88, P452, P628, P690, P877, P887, P1827, P1937, P4520, P4550, P4580,
    SUPPLY_MILLIVOLTS, Series,
};
use super::table::Table;

/// The letters of the ports, in the order of their pins' numbers.
pub(crate) const PORTS: [char; 5] = ['A', 'B', 'C', 'D', 'E'];
/// The rest of PORTE and TRISE are settings.
const PINS_OF_PORT_E: u8 = 0x0F;
const IMPOSSIBLE_ABOVE: Rate = Rate::from_khz(100_000);

/// One kind of chip.
pub(crate) struct PicPart {
    pub name: &'static str,
    /// Earlier revisions and smaller kin, whose programs run alike on it.
    also: &'static [&'static str],
    pub series: &'static Series,
    text: &'static str,
    table: OnceLock<Table>,
}

macro_rules! part {
    ($name:literal, $series:ident $(, $also:literal)*) => {
        PicPart {
            name: concat!("pic", $name),
            also: &[$($also),*],
            series: &$series,
            text: include_str!(concat!("../../parts/pic", $name, ".txt")),
            table: OnceLock::new(),
        }
    };
}

/// Commonest first.
pub(crate) static PARTS: [PicPart; 27] = [
    part!("16f877a", P877, "16f877"),
    part!("16f887", P887, "16f884"),
    part!("16f628a", P628, "16f628", "16f627", "16f627a"),
    part!("16f84a", P84, "16f84"),
    part!("18f4520", P4520, "18f4420"),
    part!("18f4550", P4550, "18f4455", "18f4553"),
    part!("18f452", P452, "18f442"),
    part!("18f45k22", K22, "18f44k22"),
    part!("16f1827", P1827, "16f1826"),
    part!("18f4620", P4520, "18f4525"),
    part!("16f88", P88),
    part!("16f690", P690),
    part!("16f648a", P628),
    part!("16f876a", P877, "16f876"),
    part!("16f886", P887, "16f883"),
    part!("16f1847", P1827),
    part!("16f1937", P1937),
    part!("16f1939", P1937),
    part!("16f1938", P1937, "16f1936"),
    part!("18f252", P452, "18f242"),
    part!("18f2520", P4520, "18f2420"),
    part!("18f2550", P4550, "18f2455"),
    part!("18f4580", P4580),
    part!("18f45k20", K20),
    part!("18f46k20", K20),
    part!("18f46k22", K22),
    part!("18f25k22", K22),
];

impl PicPart {
    /// `PIC16F877A-I/P`, `p16f877a`, `16F877A` or `16LF877A`.
    pub fn named(typed: &str) -> Option<&'static Self> {
        let lower = typed.trim().to_lowercase().replacen("lf", "f", 1);
        let bare = lower.split('-').next().unwrap_or_default();
        let number = bare.trim_start_matches("pic").trim_start_matches('p');
        let has_name = |part: &&Self| part.name[3..] == *number || part.also.contains(&number);
        PARTS.iter().find(has_name)
    }

    pub fn table(&self) -> &Table {
        self.table.get_or_init(|| Table::read(self.text))
    }

    /// The pins for which the registers of this `kind`, such as TRIS, have a bit.
    pub fn pins_in(&self, kind: &str) -> PinSet {
        let table = self.table();
        let ports = PORTS.iter().enumerate().map(|(port, letter)| {
            let mask = table.mask(table.find(&format!("{kind}{letter}")));
            PinSet::of_port(
                port,
                if *letter == 'E' {
                    mask & PINS_OF_PORT_E
                } else {
                    mask
                },
            )
        });
        ports.fold(PinSet::NONE, |all, each| all | each)
    }

    /// The pins of its MSSP as an SPI, which as an I²C master has `miso` for SDA.
    pub fn serial_pins(&self) -> Option<SpiPins> {
        let mut pins = series::pins(self.series.serial);
        Some(SpiPins {
            sck: pins.next()?,
            miso: pins.next()?,
            mosi: pins.next()?,
        })
    }

    /// The part as a board sees it.
    pub fn described(&self) -> Part {
        let row = |pin: McuPin| {
            let port = PORTS[pin.index() / 8];
            let name = format!("R{port}{}", pin.index() % 8);
            PinInfo { pin, name, port }
        };
        let spi = self.serial_pins();
        Part {
            name: self.name.to_owned(),
            impossible_above: IMPOSSIBLE_ABOVE,
            pins: PinTable {
                rows: self.pins_in("PORT").pins().map(row).collect(),
                aliases: Vec::new(),
                naming: "name it by port and bit, as in RB4",
            },
            uarts: usize::from(!self.series.uart.is_empty()),
            adc_channels: series::pins(self.series.channels).count() as u8,
            supply_millivolts: SUPPLY_MILLIVOLTS,
            i2c: spi.map(i2c_pins),
            spi,
            first_external_address: None,
        }
    }
}

pub(crate) fn i2c_pins(spi: SpiPins) -> I2cPins {
    I2cPins {
        sda: spi.miso,
        scl: spi.sck,
    }
}
