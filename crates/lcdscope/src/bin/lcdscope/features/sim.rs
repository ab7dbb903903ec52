//! The simulated target, with a module as slow as the profile says.

use std::path::Path;
use std::process::ExitCode;

use lcdscope_check::toml_text::Parsed;
use lcdscope_check::{
    CheckOptions, Report, SimulatedTarget, SlowerClocks, SourcePlace, TargetSettings, Verdict,
    check,
};
use lcdscope_core::{Capture, Rate, Result, Time};
use lcdscope_hd44780::DecodeOptions;
use lcdscope_sim::{ClockOrigin, Frame, Request};

pub struct Simulation {
    board: lcdscope_sim::Simulation,
    /// The user's, as they apply to its captures.
    pub options: CheckOptions,
    /// If the verdict hangs on a clock that is not known.
    clock_doubt: Option<ClockDoubt>,
}

struct ClockDoubt {
    /// Fastest first.
    passing: Vec<Rate>,
    /// The slowest at which it fails, and how.
    failing: Rate,
    failure: Report,
}

/// The exit code, if this process was started to be the simulator and has been.
pub fn serve() -> Option<ExitCode> {
    lcdscope_sim::serve()
}

fn request(settings: &TargetSettings, options: &CheckOptions) -> Request {
    Request {
        mcu: settings.mcu.clone(),
        clock: settings.clock.map(Parsed::value),
        map: settings.map.clone().map(Parsed::value).unwrap_or_default(),
        via: options.decode.via,
        i2c_address: options.decode.i2c_address,
        duration: settings.duration.map(Parsed::value),
        reset_delay: settings.reset_delay.map(Parsed::value),
        power_on: options.decode.power_on,
        inputs: settings.inputs.clone(),
    }
}

/// Finds mistakes in the settings before any firmware is blamed for them.
pub fn validate(settings: &TargetSettings, options: &CheckOptions) -> Result<()> {
    lcdscope_sim::validate(&request(settings, options))
}

impl Simulation {
    pub fn new(firmware: &Path, settings: &TargetSettings, options: &CheckOptions) -> Result<Self> {
        let module = options.scaled(&options.profile).module_times();
        let board = lcdscope_sim::Simulation::new(firmware, &request(settings, options), module)?;
        // The simulator knows the wiring and the start, and so overrules what was said of them.
        let decode = DecodeOptions {
            glass: options.decode.glass,
            rom: options.decode.rom,
            ..board.decode_options()?
        };
        let options = CheckOptions {
            decode,
            ..options.clone()
        };
        let mut simulation = Self {
            board,
            options,
            clock_doubt: None,
        };
        if simulation.board.target.clock_origin == ClockOrigin::Unknown {
            simulation.choose_clock()?;
        }
        Ok(simulation)
    }

    fn judge_at(&self, clock: Rate) -> Result<Report> {
        check(self.board.at_clock(clock).capture(), &self.options)
    }

    /// The fastest at which the firmware passes, since its screen is right there. If there is none,
    /// the slowest, since what fails there fails at any.
    fn choose_clock(&mut self) -> Result<()> {
        let fastest = self.board.target.clock;
        let at_fastest = self.judge_at(fastest)?;
        if at_fastest.verdict != Verdict::Fail {
            return Ok(());
        }
        let clock = match SlowerClocks::try_out(|clock| self.judge_at(clock))? {
            SlowerClocks::NoneMends(slowest) => slowest,
            SlowerClocks::Mend {
                clocks,
                next_faster,
            } => {
                let (failing, mut failure) = next_faster.unwrap_or((fastest, Box::new(at_fastest)));
                locate(&self.board.at_clock(failing), &mut failure)?;
                let chosen = clocks[0];
                self.clock_doubt = Some(ClockDoubt {
                    passing: clocks,
                    failing,
                    failure: *failure,
                });
                chosen
            }
        };
        self.board = self.board.at_clock(clock);
        Ok(())
    }

    pub fn capture(&self) -> Capture {
        self.board.capture()
    }

    /// Adds what takes more runs to find: whether another clock would pass, and the lines at fault.
    pub fn complete(&self, report: &mut Report) -> Result<()> {
        let target = &self.board.target;
        let origin = target.clock_origin;
        let mut simulated = SimulatedTarget {
            mcu: target.mcu.clone(),
            clock: target.clock,
            is_clock_assumed: matches!(origin, ClockOrigin::Uno | ClockOrigin::Unknown),
            passing_clocks: Vec::new(),
        };
        report.setup.is_inferred = self.board.is_wiring_inferred;
        if !report.capture.cut_short {
            locate(&self.board, report)?;
        }
        if let Some(doubt) = &self.clock_doubt {
            report.doubt_clock(doubt.failing, &doubt.failure);
            simulated.passing_clocks.clone_from(&doubt.passing);
        }
        let may_be_slower = origin == ClockOrigin::Uno && !report.capture.cut_short;
        if may_be_slower
            && report.verdict == Verdict::Fail
            && let SlowerClocks::Mend { clocks, .. } =
                SlowerClocks::try_out(|it| self.judge_at(it))?
        {
            simulated.passing_clocks = clocks;
        }
        report.target = Some(simulated);
        Ok(())
    }
}

fn locate(board: &lcdscope_sim::Simulation, report: &mut Report) -> Result<()> {
    let findings = report.findings.iter();
    let edges: Vec<Option<Time>> = findings
        .map(|finding| report.result(finding.rule).offending_edge())
        .collect();
    let times: Vec<Time> = edges.iter().flatten().copied().collect();
    let findings = report.findings.iter_mut().zip(edges);
    let located = findings.filter_map(|(finding, edge)| edge.map(|_| finding));
    for (finding, frames) in located.zip(board.locate(&times)?) {
        finding.source = frames.into_iter().map(place).collect();
        // What calls `main` is the same in every program.
        let is_main = |place: &SourcePlace| place.function.as_deref() == Some("main");
        if let Some(main) = finding.source.iter().position(is_main) {
            finding.source.truncate(main + 1);
        }
    }
    Ok(())
}

fn place(frame: Frame) -> SourcePlace {
    SourcePlace {
        is_in_project: (frame.file.as_ref()).is_some_and(|file| Path::new(file).is_file()),
        file: frame.file,
        line: frame.line,
        function: frame.function,
        address: frame.address,
    }
}
