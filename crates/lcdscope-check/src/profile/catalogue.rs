//! The built-in profiles, which are the TOML files under `profiles/`, and finding a profile by
//! name.

use std::io;
use std::path::Path;
use std::sync::LazyLock;

use lcdscope_core::{Error, ErrorKind, Result, did_you_mean};

use super::limits::Profile;
use super::start_up::Procedure;

/// The caller's way to get a file's text, with errors that name the file.
pub type ReadFile = fn(&Path) -> Result<String>;

macro_rules! built_in {
    ($name:literal) => {
        include_str!(concat!("../../profiles/", $name, ".toml"))
    };
}

const FILES: &[&str] = &[
    built_in!("hd44780u-5v"),
    built_in!("hd44780u-3v"),
    built_in!("ks0066u-5v"),
    built_in!("ks0066u-3v"),
    built_in!("splc780d-5v"),
    built_in!("splc780d-3v"),
    built_in!("st7066u-5v"),
    built_in!("st7066u-3v"),
    built_in!("generic-1602"),
    built_in!("hd44780-classic"),
    // Of two with one dialect, the first is the one that a report suggests.
    built_in!("aip31068-5v"),
    built_in!("aip31068-3v"),
    built_in!("ks0073-5v"),
    built_in!("ks0073-3v"),
    built_in!("st7032-3v"),
    built_in!("st7032-5v"),
    built_in!("st7036-3v"),
    built_in!("st7036-5v"),
    built_in!("st7920-5v"),
    built_in!("st7920-3v"),
    built_in!("us2066-3v"),
    built_in!("us2066-5v"),
    built_in!("pt6314"),
    built_in!("ws0010"),
];

static PROFILES: LazyLock<Vec<Profile>> = LazyLock::new(|| {
    // A test sees to it that none is dropped here.
    let parsed = FILES.iter().filter_map(|toml| Profile::parse(toml).ok());
    let mut profiles: Vec<Profile> = parsed.collect();
    let without_dialect = profiles.iter().filter(|it| it.dialect.is_none());
    let slowest = without_dialect.map(Profile::down_to_slowest);
    let strictest = slowest.reduce(Profile::tightened_by);
    profiles.extend(strictest.map(named_any));
    profiles
});

fn named_any(strictest: Profile) -> Profile {
    Profile {
        name: Profile::ANY.to_owned(),
        title: "the most demanding module".to_owned(),
        source: format!(
            "The strictest figure of the built-in profiles that have no dialect, with execution \
             times at {}.",
            strictest.fosc
        ),
        second_hand: Some("Those that come from the original HD44780.".to_owned()),
        // A start-up that follows this procedure follows each of the others too.
        start_up: Procedure::WakeUp,
        ..strictest
    }
}

impl Profile {
    /// The name of the one that stands for all the others.
    pub const ANY: &str = "any";
    /// The name of the profile that is used when none is asked for.
    pub const DEFAULT: &str = "hd44780u-5v";

