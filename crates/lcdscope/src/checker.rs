//! The settings of a check, and the ways to run one.

use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use lcdscope_capture::OpenOptions;
use lcdscope_capture::text::read_file;
use lcdscope_check::Settings;
use lcdscope_check::toml_text::Parsed;
use lcdscope_check::{ExpectedRow, RowPattern};
use lcdscope_core::Capture;

use crate::error::Error;
use crate::report::Report;
use crate::trace::Trace;

/// Judges captures. Each setting takes the text of the flag of the same name, and a mistake in one
/// is reported when a capture is checked.
///
/// ```no_run
/// let checker = lcdscope::Checker::new().profile("ks0066u-3v").map("rs=D0,e=D2");
/// let report = checker.check_file("bus.sr")?;
/// println!("{}", report.to_text());
/// # Ok::<(), lcdscope::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Checker {
    settings: Settings,
    input: OpenOptions,
    /// The first setting that could not be parsed.
    mistake: Option<lcdscope_core::Error>,
}

impl Checker {
    /// For the HD44780U at 5 V behind a 16x2 glass, with the wiring found from names or traffic.
    pub fn new() -> Self {
        Self::default()
    }

    fn set<T: FromStr<Err = lcdscope_core::Error>>(
        mut self,
        text: &str,
        store: impl FnOnce(&mut Self, T),
    ) -> Self {
        match text.parse() {
            Ok(value) => store(&mut self, value),
            Err(error) => self.mistake = self.mistake.or(Some(error)),
        }
        self
    }

    /// A built-in profile's name, or the path of a file.
    pub fn profile(mut self, name_or_path: &str) -> Self {
        self.settings.profile = Some(name_or_path.to_owned());
        self
    }

    /// The module's oscillator, as in `"190kHz"`.
    pub fn fosc(self, frequency: &str) -> Self {
        self.set(frequency, |this, fosc| {
            this.settings.fosc = Some(Parsed(fosc))
        })
    }

    /// The module's supply, as in `"3.3V"`. With no profile, it chooses the HD44780U's limits.
    pub fn vcc(self, supply: &str) -> Self {
        self.set(supply, |this, vcc| this.settings.vcc = Some(Parsed(vcc)))
    }

    /// The wiring, as in `"rs=D0,rw=D1,e=!D2"`.
    pub fn map(self, wiring: &str) -> Self {
        self.set(wiring, |this, map| this.settings.map = Some(Parsed(map)))
    }

    /// The chip in front of the module, such as `"pcf8574"`, `"mcp23008"` or `"74hc595"`.
    pub fn via(self, chip: &str) -> Self {
        self.set(chip, |this, via| this.settings.via = Some(Parsed(via)))
    }

    /// The glass, as in `"20x4"`.
    pub fn size(self, glass: &str) -> Self {
        self.set(glass, |this, size| this.settings.size = Some(size))
    }

    /// The character ROM: `"a00"` or `"a02"`.
    pub fn rom(self, rom: &str) -> Self {
        self.set(rom, |this, rom| this.settings.rom = Some(Parsed(rom)))
    }

    /// The bus width at the start of the capture: `"4"` or `"8"`.
    pub fn bus(self, width: &str) -> Self {
        self.set(width, |this, width| this.settings.bus = Some(width))
    }

    /// When the supply came up, on the capture's clock, as in `"0ms"`.
    pub fn power_on(self, time: &str) -> Self {
        self.set(time, |this, at| this.settings.power_on = Some(Parsed(at)))
    }

    /// The sample rate of a file that does not state one, as in `"24MHz"`, or `"exact"` for times
    /// that were not sampled.
    pub fn samplerate(self, rate: &str) -> Self {
        self.set(rate, |this, rate| this.input.samplerate = Some(rate))
    }

    /// The format of a file that does not show it: `"raw8"` or `"raw16"`.
    pub fn input_format(self, format: &str) -> Self {
        self.set(format, |this, format| this.input.format = Some(format))
    }

    /// The next row of the final screen. Trailing blanks are ignored.
    pub fn expect_row(mut self, text: &str) -> Self {
        let row = ExpectedRow::literal(text.to_owned());
        self.settings.expect.push(row);
        self
    }

    /// The same for a row that changes: a regular expression, which must cover the whole row.
    pub fn expect_pattern(self, pattern: &str) -> Self {
        self.set(pattern, |this, RowPattern(row)| {
            this.settings.expect.push(row)
        })
    }

    /// Keeps a rule out of the verdict.
    pub fn allow(self, rule: &str) -> Self {
        self.set(rule, |this, rule| this.settings.allow.push(Parsed(rule)))
    }

    /// Makes a warning an error.
    pub fn deny(self, rule: &str) -> Self {
        self.set(rule, |this, rule| this.settings.deny.push(Parsed(rule)))
    }

    /// Judges a file in any format that the command reads.
    pub fn check_file(&self, path: impl AsRef<Path>) -> Result<Report, Error> {
        self.check(|| lcdscope_capture::open(path.as_ref(), &self.input))
    }

    /// Judges a stream. `name` stands for it in the report and in errors.
    pub fn check_reader(
        &self,
        name: &str,
        reader: impl Read + Send + 'static,
    ) -> Result<Report, Error> {
        self.check(|| lcdscope_capture::open_stream(name, Box::new(reader), &self.input))
    }

    /// Judges what a trace has recorded so far.
    pub fn check_trace(&self, trace: &Trace) -> Result<Report, Error> {
        self.check(|| Ok(trace.capture()))
    }

    fn check(
        &self,
        open: impl FnOnce() -> lcdscope_core::Result<Capture>,
    ) -> Result<Report, Error> {
        if let Some(mistake) = &self.mistake {
            return Err(Error(mistake.clone()));
        }
        let options = self.settings.resolve(read_file).map_err(Error)?;
        let capture = open().map_err(Error)?;
        lcdscope_check::check(capture, &options)
            .map(Report)
            .map_err(Error)
    }
}
