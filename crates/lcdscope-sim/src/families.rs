//! The families that are simulated. This is the one place that names them.

use lcdscope_core::{Action, Error, Result, Setting, did_you_mean, prose};
use lcdscope_mcu::{Confidence, Family, Image, Part};

use crate::foreign;

const FAMILIES: &[&dyn Family] = &[
    &lcdscope_avr::Avr,
    &lcdscope_pic::Pic,
    &lcdscope_mcs51::Mcs51,
];

/// Every part and board that can be simulated, commonest first.
pub fn mcu_names() -> Vec<&'static str> {
    FAMILIES.iter().flat_map(|family| family.names()).collect()
}

/// Whether `name` is a board's, which says what the clock is.
pub fn is_board(name: &str) -> bool {
    FAMILIES.iter().any(|family| family.is_board(name))
}

fn having_part(name: &str) -> Option<&'static dyn Family> {
    let mut families = FAMILIES.iter().copied();
    families.find(|family| family.part(name).is_some())
}

/// What kind of processor a part or a board has, as in "an AVR".
pub fn family_of(name: &str) -> Option<&'static str> {
    having_part(name).map(Family::name)
}

pub(crate) fn part_named(name: &str) -> Result<Part> {
    let part = FAMILIES.iter().find_map(|family| family.part(name));
    part.ok_or_else(|| {
        let lower = name.trim().to_lowercase();
        let error = Error::unsupported(format!("the simulator has no MCU `{lower}`"));
        error.help(did_you_mean(&lower, mcu_names()))
    })
}

/// The family that `image` is for. A tie goes to one that is simulated. That of the part which
/// the user `named` is taken unless the file is clearly another's.
pub(crate) fn of(image: &Image, named: Option<&str>) -> Result<&'static dyn Family> {
    let likeliest = likeliest(image)?;
    let Some((family, name)) = named.and_then(having_part).zip(named) else {
        return Ok(likeliest);
    };
    let (own, best) = (family.claims(image), likeliest.claims(image));
    if own == best || (own > Confidence::None && best < Confidence::Strong) {
        return Ok(family);
    }
    let cause = format!(
        "it is for {}, and {name} is {}",
        likeliest.name(),
        family.name()
    );
    Err(Error::invalid(cause).help(prose!["correct ", Setting::Mcu, ", or leave it out"]))
}

fn likeliest(image: &Image) -> Result<&'static dyn Family> {
    let claims = FAMILIES.iter().rev().map(|&it| (it.claims(image), it));
    let own = claims.max_by_key(|&(confidence, _)| confidence);
    let (foreign_confidence, name) = foreign::likeliest(image);
    match own {
        Some((confidence, family))
            if confidence >= foreign_confidence.max(Confidence::Possible) =>
        {
            Ok(family)
        }
        _ if foreign_confidence == Confidence::None && image.segments.is_empty() => {
            Err(Error::missing("the file holds no program")
                .help("give the linked firmware, not an object file or an EEPROM image"))
        }
        _ => Err(
            Error::unsupported(format!("it is for {name}, which is not simulated")).help(prose![
                "judge it on a real board: flash it, capture the module's pins with a logic \
                 analyser, and give the capture to ",
                Action::Check,
            ]),
        ),
    }
}
