//! Whose a file is, from the names that people, Canvas and Moodle give them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use regex_lite::{Captures, Regex};
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

use crate::naming::stem;

/// A number of fewer digits may as well be a lab's or a team's.
const DIGITS_OF_AN_ID: usize = 3;

/// What named a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Namer {
    /// A person did.
    Person,
    /// Canvas, with the student's name and id.
    Canvas,
    /// Canvas, with a code that is in no gradebook.
    CanvasAnonymously,
    /// Moodle, after a student or a team.
    Moodle,
}

/// The first that fits is taken.
static PATTERNS: LazyLock<Vec<(Namer, Regex)>> = LazyLock::new(|| {
    let patterns = [
        (
            Namer::Moodle,
            r"^(?<name>.+?)(?:_(?<id>\d+))?_assignsubmission_(?:file|onlinetext)?_?(?<own>.*)$",
        ),
        (
            Namer::CanvasAnonymously,
            r"^(?:LATE_)?(?<name>anon_(?<id>\w{5}))_(?:\d+_(?<own>.+)|(?:text|link)\.html)$",
        ),
        (
            Namer::Canvas,
            r"^(?<name>[-\w]*?)(?<id>\d+)_question_\d+_\d+_(?<own>.+)$",
        ),
        (
            Namer::Canvas,
            r"^(?<name>.+?)(?:_LATE|_late)?_(?<id>\d+)_(?<upload>\d+)_(?<own>.+)$",
        ),
        (
            Namer::Canvas,
            r"^(?<name>.+?)(?:_LATE|_late)?_(?<id>\d+)_(?:text|link)\.html$",
        ),
    ];
    let compiled = |(namer, pattern)| Some((namer, Regex::new(pattern).ok()?));
    patterns.into_iter().filter_map(compiled).collect()
});

/// Who a file or a folder belongs to.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Owner {
    /// As their files have it.
    pub name: String,
    /// The platform's number for them.
    pub id: Option<String>,
    /// Where both come from.
    pub namer: Namer,
}

impl Owner {
    pub(crate) fn named(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            id: None,
            namer: Namer::Person,
        }
    }
}

/// What the name of a file or a folder at the top of a class says.
#[derive(Debug, Clone)]
pub(crate) struct Label {
    pub owner: Owner,
    /// What the student called it, if a platform has put more in front.
    pub own_name: Option<String>,
    /// Canvas's number for the file.
    upload: Option<String>,
}

impl Label {
    /// By its name alone.
    pub fn of(name: &str, is_folder: bool) -> Self {
        // macOS stores accents apart from their letters.
        let composed: String = name.nfc().collect();
        let fit = |(namer, pattern): &(Namer, Regex)| {
            let found = pattern.captures(&composed)?;
            Some(Self::from_platform(*namer, &found))
        };
        let by_platform = PATTERNS.iter().find_map(fit);
        by_platform.unwrap_or_else(|| Self::from_person(name, is_folder))
    }

    fn from_platform(namer: Namer, found: &Captures<'_>) -> Self {
        let part = |key: &str| found.name(key).map(|part| part.as_str().to_owned());
        let id = part("id");
        // A quiz drops every letter that is not English, which can be all of them.
        let name = part("name").filter(|name| !name.is_empty()).or(id.clone());
        Self {
            owner: Owner {
                name: name.unwrap_or_default(),
                id,
                namer,
            },
            own_name: part("own").filter(|name| !name.is_empty()),
            upload: part("upload"),
        }
    }

    fn from_person(name: &str, is_folder: bool) -> Self {
        let name: String = name.nfc().collect();
        Self {
            owner: Owner::named(if is_folder { &name } else { stem(&name) }),
            own_name: None,
            upload: None,
        }
    }

    /// For all that is at the top of a class, each with whether it is a folder.
    ///
    /// `lee_4_7_lab.hex` may be Canvas's, and `lab_3_1_lee.hex` a person's. But Canvas names every
    /// file of a download, after different students, and numbers each differently.
    pub fn of_class<'a>(items: &BTreeMap<&'a str, bool>) -> BTreeMap<&'a str, Self> {
        let label = |(&name, &is_folder): (&&'a str, &bool)| (name, Self::of(name, is_folder));
        let mut labels: BTreeMap<&str, Self> = items.iter().map(label).collect();
        let mut uses: BTreeMap<String, usize> = BTreeMap::new();
        for upload in labels.values().filter_map(|label| label.upload.clone()) {
            *uses.entry(upload).or_default() += 1;
        }
        let names: BTreeSet<&str> = labels.values().map(|it| it.owner.name.as_str()).collect();
        let is_download =
            names.len() > 1 && labels.values().all(|it| it.owner.namer == Namer::Canvas);
        for (name, label) in &mut labels {
            let (Some(id), Some(upload)) = (&label.owner.id, &label.upload) else {
                continue;
            };
            let is_long = |number: &str| number.len() >= DIGITS_OF_AN_ID;
            let is_likely = uses[upload] == 1 && (is_download || is_long(upload));
            if !(is_likely || is_long(id) && is_long(upload)) {
                *label = Self::from_person(name, items[name]);
            }
        }
        labels
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn owners(names: &[&str]) -> Vec<String> {
        let items = names.iter().map(|name| (*name, name.ends_with("_file")));
        let labels = Label::of_class(&items.collect());
        let describe = |name: &&str| {
            let Label {
                owner, own_name, ..
            } = labels[name].clone();
            let parts = [Some(owner.name), owner.id, own_name];
            parts.map(Option::unwrap_or_default).join("|")
        };
        names.iter().map(describe).collect()
    }

    #[test]
    fn students_are_found_in_each_platforms_names() {
        for (name, owner) in [
            ("Zoe\u{308} Mu\u{308}ller.vcd.gz", "Zoë Müller||"),
            ("lee.tar.gz", "lee||"),
            ("team_3_1_final.sr", "team_3_1_final||"),
            (
                "lee_LATE_40211_99123_lab_3_2_b.hex",
                "lee|40211|lab_3_2_b.hex",
            ),
            ("lee_42_310_lab.hex", "lee|42|lab.hex"),
            ("lee_40211_text.html", "lee|40211|"),
            ("kim_b40211_question_77_9001_a.c", "kim_b|40211|a.c"),
            ("LATE_anon_aB3dE_9009_lab.hex", "anon_aB3dE|aB3dE|lab.hex"),
            ("Jo Lee_77_assignsubmission_file", "Jo Lee|77|"),
            ("Jo Lee_77_assignsubmission_file_lab.sr", "Jo Lee|77|lab.sr"),
            ("Default group_assignsubmission_file", "Default group||"),
        ] {
            assert_eq!(owners(&[name]), [owner]);
        }
    }

    #[test]
    fn short_numbers_are_canvass_only_where_the_class_looks_like_a_download() {
        assert_eq!(
            owners(&["a_1_5_x.sr", "b_2_6_x.sr"]),
            ["a|1|x.sr", "b|2|x.sr"]
        );
        for names in [
            ["lab_3_1_a.sr", "lab_3_2_b.sr"],
            ["lab_3_2026_a.sr", "lab_3_2026_b.sr"],
        ] {
            assert_eq!(owners(&names), names.map(|name| name.replace(".sr", "||")));
        }
    }
}
