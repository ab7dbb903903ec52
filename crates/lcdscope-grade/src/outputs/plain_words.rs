//! A student never typed the command, and cannot give it a flag. This takes flags out of the words
//! that were written for someone who can.

fn is_flag(word: &str) -> bool {
    let name = word.trim_start_matches(['(', '`']).strip_prefix("--");
    name.is_some_and(|name| name.starts_with(|it: char| it.is_ascii_lowercase()))
}

fn has_flag(text: &str) -> bool {
    text.split(' ').any(is_flag)
}

/// `text` without each clause that names a flag, and the rest of that clause's sentence.
pub(super) fn without_flags(text: &str) -> String {
    if !has_flag(text) {
        return text.to_owned();
    }
    let mut kept = String::new();
    for sentence in text.split_inclusive(". ") {
        let clauses = sentence.split_inclusive([':', ';']);
        let opening: String = clauses.take_while(|it| !has_flag(it)).collect();
        match opening.strip_suffix([':', ';']) {
            Some(whole) if opening != sentence => kept += &format!("{whole}. "),
            _ => kept += &opening,
        }
    }
    let kept = kept.trim_end();
    match text.ends_with('.') {
        true => kept.to_owned(),
        false => kept.trim_end_matches('.').to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_left_is_whole_sentences() {
        for (text, left) in [
            (
                "It ran. The rest is not judged: raise --duration.",
                "It ran. The rest is not judged.",
            ),
            ("Give --clock 1MHz. Or wait.", "Or wait."),
            (
                "a.hex: no strobe; name its pins with --map",
                "a.hex: no strobe",
            ),
            ("Give --map e=1.", ""),
            ("it shows \"--:--\"", "it shows \"--:--\""),
        ] {
            assert_eq!(without_flags(text), left);
        }
    }
}
