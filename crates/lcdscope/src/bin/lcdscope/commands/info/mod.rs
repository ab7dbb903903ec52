//! `lcdscope info`.

mod scopes;
mod traces;

use std::path::PathBuf;

use lcdscope_core::{Capture, Change, Ending, Resolution, Result, Sink, Span, Time, bits, limits};
use lcdscope_report::flags::spell;
use lcdscope_report::json::{self, SavedResolution};
use lcdscope_report::phrases::summary;
use lcdscope_report::terminal::{BOLD, Page};
use serde::Serialize;

use self::traces::{TraceInfo, describe};
use crate::args::{InputArgs, TextOrJson};
use crate::console;
use crate::exit::Exit;
use crate::progress::with_progress;

/// A file with more channels than can be read at once is read again for the rest, up to this many
/// times.
const MOST_PASSES: usize = 16;

/// Describe any capture, LCD or not: format, resolution, length, channels, and their edges or volts
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope info captures/sampled/marginal-24mhz.sr  # exits 0
  lcdscope info captures/faulty-tw.vcd --format json  # exits 0")]
pub struct Args {
    /// A capture in any format, or - for standard input
    capture: PathBuf,
    /// What goes to standard output
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    input: InputArgs,
}

/// The fields' names are keys of the JSON.
#[derive(Serialize)]
struct Info {
    schema: u32,
    name: String,
    format: &'static str,
    #[serde(flatten)]
    resolution: SavedResolution,
    start_ns: Time,
    length_ns: Span,
    cut_short: bool,
    channels: Vec<ChannelInfo>,
    analogue: Vec<TraceInfo>,
    notes: Vec<String>,
}

#[derive(Serialize)]
struct ChannelInfo {
    name: String,
    scope: String,
    number: u32,
    /// `None` beyond the channels that were counted.
    edges: Option<u64>,
}

pub fn run(args: &Args) -> Result<Exit> {
    let open = || lcdscope_capture::open(&args.capture, &args.input.options());
    let mut capture = open()?;
    let traces = capture
        .traces
        .take()
        .map(|it| describe(it, &capture))
        .transpose()?;
    let name = capture.name.clone();
    let header = capture.header.clone();
    let all: Vec<usize> = (0..header.channels.len()).collect();
    // A pipe can be read only once.
    let passes = if args.capture.is_file() {
        MOST_PASSES
    } else {
        1
    };
    let mut groups = all.chunks(limits::CHANNELS).take(passes);
    let Count {
        mut edges,
        start,
        ending,
    } = count_edges(capture, groups.next().unwrap_or_default())?;
    for group in groups {
        edges.extend(count_edges(open()?, group)?.edges);
    }
    let is_shortened = scopes::are_too_long(&header.channels);
    let channels = header
        .channels
        .into_iter()
        .enumerate()
        .map(|(index, channel)| ChannelInfo {
            name: channel.name,
            scope: if is_shortened {
                scopes::end_of(&channel.scope)
            } else {
                channel.scope.to_string()
            },
            number: channel.number,
            edges: edges.get(index).copied(),
        });
    let has_levels = !all.is_empty();
    let (analogue, recorded) = traces.unzip();
    let recorded = recorded
        .filter(|_| !has_levels)
        .unwrap_or(start.until(ending.at));
    let info = Info {
        schema: json::SCHEMA,
        name,
        format: header.format,
        resolution: header.resolution.into(),
        start_ns: recorded.from,
        length_ns: recorded.length(),
        cut_short: ending.cut_short,
        channels: channels.collect(),
        analogue: analogue.unwrap_or_default(),
        notes: header
            .notes
            .iter()
            .chain(&ending.notes)
            .map(spell)
            .chain(is_shortened.then(|| scopes::NOTE.to_owned()))
            .collect(),
    };
    match args.format {
        TextOrJson::Text => console::print(&render(&info, &header.resolution))?,
        TextOrJson::Json => console::print_with(|out| json::write(&info, out))?,
    }
    Ok(Exit::Pass)
}

struct Count {
    /// For each channel that was read.
    edges: Vec<u64>,
    start: Time,
    ending: Ending,
}

fn count_edges(capture: Capture, wanted: &[usize]) -> Result<Count> {
    let mut counter = EdgeCounter {
        edges: vec![0; wanted.len()],
        ..EdgeCounter::default()
    };
    let progress = capture.progress.clone();
    let ending = with_progress("reading", progress, || capture.read(wanted, &mut counter))?;
    Ok(Count {
        edges: counter.edges,
        start: counter.first_change.unwrap_or(ending.at),
        ending,
    })
}

/// Counts changes between 0 and 1, by way of `x` or not.
#[derive(Default)]
struct EdgeCounter {
    edges: Vec<u64>,
    first_change: Option<Time>,
    known: bits::KnownLevels,
}

impl Sink for EdgeCounter {
    fn changes(&mut self, changes: &[Change]) -> Result<()> {
        for change in changes {
            self.first_change.get_or_insert(change.at);
            for line in bits::ones(self.known.follow(change.high, change.unknown)) {
                self.edges[line] += 1;
            }
        }
        Ok(())
    }
}

fn render(info: &Info, resolution: &Resolution) -> String {
    let cut_short = if info.cut_short { "; cut short" } else { "" };
    let mut page = Page::default();
    page.fact("capture", &info.name);
    page.fact("format", info.format);
    page.fact("resolution", &summary::resolution(resolution));
    page.fact(
        "length",
        &format!("{}, from {}{cut_short}", info.length_ns, info.start_ns),
    );
    page.gap();
    let row = |channel: &ChannelInfo| {
        let edges = channel
            .edges
            .map_or_else(|| "not counted".to_owned(), |edges| edges.to_string());
        [
            channel.number.to_string(),
            channel.name.clone(),
            channel.scope.clone(),
            edges,
        ]
    };
    let has_scopes = info
        .channels
        .iter()
        .any(|channel| !channel.scope.is_empty());
    let scope = if has_scopes { "scope" } else { "" };
    if !info.channels.is_empty() {
        let headings = ["number", "channel", scope, "edges"];
        page.plain_table(&headings, 3, info.channels.iter().map(row));
    }
    if !info.analogue.is_empty() {
        page.gap();
        page.plain_table(
            &TraceInfo::HEADINGS,
            2,
            info.analogue.iter().map(TraceInfo::cells),
        );
    }
    for note in &info.notes {
        page.labelled(BOLD, "note: ", note);
    }
    page.finish()
}
