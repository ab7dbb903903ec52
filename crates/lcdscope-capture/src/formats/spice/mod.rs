//! The `.raw` files of ngspice, LTspice and Xyce. Only a transient analysis has times.

mod plot;
mod points;

use lcdscope_core::{Channel, Error, Resolution, Result, Traces};

use self::plot::{Plot, Text};
use self::points::Points;
use super::shared::format::{Format, Opened, ReadOptions, Reader};
use crate::input::SharedBytes;

pub(super) const FORMAT: Format = Format {
    name: Some("spice"),
    extensions: &["raw"],
    reader: Reader::Binary { recognises, open },
};

/// One file may hold the results of several analyses.
const MOST_PLOTS: usize = 64;

fn recognises(head: &[u8]) -> bool {
    // LTspice writes UTF-16.
    let letters = head.iter().copied().filter(|byte| (1..0x80).contains(byte));
    let letters: Vec<u8> = letters.collect();
    letters.starts_with(b"Title:") && memchr::memmem::find(&letters, b"\nPlotname:").is_some()
}

fn open(bytes: SharedBytes, _: &ReadOptions) -> Result<Opened> {
    let mut text = Text::new(&bytes)?;
    for _ in 0..MOST_PLOTS {
        let Some(plot) = Plot::read(&mut text)? else {
            break;
        };
        if plot.is_transient() {
            return open_plot(&plot, text, &bytes);
        }
        plot.skip_points(&mut text)?;
    }
    Err(
        Error::unsupported("this SPICE file holds no transient analysis")
            .help("simulate with `.tran`, and save that"),
    )
}

fn open_plot(plot: &Plot, text: Text, bytes: &SharedBytes) -> Result<Opened> {
    if plot.has_flag("stepped") {
        return Err(
            Error::unsupported("this SPICE file holds several runs of a `.step`")
                .help("simulate one value at a time"),
        );
    }
    let variables = plot.variables.iter().enumerate();
    let voltages: Vec<(usize, &str)> = variables
        .filter(|(_, variable)| variable.is_voltage)
        .map(|(index, variable)| (index, variable.name.as_str()))
        .collect();
    let channel = |(place, &(_, name)): (usize, &(usize, &str))| Channel {
        role: node(name).map(str::to_owned),
        ..Channel::new(name, place as u32)
    };
    let indices = voltages.iter().map(|(index, _)| *index).collect();
    let traces = Traces {
        channels: voltages.iter().enumerate().map(channel).collect(),
        resolution: Resolution::EXACT,
        source: Box::new(Points::new(plot, indices, text, bytes)?),
    };
    Ok(Opened::of_traces("SPICE raw file", traces))
}

/// The `e` of `v(e)`.
fn node(name: &str) -> Option<&str> {
    name.strip_prefix(['v', 'V'])?
        .strip_prefix('(')?
        .strip_suffix(')')
}
