//! Value change dumps.

mod body;
mod codes;
mod header;
mod signal_tap;

use lcdscope_core::{Emitter, Ending, Error, Header, Result, Source, Survey};

use self::codes::Codes;
use self::header::Definitions;
use super::shared::declarations::Declarations;
use super::shared::format::{Confidence, Format, Opened, ReadOptions, Reader};
use super::shared::levels::Levels;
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

fn confidence(head: &[u8]) -> Option<Confidence> {
    if head.trim_ascii_start().starts_with(b"$") {
        return Some(Confidence::Certain);
    }
    memchr::memmem::find(head, b"$timescale").map(|_| Confidence::Likely)
}

fn open(stream: Stream, options: &ReadOptions) -> Result<Opened> {
    let mut window = Window::new(stream);
    let definitions = Definitions::read(&mut window)?;
    let is_signal_tap = definitions.version.contains(signal_tap::MARK);
    let is_design = definitions.is_of_design() && !is_signal_tap;
    let Definitions {
        mut declarations,
        codes,
        unit,
        rate,
        power_on,
        ..
    } = definitions;
    let Some(unit) = unit else {
        return Err(
            Error::missing("the VCD has no $timescale, so its times mean nothing")
                .help("add one, as in `$timescale 1 ns $end`"),
        );
    };
    let stated = Timebase::from_either(rate, options.samplerate, unit.span());
    let needs_grid = is_signal_tap && stated.is_none();
    let channels = std::mem::take(&mut declarations.channels);
    let mut body = Body {
        window,
        options: options.clone(),
        codes,
        declarations,
        unit,
        timebase: stated.unwrap_or(Timebase::EXACT),
    };
    if needs_grid {
        body.timebase = signal_tap::timebase(&body.survey_all()?, unit);
    }
    let header = Header {
        power_on,
        is_design: is_design && body.timebase.resolution.is_exact(),
        lacks_unit: unit.is_default() && rate.is_none(),
        ..Header::new("VCD", channels, body.timebase.resolution)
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

    fn survey_all(&mut self) -> Result<Survey> {
        let mut window = self.second_window()?;
        let mut surveyor = Surveyor::new(&self.declarations, self.unit);
        body::read(&mut window, &self.codes, &mut surveyor)?;
        Ok(surveyor.finish())
    }
}

impl Source for Body {
    fn survey(&mut self) -> Result<Option<Survey>> {
        self.survey_all().map(Some)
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
