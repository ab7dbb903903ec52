//! One PIC with its program and its configuration, ready to be booted.

use std::sync::Arc;

use lcdscope_core::{Rate, Span};
use lcdscope_mcu::{Boot, Fitted, Mcu, Rival, Target};

use crate::blueprint::Blueprint;
use crate::chip::Chip;
use crate::peripherals::oscillator::Primary;

/// Where the file does not say whether the power-up timer is on.
const USUAL_RESET_DELAY: Span = Span::from_ms(65);
/// The crystals that PICs commonly run on, the likeliest first.
const USUAL_CLOCKS_MHZ: [u32; 6] = [4, 8, 20, 16, 10, 12];

pub(crate) struct PicTarget {
    fitted: Fitted,
    blueprint: Arc<Blueprint>,
    /// The other parts that the file suits as well.
    others: Vec<Arc<Blueprint>>,
}

impl PicTarget {
    pub fn new(blueprint: Arc<Blueprint>, others: Vec<Arc<Blueprint>>) -> Self {
        let (series, config) = (blueprint.part.series, &blueprint.config);
        let (oscillator, registers) = (
            &blueprint.peripherals.oscillator,
            &blueprint.peripherals.registers,
        );
        let rate = |mhz: u32| Rate::from_khz(1_000 * mhz);
        let is_within_rating =
            |&clock: &Rate| oscillator.rate(clock, registers) <= rate(series.fastest_mhz);
        let usual = USUAL_CLOCKS_MHZ.map(rate).into_iter();
        let stated_clock = match oscillator.primary() {
            Primary::Internal => Some(oscillator.rate(rate(4), registers)),
            _ => oscillator.needed_crystal(),
        };
        let (no_timer, milliseconds) = series.no_power_up_timer;
        let fitted = Fitted {
            part: blueprint.part.described(),
            is_told_from_code: blueprint.is_guessed,
            likelier_part: None,
            stated_clock,
            board_clock: None,
            shown_clock: None,
            usual_clocks: usual.filter(is_within_rating).collect(),
            reset_delay: match config.is_set(no_timer) {
                _ if !config.is_stated => USUAL_RESET_DELAY,
                true => Span::ZERO,
                false => Span::from_ms(milliseconds),
            },
            header_order: Vec::new(),
        };
        Self {
            fitted,
            blueprint,
            others,
        }
    }

    /// The same chip with its watchdog on, as it is if nobody programs its configuration.
    fn with_watchdog(&self) -> Rival {
        let own = &self.blueprint;
        let mut config = own.config;
        config.set(own.part.series.watchdog, true);
        let blueprint = Blueprint::new(own.part, Arc::clone(&own.program), config, own.is_guessed);
        Rival {
            label: format!("{} with its watchdog on", own.part.name),
            target: Arc::new(Self::new(Arc::new(blueprint), Vec::new())),
        }
    }
}

impl Target for PicTarget {
    fn fitted(&self) -> &Fitted {
        &self.fitted
    }

    fn boot(&self, boot: Boot) -> Box<dyn Mcu> {
        Box::new(Chip::new(Arc::clone(&self.blueprint), boot))
    }

    fn rivals(&self) -> Vec<Rival> {
        let rival = |other: &Arc<Blueprint>| Rival {
            label: other.part.name.to_owned(),
            target: Arc::new(Self::new(Arc::clone(other), Vec::new())),
        };
        let erased = (!self.blueprint.config.is_stated).then(|| self.with_watchdog());
        self.others.iter().map(rival).chain(erased).collect()
    }
}
