//! Grades firmware on a real board: flashes it, captures its bus, and marks the captures.
//!
//! The *reference* is a program that is known to earn full marks. It runs before the first student,
//! and again after each who does not earn them. Only if it still does is the loss that student's,
//! and only then are their captures kept.

use std::fs;
use std::path::{Path, PathBuf};

use lcdscope_check::steps::Act;
use lcdscope_check::{Settings, check_with};
use lcdscope_core::text::joined;
use lcdscope_core::{Error, Result};
use lcdscope_grade::class::{Student, extension_for_flashing, is_machines_fault};
use lcdscope_grade::outputs::{Graded, Outcome};
use lcdscope_grade::{Rubric, Terms, Work, judge_and_mark};
use lcdscope_hd44780::{Connection, MapKey};
use sha2::{Digest, Sha256};

use super::kept::Kept;
use crate::bench::Bench;
use crate::bench::board::Board;
use crate::bench::command::{BenchCommand, Done};
use crate::bench::session::{self, Session, Shot, Take};
use crate::output::digest_of;
use crate::scratch::private_folder;
use crate::{console, signals};

/// No student's can be this, since theirs have no word after a dot but `file` and `steps`.
const REFERENCE_STEM: &str = "bench.reference";
/// Inputs that describe a resistor, which a real board has or has not.
const RESISTORS: [&str; 2] = ["pull-up", "pull-down"];

pub struct BoardGrader<'a> {
    terms: &'a Terms,
    board: Board,
    flash: BenchCommand,
    /// They give the rubric's `inputs`.
    settings: Vec<BenchCommand>,
    shots: Vec<Shot>,
    reference: Option<PathBuf>,
    has_run_reference: bool,
    /// All that decides how a piece of work is captured. Slips hold a digest of it.
    method: String,
    kept: Option<Kept>,
    /// How many pieces of work were marked from an earlier run's captures.
    reused: u64,
}

/// Lays a `bench` under and over the `rubric`. The bench says where the probes are, and the rubric
/// what is asked.
pub fn combine(rubric: &mut Rubric, bench: &Bench) {
    let lcd = bench.lcd.clone();
    let wiring = Settings {
        map: lcd.map,
        via: lcd.via,
        i2c_address: lcd.i2c_address,
        bus: lcd.bus,
        power_on: lcd.power_on,
        ..Settings::default()
    };
    let module = Settings {
        profile: lcd.profile,
        folder: lcd.folder,
        fosc: lcd.fosc,
        vcc: lcd.vcc,
        size: lcd.size,
        rom: lcd.rom,
        ..Settings::default()
    };
    if wiring.map.is_some() {
        rubric.lcd.map = None;
    }
    rubric.lcd = wiring.or(rubric.lcd.clone()).or(module);
    rubric.target.clock = rubric.target.clock.or(bench.target.clock);
}

