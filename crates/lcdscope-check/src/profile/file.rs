//! A profile as a TOML file. `docs/reports.md` and the files under `profiles/` show the format.

use std::collections::BTreeMap;

use lcdscope_core::{Error, Rate, Result, Span, Volts, require_version};
use lcdscope_hd44780::{BusInterval, Dialect};
use serde::{Deserialize, Deserializer, de};
use strum::VariantArray;

use super::figure::Figure;
use super::levels::{Levels, Threshold};
use super::limits::{ExecutionClass, OscillatorRange, Profile, SupplyRange};
use super::start_up::{Procedure, StartUpWait, StartUpWaits};
use crate::toml_text::{Parsed, parse_toml, quoted};

const VERSION: u32 = 3;
/// What every version 1 file has. A later limit must be optional, so that those still open.
const REQUIRED: [BusInterval; 6] = [
    BusInterval::Tc,
    BusInterval::Tw,
    BusInterval::Tsu1,
    BusInterval::Th1,
    BusInterval::Tsu2,
    BusInterval::Th2,
];
/// A longer time is a mistaken unit.
const LONGEST: Span = Span::from_ms(10_000);

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct File {
    version: Option<u32>,
    name: String,
    title: Option<String>,
    source: String,
    second_hand: Option<String>,
    supply_range: Option<[Parsed<Volts>; 2]>,
    power_on: Parsed<Figure>,
    start_up: Procedure,
    dialect: Option<Parsed<Dialect>>,
    bus: BusTable,
    waits: Option<BTreeMap<StartUpWait, Parsed<Figure>>>,
    levels: Option<LevelsTable>,
    execution: ExecutionTable,
}

/// By [`BusInterval`].
struct BusTable([Option<Span>; BusInterval::COUNT]);

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct BusKey(BusInterval);

impl<'de> Deserialize<'de> for BusKey {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let key = String::deserialize(deserializer)?;
        let interval = BusInterval::all().find(|interval| interval.key() == key);
        interval
            .map(Self)
            .ok_or_else(|| de::Error::unknown_field(&key, BusInterval::KEYS))
    }
}

