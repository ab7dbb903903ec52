//! An error, in the page's own terms.

use std::cell::RefCell;

use lcdscope_core::text::printable;
use lcdscope_core::{Error, ErrorKind, Mention, Setting};
use lcdscope_report::flags;
use serde_json::{Value, json};

/// The label of the page's control for a setting, if it has one.
fn control(setting: Setting) -> Option<&'static str> {
    match setting {
        Setting::Profile => Some("Profile"),
        Setting::Size => Some("Glass"),
        Setting::Map => Some("Wiring"),
        Setting::Via => Some("Chip"),
        Setting::Samplerate => Some("Sample rate"),
        Setting::InputFormat => Some("Format"),
        _ => None,
    }
}

/// With the whole wirings that it offers, for the page to make buttons of.
pub fn of(error: &Error) -> Value {
    let wirings = RefCell::new(Vec::new());
    let spell = |mention: &Mention| {
        let (setting, value) = match mention {
            Mention::Setting(setting) => (Some(*setting), None),
            Mention::Example(setting, value) | Mention::Value(setting, value) => {
                (Some(*setting), Some(value))
            }
            Mention::Action(_) => (None, None),
        };
        if let Mention::Value(Setting::Map, map) = mention {
            wirings.borrow_mut().push(map.clone());
        }
        match (setting.and_then(control), value) {
            (Some(label), Some(value)) => format!("{label} “{value}”"),
            (Some(label), None) => format!("the {label} setting"),
            (None, _) => format!(
                "the command line's {}",
                flags::spell(&mention.clone().into())
            ),
        }
    };
    let help = error
        .way_out()
        .map(|way_out| printable(&way_out.spell(spell)).into_owned());
    // Any other wiring that an error names is only an example.
    let is_a_choice = matches!(error.kind(), ErrorKind::Ambiguous(_));
    let wirings = if is_a_choice {
        wirings.into_inner()
    } else {
        Vec::new()
    };
    json!({ "refusal": printable(&error.message()), "help": help, "wirings": wirings })
}
