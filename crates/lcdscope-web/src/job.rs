//! One piece of work on the files that were dropped, from the page's request to its answer.

use std::collections::BTreeMap;
use std::mem;

use lcdscope_capture::{OpenOptions, open_bytes, open_files};
use lcdscope_check::check_with;
use lcdscope_core::text::printable;
use lcdscope_core::{Capture, Progress, Result};
use lcdscope_grade::{Work, judge_and_mark};
use lcdscope_hd44780::Listener;
use lcdscope_report::transfers::{ListFormat, Lister};
use lcdscope_sim::{JudgedFirmware, is_firmware};
use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::controls::Subject;
use crate::plan::Plan;
use crate::rubric::RubricFile;
use crate::{answer, refusal};

/// A design can have hundreds of thousands of signals.
const MOST_LISTED_CHANNELS: usize = 500;

#[wasm_bindgen]
extern "C" {
    /// The worker's. It hears how much of the capture has been read, from 0 to 1.
    #[wasm_bindgen(js_name = showProgress)]
    fn show_progress(fraction: f64);
}

/// A file's name and its bytes.
type NamedFile = (String, Vec<u8>);

struct Meter(Progress);

impl Listener for Meter {
    fn flush(&mut self) -> Result<()> {
        self.0.fraction().into_iter().for_each(show_progress);
        Ok(())
    }
}

/// The files of one capture or program, what is typed in the controls, and any rubric.
#[wasm_bindgen]
#[derive(Default)]
pub struct Job {
    name: String,
    files: Vec<NamedFile>,
    /// By the control's key.
    typed: BTreeMap<String, String>,
    rubric: Option<NamedFile>,
    /// Their names, once the capture is open.
    channels: Vec<String>,
}

#[wasm_bindgen]
impl Job {
    /// `name` is what the report calls them.
    #[wasm_bindgen(constructor)]
    pub fn new(name: String) -> Self {
        Self {
            name,
            ..Self::default()
        }
    }

    /// Some exports have a file for each channel.
    #[wasm_bindgen(js_name = addFile)]
    pub fn add_file(&mut self, name: String, bytes: Vec<u8>) {
        self.files.push((name, bytes));
    }

    /// Gives the text of a control that is not empty.
    pub fn fill(&mut self, key: String, text: String) {
        self.typed.insert(key, text);
    }

    /// Asks for marks too.
    #[wasm_bindgen(js_name = setRubric)]
    pub fn set_rubric(&mut self, name: String, bytes: Vec<u8>) {
        self.rubric = Some((name, bytes));
    }

    /// Answers with the verdict, the report and any marks. Even a refusal names the subject and a
    /// capture's channels, since the controls are filled in from them.
    pub fn check(mut self) -> String {
        let subject = self.subject();
        let mut answer = refusal::or_answer(self.judge());
        answer["subject"] = json!(subject);
        answer["channels"] = json!(self.channels);
        answer.to_string()
    }

    /// Answers with every transfer, as `decode` lists them.
    #[wasm_bindgen(js_name = listTransfers)]
    pub fn list_transfers(mut self) -> String {
        refusal::or_answer(self.listing()).to_string()
    }
}

impl Job {
    fn subject(&self) -> Subject {
        match &self.files[..] {
            [(_, bytes)] if is_firmware(bytes) => Subject::Firmware,
            _ => Subject::Capture,
        }
    }

    fn plan(&self) -> Result<Plan> {
        let read = |(name, bytes): &NamedFile| RubricFile::read(name, bytes);
        let rubric = self.rubric.as_ref().map(read).transpose()?;
        Plan::new(&self.typed, rubric.as_ref(), self.subject())
    }

    /// `None` for a capture.
    fn load_firmware(&self, plan: &Plan) -> Result<Option<JudgedFirmware>> {
        let load = || {
            let (_, bytes) = &self.files[0];
            JudgedFirmware::new(&self.name, bytes.clone(), &plan.target, &plan.options)
        };
        (self.subject() == Subject::Firmware).then(load).transpose()
    }

    fn judge(&mut self) -> Result<Value> {
        let mut plan = self.plan()?;
        plan.options.keeps_stretches = true;
        let firmware = self.load_firmware(&plan)?;
        let options = firmware.as_ref().map_or(&plan.options, |it| &it.options);
        let pass = |capture: Capture, marker: Option<&mut dyn Listener>| {
            let meter = Meter(capture.progress.clone());
            let mut report = check_with(capture, options, Some(&mut (meter, marker)))?;
            if let Some(firmware) = &firmware {
                // The page has none of the program's source files.
                firmware.complete(&mut report, |_| false)?;
            }
            Ok(report)
        };
        let Some(rubric) = &plan.rubric else {
            let capture = self.take_capture(firmware.as_ref(), &plan)?;
            return answer::of_report(&pass(capture, None)?, None);
        };
        let at_clock = (firmware.as_ref())
            .map(|it| |clock, listener: &mut dyn Listener| it.judge_at(clock, listener));
        let mut open = || self.open(self.files.clone(), &plan.open);
        let work = match firmware.as_ref().zip(at_clock.as_ref()) {
            Some((firmware, at_clock)) => Work::Simulated(firmware.capture().into(), at_clock),
            None => Work::File(&mut open),
        };
        let mut marked =
            judge_and_mark(rubric, options, work, |it, marker| pass(it, Some(marker)))?;
        // Saved marks may be handed in, and must show what the student chose.
        if !plan.own_settings.is_empty() {
            let own = plan.own_settings.join(", ");
            let note = format!("It was marked with settings that the rubric does not have: {own}.");
            marked.report.notes.insert(0, note.into());
        }
        answer::of_report(&marked.report, Some((rubric, &marked.marks)))
    }

    fn listing(&mut self) -> Result<Value> {
        let plan = self.plan()?;
        let firmware = self.load_firmware(&plan)?;
        let options = firmware.as_ref().map_or(&plan.options, |it| &it.options);
        let capture = self.take_capture(firmware.as_ref(), &plan)?;
        let mut text = Vec::new();
        let mut lister = Lister::new(&mut text, ListFormat::Text);
        check_with(capture, options, Some(&mut lister))?;
        lister.finish()?;
        Ok(json!({ "listing": String::from_utf8_lossy(&text) }))
    }

    /// The bus, for work that reads it only once, and so need not copy the files.
    fn take_capture(&mut self, firmware: Option<&JudgedFirmware>, plan: &Plan) -> Result<Capture> {
        let files = mem::take(&mut self.files);
        firmware.map_or_else(|| self.open(files, &plan.open), |it| Ok(it.capture()))
    }

    fn open(&mut self, files: Vec<NamedFile>, options: &OpenOptions) -> Result<Capture> {
        let capture = match <[_; 1]>::try_from(files) {
            Ok([(_, bytes)]) => open_bytes(&self.name, bytes, options)?,
            Err(several) => open_files(&self.name, several, options)?,
        };
        let traces = capture.traces.iter().flat_map(|traces| &traces.channels);
        let channels = capture.header.channels.iter().chain(traces);
        let names = channels.map(|channel| printable(&channel.full_name()).into_owned());
        self.channels = names.take(MOST_LISTED_CHANNELS).collect();
        Ok(capture)
    }
}
