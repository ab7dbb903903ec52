//! Finds the wiring: runs the firmware with nothing on its pins, and reads them as a capture.

use std::ops::ControlFlow;

use lcdscope_core::{Change, Channel, Error, ErrorKind, Result, Span, Time, limits};
use lcdscope_hd44780::{DecodeOptions, PinMap, SerialLine, Via, find_bus, find_i2c_lines};

use crate::hookup::{Hookup, ShiftPins, USUAL_MAP, serial_pin};
use crate::job::{Guesses, Job, Levels, Log, Stop, Task};
use crate::part::arduino::Arduino;
use crate::part::family::TwiPins;
use crate::part::pin::{Port, PortPin, PortPins, pin};
use crate::process;
use crate::target::Target;

/// With fewer pulses than this, nothing can be told from the traffic.
const FEWEST_PULSES: usize = 8;

/// What a search came to.
pub(crate) enum Found {
    Hookup(Hookup),
    /// With the last run, and the pins that moved in it.
    Nothing(Box<Log>, PortPins, Option<Error>),
}

pub(crate) struct Surveyor<'a> {
    pub target: &'a Target,
    /// Its task is replaced.
    pub job: Job,
    /// What the user has said of the bus, in the names of the AVR's pins.
    pub options: DecodeOptions,
}

/// What to fall back on, best first.
#[derive(Default)]
struct Leads {
    without_text: Option<Hookup>,
    usual: Option<Hookup>,
    ambiguity: Option<Error>,
    /// Why nothing gets through a chip that the program does talk to.
    blockage: Option<Error>,
}

/// One run, as a capture.
struct Survey {
    /// The pin on each line.
    pins: Vec<PortPin>,
    changes: Vec<Change>,
    moved: PortPins,
    log: Log,
}

