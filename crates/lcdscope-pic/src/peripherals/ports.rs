//! The ports: their latches, their directions, their pull-ups, and which pins are analogue.
//!
//! An analogue pin still drives its output. It only reads 0, whatever is on it.

use lcdscope_mcu::{Drive, McuPin, PinSet};

use super::registers::Registers;
use crate::part::catalogue::{PORTS, PicPart};
use crate::part::config::Config;
use crate::part::series::{Analogue, Series, pin_set, pins};
use crate::part::table::{Bits, Reg};

/// The channels that are analogue, for each value of PCFG on a part like the 16F877A.
const ANALOGUE_BY_ROW: [u8; 16] = [
    0xFF, 0xFF, 0x1F, 0x1F, 0x0B, 0x0B, 0x00, 0x00, 0xFF, 0x3F, 0x3F, 0x3F, 0x1F, 0x0F, 0x01, 0x0D,
];
const COMPARATORS_OFF: u8 = 0x07;
const PORT_B: usize = 1;

#[derive(Debug, Clone, Copy)]
struct Port {
    /// LATx, or on a part with none PORTx.
    latch: Reg,
    direction: Reg,
    pull_ups: Reg,
    analogue: Reg,
}

#[derive(Debug, Clone)]
pub(crate) struct Ports {
    series: &'static Series,
    ports: [Port; PORTS.len()],
    channels: Vec<McuPin>,
    /// The pins that the part has, and those of them that can be outputs.
    pub all: PinSet,
    can_drive: PinSet,
    pub open_drain: PinSet,
    compared: PinSet,
    /// Those of the crystal, of timer 1's, and of low-voltage programming.
    pub crystal: PinSet,
    pub watch_crystal: PinSet,
    pub programming: PinSet,
    no_pull_ups: Bits,
    /// PCFG.
    digital: Bits,
    /// ANSEL and ANSELH.
    by_channel: [Reg; 2],
    /// CM in CMCON.
    comparators: Bits,
    /// PSPMODE.
    pub is_slave_port: Bits,
}

impl Ports {
    /// Also gives their registers what a reset leaves in them.
    pub fn new(part: &PicPart, config: &Config, registers: &mut Registers) -> Self {
        let (table, series) = (part.table(), part.series);
        let port = |letter| Port {
            latch: match table.find(&format!("LAT{letter}")) {
                Reg::NONE => table.find(&format!("PORT{letter}")),
                latch => latch,
            },
            direction: table.find(&format!("TRIS{letter}")),
            pull_ups: table.find(&format!("WPU{letter}")),
            analogue: table.find(&format!("ANSEL{letter}")),
        };
        let trise = table.find("TRISE");
        let ports = Self {
            series,
            ports: PORTS.map(port),
            channels: pins(series.channels).collect(),
            all: part.pins_in("PORT"),
            can_drive: part.pins_in("TRIS") - pin_set(series.input_only),
            open_drain: pin_set(series.open_drain),
            compared: pin_set(series.comparators.1),
            crystal: pin_set(series.crystal),
            watch_crystal: pin_set(series.watch_crystal),
            programming: pin_set(series.programming.1),
            no_pull_ups: table.find("OPTION_REG INTCON2").bits(0x80),
            digital: table.find("ADCON1").bits(0x0F),
            by_channel: ["ANSEL", "ANSELH"].map(|name| table.find(name)),
            comparators: table.find("CMCON").bits(COMPARATORS_OFF),
            is_slave_port: trise.bits(table.mask(trise) & 0x10),
        };
        let settings = (ports.ports.iter()).flat_map(|it| [it.direction, it.pull_ups, it.analogue]);
        for register in settings.chain(ports.by_channel) {
            registers[register] = table.mask(register);
        }
        registers[trise] &= 0x0F;
        registers.write(ports.comparators, series.comparators.0);
        if series.analogue_port_b.mask != 0 && !config.is_set(series.analogue_port_b) {
            registers[ports.ports[PORT_B].analogue] = 0;
            registers[ports.by_channel[1]] = 0;
            registers.write(
                ports.digital,
                0x07 * u8::from(series.analogue == Analogue::ByCount),
            );
        }
        ports
    }

