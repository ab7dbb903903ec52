//! What to make of a line that strobes as E does, and is not wired.

use lcdscope_core::{Result, Setting, prose};
use lcdscope_hd44780::Pin;

use super::second_enable::SecondEnableWatch;
use crate::refusal::two_enables;
use crate::settle::Settled;

/// Tells the set-up of any such line, now that the capture is over. Where the wiring was inferred,
/// nothing shows which of the two lines comes first, so the user must choose.
pub(super) fn note(watch: &SecondEnableWatch, settled: &mut Settled) -> Result<()> {
    let wiring = &settled.wiring;
    let second = watch.second_enable(wiring, settled.usual_strobe, settled.setup.is_design);
    let Some((first, second)) = wiring.wire(Pin::E).zip(second) else {
        return Ok(());
    };
    if wiring.is_inferred {
        return Err(two_enables(wiring, first, second));
    }
    let alone = |enable| {
        let map = wiring.with_enables(enable, None).map_text();
        Setting::Map.value(map + ",e2=none")
    };
    let name = wiring.labels[second.line].clone();
    settled.setup.notes.push(prose![
        format!("If {name} is the E of a second module, judge that one with "),
        alone(second),
        ". To judge the first alone, give ",
        alone(first),
        ". If the two are the halves of a 40x4 module, give ",
        Setting::Map.value(wiring.with_enables(first, Some(second)).map_text()),
        ".",
    ]);
    settled.setup.other_enable = Some(name);
    Ok(())
}
