//! Firmware on its board: settled once, and run as often as is needed.

use std::path::Path;
use std::sync::Arc;

use lcdscope_core::text::joined;
use lcdscope_core::{
    BoardFacts, Capture, Change, Emitter, Ending, Error, Gather, Header, Progress, Prose, Rate,
    Resolution, Result, Setting, Source, Span, Time, prose,
};
use lcdscope_hd44780::{DecodeOptions, ModuleTimes, Pin};

use crate::firmware::identify::likeliest_part;
use crate::firmware::image::Firmware;
use crate::hookup::{Hookup, in_port_names};
use crate::input::Input;
use crate::job::{Guesses, Job, Levels, Log, Task};
use crate::part::Part;
use crate::part::{PARTS, USUAL_PART};
use crate::request::Request;
use crate::source::DebugData;
use crate::source::frame::Frame;
use crate::survey::{Found, Surveyor};
use crate::target::{Named, Target, require_possible_clock};
use crate::{firmware, process, remarks, survey};

const USUAL_DURATION: Span = Span::from_ms(1_000);
/// With no duration given, firmware that has not finished its first screen gets this long.
const LONGEST_WAIT: Span = Span::from_ms(5_000);
/// Longer than any instruction at any clock.
const ONE_INSTRUCTION: Span = Span::from_ms(1);

/// Firmware on a board, ready to run.
#[derive(Clone)]
pub struct Simulation {
    /// The chip.
    pub target: Target,
    /// Whether any of the wiring came from the firmware.
    pub is_wiring_inferred: bool,
    name: String,
    firmware: Arc<Firmware>,
    hookup: Hookup,
    /// The user said how long to run.
    has_duration: bool,
    /// Its task is replaced.
    job: Job,
}

/// Finds mistakes in a request before any firmware is blamed for them.
pub fn validate(request: &Request) -> Result<()> {
    request.clock.map_or(Ok(()), require_possible_clock)?;
    if request.duration.is_some_and(|it| it <= Span::ZERO) {
        let way_out = prose!["give one such as ", Setting::Duration.example("100ms")];
        return Err(Error::invalid("the duration is not above zero").help(way_out));
    }
    if request.reset_delay.is_some_and(|it| it < Span::ZERO) {
        let way_out = prose!["give one such as ", Setting::ResetDelay.example("65ms")];
        return Err(Error::invalid("the reset delay is below zero").help(way_out));
    }
    let Some(mcu) = &request.mcu else {
        return request.inputs.iter().try_for_each(|it| fits_a_part(it));
    };
    let part = Named::parse(mcu)?.part;
    in_port_names(&request.map, part, request.via)?;
    let mut inputs = request.inputs.iter();
    inputs.try_for_each(|text| Input::parse(text, part).map(drop))
}

fn fits_a_part(input: &str) -> Result<()> {
    if PARTS.iter().any(|part| Input::parse(input, part).is_ok()) {
        return Ok(());
    }
    Input::parse(input, USUAL_PART).map(drop)
}

impl Simulation {
    /// Loads the firmware at `path`, and finds what `request` leaves out.
    pub fn new(path: &Path, request: &Request, module: ModuleTimes) -> Result<Self> {
        validate(request)?;
        let name = path.display().to_string();
        let settle = |firmware| Self::settle(name.clone(), firmware, request, module);
        let settled = firmware::load(path).and_then(settle);
        settled.map_err(|error| error.in_file(&name))
    }

    fn settle(
        name: String,
        firmware: Firmware,
        request: &Request,
        module: ModuleTimes,
    ) -> Result<Self> {
        let target = Target::new(&firmware, request)?;
        let job = Job {
            chip: target.chip(&firmware),
            task: Task::Survey(Guesses::default()),
            module,
            power_on: request.power_on.unwrap_or(Time::ZERO - target.reset_delay),
            duration: request.duration.unwrap_or(USUAL_DURATION),
            longest: request.duration.unwrap_or(LONGEST_WAIT),
        };
        let map = in_port_names(&request.map, target.part, request.via)?;
        let given = Hookup::of(&map, target.part, request.via, request.i2c_address);
        let is_wiring_inferred = given.is_none();
        let found = match given {
            Some(hookup) => Found::Hookup(hookup),
            None => Surveyor {
                target: &target,
                job: job.clone(),
                options: survey::options(map, request.via, request.i2c_address),
            }
            .find()?,
        };
        let (log, moved, blockage) = match found {
            Found::Nothing(log, moved, blockage) => (log, moved, blockage),
            Found::Hookup(hookup) => {
                return Ok(Self {
                    target,
                    is_wiring_inferred,
                    name,
                    firmware: Arc::new(firmware),
                    hookup,
                    has_duration: request.duration.is_some(),
                    job,
                });
            }
        };
        let likelier = likelier_part(&firmware, &target);
        if let Some(crash) = remarks::crash(&log, &target, likelier) {
            return Err(crash);
        }
        if let Some(blockage) = blockage {
            return Err(blockage);
        }
        let seen = if moved.is_empty() {
            "no pin moves".to_owned()
        } else {
            format!("what moves, {moved}, does not read as an LCD's bus")
        };
        let what = format!(
            "the firmware made no strobe in {} on the {}: {seen}",
            log.end, target.mcu
        );
        let way_out = likelier.map_or_else(
            || prose!["if there is an LCD, name its pins with ", Setting::Map],
            remarks::looks_built_for,
        );
        Err(remarks::nothing_to_judge(what, &log, &target, way_out))
    }

