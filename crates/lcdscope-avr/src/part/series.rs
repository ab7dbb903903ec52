//! A series is the parts of one datasheet. This has what they share, and Microchip's part files
//! lack or have wrong: above all the pins of the peripherals, from each datasheet's "Alternate Port
//! Functions".

#[derive(Debug)]
pub(crate) struct Series {
    /// As on the ATmega8, 16, 32 and 128: PINx is read-only, `sbi` and `cbi` write the whole of a
    /// register back, and a reset leaves the stack pointer 0.
    pub is_first_generation: bool,
    pub fastest_mhz: u32,
    /// Each is `NAME=PINS`, and a later one overrules an earlier. UARTs count from 0. `OC0`, `XMEM`
    /// and the like list their pins in order: a timer's from channel A, and the memory bus's data
    /// and strobes.
    pub signals: &'static [&'static str],
    /// By the value of the SM bits.
    pub sleep_modes: &'static [SleepMode],
    /// The external interrupts that see an edge with no clock, as a mask by number.
    pub asynchronous_interrupts: u8,
    pub adc: AdcInputs,
    /// Lines of the form of a table's `register`, which overrule it.
    pub corrections: &'static [&'static str],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SleepMode {
    Idle,
    NoiseReduction,
    PowerDown,
    PowerSave,
    Standby,
    ExtendedStandby,
}

