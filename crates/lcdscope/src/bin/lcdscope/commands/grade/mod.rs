mod worker;

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use lcdscope_capture::output::PendingFile;
use lcdscope_capture::{Error, Progress, Result, Span, interrupt};
use lcdscope_check::{CheckOptions, TargetSettings};
use lcdscope_grade::Rubric;
use lcdscope_grade::class::{self, Student};
use lcdscope_grade::gradebook::Gradebook;
use lcdscope_grade::outputs::{self, Row};
use lcdscope_report::bundle::Bundle;
use rayon::prelude::*;

use crate::args::{InputArgs, JudgeArgs};
use crate::features::{sim, tables};
use crate::{Exit, console, judge};

/// Score a class's submissions against a rubric
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope grade captures/class --rubric captures/rubrics/four-bit.toml --out marks
  lcdscope grade --print-rubric > lab.toml")]
pub struct Args {
    /// A folder or a ZIP, with a file or a folder for each student
    #[arg(required_unless_present = "print_rubric")]
    class: Option<PathBuf>,
    /// The criteria and their points [default: the built-in rubric]
    #[arg(long, value_name = "FILE")]
    rubric: Option<PathBuf>,
    /// Print the built-in rubric, as a starting point
    #[arg(long, exclusive = true)]
    print_rubric: bool,
    /// Write grades.csv, a summary, and each student's feedback there
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// What goes to standard output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// A gradebook exported from Canvas or Moodle. A filled-in copy goes to --out
    #[arg(long, value_name = "FILE", requires = "out")]
    gradebook: Option<PathBuf>,
    /// The gradebook's column to fill, where it has several
    #[arg(long, value_name = "NAME", requires = "gradebook")]
    column: Option<String>,
    /// The whole folder is one student's. Also writes Gradescope's results.json
    #[arg(long)]
    single: bool,
    /// The simulated AVR, for firmware
    #[arg(long)]
    mcu: Option<String>,
    /// How long to simulate firmware [default: 1s]
    #[arg(long, value_name = "TIME")]
    duration: Option<Span>,
    /// The most real time that one submission may take
    #[arg(long, value_name = "TIME", default_value = "30s")]
    timeout: Span,
    /// Accepted, as by `check`. What an inconclusive rule earns is the rubric's to say
    #[arg(long, hide = true)]
    allow_inconclusive: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    judge: JudgeArgs,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    Markdown,
    Csv,
}

/// The rubric, with the flags laid over it. Nothing in it comes from a submission.
struct Terms {
    rubric: Rubric,
    options: CheckOptions,
    target: TargetSettings,
}

impl Terms {
    fn new(args: &Args) -> Result<Self> {
        let rubric = Rubric::load(args.rubric.as_deref())?;
        let (mut settings, mut target) =
            (args.judge.settings(), args.judge.target_with(args.mcu.as_deref(), args.duration));
        // One --map serves a class of captures or of firmware. Only the latter names pins such as PB0.
        let is_port_pin = |name: &str| matches!(name.to_ascii_uppercase().as_bytes(), [b'P', b'A'..=b'L', b'0'..=b'7']);
        target.map = settings
            .map
            .take_if(|map| map.0.entries().filter_map(|entry| entry.1).any(|wire| is_port_pin(&wire.channel)));
        let (options, target) = judge::under_rubric(&rubric, settings, target)?;
        Ok(Self { rubric, options, target })
    }
}

