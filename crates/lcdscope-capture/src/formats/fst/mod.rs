//! GTKWave's FST, through the `fst-reader` crate.

mod blackouts;
mod blocks;
mod hierarchy;
mod shapes;
mod sizes;

use std::io::BufReader;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fst_reader::{FstFilter, FstReader, FstSignalHandle, FstSignalValue, ReadSignalsError};
use lcdscope_core::{Emitter, Ending, Error, Header, Result, Source, Survey};

use self::blackouts::Switch;
use self::hierarchy::Hierarchy;
use self::shapes::Shapes;
use super::shared::declarations::Declarations;
use super::shared::format::{Format, Opened, ReadOptions, Reader};
use super::shared::levels::Levels;
use super::shared::provenance::DumpTiming;
use super::shared::surveyor::Surveyor;
use super::shared::values::{TimeUnit, Values};
use crate::grid::Timebase;
use crate::input::SharedBytes;

pub(super) const FORMAT: Format = Format {
    name: Some("fst"),
    extensions: &["fst"],
    reader: Reader::Binary { recognises, open },
};

fn recognises(head: &[u8]) -> bool {
    /// Its kind, and its fixed length of 329.
    const HEADER_BLOCK: [u8; 9] = [0, 0, 0, 0, 0, 0, 0, 1, 0x49];

    head.starts_with(&HEADER_BLOCK) || blocks::is_wrapped(head)
}

/// The library asserts on some damaged files.
fn catching_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(Error::corrupt("the FST cannot be decoded")))
}

fn open(bytes: SharedBytes, options: &ReadOptions) -> Result<Opened> {
    catching_panics(|| {
        let mut file = BufReader::new(blocks::unwrapped(bytes, options.spool)?);
        sizes::check(&mut file)?;
        let switches = blackouts::read(&mut file)?;
        let mut reader = FstReader::open(file).map_err(Error::corrupt)?;
        let unit = time_unit(reader.get_header().timescale_exponent)
            .ok_or_else(|| Error::corrupt("its timescale is impossible"))?;
        let Hierarchy {
            mut declarations,
            shapes,
            provenance,
        } = Hierarchy::read(&mut reader)?;
        let mut values = Dump {
            reader,
            switches,
            shapes,
        };
        let survey = || values.survey(&declarations, unit);
        let DumpTiming {
            unit,
            timebase,
            is_simulated,
        } = provenance.timing(&declarations, unit, options.samplerate, survey)?;
        let channels = std::mem::take(&mut declarations.channels);
        let header = Header {
            shows_simulator: is_simulated,
            is_design: timebase.resolution.is_exact(),
            lacks_unit: unit.is_default(),
            ..Header::new("FST", channels, timebase.resolution)
        };
        Ok(Opened::light(
            header,
            Body {
                values,
                declarations,
                unit,
                timebase,
            },
        ))
    })
}

/// From a power of ten of a second.
fn time_unit(exponent: i8) -> Option<TimeUnit> {
    const FEMTOSECOND_EXPONENT: i32 = -15;

    let power = u32::try_from(i32::from(exponent) - FEMTOSECOND_EXPONENT).ok()?;
    Some(TimeUnit {
        femtoseconds: 10u64.checked_pow(power)?,
    })
}

struct Body {
    values: Dump,
    declarations: Declarations,
    unit: TimeUnit,
    timebase: Timebase,
}

impl Source for Body {
    fn survey(&mut self) -> Result<Option<Survey>> {
        self.values.survey(&self.declarations, self.unit).map(Some)
    }

    fn read(mut self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let timebase = self.timebase.clone();
        let mut levels = Levels::new(&self.declarations, wanted, self.unit, timebase, out);
        let handles = levels.variables().map(FstSignalHandle::from_index);
        let filter = FstFilter::filter_signals(handles.collect());
        self.values.read(&filter, &mut levels)?;
        Ok(Ending::at(levels.finish()?))
    }
}

struct Dump {
    reader: FstReader<BufReader<SharedBytes>>,
    switches: Vec<Switch>,
    shapes: Shapes,
}

impl Dump {
    fn survey(&mut self, declarations: &Declarations, unit: TimeUnit) -> Result<Survey> {
        let mut surveyor = Surveyor::new(declarations, unit);
        self.read(&FstFilter::all(), &mut surveyor)?;
        Ok(surveyor.finish())
    }

    fn read<V: Values>(&mut self, filter: &FstFilter, values: &mut V) -> Result<()> {
        let mut switches = self.switches.iter().peekable();
        let mut is_on = true;
        // Returns whether dumping is on.
        let mut advance = |values: &mut V, ticks: u64| {
            while let Some(switch) = switches.next_if(|switch| switch.ticks <= ticks) {
                values.advance(switch.ticks)?;
                values.switch(switch.is_on)?;
                is_on = switch.is_on;
            }
            values.advance(ticks).map(|()| is_on)
        };
        catching_panics(|| {
            let outcome = self.reader.read_signals(filter, |ticks, handle, value| {
                // The `x` that `$dumpoff` gives every signal is no level of the design's.
                if advance(values, ticks)?
                    && let FstSignalValue::String(symbols) = value
                {
                    self.shapes.check(handle.get_index(), symbols)?;
                    values.set(handle.get_index(), symbols);
                }
                Ok(())
            });
            outcome.map_err(|error| match error {
                ReadSignalsError::ReadError(error) => Error::corrupt(error),
                ReadSignalsError::CallbackError(error) => error,
            })?;
            let last_switch = self.switches.last().map_or(0, |switch| switch.ticks);
            advance(values, self.reader.get_header().end_time.max(last_switch))?;
            Ok(())
        })
    }
}
