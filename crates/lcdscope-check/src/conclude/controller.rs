//! Remarks on which controller this is, and on what its profile leaves unchecked.

use lcdscope_core::text::joined;
use lcdscope_core::{Prose, Setting, prose};
use lcdscope_hd44780::{Dialect, Instruction, Setup};
use strum::VariantArray;

use crate::measure::listing::Listed;
use crate::profile::limits::{ExecutionClass, Profile};
use crate::rule::limits::Limits;

/// The only controller with its own port that has no dialect to give it away.
const PLAIN_OWN_PORT: &str = "aip31068-5v";

pub(super) fn remarks(setup: &Setup, profile: &Profile, sent: &[Listed]) -> Vec<Prose> {
    const OWN_PORT: &str = "The controller has its own I²C port, and no RS, E or data lines, so \
                            the bus rules are not checked. Waits run from one byte to the next, \
                            and drawings show each byte as a pulse of E.";

    let own_port = setup
        .protocol
        .is_bytewise
        .then(|| Prose::from(OWN_PORT).aside());
    let remarks = [
        own_port,
        better_profile(setup, profile, sent),
        unchecked_waits(profile),
    ];
    remarks.into_iter().flatten().collect()
}

fn better_profile(setup: &Setup, profile: &Profile, sent: &[Listed]) -> Option<Prose> {
    if profile.dialect.is_some() {
        return None;
    }
    let commands = sent.iter().filter(|it| is_command(it.instruction));
    let commands: Vec<u8> = commands.map(|it| it.byte).collect();
    let Some((dialect, sign)) = Dialect::shown_by(&commands) else {
        let is_misfit = setup.protocol.is_bytewise && profile.is_built_in() && profile.has_bus();
        return is_misfit.then(|| {
            prose![
                "The profile is for a controller with a parallel bus. If this is an AIP31068L, as \
                 on a Grove LCD, give ",
                Setting::Profile.example(PLAIN_OWN_PORT),
                "."
            ]
        });
    };
    let mut profiles = Profile::built_in().iter();
    let own = profiles.find(|profile| profile.dialect == Some(dialect))?;
    Some(prose![
        format!("The traffic {sign}. To read it so, give "),
        Setting::Profile.example(&own.name),
        "."
    ])
}

fn is_command(instruction: Instruction) -> bool {
    instruction != Instruction::WriteData && !instruction.is_read()
}

fn unchecked_waits(profile: &Profile) -> Option<Prose> {
    let cases = Limits::Execution.under(profile);
    let unlimited: Vec<&str> = cases
        .iter()
        .filter(|case| case.limit.is_none())
        .map(|case| case.name)
        .collect();
    let which = match unlimited.len() {
        0 => return None,
        all if all == ExecutionClass::VARIANTS.len() => "any instruction".to_owned(),
        _ => joined(unlimited, " or "),
    };
    Some(prose![format!(
        "The profile has no execution time for {which}, so those waits are not checked."
    )])
}
