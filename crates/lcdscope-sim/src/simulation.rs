//! Firmware on its board: settled once, and run as often as is needed.

use std::sync::{Arc, Mutex};

use lcdscope_bench::TargetSettings;
use lcdscope_check::CheckOptions;
use lcdscope_check::steps::{Film, Scenario};
use lcdscope_core::text::joined;
use lcdscope_core::{
    BoardFacts, Capture, Change, Emitter, Ending, Error, Gather, Header, Progress, Prose, Rate,
    Resolution, Result, Setting, Source, Span, Time, prose,
};
use lcdscope_hd44780::{Controller, DecodeOptions, Glass, Pin};
use lcdscope_mcu::{PinSet, State};

use crate::board::attach::{Load, Module};
use crate::board::trace::Levels;
use crate::caveats::Caveats;
use crate::devices::sought::Sought;
use crate::hookup::{Hookup, in_port_names, names_pin};
use crate::input::{Contact, Input, Stimulus};
use crate::log::Log;
use crate::request::Request;
use crate::run::Run;
use crate::source::DebugData;
use crate::source::frame::Frame;
use crate::survey::{Discovery, SurveyOutcome, Surveyor};
use crate::target::{ClockOrigin, Target};
use crate::{image, locate, remarks, surroundings, survey};

/// Longer than any instruction at any clock.
const ONE_INSTRUCTION: Span = Span::from_ms(1);
/// A head start keeps no more than this many changes: some 12 MiB.
const MOST_KEPT_CHANGES: usize = 1 << 18;

/// Firmware on a board, ready to run.
#[derive(Clone)]
pub(crate) struct Simulation {
    pub target: Target,
    /// Whether any of the wiring came from the firmware.
    pub is_wiring_inferred: bool,
    /// The wirings that were considered then, a line each.
    pub ranking: Vec<String>,
    name: String,
    /// The whole file, for its debug data.
    file: Arc<[u8]>,
    hookup: Hookup,
    module: Module,
    /// With its glass and its ROM, as it is at power-on.
    blank_module: lcdscope_hd44780::Module,
    duration: Span,
    /// The user said how long to run.
    has_duration: bool,
    /// The user gave both a reset delay and the time of power-on.
    has_unused_delay: bool,
    /// Why the last capture may show only that the part is the wrong one.
    doubt: Arc<Mutex<Option<Error>>>,
    /// The first capture takes it.
    head_start: Arc<Mutex<Option<HeadStart>>>,
}

/// A run that was begun in order to check a hasty guess at the wiring, with its changes so far.
struct HeadStart {
    run: Run,
    changes: Vec<Levels>,
}

impl Simulation {
    /// Loads the `file`, and finds what the `settings` leave out. Errors do not name the file.
    pub fn new(
        name: &str,
        file: Vec<u8>,
        settings: &TargetSettings,
        options: &CheckOptions,
    ) -> Result<Self> {
        let request = &Request::of(settings, options);
        let mut target = Target::new(&image::load(name, &file)?, request)?;
        let attachments = surroundings::check(settings, target.part())?;
        target.inputs.splice(..0, attachments);
        let module = Module {
            times: options.scaled(&options.profile).module_times(),
            power_on: request.power_on.unwrap_or(Time::ZERO - target.reset_delay),
        };
        let duration = request.duration.unwrap_or(TargetSettings::USUAL_DURATION);
        let map = in_port_names(&request.map, target.part(), request.via)?;
        let given = Hookup::of(&map, target.part(), request.via, request.i2c_address);
        let is_wiring_inferred = given.is_none();
        let (rehearsed, length) = rehearsal(&target, &settings.scenarios)?;
        let surveyor = Surveyor {
            target: &rehearsed,
            module,
            duration: duration.max(length),
            options: survey::options(map, request.via, request.i2c_address),
        };
        let (hookup, head_start, ranking) = match given {
            Some(hookup) => (hookup, None, Vec::new()),
            None => {
                let Discovery { hookup, ranking } = find_wiring(&surveyor, &file)?;
                let (hookup, head_start) = with_any_read_line(&surveyor, &target, duration, hookup);
                (hookup, head_start, ranking)
            }
        };
        if request.i2c_address.is_some() && hookup.i2c_address().is_none() {
            let place = hookup.enable(target.part());
            let cause = format!("an I²C address is given, and the module is {place}, not on I²C");
            return Err(Error::invalid(cause).help(prose!["leave out ", Setting::I2cAddress]));
        }
        let (glass, rom) = (
            options.decode.glass.unwrap_or(Glass::DEFAULT),
            options.decode.rom,
        );
        Ok(Self {
            blank_module: lcdscope_hd44780::Module::new(glass, rom, Controller::after_power_on()),
            is_wiring_inferred,
            ranking,
            name: name.to_owned(),
            file: file.into(),
            hookup,
            module,
            duration,
            has_duration: request.duration.is_some(),
            has_unused_delay: request.reset_delay.and(request.power_on).is_some(),
            doubt: Arc::default(),
            head_start: Arc::new(Mutex::new(head_start)),
            target,
        })
    }

