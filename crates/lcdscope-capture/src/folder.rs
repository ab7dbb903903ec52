//! One capture in several CSV files: a file for each channel of a Tektronix scope, or Saleae's
//! `digital.csv` and `analog.csv`.

use lcdscope_core::{Action, Error, Result, Samples, TraceSource, Traces, prose};

use crate::formats::Opened;
use crate::input::SharedBytes;
use crate::listing::Entry;

/// A scope has no more channels, with its sums and references.
const MOST_FILES: usize = 12;

/// `open_file` opens any one of them.
pub(crate) fn open(
    entries: &[Entry],
    open_file: impl Fn(SharedBytes) -> Result<Opened>,
) -> Result<Opened> {
    let tables: Vec<&Entry> = entries.iter().filter(is_table).collect();
    if tables.len() > MOST_FILES {
        return Err(no_capture());
    }
    let mut digital = None;
    let mut analogue = Vec::new();
    for table in tables {
        let opened = table.bytes().and_then(&open_file);
        let mut opened = opened.map_err(|error| error.at(table.name.clone()))?;
        if let Some(traces) = opened.traces.take() {
            analogue.push((opened.header.format, traces));
        }
        if !opened.header.channels.is_empty() && digital.replace(opened).is_some() {
            return Err(no_capture());
        }
    }
    let Some(&(format, _)) = analogue.first() else {
        return Err(no_capture());
    };
    let traces = joined(analogue.into_iter().map(|(_, traces)| traces).collect())?;
    Ok(match digital {
        Some(opened) => opened.with_traces(Some(traces)),
        None => Opened::of_traces(format, traces),
    })
}

fn is_table(entry: &&Entry) -> bool {
    entry.name.to_lowercase().ends_with(".csv") && !entry.name.starts_with('.')
}

fn no_capture() -> Error {
    let way_out = prose![
        "name a capture file; ",
        Action::Grade,
        " takes a folder of them"
    ];
    Error::unsupported(
        "this is a folder, and is no Saleae export, nor a scope's file for each channel",
    )
    .help(way_out)
}

fn not_together(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("its files are not of one acquisition: {cause}"))
        .help("stop the scope, save every channel, and put only those files in a folder")
}

fn joined(files: Vec<Traces>) -> Result<Traces> {
    let resolution = files[0].resolution;
    let mut channels = Vec::new();
    let mut parts = Vec::new();
    for file in files {
        let first = channels.len();
        for channel in file.channels {
            if channels
                .iter()
                .any(|known: &lcdscope_core::Channel| known.name == channel.name)
            {
                return Err(not_together(format_args!("two hold `{}`", channel.name)));
            }
            channels.push(channel);
        }
        parts.push((first..channels.len(), file.source));
    }
    Ok(Traces {
        channels,
        resolution,
        source: Box::new(Joined(parts)),
    })
}

/// Each file's traces among them all, and its samples.
struct Joined(Vec<(std::ops::Range<usize>, Box<dyn TraceSource>)>);

impl TraceSource for Joined {
    fn read(&mut self, wanted: &[usize], samples: &mut Samples) -> Result<()> {
        let mut times = None;
        for (own, source) in &mut self.0 {
            let places: Vec<usize> = (0..wanted.len())
                .filter(|&it| own.contains(&wanted[it]))
                .collect();
            if places.is_empty() {
                continue;
            }
            let traces: Vec<usize> = places.iter().map(|&it| wanted[it] - own.start).collect();
            let mut part = Samples::of(traces.len());
            source.read(&traces, &mut part)?;
            if *times.get_or_insert_with(|| part.times.clone()) != part.times {
                return Err(not_together("their times differ"));
            }
            for (place, volts) in places.into_iter().zip(part.volts) {
                samples.volts[place].extend(volts);
            }
            samples.rounding = samples.rounding.max(part.rounding);
        }
        samples.times.extend(times.unwrap_or_default());
        Ok(())
    }
}