    /// With `any` last.
    pub fn built_in() -> &'static [Self] {
        &PROFILES
    }

    /// Those for a parallel bus with the HD44780's instructions, and `any`. One reading of a
    /// capture suits them all.
    pub fn interchangeable() -> impl Iterator<Item = &'static Self> {
        let profiles = Self::built_in().iter();
        profiles.filter(|profile| profile.dialect.is_none() && profile.has_bus())
    }

    pub(crate) fn is_built_in(&self) -> bool {
        Self::named(&self.name).is_some()
    }

    /// A built-in profile.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::built_in()
            .iter()
            .find(|profile| profile.name.eq_ignore_ascii_case(name.trim()))
    }

    /// A built-in profile by name, or else a file, found from `folder`.
    pub fn load(name_or_path: &str, folder: &Path, read_file: ReadFile) -> Result<Self> {
        if let Some(profile) = Self::named(name_or_path) {
            return Ok(profile.clone());
        }
        let path = folder.join(name_or_path);
        let is_bare_name = !name_or_path.contains(['/', '\\', '.']);
        let is_not_found =
            |error: &Error| matches!(error.kind(), ErrorKind::Io(io::ErrorKind::NotFound, _));
        match read_file(&path) {
            Err(error) if is_bare_name && is_not_found(&error) => {
                let names = Self::built_in().iter().map(|profile| profile.name.as_str());
                Err(
                    Error::missing(format!("there is no profile `{name_or_path}`"))
                        .help(did_you_mean(name_or_path, names) + ", or a TOML file"),
                )
            }
            text => Self::parse(&text?).map_err(|error| error.in_file(path.display())),
        }
    }

    /// The file of a built-in profile. `any` is computed, and has none.
    pub fn built_in_file(&self) -> Option<&'static str> {
        let index = Self::built_in()
            .iter()
            .position(|profile| profile == self)?;
        FILES.get(index).copied()
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use lcdscope_core::Span;
    use lcdscope_hd44780::BusInterval;
    use strum::VariantArray;

    use super::*;
    use crate::ExecutionClass;

    /// Profiles that stand for no one document.
    const WITHOUT_DATASHEET: [&str; 2] = ["generic-1602", "any"];

    /// Whether `source` has "p. 18" or "pp. 24-26".
    fn cites_pages(source: &str) -> bool {
        let words: Vec<&str> = source.split_whitespace().collect();
        words.windows(2).any(|pair| {
            ["p.", "pp."].contains(&pair[0]) && pair[1].starts_with(|c: char| c.is_ascii_digit())
        })
    }

    #[test]
    fn any_title_is_written_back_as_toml_and_an_empty_one_is_the_name() {
        let reread = |title: &str| {
            let mut profile = Profile::built_in()[0].clone();
            profile.title = title.to_owned();
            Profile::parse(&profile.to_toml()).unwrap().title
        };
        assert_eq!(reread("a\u{1}\u{301}\"b"), "a\u{1}\u{301}\"b");
        assert_eq!(reread(" "), Profile::DEFAULT);
    }

    /// What is wrong with a profile's citation.
    fn citation_fault(profile: &Profile) -> Option<&'static str> {
        let part = profile.name.split('-').next().unwrap().to_uppercase();
        let names = |suffix| {
            profile
                .source
                .contains(&format!(" {part}{suffix} datasheet"))
        };
        if !names("") && !names("L") {
            return Some("it does not name the maker's datasheet of this part");
        }
        let is_second_hand = profile
            .second_hand
            .as_ref()
            .is_some_and(|figures| figures.contains("figure"));
        if !cites_pages(&profile.source) && !is_second_hand {
            return Some("it gives no pages, and does not say which figures are second-hand");
        }
        None
    }

    #[test]
    fn every_file_is_listed_and_parses_under_its_own_name() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("profiles");
        let mut count = 0;
        for entry in fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let text = fs::read_to_string(&path).unwrap();
            let profile = Profile::parse(&text).unwrap();
            assert_eq!(profile.name.as_str(), path.file_stem().unwrap());
            assert_eq!(
                profile.built_in_file(),
                Some(text.as_str()),
                "{}",
                profile.name
            );
            count += 1;
        }
        assert_eq!(Profile::built_in().len(), count + 1);
    }

    #[test]
    fn every_profile_cites_its_datasheet_by_page_or_says_that_it_cannot() {
        for profile in Profile::built_in() {
            if !WITHOUT_DATASHEET.contains(&profile.name.as_str()) {
                assert_eq!(citation_fault(profile), None, "{}", profile.name);
            }
        }
    }

    #[test]
    fn a_long_citation_is_not_enough() {
        for source in [
            "Figures that were found somewhere on the web.",
            "Hitachi HD44780U datasheet, near the end.",
            "Samsung KS0066U datasheet, p. 18.",
        ] {
            let profile = Profile {
                source: source.to_owned(),
                ..Profile::built_in()[0].clone()
            };
            assert!(citation_fault(&profile).is_some(), "{source}");
        }
    }

    #[test]
    fn any_is_the_strictest_of_each_column() {
        let any = Profile::named("any").unwrap();
        let bus: Vec<f64> = BusInterval::all()
            .map(|interval| any.limit(interval).unwrap().ns())
            .collect();
        assert_eq!(
            bus,
            [1200.0, 480.0, 450.0, 140.0, 20.0, 195.0, 10.0, 360.0, 10.0]
        );
        let times: Vec<String> = ExecutionClass::VARIANTS
            .iter()
            .map(|&class| any.class_time(class).to_string())
            .collect();
        assert_eq!(times, ["2.174 ms", "2.174 ms", "55.421 µs", "61.105 µs"]);
        assert_eq!(any.power_on.unwrap().to_string(), "40 ms");
        assert_eq!(any.first_poll, None);
        assert_eq!(any.least_output_delay(), Some(Span::from_ns(100)));
        assert_eq!(any.supply_range.unwrap().to_string(), "2.7 V to 5.5 V");
    }
}
