use lcdscope_core::text::listed;
use lcdscope_hd44780::PinChange;

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "unknown-level",
    level: Level::Error,
    group: Some(Group::Protocol),
    traits: Traits::GARBLES_SCREEN.union(Traits::NEEDS_PINS),
    title: "levels known",
    checks: "That no strobe latches an x or a z on RS, R/W or a data line that counts, and \
             that a design leaves E with a level from the first strobe on.",
    why: "On hardware such a line floats or is fought over, and the module reads whatever it \
          happens to be. Only a simulator can show it.",
    fix: "Make every pin an output and give it a level before the first strobe. In a test bench, \
          reset the registers and model the module's replies.",
    unexercised: "there was no strobe",
    unit: "strobe",
    pins: Pins::CONTROL.union(Pins::DATA),
    timing: None,
};

#[derive(Clone, Default)]
pub(super) struct State {
    /// A design has sent a strobe. A microcontroller's pins float at every reset.
    is_watching: bool,
    /// The E lines that are high. The strobe itself tells of one that ends in `x`.
    high: Pins,
}

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, context: &Context, tally: &mut Tally) {
        self.is_watching = context.is_design;
        // Behind a bridge, the data of a read are seen only if the host reads the port.
        let unknown = if context.behind_bridge && strobe.rw {
            strobe.unknown - Pins::DATA
        } else {
            strobe.unknown
        };
        if unknown.is_empty() {
            tally.satisfied();
        } else {
            tally.fault(strobe.fall, Some(strobe.into()), || {
                format!("E fell with no level (x or z) on {}", unknown.labels())
            });
        }
    }

    fn finish(&mut self, end: &End<'_>, _: &Context, tally: &mut Tally) {
        let pins = end
            .decoded
            .ending
            .board
            .iter()
            .flat_map(|it| &it.never_outputs);
        let pins: Vec<String> = pins.cloned().collect();
        if let Some(worst) = tally.worst.as_mut().filter(|_| !pins.is_empty()) {
            worst.help = Some(format!(
                "The firmware never makes {} an output. Set the direction of each \
                 of the module's pins before the first strobe.",
                listed(&pins)
            ));
        }
    }

    #[inline(always)]
    fn simulated_change(&mut self, change: &PinChange, moved: Pins, tally: &mut Tally) {
        let was_high = std::mem::replace(&mut self.high, change.high);
        let lost = (moved & change.unknown & Pins::ENABLES) - was_high;
        if !lost.is_empty() && self.is_watching {
            tally.fault(change.at, None, || {
                format!(
                    "{} has no level (x or z), so the module may see a strobe",
                    lost.labels()
                )
            });
        }
    }
}
