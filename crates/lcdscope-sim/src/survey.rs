//! Finds the wiring: runs the firmware with nothing on its pins, and reads them as a capture.

use std::ops::ControlFlow;

use lcdscope_core::{Change, Channel, Error, ErrorKind, Result, Span, Time, limits};
use lcdscope_hd44780::{DecodeOptions, Pin, PinMap, Pins, SerialLine, Via};
use lcdscope_mcu::{I2cPins, McuPin, PinSet, State};
use lcdscope_recognise::{FoundBus, find_bus, find_i2c_lines, find_sure_bus};

use crate::board::attach::{Load, Module};
use crate::board::stand_in::Guesses;
use crate::board::trace::Levels;
use crate::hookup::{Hookup, ShiftPins, names_pin, serial_pin};
use crate::log::Log;
use crate::run::Run;
use crate::target::Target;

/// That of the conformance firmware.
const USUAL_MAP: &str =
    "rs=PB0,rw=PB1,e=PB2,db0=PD0,db1=PD1,db2=PD2,db3=PD3,db4=PD4,db5=PD5,db6=PD6,db7=PD7";
/// Nearly every program has shown its first text by then.
const FIRST_LOOK: Span = Span::from_ms(1_000);
const MOST_CHANGES: usize = 300_000;
/// How often one run is read while it is under way. Each reading takes a while.
const MOST_EARLY_READINGS: u32 = 6;
/// A start-up and a word take more than this.
const FEWEST_CHANGES: usize = 32;
/// With fewer pulses than this, nothing can be told from the traffic.
const FEWEST_PULSES: usize = 8;

/// What a search came to.
pub(crate) enum Found {
    Hookup(Hookup),
    /// With the last run, and the pins that moved in it.
    Nothing(Box<Log>, PinSet, Option<Error>),
}

pub(crate) struct Surveyor<'a> {
    pub target: &'a Target,
    pub module: Module,
    /// The longest that it may run.
    pub duration: Span,
    /// What the user has said of the bus, in the names of the microcontroller's pins.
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
    pins: Vec<McuPin>,
    changes: Vec<Change>,
    moved: PinSet,
    log: Log,
}

