//! All that is the same in every run of one program on one part.

use std::collections::BTreeMap;

use crate::cpu::code::Code;
use crate::part::catalogue::AvrPart;
use crate::part::fuses::Fuses;
use crate::part::names::Names;
use crate::peripherals::all::Peripherals;
use crate::peripherals::io::Interrupt;
use crate::peripherals::roles::Roles;
use crate::program::Program;

pub(crate) struct Blueprint {
    pub part: &'static AvrPart,
    /// In the revision that was named.
    pub name: String,
    pub code: Code,
    pub eeprom: Vec<u8>,
    pub fuses: Fuses,
    /// The address after the last static variable, if the file shows it.
    pub variables_end: Option<u16>,
    /// It has the Arduino core in it, and so is taken to have a board's fuses.
    pub is_sketch: bool,
    /// As a reset leaves them.
    pub peripherals: Peripherals,
    /// The most urgent first.
    pub interrupts: Vec<Interrupt>,
    pub roles: Roles,
    /// By address.
    pub register_names: BTreeMap<u16, &'static str>,
}

impl Blueprint {
    pub fn new(names: &Names, name: String, program: Program) -> Self {
        let part = names.part;
        let fuses = Fuses::new(part, program.fuses);
        let peripherals = Peripherals::find(names, fuses.is_programmed("WDTON") == Some(true));
        let interrupts = peripherals.interrupts(names);
        let mut eeprom = program.eeprom;
        eeprom.resize(part.eeprom_bytes, u8::MAX);
        // Of two that share an address, the first by name is kept.
        let registers = names.registers.values().rev();
        Self {
            part,
            name,
            code: Code::new(program.flash, part.core()),
            eeprom,
            fuses,
            variables_end: program.variables_end.filter(|&end| end <= part.ram_end),
            is_sketch: false,
            roles: Roles::new(names, &peripherals, &interrupts),
            peripherals,
            interrupts,
            register_names: registers.map(|it| (it.address, it.name)).collect(),
        }
    }

    /// The word at which a reset starts the program. An Arduino's fuses choose a boot loader that
    /// its sketch's file does not have, and that loader only passes control on.
    pub fn reset_vector(&self) -> u32 {
        let is_chosen = self.fuses.is_programmed("BOOTRST") == Some(true);
        let start = self.fuses.boot_start().filter(|_| is_chosen);
        let is_there = |&start: &u32| (start as usize) < self.code.ops.len();
        start.filter(is_there).unwrap_or(0)
    }
}
