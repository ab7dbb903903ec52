//! Spells the settings that notes and errors mention as the command's flags.

use lcdscope_core::text::shell_word;
use lcdscope_core::{Action, Error, Mention, Prose};

/// The words, with each setting as its flag.
pub fn spell(prose: &Prose) -> String {
    prose.spell(|mention| match mention {
        Mention::Setting(setting) => format!("--{}", setting.key()),
        Mention::Example(setting, value) => format!("--{} {value}", setting.key()),
        Mention::Value(setting, value) => format!("--{} {}", setting.key(), shell_word(value)),
        Mention::Action(action) => format!("`lcdscope {}`", arguments(*action)),
    })
}

/// The file, place, cause and way out, on one line.
pub fn spell_error(error: &Error) -> String {
    match error.way_out() {
        Some(way_out) => format!("{}; {}", error.message(), spell(way_out)),
        None => error.message(),
    }
}

/// What follows `lcdscope` to do it.
pub fn arguments(action: Action) -> &'static str {
    match action {
        Action::Check => "check",
        Action::CheckPiped => "check -",
        Action::CheckWithRubric => "check --rubric",
        Action::Compare => "compare",
        Action::Grade => "grade",
        Action::ListChannels => "info",
        Action::ListDevices => "devices",
        Action::PrintRubric => "grade --print-rubric",
        Action::RunFirmware => "run --firmware",
    }
}

#[cfg(test)]
mod tests {
    use lcdscope_core::{Setting, prose};

    use super::*;

    #[test]
    fn a_value_that_holds_users_text_is_quoted_for_the_shell() {
        let way_out = prose![
            Setting::Map.value("e=$(boom)"),
            " or ",
            Action::ListChannels
        ];
        assert_eq!(spell(&way_out), "--map 'e=$(boom)' or `lcdscope info`");
    }
}
