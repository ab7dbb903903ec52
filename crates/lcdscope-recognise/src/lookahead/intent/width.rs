//! A function set that changes the width, while the driver goes on as before.

use lcdscope_hd44780::{Correction, Pin, Start, Width};

use crate::edits::{Edit, EditSearch};
use crate::lookahead::seen::{Neighbourhood, SeenPulse, latches_of};
use crate::model::{Conditions, TextPrior};
use crate::weights::threshold;

/// Fewer writes may look like either width.
const FEWEST_WRITES: usize = 4;

/// For the last strobe of a function set that leaves the width `before`.
pub(super) fn correction(
    around: Neighbourhood<'_>,
    before: Width,
    has_low_lines: bool,
) -> Option<Correction> {
    let strobes = before.strobes_in_byte();
    let mut own = Vec::from_iter(
        [around.pulse]
            .into_iter()
            .chain(around.before())
            .take(strobes),
    );
    own.reverse();
    let is_sure = |pulse: &&SeenPulse| pulse.marks.doubt.is_none() && pulse.marks.stray.is_none();
    let writes: Vec<&SeenPulse> = around.after().filter(|next| !next.is_read()).collect();
    let may_go_on = before == Width::Four || has_low_lines;
    if !may_go_on || !own.iter().all(is_sure) || writes.len() < FEWEST_WRITES {
        return None;
    }
    // An even number, so that neither reading is left with half a byte.
    let following = &writes[..writes.len() & !1];
    let search = EditSearch {
        latches: &latches_of(own.iter().chain(following).copied()),
        starts: &[if before == Width::Four {
            Start::HighNibble
        } else {
            Start::EightBit
        }],
        conditions: Conditions::new(has_low_lines, TextPrior::Plain),
    };
    // DB4 carries the width, in the function set's first strobe.
    let kept = search.best(Edit::FlipOnce(Pin::Db4), |place| {
        (place == 0).then_some(0.0)
    });
    if search.unedited().surprise - kept.surprise < threshold::SUSPICIOUS {
        return None;
    }
    let is_text = |pulse: &SeenPulse| pulse.levels.has(Pin::Rs);
    let mut earlier = around.before().skip(strobes - 1).take(strobes * 8);
    let follows_text = earlier.find(|pulse| !pulse.is_read()).is_some_and(is_text);
    Some(if follows_text && is_text(writes[0]) {
        Correction::Character
    } else {
        Correction::KeepWidth
    })
}

/// Makes the byte that ends at `index` a character again, or the probes would be blamed for what
/// follows it.
pub(super) fn raise_rs(pulses: &mut [SeenPulse], index: usize, width: Width) {
    let controller = pulses[index].controller;
    let own = pulses[..=index]
        .iter_mut()
        .filter(|pulse| pulse.controller == controller);
    for pulse in own.rev().take(width.strobes_in_byte()) {
        pulse.levels |= Pin::Rs.mask();
    }
}
