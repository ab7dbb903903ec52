//! The chip, its clock and its surroundings: from the user, from the firmware, or left open.

use std::sync::Arc;

use lcdscope_core::{Error, Rate, Result, Setting, Span, prose};
use lcdscope_mcu::{Asked, Boot, Corner, Fitted, Image, Mcu, Part, Rival};

use crate::families;
use crate::input::Input;
use crate::request::Request;

/// Where the clock comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ClockOrigin {
    /// The user gave it, or named a board.
    Given,
    /// The firmware shows it.
    Firmware,
    /// Nothing shows it.
    Unknown,
}

/// The chip that is simulated.
#[derive(Clone)]
pub(crate) struct Target {
    chip: Arc<dyn lcdscope_mcu::Target>,
    /// The processor's, at reset.
    pub clock: Rate,
    pub clock_origin: ClockOrigin,
    pub reset_delay: Span,
    /// In order of time.
    pub inputs: Vec<Input>,
    is_forgiving: bool,
}

pub(crate) fn require_possible_clock(clock: Rate, part: &Part) -> Result<()> {
    /// A number below this has lost its unit.
    const SLOWEST: Rate = Rate::from_khz(1);

    if clock < SLOWEST {
        let way_out = prose!["give its unit, as in ", Setting::Clock.example("16MHz")];
        return Err(Error::invalid(format!("no board has a clock of {clock}")).help(way_out));
    }
    let most = part.impossible_above;
    if clock <= most {
        return Ok(());
    }
    let way_out = prose!["give a ", Setting::Clock, format!(" of {most} at most")];
    Err(Error::invalid(format!("no {} runs at {clock}", part.name)).help(way_out))
}

impl Target {
    pub fn new(image: &Image, request: &Request) -> Result<Self> {
        let asked = Asked {
            name: request.mcu.as_deref(),
            clock: request.clock,
        };
        let chip = families::of(image, asked.name)?.target(image, asked)?;
        let fitted = chip.fitted();
        let known = [
            (request.clock, ClockOrigin::Given),
            (fitted.stated_clock, ClockOrigin::Firmware),
            (fitted.board_clock, ClockOrigin::Given),
            (fitted.shown_clock, ClockOrigin::Firmware),
            (fitted.usual_clocks.first().copied(), ClockOrigin::Unknown),
        ];
        let mut known = known.into_iter();
        let first = known.find_map(|(clock, origin)| Some((clock?, origin)));
        let (clock, clock_origin) = first.ok_or_else(|| Error::internal("no clock is usual"))?;
        require_possible_clock(clock, &fitted.part)?;
        let inputs = request.inputs.iter();
        let inputs = inputs.map(|text| Input::parse(text, &fitted.part));
        let mut inputs: Vec<Input> = inputs.collect::<Result<_>>()?;
        inputs.sort_by_key(|input| input.at);
        Ok(Self {
            clock,
            clock_origin,
            reset_delay: request.reset_delay.unwrap_or(fitted.reset_delay),
            inputs,
            is_forgiving: false,
            chip,
        })
    }

    /// The other chips that the firmware suits as well, each with its label. What the user has said
    /// holds for them too.
    pub fn rivals(&self) -> Vec<(String, Self)> {
        let has_own_delay = self.reset_delay == self.fitted().reset_delay;
        let with_chip = |rival: Rival| {
            let fitted = rival.target.fitted();
            let stated = fitted
                .stated_clock
                .filter(|_| self.clock_origin != ClockOrigin::Given);
            let target = Self {
                clock: stated.unwrap_or(self.clock),
                reset_delay: if has_own_delay {
                    fitted.reset_delay
                } else {
                    self.reset_delay
                },
                chip: Arc::clone(&rival.target),
                ..self.clone()
            };
            (rival.label, target)
        };
        self.chip.rivals().into_iter().map(with_chip).collect()
    }

    /// The same, for a run that is to show the wiring which the program means.
    pub fn forgiving(&self) -> Self {
        Self {
            is_forgiving: true,
            ..self.clone()
        }
    }

    pub fn fitted(&self) -> &Fitted {
        self.chip.fitted()
    }

    pub fn part(&self) -> &Part {
        &self.fitted().part
    }

    pub fn boot(&self, follows_calls: bool) -> Box<dyn Mcu> {
        self.chip.boot(Boot {
            is_forgiving: self.is_forgiving,
            clock: self.clock,
            is_clock_known: self.clock_origin != ClockOrigin::Unknown,
            corner: Corner::default(),
            reset_delay: self.reset_delay,
            follows_calls,
        })
    }
}
