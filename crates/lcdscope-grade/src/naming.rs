//! Whose a file is, from the names that people, Canvas and Moodle give them.

use std::sync::LazyLock;

use regex_lite::Regex;
use unicode_normalization::UnicodeNormalization;

/// Each captures the student's name, then the platform's number for them.
static PLATFORMS: LazyLock<Vec<Regex>> = LazyLock::new(|| {
    let moodle = r"^(.+)_(\d+)_assignsubmission_";
    let canvas_upload = r"^(.+?)(?:_LATE|_late)?_(\d{3,})_\d{3,}_.+$";
    let canvas_text = r"^(.+?)(?:_LATE|_late)?_(\d{3,})_(?:text|link)\.html$";
    [moodle, canvas_upload, canvas_text]
        .into_iter()
        .filter_map(|pattern| Regex::new(pattern).ok())
        .collect()
});

/// Leaves room in a file's name for a number and an extension, even at four bytes a letter.
const LONGEST_SLUG: usize = 48;
/// Windows takes these, with or without a number, for devices.
const DEVICE_NAMES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];
const LITTER_NAMES: [&str; 3] = ["__macosx", "thumbs.db", "desktop.ini"];

/// Who a file or a folder belongs to.
#[derive(Debug, Clone)]
pub(crate) struct Owner {
    pub name: String,
    /// The platform's number for them.
    pub id: Option<String>,
}

/// The student behind the top-most part of a path.
pub(crate) fn owner_of(name: &str, is_folder: bool) -> Owner {
    // macOS stores accents apart from their letters.
    let name: String = name.nfc().collect();
    if let Some(found) = PLATFORMS
        .iter()
        .find_map(|platform| platform.captures(&name))
    {
        return Owner {
            name: found[1].to_owned(),
            id: Some(found[2].to_owned()),
        };
    }
    let name = if is_folder { &name } else { stem(&name) };
    Owner {
        name: name.to_owned(),
        id: None,
    }
}

pub(crate) fn stem(name: &str) -> &str {
    let name = name.strip_suffix(".gz").unwrap_or(name);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

pub(crate) fn extension(name: &str) -> String {
    name.rsplit_once('.')
        .map_or_else(String::new, |(_, extension)| extension.to_lowercase())
}

/// What operating systems and editors leave about.
pub(crate) fn is_litter(name: &str) -> bool {
    name.starts_with(['.', '~']) || LITTER_NAMES.contains(&name.to_lowercase().as_str())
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
    fn students_are_found_in_each_platforms_names() {
        for (name, is_folder, student, id) in [
            ("Zoe\u{308} Mu\u{308}ller.vcd.gz", false, "Zoë Müller", None),
            ("j.smith", true, "j.smith", None),
            ("team_3_1_final.sr", false, "team_3_1_final", None),
            (
                "smithjo_LATE_40211_9912345_lab_3_v2.hex",
                false,
                "smithjo",
                Some("40211"),
            ),
            ("smithjo_40211_text.html", false, "smithjo", Some("40211")),
            (
                "Jo Smith_77_assignsubmission_file",
                true,
                "Jo Smith",
                Some("77"),
            ),
            (
                "Jo Smith_77_assignsubmission_file_lab.sr",
                false,
                "Jo Smith",
                Some("77"),
            ),
        ] {
            let owner = owner_of(name, is_folder);
            assert_eq!(owner.name, student, "{name}");
            assert_eq!(owner.id.as_deref(), id, "{name}");
        }
    }

    #[test]
    fn a_slug_cannot_leave_its_folder() {
        assert_eq!(
            ["../../etc/x", "", "NUL", "Zoë M"].map(slug),
            ["etc_x", "student_", "student_NUL", "Zoë_M"]
        );
    }
}
