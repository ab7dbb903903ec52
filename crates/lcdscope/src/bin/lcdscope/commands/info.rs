use std::path::PathBuf;

use lcdscope_capture::{Capture, Change, Ending, Resolution, Result, Span, Time, limits};
use lcdscope_report::terminal::{BOLD, DIM, Page};
use serde::Serialize;

use crate::args::{InputArgs, TextOrJson};
use crate::{Exit, console};

/// A file with more channels than can be read at once is read again for the rest, up to this many times.
const MOST_PASSES: usize = 16;

/// Describe any capture, LCD or not: format, resolution, length, channels and their edges
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope info captures/sampled/marginal-24mhz.sr
  lcdscope info captures/faulty-tw.vcd --format json")]
pub struct Args {
    /// A capture in any format, or - for standard input
    capture: PathBuf,
    /// What goes to standard output
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    input: InputArgs,
}

#[derive(Serialize)]
struct Info {
    schema: u32,
    name: String,
    format: &'static str,
    #[serde(flatten)]
    resolution: Resolution,
    start_ns: Time,
    length_ns: Span,
    cut_short: bool,
    channels: Vec<ChannelInfo>,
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
    let capture = open()?;
    let (name, header) = (capture.name.clone(), capture.header.clone());
    let all: Vec<usize> = (0..header.channels.len()).collect();
    let mut groups = all.chunks(limits::CHANNELS).take(if args.capture.is_file() { MOST_PASSES } else { 1 });
    let (mut edges, start, ending) = count_edges(capture, groups.next().unwrap_or_default())?;
    for group in groups {
        edges.extend(count_edges(open()?, group)?.0);
    }
    let channels = header.channels.into_iter().enumerate().map(|(index, channel)| ChannelInfo {
        name: channel.name,
        scope: channel.scope.to_string(),
        number: channel.number,
        edges: edges.get(index).copied(),
    });
    let info = Info {
        schema: lcdscope_check::SCHEMA,
        name,
        format: header.format,
        resolution: header.resolution,
        start_ns: start,
        length_ns: ending.at - start,
        cut_short: ending.cut_short,
        channels: channels.collect(),
        notes: [header.notes, ending.notes].concat(),
    };
    match args.format {
        TextOrJson::Text => console::print(&render(&info))?,
        TextOrJson::Json => console::print_exactly(lcdscope_report::json(&info)?.as_bytes())?,
    }
    Ok(Exit::Pass)
}

/// Counts changes between 0 and 1, by way of `x` or not.
fn count_edges(capture: Capture, wanted: &[usize]) -> Result<(Vec<u64>, Time, Ending)> {
    let (mut edges, mut start, mut levels, mut seen) = (vec![0; wanted.len()], None, 0, 0);
    let mut count = |changes: &[Change]| {
        for change in changes {
            start.get_or_insert(change.at);
            let mut moved = (change.high ^ levels) & seen & !change.unknown;
            (levels, seen) = (levels & change.unknown | change.high, seen | !change.unknown);
            while moved != 0 {
                edges[moved.trailing_zeros() as usize] += 1;
                moved &= moved - 1;
            }
        }
        Ok(())
    };
    let ending = console::with_progress("reading", capture.progress.clone(), || capture.read(wanted, &mut count))?;
    Ok((edges, start.unwrap_or(ending.at), ending))
}

fn render(info: &Info) -> String {
    let mut page = Page::default();
    let length =
        format!("{}, from {}{}", info.length_ns, info.start_ns, if info.cut_short { "; cut short" } else { "" });
    for (label, fact) in [
        ("capture", &info.name),
        ("format", &info.format.to_owned()),
        ("resolution", &info.resolution.to_string()),
        ("length", &length),
    ] {
        page.labelled(DIM, &format!("{label:<11}"), fact);
    }
    page.gap();
    let row = |channel: &ChannelInfo| {
        let edges = channel.edges.map_or_else(|| "not counted".to_owned(), |edges| edges.to_string());
        [channel.number.to_string(), channel.name.clone(), channel.scope.clone(), edges]
    };
    let has_scopes = info.channels.iter().any(|channel| !channel.scope.is_empty());
    page.plain_table(
        &["number", "channel", if has_scopes { "scope" } else { "" }, "edges"],
        3,
        info.channels.iter().map(row),
    );
    info.notes.iter().for_each(|note| page.labelled(BOLD, "note: ", note));
    page.finish()
}
