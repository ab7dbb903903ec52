//! An error, in the page's own terms: its way out names controls where the command names flags.

use lcdscope_core::text::printable;
use lcdscope_core::{Action, ErrorKind, Mention, Phrase, Result, Setting};
use lcdscope_report::flags;
use serde_json::{Value, json};

use crate::controls::Control;

/// The answer, or else the refusal.
pub fn or_answer(outcome: Result<Value>) -> Value {
    outcome.unwrap_or_else(|error| {
        // Any other value that an error names is only an example.
        let is_a_choice = matches!(error.kind(), ErrorKind::Ambiguous(_));
        let phrases = error.way_out().into_iter().flat_map(|it| it.phrases());
        let help: Vec<Value> = phrases.flat_map(|it| pieces(it, is_a_choice)).collect();
        json!({ "refusal": printable(&error.message()), "help": help })
    })
}

/// Each is text, a control to go to, or a value to put in a control.
fn pieces(phrase: &Phrase, is_a_choice: bool) -> Vec<Value> {
    let mention = match phrase {
        Phrase::Text(text) => return vec![json!(printable(text))],
        Phrase::Mention(mention) => mention,
    };
    let link = |setting: Setting| json!({ "key": setting.key() });
    match mention {
        Mention::Action(action) => match action {
            Action::ListChannels => vec![json!("the list under "), link(Setting::Map)],
            Action::Check
            | Action::CheckPiped
            | Action::CheckWithRubric
            | Action::Compare
            | Action::Grade
            | Action::ListDevices
            | Action::PrintRubric
            | Action::RunFirmware => elsewhere(mention),
        },
        Mention::Setting(setting) | Mention::Example(setting, _) | Mention::Value(setting, _)
            if Control::of(*setting).is_none() =>
        {
            elsewhere(mention)
        }
        Mention::Setting(setting) => vec![link(*setting)],
        Mention::Value(setting, value) if is_a_choice => {
            vec![json!({ "key": setting.key(), "value": value })]
        }
        Mention::Example(setting, value) | Mention::Value(setting, value) => {
            vec![link(*setting), json!(format!(" {}", printable(value)))]
        }
    }
}

/// For work that the page does not do.
fn elsewhere(mention: &Mention) -> Vec<Value> {
    let spelt = flags::spell(&mention.clone().into());
    vec![json!(format!("the command line's {}", printable(&spelt)))]
}
