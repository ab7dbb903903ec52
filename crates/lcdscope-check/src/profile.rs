//! A module's limits. The built-in ones are the TOML files under `profiles/`.

use std::path::Path;
use std::sync::LazyLock;

use lcdscope_capture::text::{self, Parsed};
use lcdscope_capture::{Error, Rate, Result, Span, did_you_mean};
use lcdscope_hd44780::Instruction;
use serde::Deserialize;

macro_rules! built_in {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../profiles/", $name, ".toml")))),*] };
}

const FILES: [(&str, &str); 10] = built_in![
    "hd44780u-5v",
    "hd44780u-3v",
    "ks0066u-5v",
    "ks0066u-3v",
    "splc780d-5v",
    "splc780d-3v",
    "st7066u-5v",
    "st7066u-3v",
    "generic-1602",
    "hd44780-classic"
];

/// The slow end of the oscillator's range in the HD44780U, KS0066U and SPLC780D datasheets.
pub const SLOWEST_FOSC: Rate = Rate::from_khz(190);

#[derive(Debug, Clone, PartialEq)]
pub struct Profile {
    pub name: String,
    /// As it reads in a sentence: "the HD44780U at 5 V".
    pub title: String,
    pub source: String,
    /// The figures that were not taken from the maker's own document.
    pub second_hand: Option<String>,
    pub power_on: Span,
    pub start_up: Procedure,
    pub tc: Span,
    pub tw: Span,
    pub tw_low: Option<Span>,
    pub tsu1: Span,
    pub th1: Span,
    pub tsu2: Span,
    pub th2: Span,
    pub td: Option<Span>,
    pub tdh: Option<Span>,
    /// The oscillator that `execution` holds for.
    pub fosc: Rate,
    /// By [`ExecutionClass`].
    pub execution: [Span; 3],
}

/// How a controller wants to be started.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Procedure {
    WakeUp,
    FunctionSet,
    RepeatedFunctionSet,
    Any,
}

