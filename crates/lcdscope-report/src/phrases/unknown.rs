//! Words on a setting that nobody gave, and that was tried with each value that it may have.

use lcdscope_check::{Dependence, OpenSetting, Verdict};
use lcdscope_core::text::{joined, listed};
use lcdscope_core::{Prose, Setting, prose};

fn noun(setting: Setting) -> &'static str {
    match setting {
        Setting::Bus => "controller's mode at the start",
        Setting::Map => "wiring",
        other => other.key(),
    }
}

/// No setting says which nibble a capture opens with.
fn way_out(setting: Setting, giving: String) -> Prose {
    match setting {
        Setting::Bus => prose!["Record from reset, or give the width with ", setting, "."],
        _ => prose![giving, " with ", setting, "."],
    }
}

/// "the clock is not known, and it passes at 8 MHz and fails at 16 MHz".
pub(super) fn sides(open: &OpenSetting) -> String {
    let side = |(verdict, verb): (Verdict, &str)| {
        let values = open.values_with(verdict);
        (!values.is_empty()).then(|| format!("{verb} at {}", listed(&values)))
    };
    let verbs = [
        (Verdict::Pass, "it passes"),
        (Verdict::Inconclusive, "it is inconclusive"),
        (Verdict::Fail, "it fails"),
    ];
    format!(
        "the {} is not known: {}",
        noun(open.setting),
        joined(verbs.into_iter().filter_map(side), ", but ")
    )
}

/// What opens a report whose verdict depends on the setting.
pub(super) fn lead(open: &OpenSetting) -> Prose {
    prose![
        format!("There is no verdict, since {}. ", sides(open)),
        way_out(open.setting, "Give it".to_owned())
    ]
}

/// What was tried, for a report's facts.
pub(super) fn fact(open: &OpenSetting) -> String {
    let values: Vec<String> = open.verdicts.iter().map(|it| it.0.clone()).collect();
    format!(
        "not known, so judged at {}; the times and the screen are for {}",
        listed(&values),
        open.shown
    )
}

/// The help for a finding that depends on the setting.
pub(super) fn help(dependence: &Dependence) -> Prose {
    let Dependence {
        setting,
        measured_with,
        holds_with,
    } = dependence;
    let other_side = if holds_with.is_empty() {
        String::new()
    } else {
        format!(", and the rule passes at {}", listed(holds_with))
    };
    prose![
        format!("That is at {measured_with}{other_side}. "),
        way_out(*setting, format!("Give the real {}", noun(*setting)))
    ]
}
