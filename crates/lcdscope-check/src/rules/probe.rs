use lcdscope_core::text::joined;
use lcdscope_recognise::{Decoded, Suspicion, Symptom};

use super::prelude::*;
use crate::measure::lines::LineFault;

pub(super) const RULE: Rule = Rule {
    id: "probe",
    level: Level::Error,
    group: None,
    traits: Traits::JUDGES_BENCH,
    title: "lines probed",
    checks: "That the capture is the whole bus. It is inconclusive if a line is stuck, follows \
             another or is missing where the traffic needs it to move, if the lines seem swapped, \
             if characters are written in 8-bit mode and DB0–3 are not in the capture, if the \
             traffic looks like polling and R/W never rises, if a start-up behind a port expander \
             does not set its pins' direction, if a scope has too few channels to decode, if \
             a line that is not mapped strobes as E does, if the last writes are all 0x00 or all \
             0xFF, if the traffic does not show the mode that the capture opens in, or if \
             simulated firmware uses a register that is not modelled. It never fails.",
    why: "A loose probe changes every byte, so a missing wait after Clear can go unseen and a \
          sound driver can seem to send nonsense. A broken wire or a pin that was never made an \
          output looks just the same. While this is in doubt, no rule that rests on that line can \
          fail.",
    fix: "Clip the probe that the finding names on again, at the module's pin, and check the \
          analyser's ground. If the line still does not move, the fault is on the board or in the \
          driver.",
    unexercised: "there was no strobe",
    unit: "capture",
    pins: Pins::empty(),
    timing: None,
};

#[derive(Clone, Default)]
pub(super) struct State {
    first_rise: Option<Time>,
    first_wide_character: Option<Time>,
}

impl Check for State {
    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe, _: &Context, _: &mut Tally) {
        self.first_rise.get_or_insert(strobe.rise);
    }

    #[inline(always)]
    fn transfer(&mut self, transfer: &Transfer, _: &Subject, _: &Context, _: &mut Tally) {
        if transfer.is_wide_character() {
            self.first_wide_character.get_or_insert(transfer.rise);
        }
    }

    fn landmarks(&self) -> impl IntoIterator<Item = Time> {
        self.first_rise.into_iter().chain(self.first_wide_character)
    }

    fn finish(&mut self, end: &End<'_>, _: &Context, tally: &mut Tally) {
        let Some(&likeliest) = end.line_faults.first() else {
            return tally.satisfied();
        };
        let at = likeliest.since().or(self.first_rise).unwrap_or_default();
        tally.doubt(at, None, Advice::MendProbe(likeliest), || {
            finding(likeliest, end.decoded)
        });
    }
}

fn finding(fault: LineFault, decoded: &Decoded) -> String {
    match fault {
        LineFault::Suspect(suspicion) => on_line(suspicion) + &on_companions(suspicion, decoded),
        LineFault::Flat(writes) => format!(
            "from here on every write is 0x{:02X}, commands and characters alike",
            writes.byte
        ),
        LineFault::RivalReading => format!(
            "the traffic reads about as well at {}, and then shows another screen",
            decoded.setup.rival.as_deref().unwrap_or_default()
        ),
        LineFault::LowLinesMissing { missing, .. } => format!(
            "characters are written in 8-bit mode, and the capture lacks {}",
            missing.labels()
        ),
        LineFault::TooFew(missing) => format!(
            "the capture lacks {}, so its edges are judged, and not what was sent",
            missing.labels()
        ),
        LineFault::NoDirections => "the capture holds the driver's start-up, and not the write \
            that makes the expander's pins outputs"
            .to_owned(),
        LineFault::NoAnswers => "the driver reads the module, and no channel is named as \
            MISO"
            .to_owned(),
        LineFault::SecondEnable => format!(
            "{} strobes as E does, so it may be the E of a second module, which is not judged",
            decoded.setup.other_enable.as_deref().unwrap_or_default()
        ),
        LineFault::Unmodelled => {
            let registers = decoded.ending.board.iter().flat_map(|it| &it.unmodelled);
            format!(
                "the firmware uses what the simulator does not model, so a real chip's bus may \
                 differ: {}",
                joined(registers, "; ")
            )
        }
        LineFault::Swapped => "the traffic reads as nonsense, and reads well with the lines in \
                               another order"
            .to_owned(),
    }
}

/// The other data lines that are stuck throughout, as the suspect one is.
fn on_companions(suspect: Suspicion, decoded: &Decoded) -> String {
    let is_stuck = matches!(suspect.symptom, Symptom::StuckHigh | Symptom::StuckLow);
    let probes = decoded.probes.iter().filter(|_| is_stuck);
    let odd = probes.flat_map(|it| [&it.suspected, &it.hinted, &it.odd].into_iter().flatten());
    let alike = odd.filter(|it| (it.symptom, it.since) == (suspect.symptom, None));
    let others = (alike.map(|it| it.pin).collect::<Pins>() & Pins::DATA) - suspect.pin.mask();
    if others.is_empty() || suspect.since.is_some() {
        return String::new();
    }
    format!("; so it is with {}", others.labels())
}

fn on_line(
    Suspicion {
        pin,
        symptom,
        since,
    }: Suspicion,
) -> String {
    let how_long = if since.is_some() {
        "from here on"
    } else {
        "throughout"
    };
    let state = match symptom {
        Symptom::StuckHigh => format!("stays high {how_long}"),
        Symptom::StuckLow => format!("stays low {how_long}"),
        Symptom::Missing => "is not in the capture".to_owned(),
        Symptom::Follows(other) => format!("always follows {}", other.label()),
    };
    let yet = match (pin, symptom) {
        (Pin::Rw, Symptom::Missing | Symptom::StuckLow) => "the traffic looks like polling",
        (_, Symptom::Follows(_)) => "the traffic needs them to differ",
        _ => "the traffic needs it to move",
    };
    format!("{} {state}, and {yet}", pin.label())
}
