//! What the parts of one datasheet share, and simavr does not know. Addresses are in data space.

use serde::{Deserialize, Serialize};

use super::pin::{Port, PortPin, PortPins, pin};

#[derive(Debug)]
pub(crate) struct Family {
    pub generation: Generation,
    /// Each port's letter, and the pins that it has.
    pub ports: &'static [(u8, u8)],
    pub port_layout: PortLayout,
    pub sleep: SleepControl,
    /// CLKPR.
    pub prescaler: Option<u16>,
    pub jtag: Option<Jtag>,
    /// In the order of their numbers.
    pub uarts: &'static [UartPins],
    pub twi: Option<TwiPins>,
    pub spi: Option<SpiPins>,
    /// Port pins that a crystal takes.
    pub crystal: &'static [PortPin],
    /// The port pin that is RESET.
    pub reset: Option<PortPin>,
    pub memory_bus: Option<MemoryBus>,
    /// Registers that change the pins or the time, and are not modelled.
    pub unmodelled: &'static [(&'static str, u16)],
    /// Whether its low fuse has the usual CKSEL and SUT fields.
    pub has_usual_fuses: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Generation {
    /// The ATmega8, 16, 32, 64 and 128: PINx is read-only, and a reset leaves the stack pointer 0.
    Classic,
    Modern,
}

