//! The page's controls. The page builds its form from this list, so a new [`Setting`] does not
//! compile until it has a control here, or is said to have none.

use lcdscope_capture::InputFormat;
use lcdscope_check::Profile;
use lcdscope_core::Setting;
use lcdscope_hd44780::Via;
use lcdscope_sim::mcu_names;
use serde::Serialize;
use strum::VariantArray;

const USUAL_GLASSES: [&str; 10] = [
    "8x1", "8x2", "16x1", "16x2", "16x4", "20x2", "20x4", "24x2", "40x2", "40x4",
];

/// What a control speaks of. The form has a part for each, in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Group {
    /// The display. Only these controls keep their values from one file to the next.
    Module,
    /// The simulated microcontroller.
    Firmware,
    /// What only a capture has.
    Capture,
    /// How the display is connected, and to what.
    Board,
    /// What the verdict asks for.
    Verdict,
}

/// What was dropped.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Subject {
    /// A recording of a bus.
    Capture,
    /// A program, which is run in the simulator.
    Firmware,
}

/// How a control is filled in.
#[derive(Debug, Serialize)]
#[serde(rename_all = "kebab-case", tag = "shape", content = "choices")]
pub enum Shape {
    /// A word or two.
    Short,
    /// A whole line.
    Long,
    /// A value on each line.
    Lines,
    /// One of these.
    Choice(Vec<&'static str>),
    /// One of these, or something typed.
    OpenChoice(Vec<&'static str>),
}

/// A field of the form.
#[derive(Debug, Serialize)]
pub struct Control {
    #[serde(skip)]
    pub setting: Setting,
    /// Its flag, without the dashes.
    pub key: &'static str,
    pub label: &'static str,
    pub group: Group,
    /// What it shows while it is empty.
    pub hint: &'static str,
    #[serde(flatten)]
    pub shape: Shape,
}

impl Control {
    /// `None` for a setting of work that the page does not do.
    pub fn of(setting: Setting) -> Option<Self> {
        use Group::{Board, Capture, Firmware, Module, Verdict};
        use Shape::{Choice, Lines, Long, OpenChoice, Short};

        let (group, label, hint, shape) = match setting {
            Setting::Profile => (Module, "Profile", "default", OpenChoice(profiles())),
            Setting::Size => (Module, "Glass", "default", OpenChoice(USUAL_GLASSES.into())),
            Setting::Fosc => (Module, "Oscillator", "as in 190kHz", Short),
            Setting::Vcc => (Module, "Supply", "as in 3.3V", Short),
            Setting::Rom => (Module, "ROM", "default", Choice(vec!["a00", "a02"])),
            Setting::Mcu => (Firmware, "Part", "automatic", OpenChoice(mcu_names())),
            Setting::Duration => (Firmware, "Duration", "as in 2s", Short),
            Setting::ResetDelay => (Firmware, "Reset delay", "as in 65ms", Short),
            Setting::Input => (Firmware, "Inputs", "PC1=0@100ms\nADC0=2.5V", Lines),
            Setting::Attach => (Firmware, "Devices", "ds18b20:PC0\nds1307", Lines),
            Setting::InputFormat => (Capture, "Format", "automatic", Choice(formats())),
            Setting::Samplerate => (Capture, "Sample rate", "as in 24MHz", Short),
            Setting::Clock => (Board, "Clock", "as in 16MHz", Short),
            Setting::Via => (Board, "Chip", "automatic", Choice(chips())),
            Setting::I2cAddress => (Board, "I²C address", "as in 0x27", Short),
            Setting::Bus => (Capture, "Bus width", "automatic", Choice(vec!["4", "8"])),
            Setting::PowerOn => (Board, "Power-on", "as in 0ms", Short),
            Setting::PmpClock => (Capture, "PMP clock", "as in 40MHz", Short),
            Setting::Map => (Board, "Wiring", "automatic, or rs=D0,e=D2,db4=D3,…", Long),
            Setting::Expect => (Verdict, "Expected rows", "one line for each row", Lines),
            Setting::ExpectPattern => (Verdict, "Row patterns", "for the rows below: T=..", Lines),
            Setting::Allow => (Verdict, "Allowed rules", "as in probe,tw", Short),
            Setting::Deny => (Verdict, "Denied warnings", "as in blank", Short),
            Setting::Column
            | Setting::Format
            | Setting::OutOf
            | Setting::UpdateBaseline
            | Setting::Verbose
            | Setting::Watchdog => return None,
        };
        Some(Self {
            setting,
            key: setting.key(),
            label,
            group,
            hint,
            shape,
        })
    }

    /// Whether it has any bearing on `subject`.
    pub fn applies_to(&self, subject: Subject) -> bool {
        match subject {
            Subject::Capture => self.group != Group::Firmware,
            Subject::Firmware => self.group != Group::Capture,
        }
    }

    /// Whether it sets the task, so that a rubric decides it even by saying nothing. The others
    /// only tell how one student's work is to be read.
    pub fn sets_the_task(&self) -> bool {
        let drives_the_run = self.group == Group::Firmware && self.setting != Setting::Mcu;
        let moves_a_limit = self.setting == Setting::PowerOn;
        matches!(self.group, Group::Module | Group::Verdict) || drives_the_run || moves_a_limit
    }
}

/// In the order of the form.
pub fn all() -> Vec<Control> {
    let settings = Setting::VARIANTS.iter().copied();
    let mut controls: Vec<Control> = settings.filter_map(Control::of).collect();
    controls.sort_by_key(|control| {
        let row = match control.shape {
            Shape::OpenChoice(_) => 0,
            Shape::Short | Shape::Choice(_) => 1,
            Shape::Long | Shape::Lines => 2,
        };
        (control.group, row)
    });
    controls
}

fn profiles() -> Vec<&'static str> {
    let built_in = Profile::built_in().iter();
    built_in.map(|profile| profile.name.as_str()).collect()
}

fn formats() -> Vec<&'static str> {
    InputFormat::names().collect()
}

fn chips() -> Vec<&'static str> {
    Via::all().map(Via::id).collect()
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use super::*;

    /// The code under `path`, without its comments.
    fn code_of(path: &Path) -> String {
        if path.is_dir() {
            let entries = fs::read_dir(path).unwrap();
            return entries.map(|it| code_of(&it.unwrap().path())).collect();
        }
        let text = fs::read_to_string(path).unwrap();
        let lines = text.lines().filter(|line| !line.trim().starts_with("//"));
        lines.map(|line| format!("{line}\n")).collect()
    }

    /// The page turns a flag in a report into a button, which it can do only for its own controls.
    #[test]
    fn a_report_advises_nothing_that_the_page_lacks() {
        let crates = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let wording = [
            "lcdscope-check/src",
            "lcdscope-grade/src/score",
            "lcdscope-hd44780/src",
            "lcdscope-recognise/src",
            "lcdscope-report/src/phrases",
            "lcdscope-sim/src",
        ];
        let code: String = wording.iter().map(|it| code_of(&crates.join(it))).collect();
        let words = code.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '-');
        let flags: Vec<&str> = words
            .filter_map(|word| word.strip_prefix("--"))
            .filter(|flag| flag.starts_with(char::is_lowercase))
            .collect();
        assert!(flags.contains(&"power-on"));
        let controls = all();
        for flag in flags {
            assert!(controls.iter().any(|it| it.key == flag), "--{flag}");
        }
        for command in code.split("`lcdscope ").skip(1) {
            assert!(
                command.starts_with("decode`"),
                "{:?}",
                command.lines().next()
            );
        }
    }
}
