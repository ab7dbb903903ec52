//! Words on what the peripherals did.

use lcdscope_core::text::counted;
use lcdscope_core::{Prose, Rate};
use lcdscope_mcu::CaveatKind::{Assumption, Trap, Unmodelled};
use lcdscope_mcu::{Caveat, Observations, Scope, SerialClock};

use super::state::Io;
use crate::part::series::Core;

impl Io {
    pub fn observations(&self) -> Observations {
        let (all, rate) = (&self.all, self.link.clock.oscillator());
        let serial_clock = all.mssp.as_ref().and_then(|mssp| {
            Some(SerialClock {
                pin: mssp.spi.pins.sck,
                rate: Rate::try_from(rate.hz().checked_div(mssp.period())?).ok()?,
                controller: "MSSP",
            })
        });
        let refused = all.mssp.iter().flat_map(|mssp| &mssp.refused);
        let is_listening = all.uart.is_listening(&all.registers);
        Observations {
            notes: self
                .notes()
                .into_iter()
                .flatten()
                .map(Prose::from)
                .collect(),
            unmodelled: self.unmodelled().collect(),
            caveats: self.caveats().into_iter().flatten().collect(),
            has_used_peripherals: self.diary.has_used_peripherals,
            awaited_uarts: is_listening.then_some(0).into_iter().collect(),
            refused_addresses: refused.copied().collect(),
            serial_clocks: serial_clock.into_iter().collect(),
        }
    }

    fn unmodelled(&self) -> impl Iterator<Item = String> {
        let (blueprint, diary) = (&self.blueprint, &self.diary);
        let (part, oscillator) = (blueprint.part, &self.all.oscillator);
        let registers = diary
            .unmodelled
            .iter()
            .filter_map(|&it| part.table().at(it));
        let absent = diary.absent.first().filter(|_| blueprint.is_guessed);
        let is_extended = blueprint.config.is_set(part.series.extended_instructions);
        let made = oscillator.rate(self.outer, &blueprint.peripherals.registers);
        let needed = oscillator
            .needed_crystal()
            .filter(|&it| ![it, made].contains(&self.outer));
        let others = [
            absent.map(|at| {
                format!(
                    "the address 0x{at:03X}, where the {} has nothing",
                    part.name
                )
            }),
            is_extended.then(|| "XINST, for the extended instructions".to_owned()),
            (diary.has_slept_while_sending).then(|| "SLEEP, while the MSSP is sending".to_owned()),
            needed.map(|it| format!("PLLDIV, which is set for {it} and not {}", self.outer)),
        ];
        (registers.map(|it| it.names[0].to_owned())).chain(others.into_iter().flatten())
    }

    fn notes(&self) -> [Option<String>; 4] {
        let (all, blueprint) = (&self.all, &self.blueprint);
        let rate = self.link.clock.oscillator();
        let clock = match all.oscillator.is_internal(&all.registers) {
            true => Some(format!(
                "The chip runs on its internal oscillator, at {rate}."
            )),
            false => {
                (rate != self.outer).then(|| format!("The chip makes a clock of {rate} from that."))
            }
        };
        let absent = self.diary.absent.first().filter(|_| !blueprint.is_guessed);
        [
            clock,
            (!blueprint.config.is_stated).then(|| {
                "The file has no configuration words, so the chip is taken to have a crystal, with \
                 no PLL, and with LVP off."
                    .to_owned()
            }),
            absent.map(|at| {
                format!(
                    "The firmware writes to the address 0x{at:03X}, where the {} has nothing. \
                     Check the part, and the bank that is selected.",
                    blueprint.part.name
                )
            }),
            all.uart.has_overrun.then(|| {
                "The UART overran: the firmware reads RCREG too slowly, and hears no more until it \
                 clears CREN."
                    .to_owned()
            }),
        ]
    }

    fn caveats(&self) -> [Option<Caveat>; 5] {
        let (diary, all) = (&self.diary, &self.all);
        let to_digital = |pins| all.ports.way_to_digital(pins, &all.registers);
        let or_latch = match self.blueprint.program.core {
            Core::MidRange => "",
            Core::Enhanced | Core::Pic18 => ", or write to LAT in place of PORT",
        };
        let unstated = match self.blueprint.config.is_stated {
            true => "",
            false => ", as it does where the configuration is left erased",
        };
        let watchdog = diary.first_watchdog_reset.map(|at| Caveat::trap(at, format!(
                "the watchdog reset the chip {}{unstated}. Set WDT to OFF in the configuration, or \
                 run CLRWDT more often, in the waits too",
                counted(diary.watchdog_resets, "time")
            )));
        let cleared = format!(
            "a write to one pin cleared {{pins}}: the chip reads the whole port and writes it \
             back, and analogue pins read 0. {}{or_latch}",
            to_digital(diary.cleared.pins())
        );
        let unreadable = format!(
            "the firmware reads the module through {{pins}}, and analogue pins read 0. {}",
            to_digital(diary.unreadable.pins())
        );
        [
            watchdog,
            diary.cleared.caveat(Trap, Scope::Lines, cleared),
            diary.unreadable.caveat(Trap, Scope::DataLines, unreadable),
            (diary.deaf).caveat(Unmodelled, Scope::Lines, "I²C on {pins}, left analogue"),
            diary.undriven.caveat(
                Assumption,
                Scope::Lines,
                "{pins} has an open drain. The board is taken to have a pull-up on it.",
            ),
        ]
    }
}