impl Surveyor<'_> {
    /// It stops as soon as a wiring reads flawlessly.
    pub fn find(&self) -> Result<Found> {
        let mut leads = Leads::default();
        let mut durations = vec![self.duration.min(FIRST_LOOK), self.duration];
        durations.dedup();
        let mut last = (Box::default(), PinSet::NONE);
        for duration in durations {
            let survey = match self.find_within(duration, &mut leads)? {
                ControlFlow::Break(hookup) => return Ok(Found::Hookup(hookup)),
                ControlFlow::Continue(survey) => survey,
            };
            let has_ended = matches!(survey.log.state, State::Crashed(_));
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
        let given = |line| serial_pin(&self.options.map, line, self.target.part());
        let given_backpack = given(SerialLine::Sda).zip(given(SerialLine::Scl));
        let mut backpack = given_backpack.map(|(sda, scl)| I2cPins { sda, scl });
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
                address: self.options.i2c_address,
                via,
                spi: on_spi
                    .and_then(|via| ShiftPins::of(&self.options.map, self.target.part(), via)),
            };
            let survey = match self.survey(guesses, duration)? {
                ControlFlow::Continue(survey) => survey,
                sure => return Ok(sure),
            };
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
                // A backpack that was called at other addresses has the most to tell.
                let first = first.filter(|_| survey.log.absent_devices.is_empty());
                return Ok(ControlFlow::Continue(first.unwrap_or(survey)));
            }
            first.get_or_insert(survey);
        }
    }

    fn survey(&self, guesses: Guesses, duration: Span) -> Result<ControlFlow<Hookup, Survey>> {
        let mut run = Run::new(self.target, self.module, Load::StandIn(guesses), duration);
        let mut levels: Vec<Levels> = Vec::new();
        let mut readings_left = MOST_EARLY_READINGS;
        let mut changes_read = FEWEST_CHANGES;
        while !run.is_over() && levels.len() < MOST_CHANGES {
            let changes_before = levels.len();
            run.stride()?;
            levels.extend(run.board.trace.take_rest());
            // It is read when there is much more to see, or when the pins have come to rest.
            let is_at_rest = levels.len() == changes_before && changes_before > changes_read;
            if readings_left > 0 && (is_at_rest || levels.len() > 4 * changes_read) {
                (readings_left, changes_read) = (readings_left - 1, levels.len());
                if let Some(hookup) = self.read_if_sure(&self.as_capture(&levels, run.log())) {
                    return Ok(ControlFlow::Break(hookup));
                }
            }
        }
        Ok(ControlFlow::Continue(self.as_capture(&levels, run.log())))
    }

    fn as_capture(&self, levels: &[Levels], log: Log) -> Survey {
        let moves = levels
            .array_windows()
            .map(|[one, next]| one.high ^ next.high);
        let moved = PinSet(moves.fold(0, |all, each| all | each)) & log.outputs;
        let pins = self.lines(moved, log.outputs);
        let gather = |lines: u128| {
            let bits = pins.iter().enumerate();
            bits.map(|(line, &pin)| u64::from(PinSet(lines).has(pin)) << line)
                .sum()
        };
        let change = |levels: &Levels| Change {
            at: levels.at,
            high: gather(levels.high),
            unknown: gather(levels.unknown),
        };
        let mut changes: Vec<Change> = levels.iter().map(change).collect();
        changes.dedup_by(|next, last| next.has_levels_of(last));
        Survey {
            pins,
            changes,
            moved,
            log,
        }
    }

    /// The pins to search, in the order in which people wire neighbours.
    fn lines(&self, moved: PinSet, outputs: PinSet) -> Vec<McuPin> {
        let table = &self.target.part().pins;
        let connections = self.options.map.entries().filter_map(|(_, it)| it);
        let given: PinSet = connections
            .filter_map(|connection| table.exactly(&connection.channel))
            .collect();
        let all = (outputs | given) & table.all();
        let fit = all.pins().count() <= limits::CHANNELS;
        let chosen = if fit { all } else { moved | given };
        let numbered = &self.target.fitted().header_order;
        let others = chosen.pins().filter(|pin| !numbered.contains(pin));
        let in_order = numbered.iter().copied().filter(|&pin| chosen.has(pin));
        in_order.chain(others).take(limits::CHANNELS).collect()
    }

    /// Each line as a channel, and a number for its port. The pins of a board that numbers them go
    /// by those numbers, whatever their ports.
    fn channels(&self, survey: &Survey) -> (Vec<Channel>, Vec<u8>) {
        let table = &self.target.part().pins;
        let has_ports = self.target.fitted().header_order.is_empty();
        let line = |(&pin, number)| {
            let port = table.port(pin) as u8 * u8::from(has_ports);
            (Channel::new(table.name(pin), number), port)
        };
        survey.pins.iter().zip(0..).map(line).unzip()
    }

    fn hookup(&self, bus: &FoundBus) -> Result<Hookup> {
        let map: PinMap = bus.map.parse()?;
        let mut hookup = Hookup::of(&map, self.target.part(), bus.via, bus.i2c_address);
        if let Some(Hookup::Direct { is_alone, .. }) = &mut hookup {
            *is_alone |= names_pin(&self.options.map, Pin::E2);
        }
        hookup.ok_or_else(|| Error::missing("the wiring is not whole"))
    }

    fn read_if_sure(&self, survey: &Survey) -> Option<Hookup> {
        let (channels, ports) = self.channels(survey);
        let bus = find_sure_bus(&channels, &ports, &survey.changes, &self.options)?;
        self.hookup(&bus).ok()
    }

    /// With whether any text goes through it.
    fn read(&self, survey: &Survey) -> Result<(Hookup, bool)> {
        let is_open = self.options.map.is_empty() && self.options.via.is_none();
        let (channels, ports) = self.channels(survey);
        let bus = find_bus(&channels, &ports, &survey.changes, &self.options);
        // A serial bus may have had the module's pins first.
        let bus = bus.or_else(|error| {
            let Some(since) = survey.log.serial_off_at else {
                return Err(error);
            };
            let rest = &survey.changes[survey.changes.partition_point(|it| it.at < since)..];
            let bus = find_bus(&channels, &ports, rest, &self.options);
            bus.ok().filter(|bus| bus.has_text).ok_or(error)
        });
        let outcome = bus.and_then(|bus| Ok((self.hookup(&bus)?, bus.has_text)));
        match survey.log.memory_mapping {
            Some(mapping) if outcome.is_err() && is_open => Ok((Hookup::Memory(mapping), true)),
            _ => outcome,
        }
    }

    /// The conformance firmware's wiring, if the traffic is too little or too wrong to show one
    /// and does not contradict it.
    fn usual_hookup(&self, survey: &Survey) -> Option<Hookup> {
        let hookup = Hookup::of(&USUAL_MAP.parse().ok()?, self.target.part(), None, None)?;
        let Hookup::Direct { wires, .. } = &hookup else {
            return None;
        };
        let lines_of = |pins: PinSet| -> Pins {
            let among = wires.iter().filter(|wire| pins.has(wire.from));
            among.map(|wire| wire.pin).collect()
        };
        let needed = Pins::HIGH_DATA | Pin::Rs.mask() | Pin::E.mask();
        let fits = lines_of(survey.log.outputs).contains(needed)
            && (survey.moved - hookup.pins()).is_empty();
        if !fits || !self.options.map.is_empty() || self.options.via.is_some() {
            return None;
        }
        let latched = survey.latched_by(hookup.strobing_pins().pins().next()?);
        let first = lines_of(*latched.first()?);
        let sets_function = !first.intersects(Pins::CONTROL) && matches!(first.data() >> 4, 2 | 3);
        let mut others = survey.moved.pins().map(|it| survey.latched_by(it).len());
        let is_too_little =
            latched.len() < FEWEST_PULSES && others.all(|pulses| pulses <= latched.len());
        (sets_function || is_too_little).then_some(hookup)
    }
}

impl Survey {
    /// The pins that were high just before each fall of `enable`.
    fn latched_by(&self, enable: McuPin) -> Vec<PinSet> {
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
    fn i2c_pins(&self) -> Option<I2cPins> {
        let [sda, scl] = find_i2c_lines(&self.changes)?.map(|line| self.pins[line]);
        Some(I2cPins { sda, scl })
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
