//! JSON. The saved report has types of its own, so that the internal ones are free to change.

mod from_report;
pub(crate) mod v1;

use std::io::{self, Write};

use lcdscope_core::{Error, Result, Setting, prose, require_version};
use serde::{Deserialize, Serialize};

pub use self::v1::{SCHEMA, SavedReport, SavedResolution};

/// Indented, and with a line end.
pub fn render(value: &impl Serialize) -> Result<String> {
    match serde_json::to_string_pretty(value) {
        Ok(json) => Ok(json + "\n"),
        Err(error) => Err(Error::internal(format!("cannot write JSON: {error}"))),
    }
}

/// The same as [`render`], for what may be long.
pub fn write(value: &impl Serialize, out: &mut dyn Write) -> Result<()> {
    serde_json::to_writer_pretty(&mut *out, value).map_err(io::Error::from)?;
    Ok(out.write_all(b"\n")?)
}

/// Reads a saved report.
pub fn parse_report(json: &str) -> Result<SavedReport> {
    #[derive(Deserialize)]
    struct Version {
        schema: u32,
        error: Option<serde_json::Value>,
    }

    let invalid = |error: serde_json::Error| {
        Error::invalid(format!("this is not a whole lcdscope report: {error}")).help(prose![
            "save it again with ",
            Setting::Format.example("json")
        ])
    };
    let version: Version = serde_json::from_str(json).map_err(invalid)?;
    require_version("schema", version.schema, SCHEMA)?;
    if version.error.is_some() {
        let error = Error::invalid("this is the record of a run that could not be judged");
        return Err(error.help("fix what it names, and run again"));
    }
    serde_json::from_str(json).map_err(invalid)
}
