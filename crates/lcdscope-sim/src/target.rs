//! The chip, its clock and its surroundings: from the user, from the firmware, or left open.

use std::sync::Arc;

use lcdscope_core::{Error, Rate, Result, Setting, Span, prose};
use lcdscope_mcu::{Boot, Corner, Fitted, Image, Mcu, Part};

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
        let chip = families::of(image)?.target(image, request.mcu.as_deref())?;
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
            chip,
        })
    }

    pub fn fitted(&self) -> &Fitted {
        self.chip.fitted()
    }

    pub fn part(&self) -> &Part {
        &self.fitted().part
    }

    pub fn boot(&self, follows_calls: bool) -> Box<dyn Mcu> {
        self.chip.boot(Boot {
            clock: self.clock,
            is_clock_known: self.clock_origin != ClockOrigin::Unknown,
            corner: Corner::default(),
            reset_delay: self.reset_delay,
            follows_calls,
        })
    }
}
