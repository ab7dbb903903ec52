//! The judge of `check` and `run`: its settings, one judgement, and the delivery of the result.

use lcdscope_bench::TargetSettings;
use lcdscope_capture::text::read_file;
use lcdscope_check::toml_text::Parsed;
use lcdscope_check::{CheckOptions, Report, Settings, Verdict, check_with};
use lcdscope_core::{Capture, Result};
use lcdscope_grade::outputs::feedback_page;
use lcdscope_grade::{Breach, Marks, Rubric, Tail, Terms, Work, judge_and_mark};
use lcdscope_hd44780::Listener;

use super::baseline::{Baseline, Update};
use super::print::{Grade, print};
use crate::args::OutputArgs;
use crate::bench::session::Session;
use crate::console;
use crate::exit::Exit;
use crate::features::sim::Simulation;
use crate::output::report::{self as files, Destination};
use crate::output::tables::Tables;
use crate::output::{Folder, Staged};
use crate::progress::with_progress;

pub struct Judge {
    pub options: CheckOptions,
    pub target: TargetSettings,
    pub output: OutputArgs,
    pub(super) rubric: Option<Rubric>,
    baseline: Option<Baseline>,
    folder: Option<Folder>,
}

/// One capture's result.
pub struct Judged {
    pub report: Report,
    pub(super) marks: Option<Marks>,
    /// Looked for only if a baseline is to be updated.
    breach: Option<Breach>,
    /// Written as the capture was read.
    tables: Vec<Staged>,
}

impl Judge {
    /// Everything that can be refused before a capture is made is refused here.
    pub fn new(
        settings: Settings,
        target: TargetSettings,
        output: OutputArgs,
        destination: Option<&Destination>,
    ) -> Result<Self> {
        let (rubric, mut options, mut target) = match &output.rubric {
            Some(path) => {
                let terms = Terms::new(Rubric::load(Some(path))?, settings, target, read_file)?;
                (Some(terms.rubric), terms.options, terms.target)
            }
            None => (None, target.options(&settings, read_file)?, target),
        };
        options.keeps_stretches = output.out.is_some();
        options.keeps_budget = output.verbose;
        // A baseline holds what is sent in one length of time.
        if output.baseline.is_some() {
            target
                .duration
                .get_or_insert(Parsed(TargetSettings::BRIEF_DURATION));
        }
        let baseline = match &output.baseline {
            Some(path) => Some(Baseline::open(path, output.update_baseline)?),
            None => None,
        };
        let folder = destination.map(Destination::open).transpose()?;
        start_tables(folder.as_ref(), &output)?;
        Ok(Self {
            folder,
            options,
            target,
            output,
            rubric,
            baseline,
        })
    }

    /// Whether a file may have to be read twice.
    pub fn gives_marks(&self) -> bool {
        self.rubric.is_some()
    }

    /// `simulation` is the one that `work` comes from, if any.
    pub fn judge(&self, work: Work<'_>, simulation: Option<&Simulation>) -> Result<Judged> {
        self.judge_with(work, simulation, |report| {
            simulation.map_or(Ok(()), |it| it.complete(report))
        })
    }

    /// `capture` is that of the `simulation`.
    pub fn judge_simulated(&self, capture: Capture, simulation: &Simulation) -> Result<Judged> {
        let at_clock = |clock, listener: &mut dyn Listener| simulation.judge_at(clock, listener);
        self.judge(Work::Simulated(capture.into(), &at_clock), Some(simulation))
    }

    /// `capture` is the main one of the `session`.
    pub fn judge_session(&self, capture: Capture, session: &Session<'_>) -> Result<Judged> {
        let complete = |report: &mut Report| session.complete(report, &self.options);
        self.judge_with(Work::Observed(capture.into()), None, complete)
    }

