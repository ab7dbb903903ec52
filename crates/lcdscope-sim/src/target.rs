//! The part, its clock and its fuses: from the user, from the firmware, or assumed.

use lcdscope_core::{Error, Prose, Rate, Result, Setting, Span, did_you_mean, prose};

use crate::firmware::fuses::{Fuses, LONG_DELAY, Oscillator};
use crate::firmware::identify::likeliest_part;
use crate::firmware::image::Firmware;
use crate::firmware::millis::arduino_clock;
use crate::input::Input;
use crate::job::Chip;
use crate::part::arduino::{Arduino, BOARDS};
use crate::part::{PARTS, Part};
use crate::request::Request;

/// The crystals and internal oscillators that AVRs commonly run on, the likeliest first.
const USUAL_CLOCKS_KHZ: [u32; 7] = [16_000, 8_000, 1_000, 12_000, 4_000, 20_000, 2_000];
/// An Arduino's.
const USUAL_CLOCK: Rate = Rate::from_khz(16_000);
const FASTEST_RATED_CLOCK: Rate = Rate::from_khz(20_000);
const FASTEST_CLOCK: Rate = Rate::from_khz(100_000);
/// A part with CLKPR leaves the factory on its 8 MHz oscillator, divided by 8.
const FACTORY_CLOCK: Rate = Rate::from_khz(1_000);
const DIVIDED_BY_EIGHT: u8 = 3;
/// Above this, the clock is not the chip's own.
const FASTEST_INTERNAL_CLOCK: Rate = Rate::from_khz(8_000);

/// Where the clock comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ClockOrigin {
    /// The user gave it, or named a board.
    Given,
    /// The firmware shows it.
    Firmware,
    /// Nothing shows it.
    Unknown,
}

/// The chip that is simulated.
#[derive(Debug, Clone)]
pub struct Target {
    /// The part, as the user or the firmware names it.
    pub mcu: String,
    /// The CPU's, at reset.
    pub clock: Rate,
    /// How that is known.
    pub clock_origin: ClockOrigin,
    pub(crate) part: &'static Part,
    /// Nobody named the part.
    pub(crate) is_told_from_code: bool,
    /// It has the Arduino core in it, and so is taken to have a board's fuses.
    pub(crate) is_sketch: bool,
    fuses: Option<Fuses>,
    pub(crate) reset_delay: Span,
    inputs: Vec<Input>,
}

/// The way out of firmware that does not suit the part.
pub(crate) fn name_the_mcu() -> Prose {
    prose!["name the MCU that it was built for with ", Setting::Mcu]
}

/// A part as someone names it.
pub(crate) struct Named {
    pub name: String,
    pub part: &'static Part,
    is_board: bool,
}

impl Named {
    /// `ATmega328P-PU`, avrdude's `m328p`, or `uno`.
    pub fn parse(typed: &str) -> Result<Self> {
        let lower = typed.trim().to_lowercase();
        let bare = lower.split('-').next().unwrap_or_default();
        let board = Arduino::named(bare);
        let name = match (board, bare.strip_prefix('m')) {
            (Some(board), _) => board.parts[0].to_owned(),
            (None, Some(number)) => format!("atmega{}", number.trim_start_matches("ega")),
            (None, None) => bare.to_owned(),
        };
        let Some(part) = Part::named(&name) else {
            let parts = PARTS.iter().filter(|part| part.core.is_some());
            let boards = BOARDS.iter().flat_map(|board| board.names).copied();
            let names = parts.map(|part| part.name).chain(boards);
            let error = Error::unsupported(format!("the simulator has no MCU `{lower}`"));
            return Err(error.help(did_you_mean(&lower, names)));
        };
        Ok(Self {
            name,
            part,
            is_board: board.is_some(),
        })
    }
}

pub(crate) fn require_possible_clock(clock: Rate) -> Result<()> {
    if clock <= FASTEST_CLOCK {
        return Ok(());
    }
    let way_out = prose![
        "give a ",
        Setting::Clock,
        format!(" of {FASTEST_CLOCK} at most")
    ];
    Err(Error::invalid(format!("no AVR runs at {clock}")).help(way_out))
}

