//! Value change dumps.

mod body;
mod codes;
mod header;

use lcdscope_core::{Emitter, Ending, Error, Header, Result, Source, Survey};

use self::codes::Codes;
use self::header::Definitions;
use super::shared::declarations::Declarations;
use super::shared::format::{Confidence, Format, Opened, ReadOptions, Reader};
use super::shared::levels::Levels;
use super::shared::provenance::DumpTiming;
use super::shared::surveyor::Surveyor;
use super::shared::values::TimeUnit;
use crate::grid::Timebase;
use crate::input::Stream;
use crate::window::Window;

pub(super) const FORMAT: Format = Format {
    name: Some("vcd"),
    extensions: &["vcd"],
    reader: Reader::Text { confidence, open },
};

/// The values that are read ahead to find a sample grid. Fewer edges can only make it coarser.
const GRID_BYTES: usize = 4 << 20;

fn confidence(head: &[u8]) -> Option<Confidence> {
    if head.trim_ascii_start().starts_with(b"$") {
        return Some(Confidence::Certain);
    }
    memchr::memmem::find(head, b"$timescale").map(|_| Confidence::Likely)
}

fn open(stream: Stream, options: &ReadOptions) -> Result<Opened> {
    let mut window = Window::new(stream);
    let Definitions {
        mut declarations,
        codes,
        unit,
        power_on,
        provenance,
    } = Definitions::read(&mut window)?;
    let Some(unit) = unit else {
        return Err(
            Error::missing("the VCD has no $timescale, so its times mean nothing")
                .help("add one, as in `$timescale 1 ns $end`"),
        );
    };
    let survey_opening = || {
        let mut opening = window.opening(GRID_BYTES)?;
        let mut surveyor = Surveyor::new(&declarations, unit);
        // The opening may end inside a word. Any real damage is reported when the file is read.
        body::read(&mut opening, &codes, &mut surveyor).ok();
        Ok(surveyor.finish())
    };
    let DumpTiming {
        unit,
        timebase,
        is_simulated,
    } = provenance.timing(&declarations, unit, options.samplerate, survey_opening)?;
    let header = Header {
        shows_simulator: is_simulated,
        power_on,
        is_design: timebase.resolution.is_exact() && provenance.is_of_design(&declarations),
        lacks_unit: unit.is_default() && provenance.rate.is_none(),
        ..Header::new(
            "VCD",
            std::mem::take(&mut declarations.channels),
            timebase.resolution,
        )
    };
    let body = Body {
        window,
        options: options.clone(),
        codes,
        declarations,
        unit,
        timebase,
    };
    Ok(Opened::heavy(header, body))
}

struct Body {
    /// At the first value.
    window: Window,
    options: ReadOptions,
    codes: Codes,
    declarations: Declarations,
    unit: TimeUnit,
    timebase: Timebase,
}

impl Body {
    /// Another window at the first value.
    fn second_window(&mut self) -> Result<Window> {
        let Some(original) = &self.options.original else {
            return self.window.split(self.options.spool);
        };
        let mut window = Window::new(original.text()?);
        Definitions::read(&mut window)?;
        Ok(window)
    }
}

impl Source for Body {
    fn survey(&mut self) -> Result<Option<Survey>> {
        let mut window = self.second_window()?;
        let mut surveyor = Surveyor::new(&self.declarations, self.unit);
        body::read(&mut window, &self.codes, &mut surveyor)?;
        Ok(Some(surveyor.finish()))
    }

    fn read(mut self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let timebase = self.timebase.clone();
        let mut levels = Levels::new(&self.declarations, wanted, self.unit, timebase, out);
        let ending = body::read(&mut self.window, &self.codes, &mut levels)?;
        Ok(Ending {
            at: levels.finish()?,
            ..ending
        })
    }
}