pub fn run(args: Args) -> Result<Exit> {
    let Some(class) = &args.class else {
        return console::print_exactly(Rubric::BUILT_IN.as_bytes()).map(|()| Exit::Pass);
    };
    let terms = Terms::new(&args)?;
    if let Some(job) = worker::Job::of_this_process() {
        return job.run(&terms, &args.input.options()).map(|()| Exit::Pass);
    }
    if cfg!(feature = "sim") {
        sim::validate(&terms.target)?;
    }
    let gradebook = args.gradebook.as_deref().map(|path| Gradebook::load(path, args.column.as_deref())).transpose()?;
    args.out.as_ref().map(|folder| PendingFile::create(&folder.join("grades.csv"))).transpose()?;
    let ours: Vec<&Path> =
        [&args.rubric, &args.out, &args.gradebook].into_iter().filter_map(Option::as_deref).collect();
    let students = class::students(class, args.single, &ours)?;

    let progress = Progress::of(students.len() as u64);
    let grade = |student: &Student| grade_student(student, &terms, &args).inspect(|_| progress.advance(1));
    let graded = console::with_progress("grading", progress.clone(), || {
        students.par_iter().map(grade).collect::<Result<Vec<_>>>()
    })?;
    let (rows, files): (Vec<Row>, Vec<Vec<PendingFile>>) = graded.into_iter().flatten().unzip();

    let sheet = outputs::sheet(&terms.rubric, &rows)?;
    let mut remarks: Vec<String> = rows
        .iter()
        .filter(|row| row.is_one_of_several)
        .map(|row| format!("{} has more than one submission: {} has a row of its own", row.student, row.file))
        .collect();
    if let Some(folder) = &args.out {
        let mut bundle = Bundle::default();
        bundle.add_pending(files.into_iter().flatten());
        bundle.add(&folder.join("grades.csv"), &sheet)?;
        add_summaries(&mut bundle, folder, &terms.rubric, &rows)?;
        if let Some(filled) = gradebook.map(|gradebook| gradebook.fill(&rows, terms.rubric.max_score())) {
            bundle.add_pending([PendingFile::with_contents(&folder.join("gradebook.csv"), &filled.bytes)?]);
            remarks.extend(filled.remarks.iter().map(|remark| format!("gradebook: {remark}")));
        }
        // Gradescope takes one result. Of several submissions it gets the first, with the flag that says so.
        rows.first()
            .filter(|_| args.single)
            .map(|row| bundle.add(&folder.join("results.json"), &outputs::gradescope(row)?))
            .transpose()?;
        bundle.commit()?;
        remarks.push(format!("the marks are in {}", folder.join("grades.csv").display()));
    }
    match args.format {
        Format::Text => console::print(&outputs::summary_text(&rows))?,
        Format::Json => {
            let json = serde_json::json!({ "schema": lcdscope_check::SCHEMA, "submissions": rows, "identical": outputs::identical(&rows) });
            console::print_exactly(lcdscope_report::json(&json)?.as_bytes())?;
        }
        Format::Markdown => console::print_exactly(outputs::summary_markdown(&rows).as_bytes())?,
        Format::Csv => console::print_exactly(sheet.as_bytes())?,
    }
    remarks.iter().for_each(|remark| console::note(remark));
    Ok(Exit::Pass)
}

/// A row for each of their submissions, with its files.
fn grade_student(student: &Student, terms: &Terms, args: &Args) -> Result<Vec<(Row, Vec<PendingFile>)>> {
    let scratch = tempfile::tempdir()?;
    let submissions = student.submissions(scratch.path());
    let is_one_of_several = submissions.len() > 1;
    let mut rows = Vec::new();
    for (submission, number) in submissions.into_iter().zip(1..) {
        let graded = worker::grade(&submission, terms, args.timeout, &scratch.path().join("result"))?;
        if interrupt::is_requested() {
            return Err(Error::new("interrupted"));
        }
        let row = Row {
            student: student.name.clone(),
            id: student.id.clone(),
            file: submission.label,
            verdict: graded.verdict.map_or("error", lcdscope_check::Verdict::id),
            error: graded.error,
            marks: graded.marks,
            slug: if number == 1 { student.slug.clone() } else { format!("{}.file-{number}", student.slug) },
            is_one_of_several,
            digest: submission.copy.ok().map(|(_, digest)| digest),
        };
        let mut files = Vec::new();
        if let Some(folder) = &args.out {
            files.push(PendingFile::with_contents(
                &folder.join("feedback").join(format!("{}.html", row.slug)),
                graded.page.as_bytes(),
            )?);
            files.push(PendingFile::with_contents(
                &folder.join("gradescope").join(format!("{}.json", row.slug)),
                outputs::gradescope(&row)?.as_bytes(),
            )?);
        }
        rows.push((row, files));
    }
    Ok(rows)
}

fn add_summaries(bundle: &mut Bundle, folder: &Path, rubric: &Rubric, rows: &[Row]) -> Result<()> {
    outputs::summary_files(rubric, rows)?
        .iter()
        .try_for_each(|(name, contents)| bundle.add(&folder.join(name), contents))?;
    if tables::IS_BUILT {
        let scores =
            |score: &dyn Fn(&Row) -> lcdscope_grade::Points| rows.iter().map(|row| f64::from(score(row))).collect();
        let criteria = rubric
            .criterion_names()
            .enumerate()
            .map(|(index, name)| (name.to_owned(), scores(&|row| row.marks.criteria[index].score)));
        let lists: Vec<(String, Vec<f64>)> =
            std::iter::once(("score".to_owned(), scores(&|row| row.marks.score))).chain(criteria).collect();
        bundle.add_pending([tables::statistics(&folder.join("statistics.csv"), &lists)?]);
    }
    Ok(())
}