impl Procedure {
    /// As in a profile's file.
    pub fn key(self) -> &'static str {
        ["wake-up", "function-set", "repeated-function-set", "any"][self as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ExecutionClass {
    ClearHome,
    Other,
    Data,
}

impl ExecutionClass {
    pub const NAMES: [&str; 3] = ["Clear and Home", "other commands", "data"];

    #[inline]
    pub fn of(instruction: Instruction) -> Self {
        match instruction {
            Instruction::Clear | Instruction::Home => Self::ClearHome,
            Instruction::WriteData | Instruction::ReadData => Self::Data,
            _ => Self::Other,
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct File {
    version: Option<u32>,
    name: String,
    title: Option<String>,
    source: String,
    second_hand: Option<String>,
    power_on: Parsed<Span>,
    start_up: Procedure,
    bus: BusTable,
    execution: ExecutionTable,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct BusTable {
    tc: Parsed<Span>,
    tw: Parsed<Span>,
    tw_low: Option<Parsed<Span>>,
    tsu1: Parsed<Span>,
    th1: Parsed<Span>,
    tsu2: Parsed<Span>,
    th2: Parsed<Span>,
    td: Option<Parsed<Span>>,
    tdh: Option<Parsed<Span>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct ExecutionTable {
    fosc: Parsed<Rate>,
    clear_home: Parsed<Span>,
    other: Parsed<Span>,
    data: Parsed<Span>,
}

static BUILT_IN: LazyLock<Vec<Profile>> = LazyLock::new(|| {
    // A test sees to it that none is dropped here.
    let mut profiles: Vec<Profile> = FILES.iter().filter_map(|(_, text)| Profile::parse(text).ok()).collect();
    profiles.extend(profiles.iter().map(|profile| profile.at_fosc(SLOWEST_FOSC)).reduce(Profile::strictest));
    profiles
});

impl Profile {
    pub const DEFAULT: &str = "hd44780u-5v";

    /// With `any` last.
    pub fn built_in() -> &'static [Self] {
        &BUILT_IN
    }

    /// A built-in profile by name, or else a file, found from `folder`.
    pub fn load(name_or_path: &str, folder: &Path) -> Result<Self> {
        if let Some(profile) =
            Self::built_in().iter().find(|profile| profile.name.eq_ignore_ascii_case(name_or_path.trim()))
        {
            return Ok(profile.clone());
        }
        let path = folder.join(name_or_path);
        if !path.exists() && !name_or_path.contains(['/', '\\', '.']) {
            let names = Self::built_in().iter().map(|profile| profile.name.as_str());
            return Err(Error::new(format!("there is no profile `{name_or_path}`"))
                .help(did_you_mean(name_or_path, names) + ", or a TOML file"));
        }
        Self::parse(&text::read_file(&path)?).map_err(|error| error.in_file(path.display()))
    }

    pub fn parse(toml: &str) -> Result<Self> {
        let File { version, name, title, source, second_hand, power_on, start_up, bus, execution } =
            text::parse_toml(toml)?;
        text::require_version("version", version.unwrap_or(1), 1)?;
        let optional = |limit: Option<Parsed<Span>>| limit.map(|limit| limit.0);
        let profile = Self {
            title: title.unwrap_or_else(|| name.clone()),
            name,
            source,
            second_hand,
            power_on: power_on.0,
            start_up,
            tc: bus.tc.0,
            tw: bus.tw.0,
            tw_low: optional(bus.tw_low),
            tsu1: bus.tsu1.0,
            th1: bus.th1.0,
            tsu2: bus.tsu2.0,
            th2: bus.th2.0,
            td: optional(bus.td),
            tdh: optional(bus.tdh),
            fosc: execution.fosc.0,
            execution: [execution.clear_home.0, execution.other.0, execution.data.0],
        };
        match profile
            .times()
            .into_iter()
            .find(|(_, time)| time.is_some_and(|time| !(Span::ZERO..=Span::from_ms(10_000)).contains(&time)))
        {
            Some((key, _)) => Err(Error::new(format!("`{key}` is out of range")).help("give a time from 0 to 10 s")),
            None => Ok(profile),
        }
    }

    /// Every time, by its key in a profile's file.
    pub fn times(&self) -> [(&'static str, Option<Span>); 13] {
        let [clear_home, other, data] = self.execution.map(Some);
        [
            ("power-on", Some(self.power_on)),
            ("tc", Some(self.tc)),
            ("tw", Some(self.tw)),
            ("tw-low", self.tw_low),
            ("tsu1", Some(self.tsu1)),
            ("th1", Some(self.th1)),
            ("tsu2", Some(self.tsu2)),
            ("th2", Some(self.th2)),
            ("td", self.td),
            ("tdh", self.tdh),
            ("clear-home", clear_home),
            ("other", other),
            ("data", data),
        ]
    }

    /// The file of a built-in profile. `any` is computed, and has none.
    pub fn file(&self) -> Option<&'static str> {
        FILES.iter().zip(Self::built_in()).find(|(_, profile)| *profile == self).map(|((_, text), _)| *text)
    }

    pub fn execution_time(&self, instruction: Instruction) -> Span {
        self.execution[ExecutionClass::of(instruction) as usize]
    }

    /// The same module on another oscillator. Times round up, to the safe side.
    pub fn at_fosc(&self, fosc: Rate) -> Self {
        let scale = |time: Span| (time.ps() as u128 * u128::from(self.fosc.hz())).div_ceil(u128::from(fosc.hz()));
        Self {
            fosc,
            execution: self.execution.map(|time| Span::from_ps(scale(time).min(1 << 60) as i64)),
            ..self.clone()
        }
    }

    /// Both are at the same oscillator.
    fn strictest(self, other: Self) -> Self {
        Self {
            name: "any".to_owned(),
            title: "the most demanding module".to_owned(),
            source: "The strictest figure of every other built-in profile, with execution times at 190 kHz.".to_owned(),
            second_hand: Some("Those that come from the ST7066U and the original HD44780.".to_owned()),
            power_on: self.power_on.max(other.power_on),
            start_up: Procedure::Any,
            tc: self.tc.max(other.tc),
            tw: self.tw.max(other.tw),
            tw_low: self.tw_low.max(other.tw_low),
            tsu1: self.tsu1.max(other.tsu1),
            th1: self.th1.max(other.th1),
            tsu2: self.tsu2.max(other.tsu2),
            th2: self.th2.max(other.th2),
            td: self.td.into_iter().chain(other.td).min(),
            tdh: self.tdh.max(other.tdh),
            fosc: self.fosc,
            execution: std::array::from_fn(|class| self.execution[class].max(other.execution[class])),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_parses_under_its_own_name_and_cites_a_source() {
        for (name, text) in FILES {
            let profile = Profile::parse(text).unwrap();
            assert_eq!(profile.name, name);
            assert!(profile.source.len() > 20, "{name}");
        }
        assert_eq!(Profile::built_in().len(), FILES.len() + 1);
    }

    #[test]
    fn any_is_the_strictest_of_each_column() {
        let any = Profile::load("any", Path::new("")).unwrap();
        let shown = any.times().map(|(_, time)| time.unwrap().to_string()).join(", ");
        let expected = "40 ms, 1.2 µs, 480 ns, 450 ns, 140 ns, 20 ns, 195 ns, 10 ns, 100 ns, 10 ns, 2.174 ms, 55.421 µs, 61.105 µs";
        assert_eq!(shown, expected);
    }

    #[test]
    fn mistakes_are_named_with_their_line() {
        for (from, to, message) in [
            ("tw =", "tww =", "line 10: unknown field `tww`"),
            ("230ns", "230", "line 10: `230` is not a time"),
            ("230ns", "-230ns", "`tw` is out of range"),
            ("version = 1", "version = 2", "`version` is 2"),
        ] {
            let error = Profile::parse(&FILES[0].1.replace(from, to)).unwrap_err();
            assert!(error.message().starts_with(message), "{error}");
        }
    }
}