impl Surveyor<'_> {
    pub fn find(self) -> Result<Found> {
        let mut leads = Leads::default();
        let mut durations = vec![self.job.duration, self.job.longest];
        durations.dedup();
        let mut last = (Box::default(), PortPins::NONE);
        for duration in durations {
            let survey = match self.find_within(duration, &mut leads)? {
                ControlFlow::Break(hookup) => return Ok(Found::Hookup(hookup)),
                ControlFlow::Continue(survey) => survey,
            };
            let has_ended = !matches!(survey.log.stop, Stop::Running | Stop::Idle);
            last = (Box::new(survey.log), survey.moved);
            if has_ended {
                break;
            }
        }
        match (leads.without_text.or(leads.usual), leads.ambiguity) {
            (Some(hookup), _) => Ok(Found::Hookup(hookup)),
            (None, Some(error)) => Err(error),
            (None, None) => Ok(Found::Nothing(last.0, last.1, leads.blockage)),
        }
    }

    /// A driver that polls needs an answer, and one on an open-drain bus needs its pull-ups. Each
    /// is tried in turn. Goes on with the first run, if none shows text.
    fn find_within(
        &self,
        duration: Span,
        leads: &mut Leads,
    ) -> Result<ControlFlow<Hookup, Survey>> {
        let given = |line| serial_pin(&self.options.map, line);
        let given_backpack = given(SerialLine::Sda).zip(given(SerialLine::Scl));
        let mut backpack = given_backpack.map(|(sda, scl)| TwiPins { sda, scl });
        let via = self.options.via;
        let on_spi = via.filter(|via| via.is_on_spi());
        let is_blockage = |error: &Error, survey: &Survey| {
            let has_chip = via.is_some() || survey.i2c_pins().is_some();
            has_chip && matches!(error.kind(), ErrorKind::NothingToJudge(_))
        };
        let mut is_never_busy = true;
        let mut first = None;
        loop {
            let guesses = Guesses {
                is_never_busy,
                backpack,
                via,
                spi: on_spi.and_then(|via| ShiftPins::of(&self.options.map, self.target.part, via)),
            };
            let survey = self.survey(guesses, duration)?;
            match self.read(&survey) {
                Ok((hookup, true)) => return Ok(ControlFlow::Break(hookup)),
                Ok((hookup, false)) => leads.without_text = Some(hookup),
                Err(error) if matches!(error.kind(), ErrorKind::Ambiguous(_)) => {
                    leads.ambiguity = Some(error);
                }
                Err(error) if is_blockage(&error, &survey) => leads.blockage = Some(error),
                Err(_) => leads.usual = self.usual_hookup(&survey),
            }
            let by_hand = backpack.is_none().then(|| survey.i2c_pins()).flatten();
            if by_hand.is_some() {
                backpack = by_hand;
            } else if is_never_busy && survey.log.has_turned_pins_round {
                is_never_busy = false;
            } else {
                return Ok(ControlFlow::Continue(first.unwrap_or(survey)));
            }
            first.get_or_insert(survey);
        }
    }

    fn survey(&self, guesses: Guesses, duration: Span) -> Result<Survey> {
        let job = Job {
            task: Task::Survey(guesses),
            duration,
            longest: duration,
            ..self.job.clone()
        };
        let mut levels: Vec<Levels> = Vec::new();
        let keep = |batch: &[Levels], _| {
            levels.extend_from_slice(batch);
            Ok(())
        };
        let log = process::run(&job, keep)?.log()?;
        let moves = levels
            .array_windows()
            .map(|[one, next]| one.high ^ next.high);
        let moved = PortPins(moves.fold(0, |all, each| all | each)) & log.outputs;
        let pins = self.lines(moved, log.outputs);
        let gather = |lines: u128| {
            let bits = pins.iter().enumerate();
            bits.map(|(line, &pin)| u64::from(PortPins(lines).has(pin)) << line)
                .sum()
        };
        let change = |levels: &Levels| Change {
            at: levels.at,
            high: gather(levels.high),
            unknown: gather(levels.unknown),
        };
        let mut changes: Vec<Change> = levels.iter().map(change).collect();
        changes.dedup_by(|next, last| next.has_levels_of(last));
        Ok(Survey {
            pins,
            changes,
            moved,
            log,
        })
    }

    /// The pins to search, in the order in which people wire neighbours.
    fn lines(&self, moved: PortPins, outputs: PortPins) -> Vec<PortPin> {
        let connections = self.options.map.entries().filter_map(|(_, it)| it);
        let given: PortPins = connections
            .filter_map(|connection| PortPin::parse(&connection.channel))
            .collect();
        let all = (outputs | given) & self.target.part.family.pins();
        let fit = all.pins().count() <= limits::CHANNELS;
        let chosen = if fit { all } else { moved | given };
        let board = Arduino::with(self.target.part).filter(|_| self.target.is_sketch);
        let numbered: Vec<PortPin> = board.into_iter().flat_map(Arduino::pins).collect();
        let others = chosen.pins().filter(|pin| !numbered.contains(pin));
        let in_order = numbered.iter().copied().filter(|&pin| chosen.has(pin));
        in_order.chain(others).take(limits::CHANNELS).collect()
    }

    /// With whether any text goes through it.
    fn read(&self, survey: &Survey) -> Result<(Hookup, bool)> {
        let is_open = self.options.map.is_empty() && self.options.via.is_none();
        let channels = survey.pins.iter().zip(0..);
        let channels: Vec<Channel> = channels
            .map(|(pin, number)| Channel::new(pin.to_string(), number))
            .collect();
        // An Arduino's pins go by their numbers, whatever their ports.
        let port_of = |pin: &PortPin| pin.port().letter() as u8 * u8::from(!self.target.is_sketch);
        let ports: Vec<u8> = survey.pins.iter().map(port_of).collect();
        let outcome = find_bus(&channels, &ports, &survey.changes, &self.options).and_then(|bus| {
            let map: PinMap = bus.map.parse()?;
            Hookup::of(&map, self.target.part, bus.via, bus.i2c_address)
                .map(|hookup| (hookup, bus.has_text))
                .ok_or_else(|| Error::missing("the wiring is not whole"))
        });
        match survey.log.memory_mapping {
            Some(mapping) if outcome.is_err() && is_open => Ok((Hookup::Memory(mapping), true)),
            _ => outcome,
        }
    }

    /// The conformance firmware's wiring, if the traffic is too little or too wrong to show one
    /// and does not contradict it.
    fn usual_hookup(&self, survey: &Survey) -> Option<Hookup> {
        let part = self.target.part;
        let hookup = Hookup::of(&USUAL_MAP.parse().ok()?, part, None, None)?;
        let fits_part = (hookup.pins() - part.family.pins()).is_empty();
        let needed = Port::new(b'D').pins(0xF0) | Port::new(b'B').pins(0x05);
        let fits_firmware =
            (needed - survey.log.outputs).is_empty() && (survey.moved - hookup.pins()).is_empty();
        if !fits_part
            || !fits_firmware
            || !self.options.map.is_empty()
            || self.options.via.is_some()
        {
            return None;
        }
        let latched = survey.latched_by(pin(b'B', 2));
        let first = *latched.first()?;
        let is_command = first.byte(Port::new(b'B')) & 3 == 0;
        let sets_function = is_command && matches!(first.byte(Port::new(b'D')) >> 4, 2 | 3);
        let mut others = survey.moved.pins().map(|it| survey.latched_by(it).len());
        let is_too_little =
            latched.len() < FEWEST_PULSES && others.all(|pulses| pulses <= latched.len());
        (sets_function || is_too_little).then_some(hookup)
    }
}

impl Survey {
    /// The pins that were high just before each fall of `enable`.
    fn latched_by(&self, enable: PortPin) -> Vec<PortPins> {
        let Some(line) = self.pins.iter().position(|&pin| pin == enable) else {
            return Vec::new();
        };
        let pairs = self.changes.array_windows();
        let falls = pairs.filter(|[before, after]| before.is_high(line) && !after.is_high(line));
        let high_pins = |change: &Change| {
            let lines = self.pins.iter().enumerate();
            let high = lines.filter(|&(line, _)| change.is_high(line));
            high.map(|(_, &pin)| pin).collect()
        };
        falls.map(|[before, _]| high_pins(before)).collect()
    }

    /// Two pins on which the program calls a backpack by hand.
    fn i2c_pins(&self) -> Option<TwiPins> {
        let [sda, scl] = find_i2c_lines(&self.changes)?.map(|line| self.pins[line]);
        Some(TwiPins { sda, scl })
    }
}

/// What a survey is told of the bus.
pub(crate) fn options(map: PinMap, via: Option<Via>, address: Option<u8>) -> DecodeOptions {
    DecodeOptions {
        map,
        via,
        i2c_address: address,
        power_on: Some(Time::ZERO),
        ..DecodeOptions::default()
    }
}
