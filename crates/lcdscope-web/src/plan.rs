//! What the controls and any rubric come to, for the file at hand.

use std::collections::BTreeMap;

use lcdscope_bench::TargetSettings;
use lcdscope_capture::OpenOptions;
use lcdscope_check::CheckOptions;
use lcdscope_core::{Error, Result, prose};
use lcdscope_grade::Rubric;

use crate::controls::{self, Control, Subject};
use crate::form::{Form, read_no_file};
use crate::rubric::RubricFile;

/// How to read or run a file, and what to judge and mark it by.
pub struct Plan {
    pub open: OpenOptions,
    pub target: TargetSettings,
    pub options: CheckOptions,
    pub rubric: Option<Rubric>,
    /// Each control that counts, as its label and its text.
    pub own_settings: Vec<String>,
}

impl Plan {
    /// `typed` has the text of each control that is not empty, by the control's key.
    pub fn new(
        typed: &BTreeMap<String, String>,
        rubric: Option<&RubricFile>,
        subject: Subject,
    ) -> Result<Self> {
        let mut form = Form::new();
        let mut own_settings = Vec::new();
        for control in controls::all() {
            let decided = rubric.and_then(|it| it.value_of(&control, subject));
            if let Some(text) = typed.get(control.key).filter(|_| decided.is_none()) {
                require_bearing(&control, subject)?;
                form.fill(&control, text)?;
                own_settings.push(format!("{} “{}”", control.label, text.trim()));
            }
        }
        if subject == Subject::Firmware {
            form.target.map = form.lcd.map.take();
        }
        let Form { open, lcd, target } = form;
        let (options, target, rubric) = match rubric {
            Some(file) => {
                let terms = file.terms(lcd, target)?;
                (terms.options, terms.target, Some(terms.rubric))
            }
            None => (target.options(&lcd, read_no_file)?, target, None),
        };
        Ok(Self {
            open,
            target,
            options,
            rubric,
            own_settings,
        })
    }
}

/// A setting is either used or refused, so that nobody believes it to have counted.
fn require_bearing(control: &Control, subject: Subject) -> Result<()> {
    if control.applies_to(subject) {
        return Ok(());
    }
    let (meant_for, given) = match subject {
        Subject::Capture => ("firmware", "a capture"),
        Subject::Firmware => ("a capture", "firmware"),
    };
    let cause = format!("{} is for {meant_for}, and this is {given}", control.label);
    Err(Error::invalid(cause).help(prose!["empty ", control.setting]))
}
