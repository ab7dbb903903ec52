//! `lcdscope grade`.

mod files;
mod worker;

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use lcdscope_capture::interrupt;
use lcdscope_check::Verdict;
use lcdscope_core::{Error, Progress, Result, Span};
use lcdscope_grade::Rubric;
use lcdscope_grade::class::{self, Student};
use lcdscope_grade::gradebook::Gradebook;
use lcdscope_grade::outputs::{self, Row};
use lcdscope_hd44780::PinMap;
use lcdscope_report::json;
use rayon::prelude::*;

use self::worker::{Job, Terms};
use crate::args::{InputArgs, JudgeArgs, SimulatorArgs};
use crate::console;
use crate::exit::Exit;
use crate::features::sim;
use crate::judge::Resolved;
use crate::output::{Bundle, PendingFile};
use crate::progress::with_progress;

/// Score a class's submissions against a rubric
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope grade captures/class --rubric captures/rubrics/four-bit.toml --out marks  # exits 0
  lcdscope grade --print-rubric > lab.toml  # exits 0")]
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
    simulator: SimulatorArgs,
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

/// Rows of the sheet, and the files of each.
#[derive(Default)]
struct Results {
    rows: Vec<Row>,
    files: Vec<PendingFile>,
}

pub fn run(args: Args) -> Result<Exit> {
    let Some(class) = &args.class else {
        console::print_exactly(Rubric::BUILT_IN.as_bytes())?;
        return Ok(Exit::Pass);
    };
    let terms = terms(&args)?;
    if let Some(job) = Job::of_this_process() {
        job.run(&terms, &args.input.options())?;
        return Ok(Exit::Pass);
    }
    if cfg!(feature = "sim") {
        sim::validate(&terms.target, &terms.options)?;
    }
    let gradebook = match &args.gradebook {
        Some(path) => Some(Gradebook::load(path, args.column.as_deref())?),
        None => None,
    };
    if let Some(folder) = &args.out {
        PendingFile::require_writable(&folder.join(files::SHEET))?;
    }
    let ours = [&args.rubric, &args.out, &args.gradebook];
    let ours: Vec<&Path> = ours.into_iter().filter_map(Option::as_deref).collect();
    let students = class::students(class, args.single, &ours)?;
    let Results { rows, files } = grade_class(&students, &terms, &args)?;

    let mut remarks = Vec::new();
    for Row { student, file, .. } in rows.iter().filter(|row| row.is_one_of_several) {
        remarks.push(format!(
            "{student} has more than one submission: {file} has a row of its own"
        ));
    }
    if let Some(folder) = &args.out {
        let mut bundle = Bundle::default();
        bundle.add_pending(files);
        files::add_summaries(&mut bundle, folder, &terms.rubric, &rows)?;
        if let Some(gradebook) = gradebook {
            let filled = gradebook.fill(&rows, terms.rubric.max_score());
            bundle.add(&folder.join("gradebook.csv"), &filled.bytes)?;
            remarks.extend(
                filled
                    .remarks
                    .iter()
                    .map(|remark| format!("gradebook: {remark}")),
            );
        }
        // Gradescope takes one result. Of several submissions it gets the first, with the flag that
        // says so.
        if args.single
            && let Some(row) = rows.first()
        {
            bundle.add(&folder.join("results.json"), outputs::gradescope(row)?)?;
        }
        bundle.commit()?;
        remarks.push(format!(
            "the marks are in {}",
            folder.join(files::SHEET).display()
        ));
    }
    print(args.format, &terms.rubric, &rows)?;
    for remark in remarks {
        console::note(remark);
    }
    Ok(Exit::Pass)
}

fn terms(args: &Args) -> Result<Terms> {
    let rubric = Rubric::load(args.rubric.as_deref())?;
    let mut settings = args.judge.settings();
    let mut target = args.simulator.target(args.judge.target(), args.duration);
    target.map = settings.map.take_if(|map| names_port_pins(&map.0));
    let Resolved { options, target } = Resolved::new(settings, target, Some(&rubric))?;
    Ok(Terms {
        rubric,
        options,
        target,
    })
}

/// One `--map` serves a class of captures or of firmware. Only the latter names pins such as PB0.
fn names_port_pins(map: &PinMap) -> bool {
    map.entries()
        .filter_map(|(_, connection)| connection)
        .any(|connection| {
            let name = connection.channel.to_ascii_uppercase();
            matches!(name.as_bytes(), [b'P', b'A'..=b'L', b'0'..=b'7'])
        })
}

fn grade_class(students: &[Student], terms: &Terms, args: &Args) -> Result<Results> {
    let progress = Progress::of(students.len() as u64);
    let grade = |student| {
        let results = grade_student(student, terms, args);
        progress.advance(1);
        results
    };
    let grade_all = || students.par_iter().map(grade).collect::<Result<Vec<_>>>();
    let mut all = Results::default();
    for own in with_progress("grading", progress.clone(), grade_all)? {
        all.rows.extend(own.rows);
        all.files.extend(own.files);
    }
    Ok(all)
}

/// A row for each of their submissions.
fn grade_student(student: &Student, terms: &Terms, args: &Args) -> Result<Results> {
    let scratch = tempfile::tempdir()?;
    let result_file = scratch.path().join("result");
    let submissions = student.submissions(scratch.path());
    let is_one_of_several = submissions.len() > 1;
    let mut results = Results::default();
    for (submission, number) in submissions.into_iter().zip(1..) {
        let graded = worker::grade(&submission, terms, args.timeout, &result_file)?;
        if interrupt::is_requested() {
            return Err(Error::interrupted());
        }
        let slug = match number {
            1 => student.slug.clone(),
            _ => format!("{}.file-{number}", student.slug),
        };
        let row = Row {
            student: student.name.clone(),
            id: student.id.clone(),
            file: submission.label,
            verdict: graded.verdict.map_or("error", Verdict::id),
            error: graded.error,
            marks: graded.marks,
            slug,
            is_one_of_several,
            digest: submission.copy.ok().map(|copy| copy.digest),
        };
        if let Some(folder) = &args.out {
            results
                .files
                .extend(files::of_row(folder, &row, &graded.page)?);
        }
        results.rows.push(row);
    }
    Ok(results)
}

fn print(format: Format, rubric: &Rubric, rows: &[Row]) -> Result<()> {
    let plain = match format {
        Format::Text => return console::print(&outputs::summary_text(rows)),
        Format::Json => json::render(&serde_json::json!({
            "schema": json::SCHEMA,
            "submissions": rows,
            "identical": outputs::identical(rows),
        }))?,
        Format::Markdown => outputs::summary_markdown(rows),
        Format::Csv => outputs::sheet(rubric, rows)?,
    };
    console::print_exactly(plain.as_bytes())
}