    /// The same board at another clock. It runs for the time that the user gave, or else for as
    /// many cycles, so that the program gets as far.
    pub fn at_clock(&self, clock: Rate) -> Self {
        let mut other = self.clone();
        other.target.clock = clock;
        other.job.chip = other.target.chip(&self.firmware);
        if !self.has_duration {
            let slowdown = self.target.clock.hz() as f64 / clock.hz() as f64;
            other.job.duration = self.job.duration.times(slowdown);
            other.job.longest = self.job.longest.times(slowdown);
        }
        other
    }

    /// How to read [`capture`](Self::capture).
    pub fn decode_options(&self) -> Result<DecodeOptions> {
        let Some(bridge) = self.hookup.bridge() else {
            return Ok(DecodeOptions::default());
        };
        let entries = bridge.wires.iter().map(|wire| {
            let mark = if wire.inverted { "!" } else { "" };
            let output = bridge.via.output_name(wire.from);
            format!("{}={mark}{output}", wire.pin.key())
        });
        let has_rw = (bridge.wires.iter()).any(|wire| wire.pin == Pin::Rw);
        let tied = (!has_rw).then(|| "rw=none".to_owned());
        Ok(DecodeOptions {
            map: joined(entries.chain(tied), ",").parse()?,
            via: Some(bridge.via),
            i2c_address: match self.hookup {
                Hookup::I2c { address, .. } => Some(address),
                _ => None,
            },
            ..DecodeOptions::default()
        })
    }

    /// The firmware runs as this is read.
    pub fn capture(&self) -> Capture {
        let channels = self.hookup.channels();
        let mut header = Header::new(Header::SIMULATION, channels, Resolution::EXACT);
        header.power_on = Some(self.job.power_on);
        header.notes = remarks::on_target(&self.target, self.job.power_on);
        let progress = Progress::of(self.job.duration.ps() as u64);
        let run = Run {
            simulation: self.clone(),
            progress: progress.clone(),
        };
        Capture::new(&self.name, header, Box::new(run)).with_progress(progress)
    }

    /// For each of `times`: the instruction that last moved a line or read one by then, and then
    /// each place that it was inlined at or called from. The firmware is run again to find them.
    pub fn locate(&self, times: &[Time]) -> Result<Vec<Vec<Frame>>> {
        let mut in_order = times.to_vec();
        in_order.sort_unstable();
        let Some(last) = in_order.last() else {
            return Ok(Vec::new());
        };
        let duration = last.since_zero() + ONE_INSTRUCTION;
        let job = Job {
            task: Task::Locate(self.hookup.clone(), in_order.clone()),
            duration,
            longest: duration,
            ..self.job.clone()
        };
        let sites = process::run(&job, |_, _| Ok(()))?.log()?.sites;
        let debug_data = DebugData::new(&self.firmware.elf);
        let frames_at = |time: &Time| {
            let site = sites.get(in_order.partition_point(|other| other < time));
            let addresses = site.into_iter().flatten();
            addresses.flat_map(|&it| debug_data.frames(it)).collect()
        };
        Ok(times.iter().map(frames_at).collect())
    }

    fn ending(&self, log: &Log) -> Result<Ending> {
        let likelier = || likelier_part(&self.firmware, &self.target);
        if let Some(crash) = remarks::crash(log, &self.target, likelier()) {
            return Err(crash);
        }
        if log.activity.strobes == 0 {
            let place = self.hookup.enable();
            let what = format!("the firmware made no strobe {place} in {}", log.end);
            let way_out = likelier().map_or_else(|| self.check_wiring(), remarks::looks_built_for);
            return Err(remarks::nothing_to_judge(what, log, &self.target, way_out));
        }
        let mut notes = remarks::on_run(log, &self.target, &self.hookup);
        if self.is_wiring_inferred && !log.activity.has_text {
            notes.push(prose![
                "No text was written, so RS is a guess. If it is wrong, name it with ",
                Setting::Map,
                ".",
            ]);
        }
        Ok(Ending {
            notes,
            board: Some(BoardFacts {
                clock: log.activity.clock.unwrap_or(self.target.clock),
                conflicts: log.conflicts.iter().map(remarks::conflict).collect(),
            }),
            ..Ending::at(log.end)
        })
    }

    fn check_wiring(&self) -> Prose {
        if self.is_wiring_inferred {
            return prose!["give the module pins of its own"];
        }
        prose![
            "check ",
            Setting::Map,
            " or leave it out, and see that ",
            Setting::Duration,
            " is long enough",
        ]
    }
}

/// The part that the program looks built for, where the user named another.
fn likelier_part(firmware: &Firmware, target: &Target) -> Option<&'static Part> {
    let likeliest = likeliest_part(&firmware.flash);
    let differs = firmware.built_for.is_none() && likeliest.name != target.part.name;
    differs.then_some(likeliest)
}

struct Run {
    simulation: Simulation,
    progress: Progress,
}

impl Source for Run {
    fn read(self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let Simulation { hookup, job, .. } = &self.simulation;
        let channels = hookup.channels();
        let gather = Gather::in_order(wanted.iter().map(|&index| channels[index].number));
        let job = Job {
            task: Task::Record(hookup.clone()),
            ..job.clone()
        };
        let mut last_reached = Time::ZERO;
        let outcome = process::run(&job, |batch: &[Levels], reached| {
            let since = std::mem::replace(&mut last_reached, reached);
            self.progress.advance((reached - since).ps().max(0) as u64);
            batch.iter().try_for_each(|levels| {
                out.push(Change {
                    at: levels.at,
                    high: gather.apply(levels.high as u64),
                    unknown: gather.apply(levels.unknown as u64),
                })
            })
        })?;
        match outcome {
            process::Outcome::Done(log) => self.simulation.ending(&log),
            process::Outcome::Interrupted(at) => Ok(Ending::cut_short_at(at)),
        }
    }
}
