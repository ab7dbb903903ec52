//! How long the watchdog waits, at the nominal rate of its oscillator.

use lcdscope_core::Span;

use super::registers::Registers;
use crate::part::catalogue::PicPart;
use crate::part::config::{Config, Fuse};
use crate::part::series::{Clocking, Core, Series};
use crate::part::table::Reg;

/// A period of the 31 kHz oscillator.
const SLOW_CLOCK: Span = Span::from_ns(32_258);

#[derive(Debug, Clone, Copy)]
pub(crate) struct Watchdog {
    series: &'static Series,
    config: Config,
    control: Reg,
    option: Reg,
}

impl Watchdog {
    /// Also gives its register what a reset leaves in it.
    pub fn new(part: &PicPart, config: &Config, registers: &mut Registers) -> Self {
        let control = part.table().find("WDTCON");
        registers[control] = match part.series.core {
            Core::MidRange => 0x08,
            Core::Enhanced => 0x16,
            Core::Pic18 => 0,
        };
        Self {
            series: part.series,
            config: *config,
            control,
            option: part.table().find("OPTION_REG"),
        }
    }

    /// `None` while it is off.
    pub fn period(&self, registers: &Registers, is_asleep: bool) -> Option<Span> {
        let (control, option) = (registers[self.control], registers[self.option]);
        let (choice, by_program) = (self.config.get(self.series.watchdog), control & 1 != 0);
        let is_on = match (self.series.core, self.series.clocking, choice) {
            (Core::Enhanced, _, 2) | (_, Clocking::LikeK22, 1) => !is_asleep,
            (Core::Enhanced, _, 1) | (_, Clocking::LikeK22, 2) => by_program,
            (Core::Enhanced, _, 0) | (_, Clocking::LikeK22, 0) => false,
            _ => choice != 0 || by_program,
        };
        let postscale = |mask| self.config.get(Fuse::new(3, mask));
        let prescale = u16::from(option & 7) * u16::from(option & 0x08 != 0);
        let own = u16::from(control >> 1);
        let (unit, doublings) = match (self.series.core, self.series.clocking) {
            (Core::MidRange, _) if self.control.exists() => {
                (SLOW_CLOCK, 5 + (own & 15).min(11) + prescale)
            }
            (Core::MidRange, _) => (Span::from_ms(18), prescale),
            (Core::Enhanced, _) => (SLOW_CLOCK, 5 + (own & 31).min(18)),
            (_, Clocking::Like452) => (Span::from_ms(18), postscale(0x0E)),
            (_, Clocking::LikeK22) => (Span::from_ms(4), postscale(0x3C)),
            _ => (Span::from_ms(4), postscale(0x1E)),
        };
        is_on.then(|| Span::from_ps(unit.ps() << doublings))
    }
}
