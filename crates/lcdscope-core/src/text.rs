//! Keeps users' text as text, in a terminal, a shell and a spreadsheet.

use std::borrow::Cow;

/// "a, b and c".
pub fn listed(names: &[String]) -> String {
    match names {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => names.concat(),
    }
}

/// Spells out control and direction characters, so that a name cannot move the cursor or start a
/// new line.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hidden) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::new();
    for letter in text.chars() {
        if is_hidden(letter) {
            shown.extend(letter.escape_default());
        } else {
            shown.push(letter);
        }
    }
    Cow::Owned(shown)
}

fn is_hidden(letter: char) -> bool {
    let is_separator_or_direction =
        matches!(letter, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    let is_barred_from_xml = matches!(letter, '\u{FFFE}' | '\u{FFFF}');
    letter.is_control() || is_separator_or_direction || is_barred_from_xml
}

/// Quotes an argument for a POSIX shell, where it needs it.
pub fn shell_word(word: &str) -> Cow<'_, str> {
    // shlex would quote `=` and `,` too, and so every wiring. Neither is special in an argument.
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "_-+=,./:@%".contains(letter);
    if !word.is_empty() && word.chars().all(is_plain) {
        return Cow::Borrowed(word);
    }
    // A NUL is the only thing that it can refuse.
    let quoter = shlex::Quoter::new().allow_nul(true);
    quoter.quote(word).unwrap_or_default()
}

/// Keeps a spreadsheet from taking a cell for a formula.
pub fn spreadsheet_text(text: &str) -> String {
    let looks_like_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    let guard = if looks_like_formula { "'" } else { "" };
    format!("{guard}{}", printable(text))
}

/// "1 strobe", "2 strobes".
pub fn counted(count: u64, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

/// The items, with `separator` between each two.
pub fn joined<T: AsRef<str>>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let mut text = String::new();
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            text.push_str(separator);
        }
        text.push_str(item.as_ref());
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_cannot_act_on_a_terminal() {
        assert_eq!(printable("a\x1b[2J\n"), r"a\u{1b}[2J\n");
    }

    #[test]
    fn names_cannot_act_on_a_shell() {
        assert_eq!(shell_word("rs=D0,e=D2"), "rs=D0,e=D2");
        assert_eq!(shell_word("e=!D2,db4=d[4]"), "'e=!D2,db4=d[4]'");
        assert_eq!(shell_word("e=it's $HOME"), r#""e=it's "'$HOME'"#);
        assert_eq!(shell_word(""), "''");
    }
}
