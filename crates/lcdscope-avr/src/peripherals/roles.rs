//! What each address of the I/O space is for.
//!
//! A register that the part has, and that nothing here takes or excuses, is *unmodelled*: a program
//! that writes anything but 0 to it cannot pass.

use super::all::Peripherals;
use super::io::{IO_END, Interrupt};
use crate::part::field::Field;
use crate::part::names::{Names, Register};

/// Registers that only hold what is written, by the starts of their names.
const STORAGE: [&str; 17] = [
    // General purpose, and the operands of the EEPROM.
    "GPIOR", "EEAR", "EEDR",
    // They save power, or matter only to a debugger or to a slave.
    "DIDR", "BODCR", "OCDR", "DWDR", "TWAR", "TWAMR", "CCP", "PORTCR",
    // They only shape the pins of a timer, which the module does not obey anyway.
    "DT", "TC4H", "OCR4", "TCNT4",
    // The comparator, which nothing on the board moves, and the PLL's rate for USB.
    "ACSR", "PLLFRQ",
];

/// Registers of settings that no one peripheral has.
const SETTINGS: [&str; 12] = [
    "MCUCR", "MCUCSR", "MCUSR", "EMCUCR", "SMCR", "SFIOR", "GTCCR", "PRR", "ADCSRB", "PLLCSR",
    "TCCR4", "PUE",
];

/// No cable is plugged in, so the USB controller never has anything to say.
const IDLE_MODULE: &str = "USB_DEVICE";

/// Fields of the registers above that switch on something which is not modelled.
const UNMODELLED_FIELDS: [&str; 9] = [
    "ACIE", "ACIC", "PCKE", "BIN", "IPR", "EXCLK", "SPIPS", "ICPSEL1", "FPIE4",
];

/// A number is a place in a list of [`Peripherals`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Role {
    /// The part has no register there. It reads 0.
    #[default]
    Reserved,
    Storage,
    /// It can change how any peripheral works.
    Settings,
    /// Interrupt flags, which a 1 clears.
    Flags,
    /// PORTx.
    PortLevels(u8),
    PortDirections(u8),
    PortInput(u8),
    /// A count, a compare value or a capture.
    Timer(u8),
    Uart(u8),
    Spi,
    Twi,
    Adc,
    Eeprom,
    Watchdog,
    Prescaler,
    /// OSCCAL.
    Calibration,
    Rampz,
    Eind,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Slot {
    pub role: Role,
    /// The flags in it that a 1 clears.
    pub flags: u8,
    /// The bits that are not modelled when a program sets them.
    pub unmodelled_writes: u8,
    /// The bits that are not modelled when a program is after them alone.
    pub unmodelled_reads: u8,
    /// The bit of PRR that cuts it off.
    pub is_powered_down: Field,
}

/// By address.
pub(crate) struct Roles(Vec<Slot>);

impl Roles {
    pub fn new(names: &Names, all: &Peripherals, interrupts: &[Interrupt]) -> Self {
        let mut roles = Self(vec![Slot::default(); IO_END.into()]);
        names.registers.values().for_each(|it| roles.add_listed(it));
        for interrupt in interrupts {
            if interrupt.is_latched {
                roles.give(Role::Flags, [interrupt.flag.address]);
                roles.slot(interrupt.flag.address).flags |= interrupt.flag.mask;
            }
        }
        let timers = all.timers.iter().flat_map(|it| it.registers.settings());
        let memory = all.memory_bus.iter().flat_map(|it| it.settings());
        let fields = timers
            .chain(memory)
            .chain(interrupts.iter().map(|it| it.enable));
        let addresses = fields.filter(|it| it.exists()).map(|it| it.address);
        roles.give(Role::Settings, addresses.chain(all.external.settings()));
        roles.add_peripherals(names, all);
        for field in UNMODELLED_FIELDS.map(|name| names.field(name)) {
            roles.slot(field.address).unmodelled_writes |= field.mask;
        }
        for field in ["ACO", "ACI"].map(|name| names.field(name)) {
            roles.slot(field.address).unmodelled_reads |= field.mask;
        }
        roles
    }

    #[inline]
    pub fn at(&self, address: u16) -> Slot {
        self.0
            .get(usize::from(address))
            .copied()
            .unwrap_or_default()
    }

    fn slot(&mut self, address: u16) -> &mut Slot {
        &mut self.0[usize::from(address % IO_END)]
    }

    fn add_listed(&mut self, register: &Register) {
        let is_among = |stems: &[&str]| stems.iter().any(|it| register.name.starts_with(it));
        let is_setting = is_among(&SETTINGS);
        let is_excused = is_setting || is_among(&STORAGE) || register.module == IDLE_MODULE;
        let is_counting = register.module == "TC10" && is_among(&["TCNT", "TIFR"]);
        for address in register.address..register.address + register.bytes {
            *self.slot(address) = Slot {
                role: if is_setting {
                    Role::Settings
                } else {
                    Role::Storage
                },
                unmodelled_writes: if is_excused { 0 } else { u8::MAX },
                unmodelled_reads: if is_counting { u8::MAX } else { 0 },
                ..Slot::default()
            };
        }
    }

    fn give(&mut self, role: Role, addresses: impl IntoIterator<Item = u16>) {
        self.give_powered(role, addresses, Field::default());
    }

    fn give_powered(&mut self, role: Role, addresses: impl IntoIterator<Item = u16>, bit: Field) {
        for address in addresses {
            let slot = self.slot(address);
            (slot.role, slot.unmodelled_writes, slot.is_powered_down) = (role, 0, bit);
        }
    }

    fn add_peripherals(&mut self, names: &Names, all: &Peripherals) {
        for (port, index) in all.ports.iter().zip(0..) {
            self.give(Role::PortLevels(index), [port.levels]);
            self.give(Role::PortDirections(index), [port.directions]);
            self.give(Role::PortInput(index), [port.input]);
        }
        for (timer, index) in all.timers.iter().zip(0..) {
            self.give(Role::Timer(index), timer.registers.values());
        }
        for (uart, index) in all.uarts.iter().zip(0..) {
            self.give_powered(Role::Uart(index), uart.registers(), uart.power_bit(names));
        }
        let power_bit = |name: &str| names.any_field(&[name, &format!("{name}0")]);
        let spi = all.spi.iter().flat_map(|it| it.registers());
        self.give_powered(Role::Spi, spi, power_bit("PRSPI"));
        let twi = all.twi.iter().flat_map(|it| it.registers());
        self.give_powered(Role::Twi, twi, power_bit("PRTWI"));
        let adc = all.adc.iter().flat_map(|it| it.registers());
        self.give_powered(Role::Adc, adc, power_bit("PRADC"));
        self.give(Role::Eeprom, all.eeprom.iter().map(|it| it.control()));
        self.give(Role::Watchdog, all.watchdog.iter().map(|it| it.control()));
        let unlock = Some(all.system.prescaler_unlock).filter(|it| it.exists());
        self.give(Role::Prescaler, unlock.map(|it| it.address));
        self.give(Role::Calibration, names.register("OSCCAL"));
        self.give(Role::Rampz, names.register("RAMPZ"));
        self.give(Role::Eind, names.register("EIND"));
    }
}
