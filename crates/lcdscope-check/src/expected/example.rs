//! Makes up a text that a regular expression matches, for a reader who knows none.

use regex_syntax::hir::{Class, ClassUnicodeRange, Hir, HirKind};

/// Where a pattern leaves the choice, these read best. The first that it allows is taken.
const PREFERRED: [char; 5] = ['x', '0', 'X', ' ', '-'];
/// Stands for a stretch in which anything will do.
const ANY_TEXT: char = '…';
/// No row is longer.
const MOST_REPEATS: u32 = 40;
const MOST_BYTES: usize = 160;

/// It may not match, if `pattern` has anchors inside it.
pub(super) fn of(pattern: &str) -> Option<String> {
    let mut text = String::new();
    write(&regex_syntax::parse(pattern).ok()?, &mut text)?;
    Some(text)
}

fn write(part: &Hir, text: &mut String) -> Option<()> {
    match part.kind() {
        HirKind::Empty | HirKind::Look(_) => {}
        HirKind::Literal(literal) => text.push_str(str::from_utf8(&literal.0).ok()?),
        HirKind::Class(class) => text.push(member_of(class)?),
        HirKind::Capture(group) => write(&group.sub, text)?,
        HirKind::Concat(parts) => parts.iter().try_for_each(|part| write(part, text))?,
        HirKind::Alternation(choices) => write(choices.first()?, text)?,
        HirKind::Repetition(repetition) => {
            let is_anything =
                matches!(repetition.sub.kind(), HirKind::Class(class) if has(class, ANY_TEXT));
            if is_anything && repetition.max.is_none() && repetition.min <= 1 {
                text.push(ANY_TEXT);
                return Some(());
            }
            // A space that may be left out reads better in.
            let mut one = String::new();
            write(&repetition.sub, &mut one)?;
            let wants_space = one == " " && !text.is_empty() && !text.ends_with(' ');
            let count = repetition.min.max(wants_space.into()).min(MOST_REPEATS);
            text.push_str(&one.repeat(count as usize));
        }
    }
    (text.len() <= MOST_BYTES).then_some(())
}

fn ranges(class: &Class) -> &[ClassUnicodeRange] {
    match class {
        Class::Unicode(class) => class.ranges(),
        Class::Bytes(_) => &[],
    }
}

fn has(class: &Class, letter: char) -> bool {
    (ranges(class).iter()).any(|range| (range.start()..=range.end()).contains(&letter))
}

fn member_of(class: &Class) -> Option<char> {
    let preferred = PREFERRED.into_iter().find(|&letter| has(class, letter));
    preferred.or(ranges(class).first().map(|range| range.start()))
}
