//! Words for the user, in which settings are named as data.
//!
//! A library knows that the wiring must be given, but not whether its caller takes that as a flag,
//! a method or a control on a page. So it mentions the [`Setting`], and the front end spells it.

use std::fmt;

use strum::{IntoStaticStr, VariantArray};

/// Something that the user can set.
#[derive(Debug, Clone, Copy, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Setting {
    /// Rules to keep out of the verdict.
    Allow,
    /// A device on the simulated board.
    Attach,
    /// The bus width at the start of a capture.
    Bus,
    /// The target's clock.
    Clock,
    /// The gradebook's column.
    Column,
    /// Warnings to make errors.
    Deny,
    /// How long to capture or simulate.
    Duration,
    /// The rows of the final screen.
    Expect,
    /// Patterns for those rows.
    ExpectPattern,
    /// The form of the output.
    Format,
    /// The module's oscillator.
    Fosc,
    /// Which device on an I²C bus.
    #[strum(serialize = "i2c-address")]
    I2cAddress,
    /// What the outside does to a simulated microcontroller.
    Input,
    /// The format of a capture file.
    InputFormat,
    /// The wiring.
    Map,
    /// The simulated microcontroller.
    Mcu,
    /// What a gradebook's column is out of.
    OutOf,
    /// The peripheral clock of a PIC32.
    PmpClock,
    /// When the supply came up.
    PowerOn,
    /// The limits.
    Profile,
    /// How long a simulated microcontroller stays in reset.
    ResetDelay,
    /// The character ROM.
    Rom,
    /// The sample rate.
    Samplerate,
    /// The size of the glass.
    Size,
    /// Whether to write the baseline.
    UpdateBaseline,
    /// The module's supply.
    Vcc,
    /// Whether a report gives its whole table.
    Verbose,
    /// The chip in front of the module.
    Via,
    /// How long an analyser may stay silent.
    Watchdog,
}

impl Setting {
    /// Its name, as a settings file would have it.
    pub fn key(self) -> &'static str {
        self.into()
    }

    /// The setting with a value that only shows the form.
    pub fn example(self, value: impl fmt::Display) -> Mention {
        Mention::Example(self, value.to_string())
    }

    /// The setting with a value that is meant to be copied, and may hold users' text.
    pub fn value(self, value: impl fmt::Display) -> Mention {
        Mention::Value(self, value.to_string())
    }
}

/// Another job of lcdscope's, to which the user can be sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Action {
    /// Judge a capture.
    Check,
    /// Judge a capture that another program pipes in.
    CheckPiped,
    /// Judge one capture and give its marks.
    CheckWithRubric,
    /// Compare captures or saved reports.
    Compare,
    /// Mark a class.
    Grade,
    /// List a capture's channels.
    ListChannels,
    /// List the attached analysers.
    ListDevices,
    /// Print the built-in rubric.
    PrintRubric,
    /// Run firmware on the simulator.
    RunFirmware,
}

/// A part of a sentence that each front end spells in its own way.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Mention {
    /// A setting alone.
    Setting(Setting),
    /// See [`Setting::example`].
    Example(Setting, String),
    /// See [`Setting::value`].
    Value(Setting, String),
    /// Another job.
    Action(Action),
}

/// A run of [`Prose`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Phrase {
    /// Words that read the same everywhere.
    Text(String),
    /// What a front end spells.
    Mention(Mention),
}

/// A note or a way out. Make one from plain text, or with [`prose!`](crate::prose!).
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Prose {
    phrases: Vec<Phrase>,
    is_aside: bool,
}

/// Joins text, [`Setting`]s, [`Action`]s and [`Mention`]s into [`Prose`].
///
/// ```
/// use lcdscope_core::{Setting, prose};
///
/// let way_out = prose!["give it, as in ", Setting::Samplerate.example("24MHz")];
/// assert_eq!(way_out.to_string(), "give it, as in `samplerate = 24MHz`");
/// ```
#[macro_export]
macro_rules! prose {
    ($($part:expr),+ $(,)?) => {
        $crate::Prose::default()$(.then($part))+
    };
}

impl Prose {
    /// These words, and then `more`.
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        self.phrases.extend(more.into().phrases);
        self
    }

    /// The same words as an aside: a note that is true of most runs, which a short report omits.
    pub fn aside(self) -> Self {
        Self {
            is_aside: true,
            ..self
        }
    }

    /// See [`aside`](Self::aside).
    pub fn is_aside(&self) -> bool {
        self.is_aside
    }

    /// In order.
    pub fn phrases(&self) -> &[Phrase] {
        &self.phrases
    }

    /// The words, with each mention as `spell` gives it.
    pub fn spell(&self, spell: impl Fn(&Mention) -> String) -> String {
        let spell_phrase = |phrase: &Phrase| match phrase {
            Phrase::Text(text) => text.clone(),
            Phrase::Mention(mention) => spell(mention),
        };
        self.phrases.iter().map(spell_phrase).collect()
    }
}

/// In no front end's terms.
impl fmt::Display for Prose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spell(|mention| match mention {
            Mention::Setting(setting) => format!("`{}`", setting.key()),
            Mention::Example(setting, value) | Mention::Value(setting, value) => {
                format!("`{} = {value}`", setting.key())
            }
            Mention::Action(action) => format!("`{}`", <&str>::from(action)),
        }))
    }
}

impl From<String> for Prose {
    fn from(text: String) -> Self {
        Self {
            phrases: vec![Phrase::Text(text)],
            is_aside: false,
        }
    }
}

impl From<&str> for Prose {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Mention> for Prose {
    fn from(mention: Mention) -> Self {
        Self {
            phrases: vec![Phrase::Mention(mention)],
            is_aside: false,
        }
    }
}

impl From<Setting> for Prose {
    fn from(setting: Setting) -> Self {
        Mention::Setting(setting).into()
    }
}

impl From<Action> for Prose {
    fn from(action: Action) -> Self {
        Mention::Action(action).into()
    }
}
