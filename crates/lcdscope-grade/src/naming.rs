//! The names of files and of people.

use unicode_normalization::UnicodeNormalization;

/// Leaves room in a file's name for a number and an extension, even at four bytes a letter.
const LONGEST_SLUG: usize = 48;
/// Windows takes these, with or without a number, for devices.
const DEVICE_NAMES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];
const LITTER_NAMES: [&str; 3] = ["__macosx", "thumbs.db", "desktop.ini"];

pub(crate) fn stem(name: &str) -> &str {
    let name = name.strip_suffix(".gz").unwrap_or(name);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

pub(crate) fn extension(name: &str) -> String {
    name.rsplit_once('.')
        .map_or_else(String::new, |(_, extension)| extension.to_lowercase())
}

/// What operating systems and editors leave about. PlatformIO's hidden folder holds its builds.
pub(crate) fn is_litter(name: &str) -> bool {
    let is_hidden = name.starts_with(['.', '~']) && name != ".pio";
    is_hidden || LITTER_NAMES.contains(&name.to_lowercase().as_str())
}

/// A name without its case, accents, blanks or punctuation, for matching.
pub(crate) fn folded(name: &str) -> String {
    name.nfkd()
        .filter(|letter| letter.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// A name that is safe for a file on any system.
pub(crate) fn slug(name: &str) -> String {
    let make_safe = |letter: char| {
        if letter.is_alphanumeric() || letter == '-' {
            letter
        } else {
            '_'
        }
    };
    let safe: String = name.chars().take(LONGEST_SLUG).map(make_safe).collect();
    let safe = safe.trim_matches(['_', '-']);
    let unnumbered = safe.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let is_device = DEVICE_NAMES.contains(&unnumbered.to_lowercase().as_str());
    if safe.is_empty() || is_device {
        format!("student_{safe}")
    } else {
        safe.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slug_cannot_leave_its_folder() {
        assert_eq!(
            ["../../etc/x", "", "NUL", "Zoë M"].map(slug),
            ["etc_x", "student_", "student_NUL", "Zoë_M"]
        );
    }
}
