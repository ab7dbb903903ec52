//! Finds the wiring: runs the firmware with nothing on its pins, and reads them as a capture.

use std::ops::ControlFlow;

use lcdscope_core::{Change, Channel, Error, Result, Span, Time, limits};
use lcdscope_hd44780::{DecodeOptions, Pin, PinMap, SerialLine, Via};
use lcdscope_mcu::{I2cPins, McuPin, PinSet, State};
use lcdscope_recognise::{BusSearch, FirmwareBus, PinRecord};

use crate::board::attach::{Load, Module};
use crate::board::stand_in::Guesses;
use crate::board::trace::Levels;
use crate::hookup::{Hookup, ShiftPins, names_pin, serial_pin};
use crate::log::Log;
use crate::run::Run;
use crate::target::Target;

/// Nearly every program has shown its first text by then.
const FIRST_LOOK: Span = Span::from_ms(1_000);
const MOST_CHANGES: usize = 300_000;
/// How often one run is read while it is under way. Each reading takes a while.
const MOST_EARLY_READINGS: u32 = 6;
/// A start-up and a word take more than this.
const FEWEST_CHANGES: usize = 32;

/// What a search came to.
pub(crate) enum SurveyOutcome {
    Wired(Box<Discovery>),
    /// With the last run, and the pins that moved in it.
    Nothing(Box<Log>, PinSet, Option<Error>),
}

/// A hookup that was found from the pins.
pub(crate) struct Discovery {
    pub hookup: Hookup,
    /// The readings that were considered, a line each.
    pub ranking: Vec<String>,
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
    without_text: Option<Discovery>,
    ambiguity: Option<Error>,
    /// Why nothing gets through a chip that the program does talk to.
    blockage: Option<Error>,
}

/// One run, as a capture.
struct Survey {
    /// The pin on each line.
    pins: Vec<McuPin>,
    channels: Vec<Channel>,
    ports: Vec<u8>,
    changes: Vec<Change>,
    moved: PinSet,
    log: Log,
}

impl Surveyor<'_> {
    /// It stops as soon as a wiring is sure.
    pub fn find(&self) -> Result<SurveyOutcome> {
        let mut leads = Leads::default();
        let mut durations = vec![self.duration.min(FIRST_LOOK), self.duration];
        durations.dedup();
        let mut last = (Box::default(), PinSet::NONE);
        for duration in durations {
            let survey = match self.find_within(duration, &mut leads)? {
                ControlFlow::Break(found) => return Ok(SurveyOutcome::Wired(Box::new(found))),
                ControlFlow::Continue(survey) => survey,
            };
            let has_ended = matches!(survey.log.state, State::Crashed(_));
            last = (Box::new(survey.log), survey.moved);
            if has_ended {
                break;
            }
        }
        match (leads.without_text, leads.ambiguity) {
            (Some(found), _) => Ok(SurveyOutcome::Wired(Box::new(found))),
            (None, Some(error)) => Err(error),
            (None, None) => Ok(SurveyOutcome::Nothing(last.0, last.1, leads.blockage)),
        }
    }

    /// A driver that polls needs an answer, and one on an open-drain bus needs its pull-ups. Each
    /// is tried in turn. Goes on with the first run, if none shows text.
    fn find_within(
        &self,
        duration: Span,
        leads: &mut Leads,
    ) -> Result<ControlFlow<Discovery, Survey>> {
        let given = |line| serial_pin(&self.options.map, line, self.target.part());
        let given_backpack = given(SerialLine::Sda).zip(given(SerialLine::Scl));
        let mut backpack = given_backpack.map(|(sda, scl)| I2cPins { sda, scl });
        let via = self.options.via;
        let on_spi = via.filter(|via| via.is_on_spi());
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
            let i2c_pins = || survey.i2c_pins();
            let is_open = self.options.map.is_empty() && via.is_none();
            match (
                self.read(&survey)?,
                survey.log.memory_mapping.filter(|_| is_open),
            ) {
                (BusSearch::Clear(bus), _) if bus.has_text => {
                    return Ok(ControlFlow::Break(self.discovery(bus)?));
                }
                (_, Some(mapping)) => {
                    return Ok(ControlFlow::Break(Discovery {
                        hookup: Hookup::Memory(mapping),
                        ranking: Vec::new(),
                    }));
                }
                (BusSearch::Clear(bus), _) => leads.without_text = Some(self.discovery(bus)?),
                (BusSearch::Open(error), _) => leads.ambiguity = Some(error),
                (BusSearch::Blocked(error), _) if via.is_some() || i2c_pins().is_some() => {
                    leads.blockage = Some(error)
                }
                (BusSearch::Blocked(_) | BusSearch::Nothing, _) => {}
            }
            let by_hand = backpack.is_none().then(i2c_pins).flatten();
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

    fn survey(&self, guesses: Guesses, duration: Span) -> Result<ControlFlow<Discovery, Survey>> {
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
                let survey = self.as_capture(&levels, run.log());
                if let Some(bus) = survey.record(0).find_sure_bus(&self.options) {
                    return Ok(ControlFlow::Break(self.discovery(bus)?));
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
        let (channels, ports) = self.channels(&pins);
        Survey {
            pins,
            channels,
            ports,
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
    fn channels(&self, pins: &[McuPin]) -> (Vec<Channel>, Vec<u8>) {
        let table = &self.target.part().pins;
        let has_ports = self.target.fitted().header_order.is_empty();
        let line = |(&pin, number)| {
            let port = table.port(pin) as u8 * u8::from(has_ports);
            (Channel::new(table.name(pin), number), port)
        };
        pins.iter().zip(0..).map(line).unzip()
    }

    fn discovery(&self, bus: FirmwareBus) -> Result<Discovery> {
        let hookup = Hookup::of(&bus.map, self.target.part(), bus.via, bus.i2c_address);
        let mut hookup = hookup.ok_or_else(|| Error::missing("the wiring is not whole"))?;
        if let Hookup::Direct { is_alone, .. } = &mut hookup {
            *is_alone |= names_pin(&self.options.map, Pin::E2);
        }
        Ok(Discovery {
            hookup,
            ranking: bus.ranking,
        })
    }

    fn read(&self, survey: &Survey) -> Result<BusSearch> {
        let whole = survey.record(0).find_bus(&self.options)?;
        // A serial bus may have had the module's pins first.
        let since = survey.log.serial_off_at;
        let Some(since) = since.filter(|_| !matches!(whole, BusSearch::Clear(_))) else {
            return Ok(whole);
        };
        let rest = survey.record(survey.changes.partition_point(|it| it.at < since));
        Ok(match rest.find_bus(&self.options)? {
            BusSearch::Clear(bus) if bus.has_text => BusSearch::Clear(bus),
            _ => whole,
        })
    }
}

impl Survey {
    /// From the change at `first` on.
    fn record(&self, first: usize) -> PinRecord<'_> {
        PinRecord {
            channels: &self.channels,
            ports: &self.ports,
            changes: &self.changes[first..],
        }
    }

    /// Two pins on which the program calls a backpack by hand.
    fn i2c_pins(&self) -> Option<I2cPins> {
        let [sda, scl] = self.record(0).find_i2c_lines()?.map(|line| self.pins[line]);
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