    /// The same board at another clock. It runs for the time that the user gave, or else for as
    /// many cycles, so that the program gets as far.
    pub fn at_clock(&self, clock: Rate) -> Self {
        let mut other = self.clone();
        other.doubt = Arc::default();
        if clock != self.target.clock {
            other.target.clock = clock;
            other.head_start = Arc::default();
        }
        if !self.has_duration {
            let slowdown = self.target.clock.hz() as f64 / clock.hz() as f64;
            other.duration = self.duration.times(slowdown);
        }
        other
    }

    /// The same board as if the user had given this clock. Its wiring is not looked for again.
    pub fn with_given_clock(&self, clock: Rate) -> Self {
        let mut other = self.at_clock(clock);
        other.target.clock_origin = ClockOrigin::Given;
        other.head_start = Arc::default();
        if !self.has_duration {
            other.duration = TargetSettings::USUAL_DURATION;
        }
        other
    }

    /// The same board with further `inputs`, for a run of that `duration`.
    pub fn with_inputs(&self, inputs: &[Input], duration: Span) -> Self {
        let mut other = Self {
            duration,
            has_duration: true,
            doubt: Arc::default(),
            head_start: Arc::default(),
            ..self.clone()
        };
        other.target.inputs.extend_from_slice(inputs);
        other.target.inputs.sort_by_key(|input| input.at);
        other
    }

    /// Those that go to the module or its bridge.
    pub fn module_pins(&self) -> PinSet {
        self.hookup.pins()
    }

    /// When its run ends.
    pub fn end(&self) -> Time {
        Time::ZERO + self.duration
    }

    /// From reset, with the module in place.
    pub fn run(&self) -> Run {
        Run::new(
            &self.target,
            self.module,
            Load::Module(&self.hookup),
            self.duration,
        )
    }

    /// The same, with the module filmed.
    pub fn filmed_run(&self) -> Run {
        let mut run = self.run();
        (run.board).start_film(Film::new(Time::ZERO, self.blank_module.clone()));
        run
    }

    /// The log of one of its runs. If the program polled pins that float, it is run again with
    /// pull-ups on them, to see whether it then calls a sensor.
    pub fn log_of(&self, run: &Run) -> Result<Log> {
        const TIME_TO_CALL: Span = Span::from_ms(50);

        let mut log = run.log();
        let Some((at, pins)) = log.poll else {
            return Ok(log);
        };
        let pull_up = |pin| Input {
            at: Time::ZERO,
            stimulus: Stimulus::Pin(pin, Contact::Pulled(true)),
        };
        let pull_ups: Vec<Input> = pins.pins().map(pull_up).collect();
        let pulled = self.with_inputs(&pull_ups, at.since_zero() + TIME_TO_CALL);
        for sought in pulled.run().finished()?.sought {
            if matches!(sought, Sought::OnPin(..)) && !log.sought.contains(&sought) {
                log.chip.notes.push(sought.note(self.target.part()));
                log.sought.push(sought);
                log.awaited_pins = log.awaited_pins - pins;
            }
        }
        Ok(log)
    }

