//! GTKWave's FST, through the `fst-reader` crate.

use std::io::BufReader;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fst_reader::{
    FstFilter, FstHierarchyEntry, FstReader, FstSignalHandle, FstSignalValue, FstVarType, ReadSignalsError,
};

use super::Opened;
use super::declarations::{Declarations, TimeUnit};
use crate::grid::Timebase;
use crate::input::FileCursor;
use crate::{Emitter, Ending, Error, Header, OpenOptions, Result, Source};

/// A header block of its fixed length, or the wrapper of a file that is compressed whole.
pub(crate) fn is_fst(head: &[u8]) -> bool {
    head.starts_with(&[0, 0, 0, 0, 0, 0, 0, 1, 0x49])
        || (head.first() == Some(&254) && head.get(17..19) == Some(&[0x1F, 0x8B]))
}

/// The library asserts on some damaged files.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Error::corrupt("the FST cannot be decoded")))
}

pub(crate) fn open(file: FileCursor, options: &OpenOptions) -> Result<Opened> {
    guarded(|| {
        let mut file = BufReader::new(file);
        super::fst_sizes::check(&mut file)?;
        let mut reader = FstReader::open(file).map_err(Error::corrupt)?;
        let exponent = u32::try_from(i32::from(reader.get_header().timescale_exponent) + 15).ok();
        let femtoseconds = exponent.and_then(|exponent| 10u64.checked_pow(exponent));
        let unit =
            TimeUnit { femtoseconds: femtoseconds.ok_or_else(|| Error::corrupt("its timescale is impossible"))? };

        let (mut declarations, mut outcome) = (Declarations::default(), Ok(()));
        let visit = |entry| {
            if outcome.is_ok() {
                outcome = declare(&mut declarations, entry);
            }
        };
        reader.read_hierarchy(visit).map_err(Error::corrupt)?;
        outcome?;

        let timebase = Timebase::from_either(None, options.samplerate, unit.span()).unwrap_or(Timebase::EXACT);
        let header = Header::new("FST", std::mem::take(&mut declarations.channels), timebase.resolution);
        Ok((header, Box::new(Body { reader, declarations, unit, timebase }) as Box<dyn Source>))
    })
}

fn declare(declarations: &mut Declarations, entry: FstHierarchyEntry) -> Result<()> {
    match entry {
        FstHierarchyEntry::Scope { name, .. } => declarations.enter(&name)?,
        FstHierarchyEntry::UpScope => declarations.leave(),
        FstHierarchyEntry::Var { tpe, name, length, handle, .. }
            if !tpe.is_real()
                && !matches!(tpe, FstVarType::Parameter | FstVarType::Event | FstVarType::GenericString) =>
        {
            declarations.declare(handle.get_index(), length, &name)?;
        }
        _ => {}
    }
    Ok(())
}

struct Body {
    reader: FstReader<BufReader<FileCursor>>,
    declarations: Declarations,
    unit: TimeUnit,
    timebase: Timebase,
}

impl Source for Body {
    fn read(mut self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        guarded(|| {
            let mut levels = self.declarations.follow(wanted, self.unit, self.timebase.clone());
            let filter = FstFilter::filter_signals(levels.variables().map(FstSignalHandle::from_index).collect());
            let outcome = self.reader.read_signals(&filter, |ticks, handle, value| {
                levels.advance(ticks, out)?;
                if let FstSignalValue::String(symbols) = value {
                    levels.set(handle.get_index(), symbols);
                }
                Ok(())
            });
            outcome.map_err(|error| match error {
                ReadSignalsError::ReadError(error) => Error::corrupt(error),
                ReadSignalsError::CallbackError(error) => error,
            })?;
            levels.advance(self.reader.get_header().end_time, out)?;
            Ok(Ending::at(levels.finish(out)?))
        })
    }
}
