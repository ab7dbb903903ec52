//! One check, from the page's request to its answer.

use std::path::Path;
use std::str::FromStr;

use lcdscope_capture::{InputFormat, OpenOptions, Threads, open_bytes, open_files};
use lcdscope_check::toml_text::Parsed;
use lcdscope_check::{Settings, TargetSettings, check_with};
use lcdscope_core::{Capture, Error, Progress, Result, SampleRate, Setting, prose};
use lcdscope_grade::outputs::feedback_page;
use lcdscope_grade::{Observer, Rubric, mark};
use lcdscope_hd44780::{Glass, Listener};
use lcdscope_report::html;
use lcdscope_report::json::{self, SavedReport};
use lcdscope_report::plots::Plots;
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Deserialize)]
struct Request {
    name: String,
    /// Those of the files that make up the capture.
    file_names: Vec<String>,
    input_format: Option<String>,
    /// As a bench's `[lcd]` table.
    lcd: Settings,
    samplerate: Option<Parsed<SampleRate>>,
    rubric: Option<RubricFile>,
}

#[derive(Deserialize)]
struct RubricFile {
    name: String,
    bytes: Vec<u8>,
}

impl Request {
    fn parse(json: &[u8]) -> Result<Self> {
        // By way of a value, so that a mistake is not placed in text that nobody sees.
        let value: serde_json::Result<Value> = serde_json::from_slice(json);
        let request = value.and_then(serde_json::from_value);
        request.map_err(|error| Error::invalid(error.to_string()).help("correct the settings"))
    }

    fn open(&self, mut files: Vec<Vec<u8>>) -> Result<Capture> {
        let options = OpenOptions {
            format: self
                .input_format
                .as_deref()
                .map(InputFormat::from_str)
                .transpose()?,
            samplerate: self.samplerate.map(Parsed::value),
            threads: Threads::Forbidden,
        };
        if files.len() == 1 {
            return open_bytes(&self.name, files.remove(0), &options);
        }
        let named = self.file_names.iter().cloned().zip(files);
        open_files(&self.name, named.collect(), &options)
    }
}

impl RubricFile {
    fn parse(&self) -> Result<Rubric> {
        let text = lcdscope_capture::text::read(self.bytes.as_slice());
        let rubric = text.and_then(|text| Rubric::parse(&text));
        rubric.map_err(|error| error.in_file(&self.name))
    }
}

struct Meter<F> {
    progress: Progress,
    tell: F,
}

impl<F: Fn(f64)> Listener for Meter<F> {
    fn flush(&mut self) -> Result<()> {
        self.progress.fraction().into_iter().for_each(&self.tell);
        Ok(())
    }
}

fn read_no_file(path: &Path) -> Result<String> {
    let cause = format!("the page cannot open the profile `{}`", path.display());
    Err(Error::unsupported(cause).help(prose!["choose a built-in one with ", Setting::Profile]))
}

/// `tell` hears how much of the capture has been read, from 0 to 1.
pub fn run(request: &[u8], files: Vec<Vec<u8>>, tell: impl Fn(f64)) -> Result<Value> {
    let request = Request::parse(request)?;
    let rubric = request.rubric.as_ref().map(RubricFile::parse).transpose()?;
    let settings = request
        .lcd
        .clone()
        .or(rubric.as_ref().map(|it| it.lcd.clone()).unwrap_or_default());
    let mut options = settings.resolve(&TargetSettings::default(), read_no_file)?;
    options.keeps_stretches = true;
    if let Some(rubric) = &rubric {
        rubric.check_fits(options.decode.glass.unwrap_or(Glass::DEFAULT))?;
    }
    let capture = request.open(files)?;
    let meter = Meter {
        progress: capture.progress.clone(),
        tell,
    };
    let mut observer = rubric
        .as_ref()
        .map(|rubric| Observer::new(rubric, &options));
    let report = check_with(capture, &options, Some(&mut (meter, &mut observer)))?;
    let feedback = rubric
        .as_ref()
        .zip(observer)
        .map(|(rubric, seen)| feedback_page(rubric, &mark(rubric, &report, &seen), &report));
    Ok(json!({
        "verdict": report.verdict,
        "json": json::render(&SavedReport::from(&report))?,
        "page": html::render(&report, &Plots::of(&report)?)?,
        "feedback": feedback.transpose()?,
    }))
}