/// What the ADC can measure. The supply and AREF are taken to be at 5 V.
#[derive(Debug, Clone, Copy)]
pub(crate) struct AdcInputs {
    /// The bits of ADMUX that choose the input.
    pub selector: u8,
    /// How many of its lowest values are plain pins.
    pub channels: u8,
    /// Each other value that is modelled, with its millivolts.
    pub fixed: &'static [(u8, u32)],
    /// In millivolts, by the two top bits of ADMUX.
    pub references: [u32; 4],
    /// The flags that can start a conversion, by ADTS, from 2.
    pub triggers: [&'static str; 6],
}

pub(crate) const SUPPLY_MILLIVOLTS: u32 = 5_000;
const VCC: u32 = SUPPLY_MILLIVOLTS;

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

use SleepMode::*;

/// Modes 4 and 5 are reserved.
const MEGA_MODES: &[SleepMode] = &[
    Idle,
    NoiseReduction,
    PowerDown,
    PowerSave,
    PowerDown,
    PowerDown,
    Standby,
    ExtendedStandby,
];

const MEGA_ADC: AdcInputs = AdcInputs {
    selector: 0x1F,
    channels: 8,
    fixed: &[(0x1E, 1_100), (0x1F, 0)],
    references: [VCC, VCC, 1_100, 2_560],
    triggers: ["INTF0", "OCF0A", "TOV0", "OCF1B", "TOV1", "ICF1"],
};

const NO_ADC: AdcInputs = AdcInputs {
    channels: 0,
    ..MEGA_ADC
};

const MODERN: Series = Series {
    is_first_generation: false,
    fastest_mhz: 20,
    signals: &[],
    sleep_modes: MEGA_MODES,
    asynchronous_interrupts: 0,
    adc: MEGA_ADC,
    corrections: &[],
};

const FIRST_GENERATION: Series = Series {
    is_first_generation: true,
    fastest_mhz: 16,
    asynchronous_interrupts: 0b100,
    adc: AdcInputs {
        fixed: &[(0x1E, 1_220), (0x1F, 0)],
        references: [VCC, VCC, VCC, 2_560],
        triggers: ["INTF0", "OCF0", "TOV0", "OCF1B", "TOV1", "ICF1"],
        ..MEGA_ADC
    },
    ..MODERN
};

const TINY: Series = Series {
    sleep_modes: &[Idle, NoiseReduction, PowerDown, Standby],
    ..MODERN
};

const FIRST_UART_ON_D: &str = "RXD0=PD0 TXD0=PD1 INT0=PD2 INT1=PD3";
const OF_28_PINS: &str = "SDA=PC4 SCL=PC5 SS=PB2 MOSI=PB3 MISO=PB4 SCK=PB5 XTAL=PB6-7 RESET=PC6 \
    T0=PD4                       T1=PD5 ICP1=PB0 OC1=PB1-2";
const OF_MEGA328: &str = "OC0=PD6,PD5 OC2=PB3,PD3 PCMSK0=PB0-7 PCMSK1=PC0-6 PCMSK2=PD0-7";
const OF_40_PINS: &str = "SS=PB4 MOSI=PB5 MISO=PB6 SCK=PB7 T0=PB0 T1=PB1";
const OF_MEGA32: &str = "SDA=PC1 SCL=PC0 INT2=PB2 ICP1=PD6 OC0=PB3 OC1=PD5,PD4 OC2=PD7 TOSC=PC6-7";
const OF_MEGA8515: &str = "INT2=PE0 ICP1=PE0 OC0=PB0 OC1=PD5,PE2 XMEM=PA0-7,PD6-7,PE1 XA8=PC0-7";
const SPI_FROM_PB1: &str = "SS=PB0 SCK=PB1 MOSI=PB2 MISO=PB3";
const INTERRUPTS_ON_D: &str = "INT0=PD0 INT1=PD1 INT2=PD2 INT3=PD3";
const OF_MEGA128: &str = "RXD0=PE0 TXD0=PE1 RXD1=PD2 TXD1=PD3 SDA=PD1 SCL=PD0 JTAG=PF4-7 INT4=PE4 \
                          INT5=PE5 INT6=PE6 INT7=PE7 T1=PD6 ICP1=PD4 OC1=PB5-7 T3=PE6 ICP3=PE7 \
                          OC3=PE3-5 TOSC=PG3-4";
const MEMORY_ON_A_C_AND_G: &str = "XMEM=PA0-7,PG0-2 XA8=PC0-7";
const OF_MEGA2561: &str = "T0=PD7 OC0=PB7,PG5 OC2=PB4 PCMSK0=PB0-7 PCMSK1=PE0";
const OF_TINY2313: &str = "RESET=PA2 XTAL=PA0-1 T0=PD4 T1=PD5 ICP1=PD6 OC0=PB2,PD5 OC1=PB3-4 \
                           PCMSK0=PB0-7 PCMSK1=PA0-2 PCMSK2=PD0-6";

pub(super) const MEGA8: Series = Series {
    signals: &[FIRST_UART_ON_D, OF_28_PINS, "OC2=PB3 TOSC=PB6-7"],
    adc: AdcInputs {
        selector: 0x0F,
        fixed: &[(0x0E, 1_300), (0x0F, 0)],
        ..FIRST_GENERATION.adc
    },
    ..FIRST_GENERATION
};

pub(super) const MEGA8535: Series = Series {
    signals: &[FIRST_UART_ON_D, OF_40_PINS, OF_MEGA32],
    ..FIRST_GENERATION
};

pub(super) const MEGA32: Series = Series {
    signals: &[FIRST_UART_ON_D, OF_40_PINS, OF_MEGA32, "JTAG=PC2-5"],
    ..FIRST_GENERATION
};

pub(super) const MEGA8515: Series = Series {
    signals: &[FIRST_UART_ON_D, OF_40_PINS, OF_MEGA8515],
    adc: NO_ADC,
    ..FIRST_GENERATION
};

pub(super) const MEGA162: Series = Series {
    signals: &[
        FIRST_UART_ON_D,
        OF_40_PINS,
        OF_MEGA8515,
        "RXD1=PB2 TXD1=PB3 JTAG=PC4-7 OC2=PB1 OC3=PD4,PB4 ICP3=PD3 TOSC=PD4-5",
        "PCMSK0=PA0-7 PCMSK1=PC0-7",
    ],
    ..MEGA8515
};

pub(super) const MEGA128: Series = Series {
    signals: &[
        SPI_FROM_PB1,
        INTERRUPTS_ON_D,
        OF_MEGA128,
        MEMORY_ON_A_C_AND_G,
        "OC0=PB4 OC2=PB7 T2=PD7",
    ],
    asynchronous_interrupts: 0b1111,
    adc: AdcInputs {
        fixed: &[(0x1E, 1_230), (0x1F, 0)],
        ..FIRST_GENERATION.adc
    },
    ..FIRST_GENERATION
};

pub(super) const MEGA328: Series = Series {
    signals: &[FIRST_UART_ON_D, OF_28_PINS, OF_MEGA328, "TOSC=PB6-7"],
    adc: AdcInputs {
        selector: 0x0F,
        fixed: &[(0x0E, 1_100), (0x0F, 0)],
        references: [VCC, VCC, VCC, 1_100],
        ..MEGA_ADC
    },
    ..MODERN
};

pub(super) const MEGA328PB: Series = Series {
    signals: &[
        FIRST_UART_ON_D,
        OF_28_PINS,
        OF_MEGA328,
        "TOSC=PB6-7 RXD1=PB4 TXD1=PB3 PCMSK3=PE0-3",
        "T3=PE3 ICP3=PE2 OC3=PD0,PD2 T4=PE1 ICP4=PE0 OC4=PD1-2",
    ],
    ..MEGA328
};

pub(super) const MEGA644: Series = Series {
    signals: &[
        FIRST_UART_ON_D,
        OF_40_PINS,
        OF_MEGA32,
        "RXD1=PD2 TXD1=PD3 JTAG=PC2-5 OC0=PB3-4 OC2=PD7,PD6 ICP3=PB5 OC3=PB6-7",
        "PCMSK0=PA0-7 PCMSK1=PB0-7 PCMSK2=PC0-7 PCMSK3=PD0-7",
    ],
    asynchronous_interrupts: 0b111,
    ..MODERN
};

pub(super) const MEGA2561: Series = Series {
    fastest_mhz: 16,
    signals: &[
        SPI_FROM_PB1,
        INTERRUPTS_ON_D,
        OF_MEGA128,
        MEMORY_ON_A_C_AND_G,
        OF_MEGA2561,
    ],
    asynchronous_interrupts: 0b1111,
    ..MODERN
};

pub(super) const MEGA2560: Series = Series {
    signals: &[
        SPI_FROM_PB1,
        INTERRUPTS_ON_D,
        OF_MEGA128,
        MEMORY_ON_A_C_AND_G,
        OF_MEGA2561,
        "RXD2=PH0 TXD2=PH1 RXD3=PJ0 TXD3=PJ1 OC2=PB4,PH6 PCMSK1=PE0,PJ0-6 PCMSK2=PK0-7",
        "T4=PH7 ICP4=PL0 OC4=PH3-5 T5=PL2 ICP5=PL1 OC5=PL3-5",
    ],
    adc: AdcInputs {
        channels: 16,
        ..MEGA_ADC
    },
    ..MEGA2561
};

pub(super) const MEGA128RF: Series = Series {
    signals: &[SPI_FROM_PB1, INTERRUPTS_ON_D, OF_MEGA128, OF_MEGA2561],
    adc: AdcInputs {
        fixed: &[(0x1E, 1_200), (0x1F, 0)],
        references: [1_800, 1_800, 1_500, 1_600],
        ..MEGA_ADC
    },
    ..MEGA2561
};

pub(super) const MEGA169: Series = Series {
    fastest_mhz: 16,
    signals: &[
        SPI_FROM_PB1,
        "RXD0=PE0 TXD0=PE1 JTAG=PF4-7 INT0=PD1 PCMSK0=PE0-7 PCMSK1=PB0-7",
        "T0=PG4 OC0=PB4 T1=PG3 ICP1=PD0 OC1=PB5-6 OC2=PB7",
    ],
    adc: AdcInputs {
        references: [VCC, VCC, VCC, 1_100],
        ..MEGA_ADC
    },
    ..MODERN
};

pub(super) const MEGA32U4: Series = Series {
    signals: &[
        SPI_FROM_PB1,
        INTERRUPTS_ON_D,
        "RXD0=PD2 TXD0=PD3 SDA=PD1 SCL=PD0 JTAG=PF4-7 INT6=PE6 PCMSK0=PB0-7",
        "T0=PD7 OC0=PB7,PD0 T1=PD6 ICP1=PD4 OC1=PB5-7 ICP3=PC7 OC3=PC6 OC4=PC7,PB6,PD7",
    ],
    adc: AdcInputs {
        channels: 14,
        references: [VCC, VCC, VCC, 2_560],
        ..MEGA_ADC
    },
    ..MEGA2561
};

pub(super) const USB162: Series = Series {
    signals: &[
        SPI_FROM_PB1,
        INTERRUPTS_ON_D,
        "RXD0=PD2 TXD0=PD3 RESET=PC1 INT4=PC7 INT5=PD4 INT6=PD6 INT7=PD7",
        "PCMSK0=PB0-7 PCMSK1=PC6,PC5,PC4,PC2,PD5",
        "T0=PD7 OC0=PB7,PD0 T1=PB4 ICP1=PC7 OC1=PC6,PC5,PB7",
    ],
    adc: NO_ADC,
    ..MEGA2561
};

pub(super) const MEGA64M1: Series = Series {
    fastest_mhz: 16,
    signals: &[
        "SS=PD3 MISO=PB0 MOSI=PB1 SCK=PB7 RESET=PE0 XTAL=PE1-2 INT0=PD6 INT1=PB2 INT2=PB5 INT3=PC0",
        "PCMSK0=PB0-7 PCMSK1=PC0-7 PCMSK2=PD0-7 PCMSK3=PE0-2",
        "T0=PC2 OC0=PD3,PE1 T1=PC3 ICP1=PD4 OC1=PD2,PC1",
    ],
    asynchronous_interrupts: 0b1111,
    adc: AdcInputs {
        channels: 11,
        fixed: &[(0x11, 1_100), (0x12, 0)],
        references: [VCC, VCC, VCC, 2_560],
        triggers: ["OCF0A", "TOV0", "OCF1B", "TOV1", "ICF1", ""],
        ..MEGA_ADC
    },
    ..MODERN
};

pub(super) const TINY85: Series = Series {
    signals: &["RESET=PB5 XTAL=PB3-4 INT0=PB2 PCMSK0=PB0-5 T0=PB2 OC0=PB0-1 OC1=PB1,PB4"],
    adc: AdcInputs {
        selector: 0x0F,
        channels: 4,
        fixed: &[(0x0C, 1_100), (0x0D, 0)],
        references: [VCC, VCC, 1_100, 1_100],
        triggers: ["INTF0", "OCF0A", "TOV0", "OCF0B", "PCIF", ""],
    },
    ..TINY
};

pub(super) const TINY13: Series = Series {
    signals: &["RESET=PB5 INT0=PB1 PCMSK0=PB0-5 T0=PB2 OC0=PB0-1"],
    adc: AdcInputs {
        selector: 0x03,
        references: [VCC, 1_100, VCC, 1_100],
        ..TINY85.adc
    },
    ..TINY
};

pub(super) const TINY84: Series = Series {
    signals: &[
        "RESET=PB3 XTAL=PB0-1 INT0=PB2 PCMSK0=PA0-7 PCMSK1=PB0-3",
        "T0=PA3 OC0=PB2,PA7 T1=PA4 ICP1=PA7 OC1=PA6,PA5",
    ],
    adc: AdcInputs {
        selector: 0x3F,
        fixed: &[(0x20, 0), (0x21, 1_100)],
        references: [VCC, VCC, 1_100, 1_100],
        ..MEGA_ADC
    },
    ..TINY
};

pub(super) const TINY2313: Series = Series {
    signals: &[FIRST_UART_ON_D, OF_TINY2313],
    sleep_modes: &[Idle, PowerDown, Standby, PowerDown],
    adc: NO_ADC,
    ..TINY
};

pub(super) const TINY4313: Series = Series {
    corrections: &[
        "GIMSK 5B 1 EXINT PCIE0=20 PCIE1=8 PCIE2=10",
        "GIFR 5A 1 EXINT PCIF0=20 PCIF1=8 PCIF2=10",
        "PRR 26 1 CPU PRTIM0=4 PRTIM1=8",
    ],
    ..TINY2313
};

pub(super) const TINY1634: Series = Series {
    fastest_mhz: 12,
    signals: &[
        "RXD0=PA7 TXD0=PB0 RXD1=PB1 TXD1=PB2 RESET=PC3 XTAL=PC4-5 INT0=PC2",
        "PCMSK0=PA0-7 PCMSK1=PB0-3 PCMSK2=PC0-5",
        "T0=PA4 OC0=PC0,PA5 T1=PA3 ICP1=PC1 OC1=PB3,PA6",
    ],
    adc: AdcInputs {
        selector: 0x0F,
        channels: 12,
        fixed: &[(0x0C, 0), (0x0D, 1_100)],
        ..TINY84.adc
    },
    ..TINY
};
