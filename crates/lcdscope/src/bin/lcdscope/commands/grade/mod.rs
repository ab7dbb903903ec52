//! `lcdscope grade`.

mod folder;
mod kept;
mod on_board;
mod student;
mod worker;

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use clap::ValueEnum;
use lcdscope_capture::text::read_file;
use lcdscope_check::toml_text::Parsed;
use lcdscope_core::{Error, Progress, Result, SampleRate, Span};
use lcdscope_grade::class::{self, Student};
use lcdscope_grade::gradebook::Gradebook;
use lcdscope_grade::outputs::{self, Overview, Rows, names};
use lcdscope_grade::{Marks, Rubric, Terms};
use lcdscope_hd44780::PinMap;
use rayon::prelude::*;

use self::folder::MarksFolder;
use self::on_board::BoardGrader;
use self::student::Grader;
use self::worker::Job;
use crate::args::{InputArgs, JudgeArgs, SimulatorArgs};
use crate::bench::{AnalyserTable, Bench};
use crate::build::Builder;
use crate::console;
use crate::exit::Exit;
use crate::features::sim;
use crate::progress::with_progress;

/// Score a class's submissions against a rubric
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope grade captures/class --rubric captures/rubrics/four-bit.toml --out marks  # exits 0
  lcdscope grade class --bench bench.toml --reference good.hex --out marks  # needs hardware
  lcdscope grade --print-rubric > lab.toml  # exits 0")]
