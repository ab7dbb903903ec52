//! What the datasheets say, and the generated tables do not. A *series* is the parts that share a
//! datasheet, or that differ only in their memories and pins. A pin is written as in `B4`.

use lcdscope_mcu::{McuPin, PinSet};

use super::config::Fuse;

pub(crate) const SUPPLY_MILLIVOLTS: u32 = 5_000;

/// An instruction set.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Core {
    MidRange,
    Enhanced,
    Pic18,
}

impl Core {
    /// The levels of its hardware stack.
    pub fn stack_levels(self) -> usize {
        match self {
            Self::MidRange => 8,
            Self::Enhanced => 16,
            Self::Pic18 => 31,
        }
    }

    /// What one word of the program adds to an address.
    pub fn address_step(self) -> u32 {
        1 + u32::from(self == Self::Pic18)
    }

    /// The address of the first configuration word.
    pub fn config_address(self) -> u32 {
        match self {
            Self::MidRange => 0x2007,
            Self::Enhanced => 0x8007,
            Self::Pic18 => 0x30_0000,
        }
    }
}

/// How the clock is chosen. Each is named after a part that has it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Clocking {
    Like877,
    Like628,
    Like88,
    Like887,
    Like1827,
    Like452,
    Like4520,
    Like4550,
    LikeK20,
    LikeK22,
}

/// What makes a pin analogue, beside the comparators.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Analogue {
    Nothing,
    /// PCFG in ADCON1 picks a row of a table.
    ByTable,
    /// PCFG in ADCON1 says how many channels are digital.
    ByCount,
    /// ANSEL and ANSELH have a bit for each channel.
    ByChannel,
    /// ANSELA and the rest have a bit for each pin.
    ByPort,
}

/// Where the ADC's settings are. Each is the number of an ADCON register, and a mask.
#[derive(Debug, Clone, Copy)]
pub(crate) struct AdcFields {
    pub go: (usize, u8),
    pub channel: (usize, u8),
    /// The low two bits of ADCS, and the third.
    pub clock: [(usize, u8); 2],
    pub acquisition: (usize, u8),
    pub is_right_justified: (usize, u8),
    /// It takes its upper reference from a pin.
    pub has_reference_pin: (usize, u8),
    /// The channel of that pin.
    pub reference_channel: u8,
}

const ADC_877: AdcFields = AdcFields {
    go: (0, 0x04),
    channel: (0, 0x38),
    clock: [(0, 0xC0), (1, 0x40)],
    acquisition: (0, 0),
    is_right_justified: (1, 0x80),
    has_reference_pin: (0, 0),
    reference_channel: 3,
};
const ADC_887: AdcFields = AdcFields {
    go: (0, 0x02),
    channel: (0, 0x3C),
    clock: [(0, 0xC0), (0, 0)],
    has_reference_pin: (1, 0x10),
    ..ADC_877
};
const ADC_4520: AdcFields = AdcFields {
    clock: [(2, 0x03), (2, 0x04)],
    acquisition: (2, 0x38),
    is_right_justified: (2, 0x80),
    ..ADC_887
};

#[derive(Debug)]
pub(crate) struct Series {
    /// Of its best known part.
    pub name: &'static str,
    pub core: Core,
    pub clocking: Clocking,
    pub fastest_mhz: u32,

