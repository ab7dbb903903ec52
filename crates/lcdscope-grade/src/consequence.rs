//! Which broken rules only follow from another mistake.

use lcdscope_check::Report;

/// A rule, and the rules whose failure explains it.
const EXPLAINED_BY: [(&str, &[&str]); 7] = [
    ("tsu2", &["tw"]),
    ("tc", &["tw", "tw-low"]),
    ("nibble-sync", &["control-stable"]),
    ("exec", &["nibble-sync"]),
    ("ddram-address", &["nibble-sync"]),
    ("busy-time", &["exec", "power-on"]),
    ("readback", &["exec", "power-on", "nibble-sync", "contention"]),
];

/// Rules that garble the screen, whose points then pay for them.
pub(crate) const GARBLING: [&str; 2] = ["nibble-sync", "unknown-level"];

/// The broken rules that account for all of `id`'s failures.
pub(crate) fn causes(id: &str, report: &Report) -> Vec<&'static str> {
    let explains = |cause: &&str| {
        let (Some(effect), Some(other)) =
            (report.rules.get(id), report.rules.get(*cause).filter(|other| other.failed > 0))
        else {
            return false;
        };
        match (id, effect.measured(), other.measured()) {
            // The longer pulse that the other rule needs must mend this one too.
            ("tsu2" | "tc", Some(own), Some(theirs)) => own.margin >= theirs.margin && effect.failed <= other.failed,
            _ => effect
                .failures
                .first()
                .zip(other.failures.first())
                .is_some_and(|(own, theirs)| theirs.strobe <= own.strobe),
        }
    };
    EXPLAINED_BY
        .iter()
        .filter(|(effect, _)| *effect == id)
        .flat_map(|(_, causes)| causes.iter().copied())
        .filter(explains)
        .collect()
}