pub struct Args {
    /// A folder or a ZIP, with a file or a folder for each student
    #[arg(required_unless_present = "print_rubric")]
    class: Option<PathBuf>,
    /// The criteria and their points [default: the built-in rubric]
    #[arg(long, value_name = "FILE")]
    rubric: Option<PathBuf>,
    /// Run each student's firmware on this bench's real board, and keep the captures under --out
    #[arg(long, value_name = "FILE", conflicts_with_all = ["mcu", "reset_delay", "attach"])]
    bench: Option<PathBuf>,
    /// Firmware that earns full marks. It is run first, and after each student who does not
    #[arg(long, value_name = "FIRMWARE", requires = "bench")]
    reference: Option<PathBuf>,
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
    /// What that column is out of, where the gradebook does not say
    #[arg(long, value_name = "N", requires = "gradebook")]
    out_of: Option<f64>,
    /// Replace a different mark that the gradebook already has. Without this it stays
    #[arg(long, requires = "gradebook")]
    replace_marks: bool,
    /// The whole folder is one student's. Also writes Gradescope's results.json
    #[arg(long)]
    single: bool,
    /// How long to run firmware [default: the bench's; 5s, or 1s with a version 1 rubric]
    #[arg(long, value_name = "TIME")]
    duration: Option<Span>,
    /// The most real time that one submission may take
    #[arg(long, value_name = "TIME", default_value = "30s")]
    timeout: Span,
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

pub fn run(args: Args) -> Result<Exit> {
    let Some(class) = &args.class else {
        console::print_exactly(Rubric::BUILT_IN.as_bytes())?;
        return Ok(Exit::Pass);
    };
    let bench = args.bench.as_deref().map(Bench::load).transpose()?;
    let terms = terms(&args, bench.as_ref())?;
    if let Some(job) = Job::of_this_process() {
        job.run(&terms, &args.input.options())?;
        return Ok(Exit::Pass);
    }
    let rubric = &terms.rubric;
    if bench.is_none() && (cfg!(feature = "sim") || rubric.build.is_some()) {
        sim::validate(&terms.target, &terms.options)?;
    }
    let grader = Grader {
        terms: &terms,
        builder: builder(rubric, bench.as_ref(), class, &args)?,
        board: bench
            .as_ref()
            .map(|it| board(&terms, it, &args))
            .transpose()?,
        timeout: args.timeout,
    };
    let load = |path| Gradebook::load(path, args.column.as_deref(), args.out_of);
    let gradebook = args.gradebook.as_deref().map(load).transpose()?;
    let inputs = [
        &args.class,
        &args.rubric,
        &args.gradebook,
        &args.bench,
        &args.reference,
    ];
    let mut ours: Vec<PathBuf> = inputs.into_iter().flatten().cloned().collect();
    // A class that is not there should leave no folder behind.
    std::fs::metadata(class).map_err(|error| Error::from(error).in_file(class.display()))?;
    let open = |path| MarksFolder::open(path, &ours, gradebook.is_some());
    let folder = args.out.as_deref().map(open).transpose()?;
    if let Some(folder) = &folder {
        ours.extend(folder.paths_within(class)?);
        ours.extend(
            args.out
                .iter()
                .filter(|_| bench.is_some())
                .map(|out| out.join(kept::FOLDER)),
        );
    }
    let ours: Vec<&Path> = ours.iter().map(PathBuf::as_path).collect();
    let students = class::students(class, args.single, &ours)?;
    if let Some(folder) = &folder {
        folder.require_free(&students, gradebook.is_some(), args.single)?;
    }
    let mut _turn = Vec::new();
    if let Some((mut board, bench)) = grader.board().zip(bench.as_ref()) {
        (args.out.iter()).try_for_each(|out| board.keep_in(out, &students))?;
        _turn = bench.take_turn(Some(board.device_spec()))?;
    }

    let rows = grade_class(students, &grader, folder.as_ref())?;
    // The student reads this, so it is made before anything from the gradebook is in their row.
    if let Some(folder) = folder.as_ref().filter(|_| args.single) {
        folder.add(names::RESULTS, outputs::gradescope(&rows.get(0)?)?)?;
    }
    let mut remarks = Vec::from_iter(grader.board().map(|board| board.remark()));
    if let (Some(folder), Some(mut gradebook)) = (&folder, gradebook) {
        gradebook.replaces_marks = args.replace_marks;
        let filled = gradebook.fill(&rows, rubric.max_score())?;
        folder.add(names::GRADEBOOK, &filled.bytes)?;
        remarks.extend(filled.remarks.iter().map(|it| format!("gradebook: {it}")));
        if filled.kept > 0 {
            remarks.push("gradebook: --replace-marks would replace the marks that stayed".into());
        }
    }
    let overview = Overview::of(&rows)?;
    if let Some(folder) = folder {
        folder.add_summaries(rubric, &rows, &overview)?;
        remarks.extend(folder.commit()?);
    }
    print(args.format, rubric, &rows, &overview)?;
    for remark in remarks {
        console::note(remark);
    }
    Ok(Exit::Pass)
}

fn board<'a>(terms: &'a Terms, bench: &Bench, args: &Args) -> Result<Mutex<BoardGrader<'a>>> {
    let flags = AnalyserTable {
        samplerate: match args.input.options().samplerate {
            Some(SampleRate::Sampled(rate)) => Some(Parsed(rate)),
            _ => None,
        },
        duration: args.duration.map(Parsed),
        ..AnalyserTable::default()
    };
    let duration = terms.target.duration.map(Parsed::value).unwrap_or_default();
    let Some(board) = bench.board(flags, duration) else {
        let way_out = "name its `device` under [analyser], or leave out --bench to simulate";
        return Err(bench.blame(Error::missing("the bench has no analyser").help(way_out)));
    };
    BoardGrader::new(terms, bench, board, args.reference.as_deref()).map(Mutex::new)
}

