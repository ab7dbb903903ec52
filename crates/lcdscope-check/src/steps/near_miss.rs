//! Finds the small slip that keeps a screen from meeting a step, since a teacher may forgive it.

use super::expectation::{Expectation, Wanted, numbers_in};
use super::timeline::quoted;

/// What students leave out between a label and its value.
const PUNCTUATION: [char; 5] = [':', '=', '.', '!', ','];

/// In words, if one of `rows` nearly meets `expectation`.
pub(super) fn find(expectation: &Expectation, rows: &[String]) -> Option<String> {
    let wanted = &expectation.wanted;
    let of_row = |(_, text): (usize, &str)| {
        let slip = slip_in(text.trim_end(), wanted)?;
        Some(format!("{} would do, but for {slip}", quoted(text)))
    };
    let elsewhere = || {
        let row = rows.iter().position(|text| wanted.accepts(text))?;
        let is_text = !rows[row].trim().is_empty();
        is_text.then(|| format!("{} is on row {}", quoted(&rows[row]), row + 1))
    };
    (expectation.rows_of(rows).find_map(of_row)).or_else(elsewhere)
}

fn slip_in(text: &str, wanted: &Wanted) -> Option<&'static str> {
    if text.is_empty() {
        return None;
    }
    let Wanted::Pattern(pattern) = wanted else {
        if ["", " "]
            .into_iter()
            .any(|it| wanted.accepts(&text.replace(',', it)))
        {
            return Some("a comma, which reads as a decimal point");
        }
        let is_later = numbers_in(text).any(|it| wanted.accepts_number(it));
        return is_later.then_some("another number before that one");
    };
    let places = || text.char_indices().map(|(at, _)| at).chain([text.len()]);
    let fits = |before: &str, between: &str, after: &str| {
        pattern.matches(&[before, between, after].concat())
    };
    let lacks = |letter: char| {
        places().any(|at| fits(&text[..at], letter.encode_utf8(&mut [0; 4]), &text[at..]))
    };
    let has_extra = |letter: char| {
        let mut found = text.match_indices(letter);
        found.any(|(at, it)| fits(&text[..at], "", &text[at + it.len()..]))
    };
    let words: Vec<&str> = text.split_whitespace().collect();
    // More digits make another number, and not a near miss.
    let has_tail = places().any(|at| {
        let is_cut_short = text[at..].starts_with(|it: char| it.is_ascii_digit() || it == '.');
        at > 0 && !is_cut_short && fits(&text[..at], "", "")
    });
    let slips = [
        (lacks(' '), "a missing space"),
        (has_extra(' '), "an extra space"),
        (pattern.matches(&words.join(" ")), "its spacing"),
        (pattern.matches(&words.concat()), "its spacing"),
        (pattern.matches_in_any_case(text), "its capital letters"),
        (PUNCTUATION.into_iter().any(lacks), "missing punctuation"),
        (PUNCTUATION.into_iter().any(has_extra), "extra punctuation"),
        (has_tail, "what follows it on the row"),
    ];
    slips.into_iter().find(|slip| slip.0).map(|slip| slip.1)
}
