use lcdscope_hd44780::Loss;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "sampling",
    level: Level::Error,
    group: None,
    traits: Traits::JUDGES_BENCH,
    title: "nothing lost",
    checks: "That there is no sign of anything lost between samples or on the way. It is \
             inconclusive at strobes that all last one sample, at a pulse that looks like two, at \
             half a byte whose other half never shows, at a broken I²C frame, and where dumping \
             was switched off. It never fails.",
    why: "A pulse or a gap of E that falls between two samples pairs the nibbles wrongly, and a \
          lost poll looks like a missing wait. No rule that needs the bytes fails near such a \
          place. Elsewhere in the capture a fault is still a fault.",
    fix: "Sample at the rate that the finding gives, with fewer channels if the analyser needs \
          that. On I²C, also look at the pull-ups and the length of the probes' leads.",
    unexercised: "there was no strobe",
    unit: "strobe",
    pins: Pins::CONTROL.union(Pins::DATA),
    timing: None,
};

#[derive(Clone, Default)]
pub(super) struct State;

impl Check for State {
    #[inline(always)]
    fn pulse(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        let Some(loss) = strobe.loss else {
            return tally.satisfied();
        };
        let advice = match loss {
            Loss::Unrecorded => Advice::KeepDumping,
            _ => context.advice_against(Doubt::Sequence),
        };
        tally.doubt(strobe.rise, Some(strobe.into()), advice, || {
            let finding = match loss {
                Loss::Pulses => "strobes last one sample each, so others may fall between samples",
                Loss::Gap => {
                    "one pulse of E looks like two strobes, with the gap between them lost"
                }
                Loss::HalfByte => {
                    "half a byte is left open, so a strobe may lie between two samples"
                }
                Loss::Frame => "an I²C frame is broken, so writes to the backpack may be missing",
                Loss::Unrecorded => "dumping was switched off here, so strobes may be missing",
            };
            finding.to_owned()
        });
    }
}