impl<'a> BoardGrader<'a> {
    /// Everything that can be refused before the board is touched is refused here.
    pub fn new(
        terms: &'a Terms,
        bench: &Bench,
        board: Board,
        reference: Option<&Path>,
    ) -> Result<Self> {
        let lacks = |what: &str, way_out: &str| {
            bench.blame(Error::missing(format!("the bench has no {what}")).help(way_out))
        };
        let Some(flash) = bench.flash.clone().filter(BenchCommand::has_output) else {
            let way_out = "put {output} where it names the firmware, so that each student's is run";
            return Err(lacks("[flash] command with {output}", way_out));
        };
        if board.commands.reset.is_none() {
            let way_out = "give it one, so that each capture shows the start-up";
            return Err(lacks("[reset] command", way_out));
        }
        board.commands.require_able(&terms.target.scenarios)?;
        let inputs = terms.target.inputs.iter();
        let inputs = inputs.filter(|text| !RESISTORS.iter().any(|it| text.ends_with(it)));
        let setting = |text: &String| {
            let command = board.commands.for_act(&Act::Set(text.clone()));
            command.map_err(|error| terms.target.places.locate(error, text))
        };
        let settings: Vec<BenchCommand> = inputs.map(setting).collect::<Result<_>>()?;
        let shots = session::shots(&board, &terms.target.scenarios);
        let digest =
            |path: &Path| digest_of(path).map_err(|it| Error::from(it).in_file(path.display()));
        let wire = |(key, to): (MapKey, Option<&Connection>)| {
            Some(format!("{}={}", key.key(), to?.channel))
        };
        let builds = terms.rubric.build.iter();
        let method = [
            digest(bench.path())?,
            reference.map(digest).transpose()?.unwrap_or_default(),
            board.rate.map(|it| it.hz().to_string()).unwrap_or_default(),
            joined(terms.options.decode.map.entries().filter_map(wire), ","),
            joined(shots.iter().map(Shot::description), "\n"),
            terms.target.inputs.join("\n"),
            joined(builds.clone().flat_map(|it| &it.exclude), " "),
            joined(builds.flat_map(|it| it.commands()).flat_map(|it| it.1), " "),
        ];
        Ok(Self {
            terms,
            board,
            flash,
            settings,
            shots,
            reference: reference.map(Path::to_owned),
            has_run_reference: false,
            method: method.join("\n"),
            kept: None,
            reused: 0,
        })
    }

    pub fn device_spec(&self) -> &str {
        &self.board.spec
    }

    /// Keeps the captures under `out`. Refuses now if a file that is not ours is in the way.
    pub fn keep_in(&mut self, out: &Path, students: &[Student]) -> Result<()> {
        let kept = Kept::in_folder(out);
        let stems = students.iter().map(|student| student.slug.as_str());
        for stem in stems.chain(self.reference.as_ref().map(|_| REFERENCE_STEM)) {
            kept.require_free(stem, self.shots.len())?;
        }
        self.kept = Some(kept);
        Ok(())
    }

    /// What to tell the user at the end.
    pub fn remark(&self) -> String {
        let Some(folder) = self.kept.as_ref().map(|kept| kept.folder().display()) else {
            return "no capture was kept: with --out, a later run can carry on from this one"
                .into();
        };
        match self.reused {
            0 => format!("the captures are in {folder}"),
            count => format!(
                "the captures are in {folder}, and {count} of the marks rest on an earlier run's; \
                 remove a capture to have it made again"
            ),
        }
    }

