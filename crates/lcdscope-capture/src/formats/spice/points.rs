//! The points of a transient analysis.

use std::io::{BufReader, Read};

use lcdscope_core::units::PS_PER_SECOND;
use lcdscope_core::{Error, Result, Samples, Time, TraceSource};

use super::plot::{Plot, Text};
use crate::formats::shared::errors::runs_backwards;
use crate::formats::shared::volts::{in_a_trace, reading};
use crate::input::SharedBytes;
use crate::text::quote;

const TIME_BYTES: usize = 8;

pub(super) struct Points {
    store: Store,
    /// The variable of each trace.
    indices: Vec<usize>,
    /// Those of the point at hand, by variable. Some that are not wanted are not read.
    values: Vec<f64>,
    value_bytes: usize,
    count: u64,
    left: u64,
    offset: f64,
    last: Option<Time>,
}

enum Store {
    Text(Text),
    /// A point after another.
    Rows(BufReader<SharedBytes>, Vec<u8>),
    /// LTspice's "fast access": a variable after another, from the given byte. The readers are
    /// those of the time and of the wanted traces.
    Columns(SharedBytes, u64, Vec<BufReader<SharedBytes>>),
}

impl Points {
    /// `text` is at the first point.
    pub fn new(
        plot: &Plot,
        indices: Vec<usize>,
        mut text: Text,
        bytes: &SharedBytes,
    ) -> Result<Self> {
        if plot.points == 0 {
            return Err(Error::nothing_to_judge("the analysis has no points")
                .help("let the simulation finish"));
        }
        let start = text.position()?;
        let size = plot.points.saturating_mul(plot.point_bytes());
        let store = if !plot.is_binary {
            Store::Text(text)
        } else if start.saturating_add(size) > bytes.length() {
            return Err(Error::cut_short("its points"));
        } else if plot.has_flag("fastaccess") {
            Store::Columns(bytes.clone(), start, Vec::new())
        } else {
            Store::Rows(
                BufReader::new(bytes.at(start)),
                vec![0; plot.point_bytes() as usize],
            )
        };
        Ok(Self {
            store,
            indices,
            values: vec![0.0; plot.variables.len()],
            value_bytes: plot.value_bytes() as usize,
            count: plot.points,
            left: plot.points,
            offset: plot.offset,
            last: None,
        })
    }

    /// `variables` are the time and those that are wanted.
    fn read_point(&mut self, variables: &[usize]) -> Result<()> {
        let value_bytes = self.value_bytes;
        let place = |variable: usize| match variable {
            0 => 0..TIME_BYTES,
            _ => TIME_BYTES + (variable - 1) * value_bytes..TIME_BYTES + variable * value_bytes,
        };
        match &mut self.store {
            Store::Text(text) => {
                for value in &mut self.values {
                    *value = next_value(text)?;
                }
            }
            Store::Rows(reader, row) => {
                reader.read_exact(row).map_err(in_a_trace)?;
                for &variable in variables {
                    self.values[variable] = float(&row[place(variable)]);
                }
            }
            Store::Columns(bytes, start, readers) => {
                if readers.is_empty() {
                    let start_of = |&it: &usize| *start + place(it).start as u64 * self.count;
                    readers.extend(
                        variables
                            .iter()
                            .map(|it| BufReader::new(bytes.at(start_of(it)))),
                    );
                }
                for (&variable, reader) in variables.iter().zip(readers) {
                    let value = &mut [0; TIME_BYTES][..place(variable).len()];
                    reader.read_exact(value).map_err(in_a_trace)?;
                    self.values[variable] = float(value);
                }
            }
        }
        Ok(())
    }

    fn time(&mut self) -> Result<Time> {
        // LTspice keeps a flag of its own in the sign.
        let seconds = self.values[0].abs() + self.offset;
        if !seconds.is_finite() {
            return Err(Error::corrupt("a time is not a number"));
        }
        let at = Time::checked((seconds * PS_PER_SECOND as f64).round() as i128)?;
        match self.last.replace(at) {
            Some(last) if at < last => Err(runs_backwards(last, at)),
            _ => Ok(at),
        }
    }
}

impl TraceSource for Points {
    fn read(&mut self, wanted: &[usize], samples: &mut Samples) -> Result<()> {
        let of_traces = wanted.iter().map(|&trace| self.indices[trace]);
        let variables: Vec<usize> = [0].into_iter().chain(of_traces).collect();
        for _ in 0..self.left.min(Samples::BATCH as u64) {
            let point = self.count - self.left;
            let at = self.read_point(&variables).and_then(|()| self.time());
            samples
                .times
                .push(at.map_err(|error| error.at(format_args!("point {point}")))?);
            for (volts, &variable) in samples.volts.iter_mut().zip(&variables[1..]) {
                volts.push(reading(self.values[variable]));
            }
            self.left -= 1;
        }
        Ok(())
    }
}

fn float(bytes: &[u8]) -> f64 {
    match bytes.try_into() {
        Ok(four) => f32::from_le_bytes(four).into(),
        Err(_) => bytes.try_into().map_or(f64::NAN, f64::from_le_bytes),
    }
}

/// Each has a line, and a point's first has the point's number before it.
fn next_value(text: &mut Text) -> Result<f64> {
    loop {
        let line = text.line()?.ok_or_else(|| Error::cut_short("its points"))?;
        if let Some(word) = line.split_whitespace().next_back() {
            let malformed =
                || Error::corrupt(format_args!("{} is not a number", quote(word.as_bytes())));
            return word.parse().map_err(|_| malformed());
        }
    }
}
