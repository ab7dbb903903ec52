//! The declarations at the top of a VCD.

use super::Codes;
use crate::formats::declarations::{Declarations, TimeUnit};
use crate::record::POWER_ON_KEY;
use crate::text::decode;
use crate::units::{picosecond_power, split_quantity};
use crate::window::Window;
use crate::{Error, Rate, Result, Time, limits};

pub(super) struct Head {
    pub declarations: Declarations,
    pub codes: Codes,
    pub unit: Option<TimeUnit>,
    pub rate: Option<Rate>,
    pub power_on: Option<Time>,
}

pub(super) fn read(window: &mut Window) -> Result<Head> {
    let mut head =
        Head { declarations: Declarations::default(), codes: Codes::new(), unit: None, rate: None, power_on: None };
    let mut loose_words = 0;
    loop {
        let keyword = window.word()?.ok_or_else(|| Error::cut_short("its declarations"))?.to_ascii_lowercase();
        // A title, or a line of sigrok-cli's own, may stand outside any section.
        if !keyword.starts_with(b"$") || keyword == b"$end" {
            loose_words += 1;
            if loose_words > 10_000 {
                return Err(Error::corrupt("it has no $enddefinitions"));
            }
            continue;
        }
        let text = section_text(window)?;
        match keyword.as_slice() {
            b"$enddefinitions" => return Ok(head),
            b"$timescale" => head.unit = Some(time_unit(&text)?),
            b"$scope" => head.declarations.enter(text.split_once(' ').map_or("", |(_, name)| name))?,
            b"$upscope" => head.declarations.leave(),
            b"$var" => declare(&mut head, &text)?,
            b"$comment" => match text.strip_prefix(POWER_ON_KEY) {
                Some(time) => head.power_on = Some(time.parse()?),
                None => head.rate = head.rate.or(stated_rate(&text)?),
            },
            _ => {}
        }
    }
}

/// The words up to `$end`, a blank between each.
pub(super) fn section_text(window: &mut Window) -> Result<String> {
    let mut words = Vec::new();
    loop {
        match window.word()? {
            None => return Err(Error::cut_short("a section")),
            Some(word) if word.eq_ignore_ascii_case(b"$end") => return Ok(decode(words.trim_ascii_end()).into_owned()),
            Some(_) if words.len() > limits::LINE_BYTES => return Err(Error::over_limit("a section", "1 MiB")),
            Some(word) => words.extend(word.iter().chain(b" ")),
        }
    }
}

fn declare(head: &mut Head, text: &str) -> Result<()> {
    let malformed = || Error::corrupt("a $var needs a type, a width, a code and a name");
    let [kind, width, code, reference] = text.splitn(4, ' ').collect::<Vec<_>>()[..] else { return Err(malformed()) };
    if code.len() > 32 {
        return Err(malformed());
    }
    let variable = head.codes.declare(code.as_bytes());
    if variable >= limits::DECLARED_CHANNELS {
        return Err(Error::over_limit("the number of declared signals", limits::DECLARED_CHANNELS));
    }
    match kind {
        "real" | "realtime" | "string" | "event" | "parameter" | "real_parameter" => Ok(()),
        _ => head.declarations.declare(variable, width.parse().map_err(|_| malformed())?, reference),
    }
}

fn time_unit(text: &str) -> Result<TimeUnit> {
    let parse = || {
        let (number, unit) = split_quantity(text)?;
        let femtoseconds = u64::try_from(number.scaled(picosecond_power(&unit)? + 3)?).ok()?;
        (femtoseconds > 0).then_some(TimeUnit { femtoseconds })
    };
    parse().ok_or_else(|| Error::corrupt(format_args!("`{text}` is not a timescale")))
}

/// sigrok and DSView write "Acquisition with 7/8 channels at 24 MHz".
fn stated_rate(comment: &str) -> Result<Option<Rate>> {
    let comment = comment.to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ");
    let after = |marks: [&str; 2]| {
        marks.iter().find_map(|mark| Some(comment.split_once(mark)?.1.trim_start_matches([':', '=', ' '])))
    };
    match after(["channels at ", "probes at "]) {
        // Passing over a rate that is there would make samples look exact.
        Some(rate) if comment.contains("acquisition") => Rate::at_start_of(rate).map(Some),
        rate => Ok(rate.or(after(["samplerate", "sample rate"])).and_then(|rate| Rate::at_start_of(rate).ok())),
    }
}