    /// `complete` adds to a report what its capture alone does not show.
    fn judge_with(
        &self,
        work: Work<'_>,
        simulation: Option<&Simulation>,
        complete: impl Fn(&mut Report) -> Result<()>,
    ) -> Result<Judged> {
        let options = simulation.map_or(&self.options, |simulation| &simulation.options);
        let mut tables = None;
        let mut tail = None;
        let mut pass = |capture: Capture, marker: Option<&mut dyn Listener>| {
            tables = start_tables(self.folder.as_ref(), &self.output)?;
            tail = (self.output.update_baseline && simulation.is_none()).then(Tail::default);
            // With no other listener, the hot path makes no dynamic call.
            let has_others = tables.is_some() || marker.is_some() || tail.is_some();
            let mut others = (
                tables.as_mut().map(Tables::listener),
                (marker, tail.as_mut()),
            );
            let listener = has_others.then_some(&mut others as &mut dyn Listener);
            let progress = capture.progress.clone();
            let mut report = with_progress("checking", progress, || {
                check_with(capture, options, listener)
            })?;
            complete(&mut report)?;
            Ok(report)
        };
        let (mut report, marks) = match (&self.rubric, work) {
            (Some(rubric), work) => {
                let pass = |capture, marker: &mut dyn Listener| pass(capture, Some(marker));
                let marked = judge_and_mark(rubric, options, work, pass)?;
                (marked.report, Some(marked.marks))
            }
            (None, Work::File(open)) => (pass(open()?, None)?, None),
            (None, Work::Observed(capture) | Work::Simulated(capture, _)) => {
                (pass(*capture, None)?, None)
            }
        };
        let tables = match tables {
            Some(tables) => tables.finish(&report)?,
            None => Vec::new(),
        };
        if let Some(baseline) = &self.baseline {
            baseline.apply(&mut report)?;
        }
        Ok(Judged {
            report,
            marks,
            breach: tail.and_then(|tail| tail.breach()),
            tables,
        })
    }

    /// Writes the files, then prints. The exit code is the verdict's only if all of that worked.
    pub fn deliver(&self, judged: Judged) -> Result<Exit> {
        let Judged {
            report,
            marks,
            breach,
            tables,
        } = judged;
        let grade = self
            .rubric
            .as_ref()
            .zip(marks.as_ref())
            .map(|(rubric, marks)| Grade { rubric, marks });
        let update = match &self.baseline {
            Some(baseline) => baseline.update(&report, breach, self.output.allow_inconclusive)?,
            None => None,
        };
        let is_update_refused = matches!(update, Some(Update::Refused(_)));
        let mut notes = Vec::new();
        if let Some(folder) = &self.folder {
            let mut staged = files::stage(folder, &report)?;
            staged.extend(tables);
            if let Some(Grade { rubric, marks }) = grade {
                let page = feedback_page(rubric, marks, &report)?;
                staged.push(folder.stage_bytes(files::FEEDBACK, page)?);
            }
            notes = folder.commit(staged)?;
            let page = folder.path().join(files::PAGE);
            notes.push(format!("the page and its plots are in {}", page.display()));
        }
        notes.extend(update.map(Update::commit).transpose()?);

        print(&report, grade, &self.output)?;
        notes.into_iter().for_each(console::note);
        Ok(match self.exit(&report) {
            Exit::Pass if is_update_refused => Exit::Inconclusive,
            exit => exit,
        })
    }

    fn exit(&self, report: &Report) -> Exit {
        let is_doubt_allowed = self.output.allow_inconclusive && !report.capture.cut_short;
        match report.verdict {
            Verdict::Pass => Exit::Pass,
            Verdict::Fail => Exit::Fail,
            Verdict::Inconclusive if is_doubt_allowed => Exit::Pass,
            Verdict::Inconclusive => Exit::Inconclusive,
        }
    }
}

fn start_tables(folder: Option<&Folder>, output: &OutputArgs) -> Result<Option<Tables>> {
    match (folder, output.tables) {
        (Some(folder), Some(format)) => Tables::create(folder, format).map(Some),
        _ => Ok(None),
    }
}
