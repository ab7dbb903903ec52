//! What `check` and `run` share: judging one capture, and delivering the result.

use std::fs::OpenOptions;
use std::io::Write;
use std::path::Path;

use lcdscope_capture::output::PendingFile;
use lcdscope_capture::{Capture, Error, Result, text};
use lcdscope_check::{BaselineOutcome, CheckOptions, Report, Settings, TargetSettings, Verdict};
use lcdscope_grade::{Marks, Observer, Rubric, outputs};
use lcdscope_hd44780::{Glass, Listener};
use lcdscope_report::bundle::Bundle;
use lcdscope_report::{baseline, github, json, junit, markdown};
use serde::Serialize;

use crate::args::{Format, OutputArgs};
use crate::features::tables::{self, Tables};
use crate::{Exit, console};

pub struct Judge {
    pub options: CheckOptions,
    pub target: TargetSettings,
    pub output: OutputArgs,
    rubric: Option<Rubric>,
    /// The text of the baseline's file, if there is one yet.
    recorded: Option<String>,
}

/// One capture's result, with the files that were written as it was read.
#[derive(Serialize)]
pub struct Judged {
    #[serde(flatten)]
    pub report: Report,
    #[serde(rename = "grade", skip_serializing_if = "Option::is_none")]
    marks: Option<Marks>,
    #[serde(skip)]
    pub files: Vec<PendingFile>,
}

/// Lays settings over a rubric's, and checks that the two fit.
pub fn under_rubric(
    rubric: &Rubric,
    settings: Settings,
    target: TargetSettings,
) -> Result<(CheckOptions, TargetSettings)> {
    let target = target.or(rubric.target.clone(), Path::new(""));
    let options = settings.or(rubric.lcd.clone()).resolve(&target)?;
    rubric.check_fits(options.decode.glass.unwrap_or(Glass::DEFAULT))?;
    Ok((options, target))
}

impl Judge {
    /// Everything that can be refused before a capture is made is refused here.
    pub fn new(settings: Settings, target: TargetSettings, output: OutputArgs) -> Result<Self> {
        let rubric = output.rubric.as_deref().map(|path| Rubric::load(Some(path))).transpose()?;
        let (options, target) = match &rubric {
            Some(rubric) => under_rubric(rubric, settings, target)?,
            None => (settings.resolve(&target)?, target),
        };
        if let Some(folder) = &output.out {
            PendingFile::create(&folder.join("report.json"))?;
            output.tables.map(|format| Tables::create(folder, format.extension())).transpose()?;
        }
        let recorded =
            output.baseline.as_deref().map(|path| read_baseline(path, output.update_baseline)).transpose()?.flatten();
        Ok(Self { options, target, output, rubric, recorded })
    }

    /// `options` are those of this judge, or a simulation's version of them.
    pub fn judge(&self, capture: Capture, options: &CheckOptions) -> Result<Judged> {
        let folder = self.output.out.as_deref().zip(self.output.tables);
        let tables = folder.map(|(folder, format)| Tables::create(folder, format.extension())).transpose()?;
        let mut others = (tables, self.rubric.as_ref().map(Observer::new));
        let listener = (others.0.is_some() || others.1.is_some()).then_some(&mut others as &mut dyn Listener);
        let mut report = console::with_progress("checking", capture.progress.clone(), || {
            lcdscope_check::check_with(capture, options, listener)
        })?;

        let marks =
            self.rubric.as_ref().zip(others.1).map(|(rubric, seen)| lcdscope_grade::mark(rubric, &report, &seen));
        let mut files: Vec<PendingFile> = others.0.map(Tables::finish).transpose()?.into_iter().flatten().collect();
        files.extend(
            folder
                .map(|(folder, format)| {
                    tables::percentiles(&folder.join(format!("percentiles.{}", format.extension())), &report)
                })
                .transpose()?,
        );
        // A recording that was cut short lacks instructions through no fault of the driver's.
        if let Some((path, recorded)) = self
            .output
            .baseline
            .as_ref()
            .zip(self.recorded.as_ref())
            .filter(|_| !self.output.update_baseline && !report.capture.cut_short)
        {
            let differences =
                baseline::differences(recorded, &report).map_err(|error| error.in_file(path.display()))?;
            report.verdict = if differences.is_empty() { report.verdict } else { Verdict::Fail };
            report.baseline = Some(BaselineOutcome { file: path.display().to_string(), differences });
        }
        Ok(Judged { report, marks, files })
    }

