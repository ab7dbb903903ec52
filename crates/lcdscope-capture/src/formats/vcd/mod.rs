//! Value change dumps: the body. The declarations are read in [`header`].

mod header;

use std::collections::HashMap;

use super::Opened;
use super::declarations::{Declarations, Levels, TimeUnit};
use crate::grid::Timebase;
use crate::input::Stream;
use crate::record::CUT_SHORT_KEY;
use crate::text::quote;
use crate::units::whole_number;
use crate::window::Window;
use crate::{Emitter, Ending, Error, Header, OpenOptions, Result, Source};

pub(crate) fn open(stream: Stream, options: &OpenOptions) -> Result<Opened> {
    let mut window = Window::new(stream);
    let mut head = header::read(&mut window).map_err(|error| error.at_line(window.line_of_word()))?;
    let unit = head.unit.ok_or_else(|| {
        Error::new("the VCD has no $timescale, so its times mean nothing").help("add one, as in `$timescale 1 ns $end`")
    })?;
    let timebase = Timebase::from_either(head.rate, options.samplerate, unit.span()).unwrap_or(Timebase::EXACT);
    let channels = std::mem::take(&mut head.declarations.channels);
    let header = Header { power_on: head.power_on, ..Header::new("VCD", channels, timebase.resolution) };
    Ok((header, Box::new(Body { window, codes: head.codes, declarations: head.declarations, unit, timebase })))
}

/// Identifier codes, numbered in the order of their first declaration.
struct Codes {
    single_letter: [Option<u32>; 256],
    all: HashMap<Box<[u8]>, u32>,
}

impl Codes {
    fn new() -> Self {
        Self { single_letter: [None; 256], all: HashMap::new() }
    }

    fn declare(&mut self, code: &[u8]) -> usize {
        let next = self.all.len() as u32;
        let variable = *self.all.entry(code.into()).or_insert(next);
        if let &[letter] = code {
            self.single_letter[usize::from(letter)] = Some(variable);
        }
        variable as usize
    }

    #[inline(always)]
    fn find(&self, code: &[u8]) -> Result<usize> {
        let variable = match code {
            &[letter] => self.single_letter[usize::from(letter)],
            _ => self.all.get(code).copied(),
        };
        variable.map(|variable| variable as usize).ok_or_else(|| match code {
            [] => Error::corrupt("a value names no variable"),
            _ => Error::corrupt(format_args!("the variable {} was never declared", quote(code))),
        })
    }
}

struct Body {
    window: Window,
    codes: Codes,
    declarations: Declarations,
    unit: TimeUnit,
    timebase: Timebase,
}

impl Source for Body {
    fn read(mut self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let mut levels = self.declarations.follow(wanted, self.unit, self.timebase.clone());
        let mut ending = Ending::default();
        self.read_values(&mut levels, &mut ending, out)?;
        ending.at = levels.finish(out)?;
        if self.window.ended_abruptly {
            ending.notes.push("The file's last line has no line end, so it may have been cut short.".to_owned());
        }
        Ok(ending)
    }

    fn is_heavy(&self) -> bool {
        true
    }
}

impl Body {
    fn read_values(&mut self, levels: &mut Levels, ending: &mut Ending, out: &mut Emitter<'_>) -> Result<()> {
        let (mut vector, mut in_dump) = (Vec::new(), false);
        let mut step = |window: &mut Window| -> Result<bool> {
            let Some(word) = window.word()? else {
                return if in_dump && window.ended_abruptly { Err(Error::cut_short("$dumpvars")) } else { Ok(false) };
            };
            match word {
                [b'#', digits @ ..] => levels.advance(parse_ticks(digits).ok_or_else(|| unexpected(word))?, out)?,
                [symbol, code @ ..] if is_level(*symbol) => levels.set(self.codes.find(code)?, &[*symbol]),
                [kind @ (b'b' | b'B' | b'r' | b'R' | b's' | b'S'), value @ ..] => {
                    let is_vector = matches!(kind, b'b' | b'B');
                    if is_vector && (value.is_empty() || !value.iter().all(|&symbol| is_level(symbol))) {
                        return Err(unexpected(word));
                    }
                    vector.clear();
                    vector.extend_from_slice(value);
                    let variable = self.codes.find(window.word()?.ok_or_else(|| Error::cut_short("a value"))?)?;
                    if is_vector {
                        levels.set(variable, &vector);
                    }
                }
                b"$dumpvars" | b"$dumpall" | b"$dumpon" | b"$dumpoff" => in_dump = true,
                b"$end" => in_dump = false,
                b"$comment" => ending.cut_short |= header::section_text(window)?.contains(CUT_SHORT_KEY),
                _ => return Err(unexpected(word)),
            }
            Ok(true)
        };
        while step(&mut self.window).map_err(|error| locate(error, &self.window))? {}
        Ok(())
    }
}

/// Puts a line number on the reader's own errors.
#[cold]
fn locate(error: Error, window: &Window) -> Error {
    error.at_line(window.line_of_word())
}

#[inline]
fn is_level(symbol: u8) -> bool {
    matches!(symbol, b'0' | b'1' | b'-') || matches!(symbol | 0x20, b'x' | b'z' | b'u' | b'w' | b'h' | b'l')
}

#[inline]
fn parse_ticks(digits: &[u8]) -> Option<u64> {
    // Some writers print whole times as reals.
    whole_number(digits).or_else(|| whole_number(digits.strip_suffix(b".0")?))
}

#[cold]
fn unexpected(word: &[u8]) -> Error {
    Error::corrupt(format_args!("{} is neither a time nor a value", quote(word)))
}
