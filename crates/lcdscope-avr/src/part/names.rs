//! Looks up a part's registers, fields, vectors and pins by their names in the datasheets. The
//! peripherals find themselves through it, so none of them knows an address.

use std::collections::BTreeMap;

use lcdscope_mcu::{I2cPins, McuPin, SpiPins};

use super::catalogue::AvrPart;
use super::field::Field;
use super::port::pin_list;
use super::table::{hex, masks};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Register {
    pub name: &'static str,
    pub address: u16,
    pub bytes: u16,
    /// The peripheral that Microchip lists it under.
    pub module: &'static str,
}

pub(crate) struct Names {
    pub part: &'static AvrPart,
    pub registers: BTreeMap<&'static str, Register>,
    fields: BTreeMap<&'static str, Field>,
    signals: BTreeMap<&'static str, &'static str>,
}

impl Names {
    pub fn of(part: &'static AvrPart) -> Self {
        let mut registers = BTreeMap::new();
        let mut fields = BTreeMap::new();
        let corrections = part.series.corrections.iter().copied();
        for line in part.table.lines("register").chain(corrections) {
            let mut words = line.split(' ');
            let mut word = || words.next().unwrap_or_default();
            let register = Register {
                name: word(),
                address: hex(word()) as u16,
                bytes: hex(word()) as u16,
                module: word(),
            };
            let field = |(name, mask)| (name, Field::new(register.address, mask));
            fields.extend(masks(line).map(field));
            registers.insert(register.name, register);
        }
        let signals = part.series.signals.iter().flat_map(|it| it.split(' '));
        Self {
            part,
            registers,
            fields,
            signals: signals.filter_map(|it| it.split_once('=')).collect(),
        }
    }

    /// The address of the register `name`.
    pub fn register(&self, name: impl AsRef<str>) -> Option<u16> {
        Some(self.registers.get(name.as_ref())?.address)
    }

    /// That of the first of `names` that the part has.
    pub fn any_register(&self, names: &[impl AsRef<str>]) -> Option<u16> {
        names.iter().find_map(|name| self.register(name))
    }

    pub fn field(&self, name: impl AsRef<str>) -> Field {
        self.fields.get(name.as_ref()).copied().unwrap_or_default()
    }

    pub fn any_field(&self, names: &[impl AsRef<str>]) -> Field {
        let fields = names.iter().map(|name| self.field(name));
        fields.fold(Field::default(), Field::or)
    }

    /// The bit that a datasheet calls `stem` and `index`, as in INTF1. Microchip's files give some
    /// such bits singly, and others as one field.
    pub fn bit(&self, stem: &str, index: usize) -> Field {
        let single = self.field(format!("{stem}{index}"));
        single.or(self.field(stem).bit(index))
    }

    /// The number of the first of `names` that is a vector of the part.
    pub fn vector(&self, names: &[impl AsRef<str>]) -> Option<u8> {
        let number_of = |name: &str| self.part.vectors.iter().position(|&it| it == name);
        let number = names.iter().find_map(|name| number_of(name.as_ref()))?;
        number.try_into().ok()
    }

    /// The pins that have the function `signal`, in order.
    pub fn pins(&self, signal: impl AsRef<str>) -> impl Iterator<Item = McuPin> {
        pin_list(self.signals.get(signal.as_ref()).unwrap_or(&""))
    }

    pub fn pin(&self, signal: impl AsRef<str>) -> Option<McuPin> {
        self.pins(signal).next()
    }

    pub fn spi_pins(&self) -> Option<SpiPins> {
        Some(SpiPins {
            mosi: self.pin("MOSI")?,
            miso: self.pin("MISO")?,
            sck: self.pin("SCK")?,
        })
    }

    pub fn twi_pins(&self) -> Option<I2cPins> {
        let (sda, scl) = self.pin("SDA").zip(self.pin("SCL"))?;
        Some(I2cPins { sda, scl })
    }

    /// What each UART's registers are numbered with. A part's only one may have no number.
    pub fn uart_numbers(&self) -> impl Iterator<Item = &'static str> {
        let numbers = ["", "0", "1", "2", "3"].into_iter();
        numbers.filter(|n| self.register(format!("UDR{n}")).is_some())
    }
}