    /// Writes the files, then prints. The exit code is the verdict's only if all of that worked.
    pub fn deliver(&self, mut judged: Judged) -> Result<Exit> {
        let mut bundle = Bundle::default();
        bundle.add_pending(std::mem::take(&mut judged.files));
        let report = &judged.report;
        if let Some(folder) = &self.output.out {
            bundle.add_report(folder, report)?;
            if let Some((rubric, marks)) = self.rubric.as_ref().zip(judged.marks.as_ref()) {
                bundle.add(&folder.join("feedback.html"), &outputs::feedback_page(rubric, marks, Ok(report))?)?;
            }
        }
        let updated =
            self.output.baseline.as_ref().filter(|_| self.output.update_baseline && !report.capture.cut_short);
        updated.map(|path| bundle.add(path, &baseline::render(report))).transpose()?;
        bundle.commit()?;

        self.print(&judged)?;
        updated.iter().for_each(|path| console::note(&format!("wrote the baseline {}", path.display())));
        if self.output.update_baseline && updated.is_none() {
            console::note("the baseline was left alone, since the recording was cut short");
        }
        self.output.out.iter().for_each(|folder| {
            console::note(&format!("the page and its plots are in {}", folder.join("report.html").display()))
        });
        Ok(match report.verdict {
            Verdict::Pass => Exit::Pass,
            Verdict::Fail => Exit::Fail,
            Verdict::Inconclusive if self.output.allow_inconclusive && !report.capture.cut_short => Exit::Pass,
            Verdict::Inconclusive => Exit::Inconclusive,
        })
    }

    fn print(&self, judged: &Judged) -> Result<()> {
        let (report, is_allowed) = (&judged.report, self.output.allow_inconclusive);
        let marks = self.rubric.as_ref().zip(judged.marks.as_ref());
        let score =
            marks.map_or_else(String::new, |(_, marks)| format!("\nMarks: {} of {}\n", marks.score, marks.max_score));
        let plain = match self.output.format {
            Format::Text => {
                let marks = marks
                    .map_or_else(String::new, |(rubric, marks)| format!("\n{}", outputs::feedback_text(rubric, marks)));
                return console::print(&(lcdscope_report::text::render(report) + &marks));
            }
            Format::Json => json(judged)?,
            Format::Junit => junit::render(report, is_allowed)?,
            Format::Markdown => markdown::render(report) + &score,
            Format::Github => {
                append_step_summary(&(markdown::render(report) + &score))?;
                github::render(report, is_allowed)
            }
        };
        console::print_exactly(plain.as_bytes())
    }
}

fn read_baseline(path: &Path, is_update: bool) -> Result<Option<String>> {
    let refuse = |cause: &str, help: &str| Err(Error::new(cause).in_file(path.display()).help(help));
    if !path.exists() {
        return if is_update {
            Ok(None)
        } else {
            refuse("there is no such baseline", "record it by adding --update-baseline")
        };
    }
    match text::read_file(path)? {
        text if baseline::is_baseline(&text) => Ok(Some(text)),
        text if is_update && text.trim().is_empty() => Ok(None),
        _ => refuse("this file is not a baseline, and was left alone", "name another file with --baseline"),
    }
}

fn append_step_summary(markdown: &str) -> Result<()> {
    let Some(path) = std::env::var_os("GITHUB_STEP_SUMMARY").filter(|path| !path.is_empty()) else { return Ok(()) };
    let append =
        || OpenOptions::new().create(true).append(true).open(&path)?.write_all(format!("{markdown}\n").as_bytes());
    append().map_err(|error| Error::from(error).in_file(path.display()))
}