impl<'de> Deserialize<'de> for BusTable {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut limits: [Option<Figure>; BusInterval::COUNT] = Default::default();
        for (BusKey(interval), Parsed(limit)) in BTreeMap::deserialize(deserializer)? {
            limits[interval as usize] = Some(limit);
        }
        match REQUIRED
            .iter()
            .find(|&&interval| limits[interval as usize].is_none())
        {
            Some(missing) => Err(de::Error::missing_field(missing.key())),
            None => Ok(Self(limits.map(|figure| figure?.0))),
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct ExecutionTable {
    fosc: Parsed<Rate>,
    clear_home: Parsed<Figure>,
    other: Parsed<Figure>,
    data: Parsed<Figure>,
    first_poll: Option<Parsed<Span>>,
    second_function_set: Option<Parsed<Span>>,
    /// Where Clear's time is not that of Home.
    clear: Option<Parsed<Figure>>,
    slowest_fosc: Option<Parsed<Rate>>,
    fastest_fosc: Option<Parsed<Rate>>,
}

impl ExecutionTable {
    fn oscillator(&self) -> Result<OscillatorRange> {
        let range = OscillatorRange {
            slowest: self
                .slowest_fosc
                .map_or(OscillatorRange::USUAL.slowest, Parsed::value),
            fastest: self
                .fastest_fosc
                .map_or(OscillatorRange::USUAL.fastest, Parsed::value),
        };
        if range.slowest > range.fastest {
            return Err(Error::invalid(format!(
                "`slowest-fosc`, {}, is above `fastest-fosc`, {}",
                range.slowest, range.fastest
            ))
            .help("give both ends of the datasheet's range"));
        }
        Ok(range)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct LevelsTable {
    supply: Parsed<Volts>,
    vih: Parsed<Threshold>,
    vil: Parsed<Threshold>,
    e_vih: Option<Parsed<Threshold>>,
    e_vil: Option<Parsed<Threshold>>,
    timed_high: Option<Parsed<Threshold>>,
    timed_low: Option<Parsed<Threshold>>,
    tr: Option<Parsed<Span>>,
    tf: Option<Parsed<Span>>,
}

impl From<LevelsTable> for Levels {
    fn from(table: LevelsTable) -> Self {
        Self {
            supply: table.supply.value(),
            vih: table.vih.value(),
            vil: table.vil.value(),
            e_vih: table.e_vih.map(Parsed::value),
            e_vil: table.e_vil.map(Parsed::value),
            timed_high: table.timed_high.map(Parsed::value),
            timed_low: table.timed_low.map(Parsed::value),
            tr: table.tr.map(Parsed::value),
            tf: table.tf.map(Parsed::value),
        }
    }
}

/// A key of the file that holds a time.
struct Entry {
    key: &'static str,
    time: Option<Span>,
}

fn supply_range([Parsed(lowest), Parsed(highest)]: [Parsed<Volts>; 2]) -> Result<SupplyRange> {
    Levels::require_possible_supply(lowest)?;
    Levels::require_possible_supply(highest)?;
    if lowest > highest {
        let cause = format!("`supply-range` runs from {lowest} down to {highest}");
        return Err(Error::invalid(cause).help("give the lower supply first"));
    }
    Ok(SupplyRange { lowest, highest })
}

/// A table of waits holds all that there are.
fn start_up_waits(table: BTreeMap<StartUpWait, Parsed<Figure>>) -> StartUpWaits {
    let mut waits = StartUpWaits::default();
    for (wait, Parsed(Figure(time))) in table {
        waits[wait as usize] = time;
    }
    waits
}

impl Profile {
    /// From the text of a file.
    pub fn parse(toml: &str) -> Result<Self> {
        let file: File = parse_toml(toml)?;
        require_version("version", file.version.unwrap_or(1), VERSION)?;
        let levels = file.levels.map(Levels::from);
        levels.iter().try_for_each(Levels::validate)?;
        let table = &file.execution;
        let times = [
            table.clear.unwrap_or(table.clear_home),
            table.clear_home,
            table.other,
            table.data,
        ];
        let profile = Self {
            title: file
                .title
                .filter(|it| !it.trim().is_empty())
                .unwrap_or_else(|| file.name.clone()),
            name: file.name,
            source: file.source,
            second_hand: file.second_hand,
            power_on: file.power_on.value().0,
            start_up: file.start_up,
            start_up_waits: file.waits.map_or(StartUpWait::USUAL, start_up_waits),
            dialect: file.dialect.map(Parsed::value),
            first_poll: table.first_poll.map(Parsed::value),
            after_second_function_set: table.second_function_set.map(Parsed::value),
            fosc: table.fosc.value(),
            oscillator: table.oscillator()?,
            supply_range: file.supply_range.map(supply_range).transpose()?,
            quickest: None,
            levels,
            bus: file.bus.0,
            execution: times.map(|figure| figure.value().0),
        };
        let entries = [
            profile.top_entries(),
            profile.bus_entries(),
            profile.edge_entries(),
            profile.wait_entries(),
            profile.execution_entries(),
        ];
        match entries
            .iter()
            .flatten()
            .find(|entry| !(Span::ZERO..=LONGEST).contains(&entry.time.unwrap_or_default()))
        {
            Some(entry) => Err(Error::invalid(format!("`{}` is out of range", entry.key))
                .help(format!("give a time from 0 to {LONGEST}"))),
            None => Ok(profile),
        }
    }

    /// The source, and which figures are second-hand.
    pub fn provenance(&self) -> String {
        match &self.second_hand {
            Some(figures) => format!("{} Second-hand: {figures}", self.source),
            None => self.source.clone(),
        }
    }

    /// The text of a file with the same figures.
    pub fn to_toml(&self) -> String {
        let lines = |entries: Vec<Entry>| -> String {
            entries
                .iter()
                .map(|Entry { key, time }| format!("{key} = \"{}\"\n", Figure(*time)))
                .collect()
        };
        let mut text = format!("version = {VERSION}\n");
        text += &format!(
            "name = {}\ntitle = {}\n",
            quoted(&self.name),
            quoted(&self.title)
        );
        text += &format!("source = {}\n", quoted(&self.provenance()));
        if let Some(SupplyRange { lowest, highest }) = self.supply_range {
            text += &format!("supply-range = [\"{lowest}\", \"{highest}\"]\n");
        }
        text += &lines(self.top_entries());
        text += &format!("start-up = \"{}\"\n", self.start_up.key());
        if let Some(dialect) = self.dialect {
            text += &format!("dialect = \"{}\"\n", dialect.id());
        }
        text += &format!("\n[bus]\n{}", lines(self.bus_entries()));
        if let Some(levels) = &self.levels {
            text += &format!("\n[levels]\n{}", levels.to_toml());
        }
        if self.start_up_waits != StartUpWait::USUAL {
            text += &format!("\n[waits]\n{}", lines(self.wait_entries()));
        }
        text += &format!("\n[execution]\nfosc = \"{}\"\n", self.fosc);
        text += &lines(self.execution_entries());
        if self.oscillator != OscillatorRange::USUAL {
            text += &format!("slowest-fosc = \"{}\"\n", self.oscillator.slowest);
            text += &format!("fastest-fosc = \"{}\"\n", self.oscillator.fastest);
        }
        text
    }

    fn top_entries(&self) -> Vec<Entry> {
        vec![Entry {
            key: "power-on",
            time: self.power_on,
        }]
    }

    fn bus_entries(&self) -> Vec<Entry> {
        let entry = |interval: BusInterval| {
            let time = self.limit(interval);
            let is_written = time.is_some() || REQUIRED.contains(&interval);
            is_written.then_some(Entry {
                key: interval.key(),
                time,
            })
        };
        BusInterval::all().filter_map(entry).collect()
    }

    fn edge_entries(&self) -> Vec<Entry> {
        let edges = self
            .levels
            .iter()
            .flat_map(|it| [("tr", it.tr), ("tf", it.tf)]);
        let entry = |(key, time): (_, Option<Span>)| time.is_some().then_some(Entry { key, time });
        edges.filter_map(entry).collect()
    }

    fn wait_entries(&self) -> Vec<Entry> {
        let waits = StartUpWait::VARIANTS.iter().zip(self.start_up_waits);
        let entries = waits.map(|(wait, time)| Entry {
            key: wait.key(),
            time,
        });
        entries.filter(|entry| entry.time.is_some()).collect()
    }

    fn execution_entries(&self) -> Vec<Entry> {
        let entry = |key, class| Entry {
            key,
            time: self.class_limit(class),
        };
        let mut entries = vec![
            entry("clear-home", ExecutionClass::Home),
            entry("other", ExecutionClass::Other),
            entry("data", ExecutionClass::Data),
        ];
        if self.class_limit(ExecutionClass::Clear) != self.class_limit(ExecutionClass::Home) {
            entries.push(entry("clear", ExecutionClass::Clear));
        }
        let optional = [
            ("first-poll", self.first_poll),
            ("second-function-set", self.after_second_function_set),
        ];
        let given = optional.into_iter().filter(|(_, time)| time.is_some());
        entries.extend(given.map(|(key, time)| Entry { key, time }));
        entries
    }
}

#[cfg(test)]
mod tests {
    use lcdscope_hd44780::Instruction;

    use super::*;

    const FILE: &str = include_str!("../../profiles/hd44780u-5v.toml");

    #[test]
    fn mistakes_are_named_with_their_line() {
        for (from, to, message) in [
            ("tw =", "tww =", "line 11: unknown field `tww`"),
            ("tw =", "# tw =", "line 9: missing field `tw`"),
            ("230ns", "230", "line 11: `230` is not a time"),
            ("230ns", "-230ns", "`tw` is out of range"),
            ("version = 3", "version = 4", "`version` is 4"),
            ("4.5V", "6V", "`supply-range` runs from 6 V down to 5.5 V"),
            ("2.2V", "high", "line 21: `high` is not a threshold"),
            (
                "2.2V",
                "10%",
                "on a supply of 5 V, the thresholds would be 0.6 V and 0.5 V",
            ),
            ("\"20ns", "\"-20ns", "`tr` is out of range"),
            (
                "fosc =",
                "clear = \"11s\"\nfosc =",
                "`clear` is out of range",
            ),
            (
                "fosc =",
                "slowest-fosc = \"400kHz\"\nfosc =",
                "`slowest-fosc`, 400 kHz, is above",
            ),
        ] {
            let error = Profile::parse(&FILE.replace(from, to)).unwrap_err();
            assert!(error.message().starts_with(message), "{error}");
        }
    }

    #[test]
    fn every_built_in_profile_is_written_back_whole() {
        for profile in Profile::built_in() {
            let expected = Profile {
                source: profile.provenance(),
                second_hand: None,
                quickest: None,
                ..profile.clone()
            };
            assert_eq!(Profile::parse(&profile.to_toml()).unwrap(), expected);
        }
    }

    #[test]
    fn clear_and_the_oscillator_range_can_be_set_and_are_written_back() {
        let text = format!("{FILE}clear = \"6.2ms\"\nslowest-fosc = \"135kHz\"\n");
        let profile = Profile::parse(&text).unwrap();
        assert_eq!(
            profile.execution_time(Instruction::Clear),
            Span::from_us(6_200)
        );
        assert_eq!(
            profile.execution_time(Instruction::Home),
            Span::from_us(1_520)
        );
        assert_eq!(
            profile.at_slowest().execution_time(Instruction::Shift),
            Span::from_us(74)
        );
        assert_eq!(Profile::parse(&profile.to_toml()).unwrap(), profile);
    }
}