    /// The configuration words of a chip that has just been erased.
    pub erased: &'static [u16],
    /// Those of a file that has none: a crystal, and nothing that takes a pin or resets the chip.
    pub usual: &'static [u16],
    pub watchdog: Fuse,
    /// The power-up timer is on while this is clear, and takes so many milliseconds.
    pub no_power_up_timer: (Fuse, i64),
    /// Low-voltage programming, and the pin that it takes.
    pub programming: (Fuse, &'static str),
    /// PBADEN.
    pub analogue_port_b: Fuse,
    pub resets_on_stack_fault: Fuse,
    /// XINST.
    pub extended_instructions: Fuse,
    /// Bits of which hardly any program clears all.
    pub seldom_clear: &'static [Fuse],

    pub analogue: Analogue,
    pub adc: AdcFields,
    /// The pin of each of the ADC's channels.
    pub channels: &'static str,
    /// What a reset leaves in CMCON, and the pins that are analogue unless that holds 7.
    pub comparators: (u8, &'static str),
    pub open_drain: &'static str,
    pub input_only: &'static str,
    /// OSC2 and OSC1.
    pub crystal: &'static str,
    /// The pins of timer 1's crystal.
    pub watch_crystal: &'static str,
    /// INT, or INT0 to INT2.
    pub interrupts: &'static str,
    /// What timer 0 and timer 1 count.
    pub counted: &'static str,
    /// CCP1 and CCP2.
    pub compare: &'static str,
    /// RX and TX.
    pub uart: &'static str,
    /// SCK or SCL, SDI or SDA, and SDO.
    pub serial: &'static str,
    /// The places in the first two banks of a mid-range part that the other two repeat.
    pub mirrored: &'static [u16],
}

/// Each pin of a list, in order.
pub(crate) fn pins(list: &str) -> impl Iterator<Item = McuPin> {
    list.split_whitespace()
        .filter_map(|name| match *name.as_bytes() {
            [port, bit] => Some(McuPin::new(8 * (port - b'A') + bit - b'0')),
            _ => None,
        })
}

pub(crate) fn pin_set(list: &str) -> PinSet {
    pins(list).collect()
}

pub(crate) const P877: Series = Series {
    name: "877A",
    core: Core::MidRange,
    clocking: Clocking::Like877,
    fastest_mhz: 20,
    erased: &[0x3FFF, 0x3FFF],
    usual: &[0x3F7A],
    watchdog: Fuse::new(0, 0x04),
    no_power_up_timer: (Fuse::new(0, 0x08), 72),
    programming: (Fuse::new(0, 0x80), "B3"),
    analogue_port_b: Fuse::NONE,
    resets_on_stack_fault: Fuse::NONE,
    extended_instructions: Fuse::NONE,
    // DEBUG, and the protection of the EEPROM.
    seldom_clear: &[Fuse::new(0, 0x800), Fuse::new(0, 0x100)],
    analogue: Analogue::ByTable,
    adc: ADC_877,
    channels: "A0 A1 A2 A3 A5 E0 E1 E2",
    comparators: (0x07, "A0 A1 A2 A3"),
    open_drain: "A4",
    input_only: "",
    crystal: "A6 A7",
    watch_crystal: "C0 C1",
    interrupts: "B0",
    counted: "A4 C0",
    compare: "C2 C1",
    uart: "C7 C6",
    serial: "C3 C4 C5",
    mirrored: &[1, 6],
};

pub(crate) const P84: Series = Series {
    name: "84A",
    usual: &[0x3FFA],
    // The protection of the program.
    seldom_clear: &[Fuse::new(0, 0x10), Fuse::new(0, 0x40), Fuse::new(0, 0x80)],
    programming: (Fuse::NONE, ""),
    analogue: Analogue::Nothing,
    channels: "",
    comparators: (0, ""),
    counted: "A4",
    compare: "",
    uart: "",
    serial: "",
    mirrored: &[1, 5, 6, 8, 9],
    ..P877
};

pub(crate) const P628: Series = Series {
    name: "628A",
    clocking: Clocking::Like628,
    seldom_clear: &[Fuse::new(0, 0x100)],
    usual: &[0x3F6A],
    programming: (Fuse::new(0, 0x80), "B4"),
    analogue: Analogue::Nothing,
    channels: "",
    comparators: (0x00, "A0 A1 A2 A3"),
    input_only: "A5",
    counted: "A4 B6",
    watch_crystal: "B6 B7",
    compare: "B3",
    uart: "B1 B2",
    serial: "",
    ..P877
};

pub(crate) const P88: Series = Series {
    name: "88",
    clocking: Clocking::Like88,
    usual: &[0x3F6A, 0x3FFF],
    analogue: Analogue::ByChannel,
    adc: AdcFields {
        has_reference_pin: (1, 0x20),
        ..ADC_877
    },
    channels: "A0 A1 A2 A3 A4 B6 B7",
    open_drain: "",
    input_only: "A5",
    counted: "A4 B6",
    watch_crystal: "B6 B7",
    compare: "B0",
    uart: "B2 B5",
    serial: "B4 B1 B2",
    ..P877
};

pub(crate) const P887: Series = Series {
    name: "887",
    clocking: Clocking::Like887,
    seldom_clear: &[Fuse::new(0, 0x80)],
    usual: &[0x2FF2, 0x3FFF],
    watchdog: Fuse::new(0, 0x08),
    no_power_up_timer: (Fuse::new(0, 0x10), 64),
    programming: (Fuse::new(0, 0x1000), "B3"),
    analogue: Analogue::ByChannel,
    adc: ADC_887,
    channels: "A0 A1 A2 A3 A5 E0 E1 E2 B2 B3 B1 B4 B0 B5",
    comparators: (0, ""),
    open_drain: "",
    input_only: "E3",
    ..P877
};

pub(crate) const P690: Series = Series {
    name: "690",
    usual: &[0x3FF2],
    programming: (Fuse::NONE, ""),
    adc: AdcFields {
        clock: [(1, 0x30), (1, 0x40)],
        is_right_justified: (0, 0x80),
        has_reference_pin: (0, 0x40),
        reference_channel: 1,
        ..ADC_887
    },
    channels: "A0 A1 A2 A4 C0 C1 C2 C3 C6 C7 B4 B5",
    input_only: "A3",
    crystal: "A4 A5",
    watch_crystal: "A4 A5",
    interrupts: "A2",
    counted: "A2 A5",
    compare: "C5",
    uart: "B5 B7",
    serial: "B6 B4 C7",
    mirrored: &[1, 5, 6, 7],
    ..P887
};

pub(crate) const P1937: Series = Series {
    name: "1937",
    core: Core::Enhanced,
    clocking: Clocking::Like1827,
    seldom_clear: &[],
    fastest_mhz: 32,
    usual: &[0x3FE2, 0x1EFF],
    watchdog: Fuse::new(0, 0x18),
    no_power_up_timer: (Fuse::new(0, 0x20), 64),
    programming: (Fuse::NONE, ""),
    resets_on_stack_fault: Fuse::new(1, 0x200),
    analogue: Analogue::ByPort,
    adc: AdcFields {
        channel: (0, 0x7C),
        clock: [(1, 0x30), (1, 0x40)],
        has_reference_pin: (1, 0x02),
        ..ADC_887
    },
    mirrored: &[],
    ..P887
};

pub(crate) const P1827: Series = Series {
    name: "1827",
    channels: "A0 A1 A2 A3 A4 B6 B7 B5 B4 B3 B2 B1",
    input_only: "A5",
    counted: "A4 B6",
    watch_crystal: "B6 B7",
    compare: "B3 B6",
    uart: "B1 B2",
    serial: "B4 B1 B2",
    ..P1937
};

pub(crate) const P452: Series = Series {
    name: "452",
    core: Core::Pic18,
    clocking: Clocking::Like452,
    fastest_mhz: 40,
    erased: &[0, 0x27, 0x0F, 0x0F, 0, 0x01, 0x85],
    usual: &[0, 0x22, 0x0F, 0x0E, 0, 0x01, 0x81],
    watchdog: Fuse::new(3, 0x01),
    no_power_up_timer: (Fuse::new(2, 0x01), 72),
    programming: (Fuse::new(6, 0x04), "B5"),
    resets_on_stack_fault: Fuse::new(6, 0x01),
    // That switches the second oscillator on.
    seldom_clear: &[Fuse::new(1, 0x20)],
    comparators: (0, ""),
    interrupts: "B0 B1 B2",
    mirrored: &[],
    ..P877
};

pub(crate) const P4520: Series = Series {
    name: "4520",
    clocking: Clocking::Like4520,
    erased: &[0, 0x07, 0x1F, 0x1F, 0, 0x83, 0x85],
    usual: &[0, 0x02, 0x1F, 0x1E, 0, 0x83, 0x81],
    no_power_up_timer: (Fuse::new(2, 0x01), 65),
    analogue_port_b: Fuse::new(5, 0x02),
    extended_instructions: Fuse::new(6, 0x40),
    seldom_clear: &[],
    analogue: Analogue::ByCount,
    adc: ADC_4520,
    channels: "A0 A1 A2 A3 A5 E0 E1 E2 B2 B3 B1 B4 B0",
    comparators: (0x07, "A0 A1 A2 A3"),
    open_drain: "",
    input_only: "E3",
    ..P452
};

pub(crate) const P4550: Series = Series {
    name: "4550",
    clocking: Clocking::Like4550,
    fastest_mhz: 48,
    erased: &[0, 0x05, 0x1F, 0x1F, 0, 0x83, 0x85],
    usual: &[0, 0x0C, 0x1F, 0x1E, 0, 0x83, 0x81],
    input_only: "C4 C5 E3",
    serial: "B1 B0 C7",
    ..P4520
};

pub(crate) const P4580: Series = Series {
    name: "4580",
    channels: "A0 A1 A2 A3 A5 E0 E1 E2 B1 B4 B0",
    comparators: (0x07, "D0 D1 D2 D3"),
    compare: "C2",
    ..P4520
};

pub(crate) const K20: Series = Series {
    name: "45K20",
    clocking: Clocking::LikeK20,
    fastest_mhz: 64,
    erased: &[0, 0x07, 0x1F, 0x1F, 0, 0x8B, 0x85],
    // HFOFST.
    seldom_clear: &[Fuse::new(5, 0x08)],
    analogue: Analogue::ByChannel,
    comparators: (0, ""),
    ..P4520
};

pub(crate) const K22: Series = Series {
    name: "45K22",
    clocking: Clocking::LikeK22,
    erased: &[0, 0x25, 0x1F, 0x3F, 0, 0xBF, 0x85],
    usual: &[0, 0x22, 0x1F, 0x3C, 0, 0xBF, 0x81],
    watchdog: Fuse::new(3, 0x03),
    programming: (Fuse::NONE, ""),
    // The choices of a pin for timer 3 and for the CCPs.
    seldom_clear: &[Fuse::new(5, 0x34)],
    analogue: Analogue::ByPort,
    adc: AdcFields {
        channel: (0, 0x7C),
        has_reference_pin: (1, 0x04),
        ..ADC_4520
    },
    channels: "A0 A1 A2 A3 A5 E0 E1 E2 B2 B3 B1 B4 B0 B5 C2 C3 C4 C5 C6 C7 D0 D1 D2 D3 D4 D5 D6 D7",
    ..K20
};
