//! What the user says of the module itself: its profile, its supply and its oscillator.
//!
//! A slip in one of these would change every limit, so a value that no module could have is
//! refused, with the value that was likely meant.

use lcdscope_core::{Error, Prose, Rate, Result, Setting, Volts, prose};

use crate::profile::levels::Levels;
use crate::profile::limits::Profile;

/// The default profile's counterpart for a low supply.
const LOW_SUPPLY_DEFAULT: &str = "hd44780u-3v";
/// Real modules have been measured at three quarters of their datasheet's slowest oscillator.
const TIMES_SLOWER: u64 = 4;
/// Some look-alikes run at about twice the clock of the controller that they copy.
const TIMES_FASTER: u64 = 2;

/// The profile for a user who names none.
pub(super) fn default_profile(vcc: Option<Volts>) -> &'static str {
    let lowest = Profile::named(Profile::DEFAULT).and_then(|it| it.supply_range);
    match vcc.zip(lowest) {
        Some((vcc, range)) if vcc < range.lowest => LOW_SUPPLY_DEFAULT,
        _ => Profile::DEFAULT,
    }
}

/// Fails unless `profile` gives limits for a supply of `vcc`.
pub(super) fn require_supply(profile: &Profile, vcc: Volts) -> Result<()> {
    let Some(range) = profile.supply_range.filter(|range| !range.contains(vcc)) else {
        return Levels::require_possible_supply(vcc);
    };
    let cause = format!(
        "the limits of {} hold for a supply of {range}, and not for {vcc}",
        profile.name
    );
    let part = |profile: &Profile| profile.name.split('-').next().map(str::to_owned);
    let fits = |other: &&Profile| part(other) == part(profile) && other.suits_supply(vcc);
    let way_out = match Profile::built_in().iter().find(fits) {
        Some(other) => prose!["give ", Setting::Profile.example(&other.name)],
        None => likely_supply(vcc),
    };
    Err(Error::invalid(cause).help(way_out))
}

/// For a supply whose decimal point or unit may have slipped.
fn likely_supply(vcc: Volts) -> Prose {
    let is_usual = |volts: &Volts| {
        let mut profiles = Profile::interchangeable();
        profiles.any(|profile| profile.suits_supply(*volts))
    };
    let slips = [0.001, 0.01, 0.1, 10.0, 1_000.0];
    let likely = slips.map(|factor| Volts(vcc.0 * factor));
    let question = match likely.into_iter().find(is_usual) {
        Some(likely) => format!("did you mean {likely}? "),
        None => String::new(),
    };
    prose![
        question,
        Setting::Vcc,
        " is the supply of the module's logic, and not that of its backlight or its contrast"
    ]
}

/// Fails unless a module of the kind of `profile` could have an oscillator of `fosc`.
pub(super) fn require_oscillator(profile: &Profile, fosc: Rate) -> Result<()> {
    let range = profile.oscillator;
    let slowest = profile.slowest_fosc().hz() / TIMES_SLOWER;
    let fastest = range.fastest.max(profile.fosc).hz() * TIMES_FASTER;
    let is_possible = |hz: &u64| (slowest..=fastest).contains(hz);
    let hz = fosc.hz();
    if is_possible(&hz) {
        return Ok(());
    }
    let cause = format!(
        "no module's oscillator runs at {fosc}: that of {} runs from {} to {}",
        profile.title, range.slowest, range.fastest
    );
    let slips = [hz / 1_000, hz * 1_000, hz / 10, hz * 10];
    let likely = slips.into_iter().find(is_possible);
    let question = match likely.and_then(|hz| Rate::try_from(hz).ok()) {
        Some(likely) => format!("did you mean {likely}? "),
        None => String::new(),
    };
    Err(Error::invalid(cause).help(prose![
        question,
        Setting::Fosc,
        " is the LCD's own oscillator, and the microcontroller's is ",
        Setting::Clock
    ]))
}