/// By the rubric's `[build]`, or else by the bench's.
fn builder(
    rubric: &Rubric,
    bench: Option<&Bench>,
    class: &Path,
    args: &Args,
) -> Result<Option<Builder>> {
    let of_rubric = rubric.build.as_ref().zip(args.rubric.as_deref());
    let of_bench = bench.and_then(|bench| Some((bench.build.as_ref()?, bench.path())));
    let Some((settings, path)) = of_rubric.or(of_bench) else {
        return Ok(None);
    };
    let in_rubric = |error: Error| error.in_file(path.display());
    let home = path.parent().unwrap_or(Path::new(""));
    let builder = Builder::new(settings, home, true).map_err(in_rubric)?;
    // The other students' work is copied into the temporary folder.
    let temporary = Some(std::env::temp_dir());
    let private = [&args.gradebook, &args.out, &temporary];
    let mut private: Vec<PathBuf> = private.into_iter().flatten().cloned().collect();
    if let Some(out) = &args.out {
        private.extend(names::of_student("*").map(|name| out.join(name)));
    }
    builder.require_hidden(class, &private).map_err(in_rubric)?;
    Ok(Some(builder))
}

fn terms(args: &Args, bench: Option<&Bench>) -> Result<Terms> {
    let mut rubric = Rubric::load(args.rubric.as_deref())?;
    if let Some(bench) = bench {
        on_board::combine(&mut rubric, bench);
    }
    let mut settings = args.judge.settings();
    let mut target = args.simulator.target(args.judge.target(), args.duration);
    target.map = (settings.map).take_if(|map| bench.is_none() && names_port_pins(&map.0));
    // Beside --mcu, numbers may be an Arduino's pins as well as an analyser's channels.
    if target.mcu.is_some() && target.map.is_none() {
        target.map = settings.map.clone().filter(|map| names_numbers(&map.0));
    }
    Terms::new(rubric, settings, target, read_file)
}

/// One `--map` serves a class of captures or of firmware. Only the latter names pins such as PB0,
/// RB4 or P2.1.
fn names_port_pins(map: &PinMap) -> bool {
    map.entries()
        .filter_map(|(_, connection)| connection)
        .any(|connection| {
            let name = connection.channel.to_ascii_uppercase();
            matches!(
                name.as_bytes(),
                [b'P', b'A'..=b'L', b'0'..=b'7']
                    | [b'R', b'A'..=b'G', b'0'..=b'7']
                    | [b'P', b'0'..=b'7', b'.', b'0'..=b'7']
            )
        })
}

fn names_numbers(map: &PinMap) -> bool {
    let mut connections = map.entries().filter_map(|(_, connection)| connection);
    connections.all(|it| it.channel.trim_start_matches('A').parse::<u8>().is_ok())
}

fn grade_class(
    students: Vec<Student>,
    grader: &Grader<'_>,
    folder: Option<&MarksFolder>,
) -> Result<Rows> {
    let progress = Progress::of(students.len() as u64);
    let count = students.len();
    let rows = Rows::new(count)?;
    let grade = |(index, student): (usize, Student)| {
        let (row, page) = grader.grade(&student)?;
        if let Some(folder) = folder {
            folder.add_student(&student, &row, &page)?;
        }
        if grader.board.is_some() {
            let marks = row.marks().map_or("no mark".to_owned(), Marks::headline);
            let (number, name) = (index + 1, &student.owner.name);
            console::note(format!("student {number} of {count}, {name}: {marks}"));
        }
        progress.advance(1);
        rows.set(index, &row)
    };
    if grader.board.is_some() {
        students.into_iter().enumerate().try_for_each(grade)?;
        return Ok(rows);
    }
    let grade_all = || students.into_par_iter().enumerate().try_for_each(grade);
    with_progress("grading", progress.clone(), grade_all)?;
    Ok(rows)
}

fn print(format: Format, rubric: &Rubric, rows: &Rows, overview: &Overview) -> Result<()> {
    match format {
        Format::Text => console::print(&outputs::summary_text(rows, overview)?),
        Format::Markdown => {
            console::print_exactly(outputs::summary_markdown(rows, overview)?.as_bytes())
        }
        Format::Json => console::print_with(|out| outputs::class_json(rubric, rows, overview, out)),
        Format::Csv => console::print_with(|out| outputs::sheet(rubric, rows, out)),
    }
}
