//! A rubric in the page. It decides some of the controls, which are then locked, so that nothing
//! typed there can give another mark than the teacher's.

use std::collections::BTreeMap;

use lcdscope_bench::TargetSettings;
use lcdscope_check::Settings;
use lcdscope_core::text::{joined, printable};
use lcdscope_core::{Error, Result, Setting};
use lcdscope_grade::{Rubric, Terms};
use lcdscope_sim::JudgedFirmware;
use serde_json::json;
use toml::{Table, Value};

use crate::controls::{self, Control, Subject};
use crate::form::read_no_file;

/// A rubric, with its settings as they are written.
pub struct RubricFile {
    rubric: Rubric,
    tables: Table,
}

impl RubricFile {
    pub fn read(name: &str, bytes: &[u8]) -> Result<Self> {
        let read = || {
            let text = lcdscope_capture::text::read(bytes)?;
            let rubric = Rubric::parse(&text)?;
            let tables = lcdscope_check::toml_text::parse_toml(&text)?;
            let file = Self { rubric, tables };
            let terms = file.terms(Settings::default(), TargetSettings::default())?;
            JudgedFirmware::validate(&terms.target, &terms.options)?;
            Ok(file)
        };
        read().map_err(|error: Error| error.in_file(name))
    }

    /// The rubric, with the settings of the controls that it leaves open.
    pub fn terms(&self, lcd: Settings, target: TargetSettings) -> Result<Terms> {
        Terms::new(self.rubric.clone(), lcd, target, read_no_file)
    }

    /// What the control shows, if the rubric decides it. That is empty for a default.
    pub fn value_of(&self, control: &Control, subject: Subject) -> Option<String> {
        let places = match control.setting {
            // One wiring names a capture's channels, and the other a microcontroller's pins.
            Setting::Map if subject == Subject::Capture => vec![("lcd", "map")],
            Setting::Map => vec![("target", "map")],
            Setting::Input => vec![("target", "inputs"), ("target", "input")],
            _ => vec![("lcd", control.key), ("target", control.key)],
        };
        let look_up = |(table, key)| self.tables.get::<str>(table)?.get(key);
        match places.into_iter().find_map(look_up) {
            Some(Value::Integer(address)) if control.setting == Setting::I2cAddress => {
                Some(format!("0x{address:02X}"))
            }
            Some(value) => Some(shown(value, control)),
            None => control.sets_the_task().then(String::new),
        }
    }

    /// Its title, and for each subject the value of each control that it decides.
    pub fn summary(&self) -> serde_json::Value {
        let decided = |subject| -> BTreeMap<&str, String> {
            let value = |control: Control| Some((control.key, self.value_of(&control, subject)?));
            controls::all().into_iter().filter_map(value).collect()
        };
        json!({
            "title": printable(&self.rubric.title),
            "decided": {
                "capture": decided(Subject::Capture),
                "firmware": decided(Subject::Firmware),
            },
        })
    }
}

fn shown(value: &Value, control: &Control) -> String {
    let separator = match control.shape {
        controls::Shape::Lines => "\n",
        _ => ",",
    };
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => joined(items.iter().map(|it| shown(it, control)), separator),
        other => other.to_string(),
    }
}