    pub fn latch(&self, port: usize) -> Reg {
        self.ports[port].latch
    }

    fn gathered(&self, byte: impl Fn(usize, &Port) -> u8) -> PinSet {
        let each = self.ports.iter().enumerate();
        let sets = each.map(|(number, port)| PinSet::of_port(number, byte(number, port)));
        sets.fold(PinSet::NONE, |all, each| all | each)
    }

    /// The pins whose latch holds 1.
    pub fn latched(&self, registers: &Registers) -> PinSet {
        self.gathered(|_, port| registers[port.latch])
    }

    /// What the program asks of the pins.
    pub fn drive(&self, registers: &Registers) -> Drive {
        let strong = self.gathered(|_, port| !registers[port.direction]) & self.can_drive;
        let pulled_up = self.gathered(|number, port| match port.pull_ups {
            _ if registers.is_set(self.no_pull_ups) => 0,
            Reg::NONE => u8::MAX * u8::from(number == PORT_B),
            register => registers[register],
        });
        let weak = (pulled_up & self.all) - strong;
        let high = self.latched(registers) & strong | weak;
        Drive { strong, weak, high }
    }

    pub fn analogue(&self, registers: &Registers) -> PinSet {
        let digital = registers.get(self.digital);
        let channels: u16 = match self.series.analogue {
            Analogue::ByTable => ANALOGUE_BY_ROW[usize::from(digital)].into(),
            Analogue::ByCount => 0x7FFF >> digital,
            Analogue::ByChannel => registers.word(self.by_channel),
            Analogue::Nothing | Analogue::ByPort => 0,
        };
        let numbered = self.channels.iter().zip(0..u16::BITS);
        let of_adc =
            numbered.filter_map(|(&pin, number)| (channels >> number & 1 == 1).then_some(pin));
        let is_comparing = registers.get(self.comparators) != COMPARATORS_OFF;
        let compared = if is_comparing {
            self.compared
        } else {
            PinSet::NONE
        };
        of_adc.collect::<PinSet>() | compared | self.gathered(|_, port| registers[port.analogue])
    }

    /// CMCON, if a comparator is at work. In mode 0 they only take their pins.
    pub fn unmodelled(&self, registers: &Registers) -> Option<Reg> {
        let is_comparing = (1..COMPARATORS_OFF).contains(&registers.get(self.comparators));
        is_comparing.then_some(self.comparators.register)
    }

    /// What to write in order to make `analogue` pins digital.
    pub fn way_to_digital(&self, analogue: PinSet, registers: &Registers) -> String {
        let is_compared = registers.get(self.comparators) != COMPARATORS_OFF;
        let by_comparators = is_compared && analogue.intersects(self.compared);
        let adc = match self.series.analogue {
            Analogue::Nothing => return "Set CMCON to 0x07".to_owned(),
            Analogue::ByTable => "Make them digital in ADCON1, as 0x06 does",
            Analogue::ByCount => "Make them digital in ADCON1, as 0x0F does",
            Analogue::ByChannel if self.by_channel[1].exists() => {
                "Clear their bits in ANSEL and ANSELH"
            }
            Analogue::ByChannel => "Clear their bits in ANSEL",
            Analogue::ByPort => {
                let ports = (0..PORTS.len()).filter(|&port| analogue.in_port(port) != 0);
                let names = Vec::from_iter(ports.map(|port| format!("ANSEL{}", PORTS[port])));
                &format!("Clear their bits in {}", names.join(" and "))
            }
        };
        let comparators = if by_comparators {
            ", and set CMCON to 0x07"
        } else {
            ""
        };
        format!("{adc}{comparators}")
    }

    pub fn latches(&self) -> [Reg; PORTS.len()] {
        self.ports.map(|port| port.latch)
    }

    /// Whether it is a TRIS register.
    pub fn is_direction(&self, register: Reg) -> bool {
        self.ports.iter().any(|port| port.direction == register)
    }
}