/// Where the registers of ports A to D lie.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PortLayout {
    /// PINA is 0x20, and the others follow it.
    Upwards,
    /// PINA is 0x39, and the others come before it.
    Downwards,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct SleepControl {
    pub register: u16,
    /// SE.
    pub enable_bit: u8,
    /// SM0 first.
    pub mode_bits: &'static [u8],
    /// By the value of those bits.
    pub modes: &'static [SleepMode],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum SleepMode {
    Idle,
    NoiseReduction,
    PowerDown,
    PowerSave,
    Standby,
    ExtendedStandby,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Jtag {
    pub pins: PortPins,
    /// Its bit 7 is JTD.
    pub register: u16,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct UartPins {
    pub receive: PortPin,
    pub transmit: PortPin,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct TwiPins {
    pub sda: PortPin,
    pub scl: PortPin,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct SpiPins {
    pub mosi: PortPin,
    pub miso: PortPin,
    pub sck: PortPin,
}

/// Where the external memory's controls lie.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum MemoryBus {
    /// As on the ATmega128: SRE and SRW10 are in MCUCR.
    SplitControls,
    /// As on the ATmega2560: all in XMCRA.
    OwnRegister,
}

impl Family {
    pub fn pins(&self) -> PortPins {
        let of_port = |&(letter, pins): &(u8, u8)| Port::new(letter).pins(pins);
        let ports = self.ports.iter().map(of_port);
        ports.fold(PortPins::NONE, |all, port| all | port)
    }

    /// Whether `address` is the DDR or the PORT register of one of its first four ports.
    pub fn sets_port_with(&self, address: u16) -> bool {
        const REGISTERS_PER_PORT: u16 = 3;

        let mut first_ports = self.ports.iter().filter(|(letter, _)| *letter <= b'D');
        first_ports.any(|&(letter, _)| {
            let offset = u16::from(letter - b'A') * REGISTERS_PER_PORT;
            let input = match self.port_layout {
                PortLayout::Upwards => 0x20 + offset,
                PortLayout::Downwards => 0x39 - offset,
            };
            (input + 1..input + REGISTERS_PER_PORT).contains(&address)
        })
    }
}

impl SleepMode {
    /// As in the datasheets.
    pub fn name(self) -> &'static str {
        match self {
            Self::Idle => "idle",
            Self::NoiseReduction => "ADC noise reduction",
            Self::PowerDown => "power-down",
            Self::PowerSave => "power-save",
            Self::Standby => "standby",
            Self::ExtendedStandby => "extended standby",
        }
    }
}

const ALL: u8 = 0xFF;
const MCUCR: u16 = 0x55;
const MCUCSR: u16 = 0x54;

/// Modes 4 and 5 are reserved.
const MEGA_MODES: &[SleepMode] = {
    use SleepMode::*;
    &[
        Idle,
        NoiseReduction,
        PowerDown,
        PowerSave,
        PowerDown,
        PowerDown,
        Standby,
        ExtendedStandby,
    ]
};

const fn sleep_in_mcucr(enable_bit: u8, mode_bits: &'static [u8]) -> SleepControl {
    SleepControl {
        register: MCUCR,
        enable_bit,
        mode_bits,
        modes: MEGA_MODES,
    }
}

const fn uart(letter: u8, receive: u8, transmit: u8) -> UartPins {
    UartPins {
        receive: pin(letter, receive),
        transmit: pin(letter, transmit),
    }
}

const fn twi(letter: u8, sda: u8, scl: u8) -> Option<TwiPins> {
    Some(TwiPins {
        sda: pin(letter, sda),
        scl: pin(letter, scl),
    })
}

const fn spi_on_port_b(mosi: u8, miso: u8, sck: u8) -> Option<SpiPins> {
    Some(SpiPins {
        mosi: pin(b'B', mosi),
        miso: pin(b'B', miso),
        sck: pin(b'B', sck),
    })
}

const fn jtag(letter: u8, pins: u8, register: u16) -> Option<Jtag> {
    Some(Jtag {
        pins: Port::new(letter).pins(pins),
        register,
    })
}

/// A modern part of which only the ports are known.
const MODERN: Family = Family {
    generation: Generation::Modern,
    ports: &[],
    port_layout: PortLayout::Upwards,
    sleep: SleepControl {
        register: 0x53,
        enable_bit: 0,
        mode_bits: &[1, 2, 3],
        modes: MEGA_MODES,
    },
    prescaler: Some(0x61),
    jtag: None,
    uarts: &[],
    twi: None,
    spi: None,
    crystal: &[],
    reset: None,
    memory_bus: None,
    unmodelled: &[("OSCCAL", 0x66)],
    has_usual_fuses: true,
};

const CLASSIC: Family = Family {
    generation: Generation::Classic,
    port_layout: PortLayout::Downwards,
    sleep: sleep_in_mcucr(7, &[4, 5, 6]),
    prescaler: None,
    uarts: &[uart(b'D', 0, 1)],
    unmodelled: &[("OSCCAL", 0x51)],
    ..MODERN
};

const TINY: Family = Family {
    port_layout: PortLayout::Downwards,
    sleep: sleep_in_mcucr(5, &[3, 4]),
    prescaler: Some(0x46),
    unmodelled: &[("OSCCAL", 0x51), ("USICR", 0x2D)],
    ..MODERN
};

pub(super) const MEGA8: Family = Family {
    ports: &[(b'B', ALL), (b'C', 0x7F), (b'D', ALL)],
    twi: twi(b'C', 4, 5),
    spi: spi_on_port_b(3, 4, 5),
    crystal: &[pin(b'B', 6), pin(b'B', 7)],
    reset: Some(pin(b'C', 6)),
    ..CLASSIC
};

pub(super) const MEGA32: Family = Family {
    ports: &[(b'A', ALL), (b'B', ALL), (b'C', ALL), (b'D', ALL)],
    jtag: jtag(b'C', 0x3C, MCUCSR),
    twi: twi(b'C', 1, 0),
    spi: spi_on_port_b(5, 6, 7),
    ..CLASSIC
};

pub(super) const MEGA16: Family = Family {
    sleep: sleep_in_mcucr(6, &[4, 5, 7]),
    ..MEGA32
};

pub(super) const MEGA8535: Family = Family {
    jtag: None,
    ..MEGA16
};

pub(super) const MEGA128: Family = Family {
    ports: &[
        (b'A', ALL),
        (b'B', ALL),
        (b'C', ALL),
        (b'D', ALL),
        (b'E', ALL),
        (b'F', ALL),
        (b'G', 0x1F),
    ],
    sleep: sleep_in_mcucr(5, &[3, 4, 2]),
    jtag: jtag(b'F', 0xF0, MCUCSR),
    uarts: &[uart(b'E', 0, 1), uart(b'D', 2, 3)],
    twi: twi(b'D', 1, 0),
    spi: spi_on_port_b(2, 3, 1),
    memory_bus: Some(MemoryBus::SplitControls),
    unmodelled: &[("OSCCAL", 0x6F), ("XDIV", 0x5C)],
    ..CLASSIC
};

pub(super) const MEGA328: Family = Family {
    ports: MEGA8.ports,
    uarts: MEGA8.uarts,
    twi: MEGA8.twi,
    spi: MEGA8.spi,
    crystal: MEGA8.crystal,
    reset: MEGA8.reset,
    ..MODERN
};

pub(super) const MEGA328PB: Family = Family {
    ports: &[(b'B', ALL), (b'C', 0x7F), (b'D', ALL), (b'E', 0x0F)],
    uarts: &[uart(b'D', 0, 1), uart(b'B', 4, 3)],
    ..MEGA328
};

pub(super) const MEGA644: Family = Family {
    ports: MEGA32.ports,
    jtag: jtag(b'C', 0x3C, MCUCR),
    uarts: &[uart(b'D', 0, 1), uart(b'D', 2, 3)],
    twi: MEGA32.twi,
    spi: MEGA32.spi,
    ..MODERN
};

pub(super) const MEGA2561: Family = Family {
    ports: &[
        (b'A', ALL),
        (b'B', ALL),
        (b'C', ALL),
        (b'D', ALL),
        (b'E', ALL),
        (b'F', ALL),
        (b'G', 0x3F),
    ],
    jtag: jtag(b'F', 0xF0, MCUCR),
    uarts: MEGA128.uarts,
    twi: MEGA128.twi,
    spi: MEGA128.spi,
    memory_bus: Some(MemoryBus::OwnRegister),
    ..MODERN
};

pub(super) const MEGA2560: Family = Family {
    ports: &[
        (b'A', ALL),
        (b'B', ALL),
        (b'C', ALL),
        (b'D', ALL),
        (b'E', ALL),
        (b'F', ALL),
        (b'G', 0x3F),
        (b'H', ALL),
        (b'J', ALL),
        (b'K', ALL),
        (b'L', ALL),
    ],
    uarts: &[
        uart(b'E', 0, 1),
        uart(b'D', 2, 3),
        uart(b'H', 0, 1),
        uart(b'J', 0, 1),
    ],
    ..MEGA2561
};

/// The ATmega169 and the parts with a radio.
pub(super) const SEVEN_PORTS: Family = Family {
    ports: MEGA2561.ports,
    jtag: MEGA2561.jtag,
    uarts: &[uart(b'E', 0, 1)],
    spi: MEGA2561.spi,
    ..MODERN
};

pub(super) const MEGA32U4: Family = Family {
    ports: &[
        (b'B', ALL),
        (b'C', 0xC0),
        (b'D', ALL),
        (b'E', 0x44),
        (b'F', 0xF3),
    ],
    jtag: MEGA2561.jtag,
    uarts: &[uart(b'D', 2, 3)],
    twi: MEGA128.twi,
    spi: MEGA128.spi,
    ..MODERN
};

pub(super) const USB162: Family = Family {
    ports: &[(b'B', ALL), (b'C', 0xF7), (b'D', ALL)],
    uarts: MEGA32U4.uarts,
    spi: MEGA32U4.spi,
    ..MODERN
};

pub(super) const MEGA64M1: Family = Family {
    ports: &[(b'B', ALL), (b'C', ALL), (b'D', ALL), (b'E', 0x07)],
    has_usual_fuses: false,
    ..MODERN
};

pub(super) const TINY85: Family = Family {
    ports: &[(b'B', 0x3F)],
    reset: Some(pin(b'B', 5)),
    ..TINY
};

pub(super) const TINY13: Family = Family {
    unmodelled: &[("OSCCAL", 0x51)],
    has_usual_fuses: false,
    ..TINY85
};

pub(super) const TINY84: Family = Family {
    ports: &[(b'A', ALL), (b'B', 0x0F)],
    reset: Some(pin(b'B', 3)),
    ..TINY
};

pub(super) const TINY2313: Family = Family {
    ports: &[(b'A', 0x07), (b'B', ALL), (b'D', 0x7F)],
    sleep: SleepControl {
        modes: {
            use SleepMode::*;
            &[Idle, PowerDown, Standby, PowerDown]
        },
        ..sleep_in_mcucr(5, &[4, 6])
    },
    uarts: CLASSIC.uarts,
    reset: Some(pin(b'A', 2)),
    has_usual_fuses: false,
    ..TINY
};

pub(super) const TINY1634: Family = Family {
    ports: &[(b'A', ALL), (b'B', 0x0F), (b'C', 0x3F)],
    sleep: SleepControl {
        register: 0x56,
        ..sleep_in_mcucr(4, &[5, 6])
    },
    prescaler: None,
    unmodelled: &[("CLKPR", 0x53)],
    has_usual_fuses: false,
    ..MODERN
};