impl Target {
    pub(crate) fn new(firmware: &Firmware, request: &Request) -> Result<Self> {
        let named = named_part(firmware, request)?;
        let part = match &named {
            Some(named) => named.part,
            None => likeliest_part(&firmware.flash),
        };
        require_fit(firmware, part)?;
        let fuses = Fuses::read(&firmware.fuses, part.family);
        let sketch_clock = arduino_clock(&firmware.flash);
        let by_fuses = fuses.and_then(|fuses| match fuses.oscillator {
            Oscillator::Internal(rate) if fuses.divides_by_eight => divided(rate).ok(),
            Oscillator::Internal(rate) => Some(rate),
            _ => None,
        });
        let is_board = named.as_ref().is_some_and(|named| named.is_board);
        let (clock, clock_origin) = match (request.clock, firmware.clock.or(by_fuses)) {
            (Some(given), _) => (given, ClockOrigin::Given),
            (None, Some(stated)) => (stated, ClockOrigin::Firmware),
            _ if is_board => (USUAL_CLOCK, ClockOrigin::Given),
            _ if let Some(clock) = sketch_clock => (clock, ClockOrigin::Firmware),
            _ => (USUAL_CLOCK, ClockOrigin::Unknown),
        };
        require_possible_clock(clock)?;
        let inputs = request.inputs.iter().map(|text| Input::parse(text, part));
        let fused_delay = fuses.map(|fuses| fuses.reset_delay);
        Ok(Self {
            is_told_from_code: named.is_none(),
            mcu: named.map_or(part.name.to_owned(), |named| named.name),
            clock,
            clock_origin,
            part,
            is_sketch: sketch_clock.is_some() || is_board,
            fuses,
            reset_delay: request.reset_delay.or(fused_delay).unwrap_or(LONG_DELAY),
            inputs: inputs.collect::<Result<_>>()?,
        })
    }

    /// The clocks that the part may have if nothing shows it, the likeliest first.
    pub(crate) fn usual_clocks(&self) -> impl Iterator<Item = Rate> + use<> {
        let highest = self.part.highest_clock();
        let clocks = USUAL_CLOCKS_KHZ.map(Rate::from_khz).into_iter();
        clocks.filter(move |&clock| clock <= highest)
    }

    pub(crate) fn chip(&self, firmware: &Firmware) -> Chip {
        let is_divided = self.part.family.prescaler.is_some()
            && (self.fuses).map_or(self.clock == FACTORY_CLOCK, |it| it.divides_by_eight);
        let prescaler = if is_divided { DIVIDED_BY_EIGHT } else { 0 };
        // A clock too fast to have been divided is the oscillator's own.
        let undivided = Rate::try_from(self.clock.hz() << prescaler).ok();
        let oscillator = undivided.filter(|&rate| rate <= FASTEST_RATED_CLOCK);
        let is_known_fast = self.clock > FASTEST_INTERNAL_CLOCK
            && matches!(
                self.clock_origin,
                ClockOrigin::Given | ClockOrigin::Firmware
            );
        let fused_jtag = self.fuses.and_then(|fuses| fuses.enables_jtag);
        Chip {
            part: self.part.name.to_owned(),
            flash: firmware.flash.clone(),
            eeprom: firmware.eeprom.clone(),
            oscillator: oscillator.unwrap_or(self.clock),
            prescaler,
            reset_delay: self.reset_delay,
            has_jtag: fused_jtag.unwrap_or(!self.is_sketch),
            has_crystal: self.fuses.map_or(is_known_fast, |fuses| {
                !matches!(fuses.oscillator, Oscillator::Internal(_))
            }),
            inputs: self.inputs.clone(),
        }
    }
}

fn divided(rate: Rate) -> Result<Rate> {
    Rate::try_from(rate.hz() >> DIVIDED_BY_EIGHT)
}

/// By the user or by the file, which must agree.
fn named_part(firmware: &Firmware, request: &Request) -> Result<Option<Named>> {
    let given = request.mcu.as_deref().map(Named::parse).transpose()?;
    match (given, &firmware.built_for) {
        (Some(given), Some(built_for)) if !given.part.runs_code_of(built_for) => {
            let cause = format!("it was built for the {built_for}, not the {}", given.name);
            Err(Error::invalid(cause).help(prose![
                "give ",
                Setting::Mcu.value(built_for),
                ", or build it again"
            ]))
        }
        (Some(given), _) => Ok(Some(given)),
        (None, Some(built_for)) => Named::parse(built_for)
            .map(Some)
            .map_err(|_| not_simulated(built_for)),
        (None, None) => Ok(None),
    }
}

fn not_simulated(part: &str) -> Error {
    Error::unsupported(format!("it is for the {part}, which the simulator lacks"))
        .help("build it for a like part, such as the atmega32, or check it with an analyser")
}

fn require_fit(firmware: &Firmware, part: &Part) -> Result<()> {
    if part.core.is_none() {
        return Err(not_simulated(part.name));
    }
    if firmware.flash.len() <= part.flash_bytes {
        return Ok(());
    }
    let Part {
        name, flash_bytes, ..
    } = part;
    let cause = format!("it does not fit the {name}, which has {flash_bytes} bytes of flash");
    Err(Error::invalid(cause).help(name_the_mcu()))
}