    /// The same board with the rival of its chip that has this `label`, if there is one.
    pub fn with_chip(&self, label: &str) -> Self {
        let mut other = self.at_clock(self.target.clock);
        let mut rivals = self.target.rivals().into_iter();
        let Some((_, target)) = rivals.find(|(own, _)| own == label) else {
            return other;
        };
        if self.module.power_on == Time::ZERO - self.target.reset_delay {
            other.module.power_on = Time::ZERO - target.reset_delay;
        }
        (other.target, other.head_start) = (target, Arc::default());
        other
    }

    /// Lines are taken from this in place of the firmware's own file.
    pub fn set_debug_file(&mut self, file: &Arc<[u8]>) {
        if !self.file.starts_with(image::ELF_MAGIC) {
            self.file = Arc::clone(file);
        }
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
            i2c_address: self.hookup.i2c_address(),
            ..DecodeOptions::default()
        })
    }

    /// The firmware runs as this is read.
    pub fn capture(&self) -> Capture {
        let channels = self.hookup.channels(self.target.part());
        let mut header = Header::new(Header::SIMULATION, channels, Resolution::EXACT);
        header.power_on = Some(self.module.power_on);
        header.notes = remarks::on_target(&self.target, self.module.power_on);
        if self.has_unused_delay {
            header.notes.push(prose![
                Setting::PowerOn,
                " says when the supply came up, and overrules ",
                Setting::ResetDelay,
                "."
            ]);
        }
        let progress = Progress::of(self.duration.ps() as u64);
        let recording = Recording {
            simulation: self.clone(),
            progress: progress.clone(),
        };
        Capture::new(&self.name, header, Box::new(recording)).with_progress(progress)
    }

    /// Once a capture has been read: refuses it if a guess at the part may have kept it blank.
    pub fn require_sure_part(&self) -> Result<()> {
        let doubt = self.doubt.lock().ok().and_then(|mut it| it.take());
        doubt.map_or(Ok(()), |error| Err(error.in_file(&self.name)))
    }

    /// For each of `times`: the instruction that last moved a line or read one by then, and then
    /// each place that it was inlined at or called from. The firmware is run again to find them.
    pub fn locate(&self, times: &[Time]) -> Result<Vec<Vec<Frame>>> {
        let mut in_order = times.to_vec();
        in_order.sort_unstable();
        let Some(last) = in_order.last() else {
            return Ok(Vec::new());
        };
        let (load, duration) = (
            Load::Module(&self.hookup),
            last.since_zero() + ONE_INSTRUCTION,
        );
        let run = Run::reporting_acts(&self.target, self.module, load, duration);
        let sites = locate::sites(run, &in_order, self.hookup.bridge().is_some())?;
        let debug_data = DebugData::new(&self.file);
        let frames_at = |time: &Time| {
            let site = &sites[in_order.partition_point(|other| other < time)];
            site.iter().flat_map(|&it| debug_data.frames(it)).collect()
        };
        Ok(times.iter().map(frames_at).collect())
    }

    fn ending(&self, log: &Log) -> Result<Ending> {
        let (target, hookup) = (&self.target, &self.hookup);
        require_no_crash(log, target, &self.file)?;
        if log.activity.strobes == 0 {
            remarks::require_right_address(log, hookup.i2c_address())?;
            let place = hookup.enable(target.part());
            let what = format!("the firmware made no strobe {place} in {}", log.end);
            return Err(remarks::nothing_to_judge(
                what,
                log,
                target,
                self.check_wiring(),
            ));
        }
        if let Some(pin) = log.second_enable {
            return Err(remarks::two_modules(hookup, pin, target.part()));
        }
        if let Ok(mut doubt) = self.doubt.lock() {
            *doubt = remarks::require_sure_part(log, target).err();
        }
        let caveats = Caveats::new(&log.chip, target.part(), hookup);
        let mut notes = remarks::on_run(log, target, hookup);
        notes.extend(caveats.assumptions());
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
                clock: log.clock.unwrap_or(target.clock),
                conflicts: remarks::conflicts(log, target.part()).collect(),
                unmodelled: caveats.unmodelled(),
                traps: caveats.traps(),
                never_outputs: remarks::never_outputs(log, hookup, target.part()),
                reentry: log.reentry.clone(),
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

fn require_no_crash(log: &Log, target: &Target, file: &[u8]) -> Result<()> {
    let State::Crashed(crash) = &log.state else {
        return Ok(());
    };
    let frames = DebugData::new(file).frames(crash.address);
    Err(remarks::crash(crash, log.end, &frames, target))
}

/// A program may write no text until it has an input. So the search for the wiring, if it goes on
/// for long enough, gets every scenario's. Returns the chip with those, and how long they take.
fn rehearsal(target: &Target, scenarios: &[Scenario]) -> Result<(Target, Span)> {
    /// Before each scenario, and for each screen that it awaits.
    const WAIT: Span = Span::from_ms(1_000);
    const LONGEST: Span = Span::from_ms(20_000);

    let mut rehearsed = target.clone();
    let mut length = Span::ZERO;
    for scenario in scenarios {
        let start = length + WAIT;
        for (at, act) in scenario.timetable_with(WAIT) {
            let mut input = Input::of_act(&act, target.part())?;
            input.at = at + start;
            length = (input.at.since_zero() + WAIT).min(LONGEST);
            rehearsed.inputs.push(input);
        }
    }
    rehearsed.inputs.sort_by_key(|input| input.at);
    Ok((rehearsed, length))
}

fn find_wiring(surveyor: &Surveyor<'_>, file: &[u8]) -> Result<Discovery> {
    let target = surveyor.target;
    match surveyor.find()? {
        SurveyOutcome::Wired(found) => Ok(*found),
        SurveyOutcome::Nothing(log, moved, blockage) => {
            require_no_crash(&log, target, file)?;
            remarks::require_right_address(&log, surveyor.options.i2c_address)?;
            Err(blockage.unwrap_or_else(|| remarks::no_bus(&log, moved, target)))
        }
    }
}

/// The search stops as soon as a wiring is sure. That misses an R/W which the driver has not used
/// yet, so the run that will be judged is begun at once, to see whether it does.
fn with_any_read_line(
    surveyor: &Surveyor<'_>,
    target: &Target,
    duration: Span,
    hookup: Hookup,
) -> (Hookup, Option<HeadStart>) {
    if !hookup.may_lack_read_line() || names_pin(&surveyor.options.map, Pin::Rw) {
        return (hookup, None);
    }
    let mut run = Run::new(target, surveyor.module, Load::Module(&hookup), duration);
    let mut changes = Vec::new();
    while !run.is_over() && changes.len() < MOST_KEPT_CHANGES && run.stride().is_ok() {
        changes.extend(run.board.trace.take_settled());
    }
    match run.log().read_line {
        Some(pin) => (hookup.with_read_line(pin), None),
        None => (hookup, Some(HeadStart { run, changes })),
    }
}

struct Recording {
    simulation: Simulation,
    progress: Progress,
}

impl Source for Recording {
    fn read(self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let simulation = &self.simulation;
        let (target, hookup) = (&simulation.target, &simulation.hookup);
        let channels = hookup.channels(target.part());
        let gather = Gather::in_order(wanted.iter().map(|&index| channels[index].number));
        let mut give_out = |levels: Levels| {
            out.push(Change {
                at: levels.at,
                high: gather.apply(levels.high as u64),
                unknown: gather.apply(levels.unknown as u64),
            })
        };
        let head_start = simulation
            .head_start
            .lock()
            .ok()
            .and_then(|mut it| it.take());
        let HeadStart { mut run, changes } = head_start.unwrap_or_else(|| HeadStart {
            run: simulation.run(),
            changes: Vec::new(),
        });
        changes.into_iter().try_for_each(&mut give_out)?;
        let mut reached = Time::ZERO;
        while !run.is_over() && run.stride().is_ok() {
            run.board.trace.take_settled().try_for_each(&mut give_out)?;
            let since = std::mem::replace(&mut reached, run.now());
            self.progress.advance((reached - since).ps() as u64);
        }
        run.board.trace.take_rest().try_for_each(&mut give_out)?;
        if !run.is_over() {
            return Ok(Ending::cut_short_at(run.now()));
        }
        simulation.ending(&simulation.log_of(&run)?)
    }
}