    /// Of a piece of work that has this `digest`, captured in the present way.
    fn key(&self, digest: &[u8]) -> String {
        let sum = Sha256::digest([digest, self.method.as_bytes()].concat());
        sum.iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// From an earlier run's captures, if those give a mark.
    pub fn recall(&mut self, stem: &str, label: &str, digest: &[u8]) -> Result<Option<Graded>> {
        let takes = (self.kept.as_ref()).and_then(|kept| kept.takes(stem, &self.key(digest)));
        let graded = takes.map(|takes| self.mark(takes, label)).transpose()?;
        let graded = graded.map(|(graded, _)| graded);
        let graded =
            graded.filter(|it| it.outcome.marks().and_then(|it| it.score.sure()).is_some());
        self.reused += u64::from(graded.is_some());
        Ok(graded)
    }

    /// An error is the bench's, and stops the run.
    pub fn grade(&mut self, file: &Path, stem: &str, label: &str, digest: &[u8]) -> Result<Graded> {
        if !std::mem::replace(&mut self.has_run_reference, true) {
            self.require_sound_bench("before any student's program")?;
        }
        let scratch = private_folder()?;
        let (graded, takes) = self.run(file, label, scratch.path())?;
        if !has_full_marks(&graded.outcome) {
            self.require_sound_bench(&format!("after {label}"))?;
        }
        if let Some(kept) = self.kept.as_ref().filter(|_| !takes.is_empty()) {
            kept.keep(stem, &self.key(digest), &takes)?;
        }
        Ok(graded)
    }

    fn require_sound_bench(&mut self, when: &str) -> Result<()> {
        let Some(reference) = self.reference.clone() else {
            return Ok(());
        };
        let (scratch, label) = (private_folder()?, reference.display().to_string());
        console::note(format!("running the reference {when}"));
        let (graded, takes) = self.run(&reference, &label, scratch.path())?;
        let mut way_out = "check the wires, the probes and the board, and grade again".to_owned();
        if let Some(kept) = self.kept.as_ref().filter(|_| !takes.is_empty()) {
            kept.keep(REFERENCE_STEM, &self.key(&[]), &takes)?;
            let path = kept.capture_path(REFERENCE_STEM, 0);
            way_out += &format!("; the reference's capture is {}", path.display());
        }
        let how = match &graded.outcome {
            outcome if has_full_marks(outcome) => return Ok(()),
            Outcome::Unjudged(error) => format!("could not be judged ({error})"),
            Outcome::Judged(_, marks) => {
                let lost = marks
                    .criteria
                    .iter()
                    .filter(|it| it.score.least < it.max_score);
                let mut reasons = marks.doubts.iter().chain(lost.flat_map(|it| &it.reasons));
                let reason = reasons.next().cloned().unwrap_or_default();
                format!("earns {} ({reason})", marks.headline())
            }
        };
        let cause = format!("{when}, the reference {how}, so no marks were written");
        Err(Error::equipment(cause).help(way_out))
    }

    /// With the captures, which are in `scratch`. There are none if a command failed.
    fn run(&mut self, file: &Path, label: &str, scratch: &Path) -> Result<(Graded, Vec<Take>)> {
        // A student's name for the file never reaches a command.
        let name = format!("firmware.{}", extension_for_flashing(file, label));
        let firmware = std::path::absolute(scratch.join(name))?;
        fs::copy(file, &firmware).map_err(|it| Error::from(it).while_writing(scratch.display()))?;
        let Self { settings, .. } = self;
        let prepare = || -> Result<Done> {
            let mut outcomes = settings.iter().map(BenchCommand::run);
            (outcomes.find(|it| !matches!(it, Ok(Ok(()))))).unwrap_or(Ok(Ok(())))
        };
        let options = &self.terms.options;
        let takes = match self.flash.with_firmware(Some(&firmware)).run()? {
            Ok(()) => session::shoot(&mut self.board, &self.shots, options, scratch, prepare)?,
            Err(error) => Err(error),
        };
        match takes {
            Ok(takes) => self.mark(takes, label),
            Err(error) => {
                let cause = format!("it was not run on the board: {}", error.kind());
                let error = Error::invalid(cause.replace(&format!("{}/", scratch.display()), ""));
                let error = error
                    .in_file(label)
                    .help("the fault may be the bench's; if not, build it for this board");
                Ok((Graded::failed(&self.terms.rubric, &error, "")?, Vec::new()))
            }
        }
    }

    fn mark(&self, takes: Vec<Take>, label: &str) -> Result<(Graded, Vec<Take>)> {
        let Terms {
            rubric,
            options,
            target,
        } = self.terms;
        let session = Session {
            takes,
            scenarios: &target.scenarios,
            name: label,
        };
        let judged = signals::without_panics(|| {
            let main = session.main_take(options);
            let work = Work::File(&mut || session.open(main));
            let mut marked = judge_and_mark(rubric, options, work, |capture, marker| {
                let mut report = check_with(capture, options, Some(marker))?;
                session.complete(&mut report, options)?;
                Ok(report)
            })?;
            // Two programs can make one bus.
            marked.fingerprint = None;
            Graded::judged(rubric, marked)
        });
        let graded = match judged {
            Ok(graded) => graded,
            Err(error) if is_machines_fault(&error) => return Err(error),
            Err(error) => Graded::failed(rubric, &error.renamed(label), "")?,
        };
        Ok((graded, session.takes))
    }
}

fn has_full_marks(outcome: &Outcome) -> bool {
    (outcome.marks()).is_some_and(|marks| marks.score.sure() == Some(marks.max_score))
}
