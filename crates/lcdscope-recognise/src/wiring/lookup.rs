//! From what the user typed to a channel, and back.

use lcdscope_core::text::{joined, printable};
use lcdscope_core::{Channel, Error, Result, Setting, prose};

/// Channels named in a message.
const MOST_LISTED: usize = 40;

/// A channel by its full name, its own name, the end of its full name or its number, in that order.
pub(crate) fn find(channels: &[Channel], typed: &str) -> Result<usize> {
    let squashed = |name: &str| name.to_lowercase().replace(' ', "");
    let wanted = squashed(typed);
    // Only these need their full names built.
    let may_end_it = |channel: &&Channel| wanted.ends_with(&squashed(&channel.name));
    let full = |channel: &Channel| squashed(&channel.full_name());
    let has_number = |channel: &Channel| typed.parse() == Ok(channel.number);
    // As a scope's panel, its file's heading or a simulator's netlist has it.
    let is_alias = |channel: &Channel| {
        let name = Some(squashed(&channel.name));
        let bare = [wanted.strip_prefix("ch"), wanted.strip_suffix("(v)")];
        bare.contains(&name.as_deref())
            || channel.role.as_deref().map(squashed).as_ref() == Some(&wanted)
    };
    let near: Vec<(usize, &Channel)> = (channels.iter().enumerate())
        .filter(|(_, channel)| may_end_it(channel) || has_number(channel) || is_alias(channel))
        .collect();
    let dotted = format!(".{wanted}");
    // GHDL leaves the top scope out of an FST.
    let below_top = wanted.split_once('.').map(|(_, rest)| rest);
    let has_no_top = channels.iter().any(|channel| channel.scope.is_empty());
    let tests: [&dyn Fn(&Channel) -> bool; 8] = [
        &|channel| channel.full_name() == typed,
        &|channel| channel.name == typed,
        &|channel| full(channel) == wanted,
        &|channel| squashed(&channel.name) == wanted,
        &|channel| full(channel).ends_with(&dotted),
        &has_number,
        &|channel| has_no_top && Some(full(channel).as_str()) == below_top,
        &is_alias,
    ];
    for test in tests {
        let mut found = near.iter().filter(|(_, channel)| test(channel));
        let Some(&(index, first)) = found.next() else {
            continue;
        };
        let Some((_, rival)) = found.find(|(_, other)| other.wire != first.wire) else {
            return Ok(index);
        };
        let way_out = prose!["give its full name or its number in ", Setting::Map];
        return Err(Error::ambiguous(format!(
            "two channels are named `{typed}`: `{}` (number {}) and `{}` (number {})",
            first.full_name(),
            first.number,
            rival.full_name(),
            rival.number
        ))
        .help(way_out));
    }
    let listed = channels
        .iter()
        .take(MOST_LISTED)
        .map(|channel| format!("{} ({})", channel.name, channel.number));
    let more = if channels.len() > MOST_LISTED {
        ", …"
    } else {
        ""
    };
    Err(
        Error::missing(format!("there is no channel `{typed}`")).help(format!(
            "the channels, with their numbers, are {}{more}",
            joined(listed, ", ")
        )),
    )
}

/// The shortest text that [`find`] takes for a channel.
pub(crate) fn label(channels: &[Channel], index: usize) -> String {
    let channel = &channels[index];
    let finds_it =
        |name: &str| find(channels, name).is_ok_and(|found| channels[found].wire == channel.wire);
    [channel.name.clone(), channel.full_name()]
        .into_iter()
        .find(|name| can_stand_in_map(name) && finds_it(name))
        .unwrap_or_else(|| channel.number.to_string())
}

pub(super) fn can_stand_in_map(name: &str) -> bool {
    let has_other_meaning =
        name.contains(',') || name.starts_with('!') || name.eq_ignore_ascii_case("none");
    !name.is_empty() && name.trim() == name && printable(name) == name && !has_other_meaning
}
