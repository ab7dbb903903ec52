//! Words on what to do about a finding.

use lcdscope_check::{Advice, Estimate, Extension, LineFault, Rule, Shortening};
use lcdscope_core::Span;
use lcdscope_core::text::counted;
use lcdscope_hd44780::Via;
use lcdscope_recognise::{Suspicion, Symptom};

use super::board;

/// `via` is the bridge, if there is one.
pub(super) fn sentence(rule: &Rule, advice: Advice, via: Option<Via>) -> String {
    let remedy = |extension| remedy(rule, extension, via);
    match advice {
        Advice::Averaged { estimate, limit } => averaged(estimate, limit),
        Advice::SampleFaster { rate, likely } => {
            format!("Sample at {rate} or faster to settle it, if it is really near {likely}.")
        }
        Advice::SampleToNarrow(rate) => format!(
            "It lies so near the limit that no rate is sure to settle it; {rate} would narrow it \
             to ±{}.",
            rate.period()
        ),
        Advice::HeedBusyFlag => "The driver read the busy flag, saw that it was still set, and \
                                 wrote anyway. Poll until DB7 is clear, and check the bit that \
                                 the loop tests and any time-out."
            .to_owned(),
        Advice::RecordLonger => {
            "The capture ends inside this strobe. The wait is too short unless \
                                 the driver spends it with E high, so record for longer."
                .to_owned()
        }
        Advice::DatasheetConflict(wait) => format!(
            "The datasheet is in conflict with itself: its start-up waits only {wait} after the \
             second function set, and its table of instructions asks for more. Only hardware can \
             tell which is right. The longer wait suits both."
        ),
        Advice::ReleaseDataLines => "The driver polls, and reads back its own pins. Make the data \
                                     lines inputs for a read, and see that R/W reaches the module."
            .to_owned(),
        Advice::TurnDisplayOn => "Leave the display on: the last display control must be 0x0C, \
                                  0x0E or 0x0F."
            .to_owned(),
        Advice::OrPoll => "Or poll the busy flag there too, until it clears.".to_owned(),
        Advice::OnlyOnSlowModules => "A typical module keeps up, so this matters only if \
                                      characters go missing."
            .to_owned(),
        Advice::TrySize(size) => format!("If the display is really a {size}, give --size {size}."),
        Advice::ExtendToo { case, extension } => {
            let case = case.strip_prefix("after ").unwrap_or(case);
            format!(
                "The wait after {case} needs more too: add {}.",
                amount_of(extension, via)
            )
        }
        Advice::LookCloser(rate) => format!(
            "It lasts one sample, so it may be noise at the analyser alone. Shorten the probe's \
             ground lead, and sample at {rate} or faster."
        ),
        Advice::Extend(extension) => format!("{}.", capitalised(&remedy(extension))),
        Advice::ExtendToSettle(extension) => {
            format!("Or, to pass at this rate, {}.", remedy(extension))
        }
        Advice::GeneralFix => rule.general_fix(),
        Advice::StartEarlier => {
            "Start the capture before the driver clears the screen or sets an address.".to_owned()
        }
        Advice::SampleToBeSure(rate) => format!(
            "The samples are too coarse to be sure of the strobes here, so this may be the \
             capture's fault. Sample at {rate} or faster."
        ),
        Advice::MendI2c => "The sample rate is enough, so look for noise, slow edges or a reset \
                            in the middle of a frame. Shorten the probes' leads, ground them near \
                            the backpack, and check its pull-ups."
            .to_owned(),
        Advice::RegisterEnable => {
            "Drive E straight from a register, which starts and resets at 0.".to_owned()
        }
        Advice::KeepDumping => "Take $dumpoff out of the test bench. To keep the file small, dump \
                                only the LCD's pins."
            .to_owned(),
        Advice::RestoreDividers(shortening) => restore_dividers(shortening),
        Advice::MendBoard(cure) => board::sentence(cure).to_owned(),
        Advice::MendLevelFirst => "It is timed at the datasheet's thresholds, so the line must \
                                   pass them by more than the trace's noise."
            .to_owned(),
        Advice::SampleEdges(rate) => format!(
            "The trace is too coarse to show the edge. Sample at {rate} or faster, with a ×10 \
             probe and the scope's bandwidth limit off."
        ),
        Advice::LowerNoise => "Noise leaves the crossings in doubt. Spread the swing over the \
                               whole screen, and shorten the probe's ground lead. In a simulator, \
                               shorten the longest time step."
            .to_owned(),
        Advice::LookCloserAtLevel => "It is too near the threshold, or too brief, for this trace \
                                      to settle. Spread the swing over the whole screen, and \
                                      sample faster."
            .to_owned(),
        Advice::MendProbe(fault) => mend_probe(fault),
        Advice::CheckRs => "RS stays low from here on. Check its probe and its wire. If they are \
                            sound, have the driver raise RS for each character."
            .to_owned(),
        Advice::MendProbeFirst => "It rests on a line that is in doubt, so this may be the \
                                   capture's fault. Fix the probes first."
            .to_owned(),
    }
}

fn restore_dividers(Shortening { least, most }: Shortening) -> String {
    /// Drivers leave margins that differ by this much.
    const ABOUT_ONE_FACTOR: f64 = 3.0;

    let factor = if most <= least * ABOUT_ONE_FACTOR {
        format!("a factor of about {most:.0}")
    } else {
        format!("factors from {least:.0} to {most:.0}")
    };
    format!(
        "Every wait is short, by {factor}. If the test bench shortens a divider or speeds up the \
         clock, simulate with the real values. The order of the edges is judged all the same."
    )
}

fn mend_probe(fault: LineFault) -> String {
    const OR_THE_BOARD: &str = "If it stays so, the wire or the driver is at fault.";
    let Suspicion { pin, symptom, .. } = match fault {
        LineFault::Suspect(suspicion) => suspicion,
        LineFault::LowLinesMissing {
            missing,
            may_be_wired: true,
            ..
        } => {
            return format!(
                "If the bus has eight data lines, probe {} too. If it has four, the switch to \
                 4-bit mode went wrong.",
                missing.labels()
            );
        }
        LineFault::LowLinesMissing { .. } => {
            return "The bus has four data lines, so the switch to 4-bit mode went wrong: send 3, \
                    3, 3 and 2 as single nibbles."
                .to_owned();
        }
        LineFault::TooFew(_) => {
            return "To gate on what these channels do show, give --allow probe. For the waits and \
                    the screen, capture the whole bus with a logic analyser."
                .to_owned();
        }
        LineFault::NoDirections => {
            return "After a reset they are inputs, and nothing reaches the module. Have the driver \
                    write the direction register first. If it does, start the capture \
                    earlier.".to_owned();
        }
        LineFault::NoAnswers => {
            return "Probe the expander's SO pin too, and name it with --map miso=CHANNEL."
                .to_owned();
        }
        LineFault::SecondEnable => {
            return "Say which module to judge, with one of the wirings in the note.".to_owned();
        }
        LineFault::Unmodelled => {
            return "Judge it on a real board, or build it once without that code.".to_owned();
        }
        LineFault::Flat(_) => {
            return "Nothing seems to drive the data lines. If the driver reads the module, have it \
                    make those pins outputs again afterwards. If not, check their probes."
                .to_owned();
        }
        LineFault::RivalReading => {
            return "Record from reset, or record more of the traffic.".to_owned();
        }
        LineFault::Swapped => {
            return "Check the order of the probes, and of the wires to the module, against the \
                    wiring in the note."
                .to_owned();
        }
    };
    let line = pin.label();
    match symptom {
        Symptom::Missing => format!("Probe {line} too."),
        Symptom::StuckHigh | Symptom::StuckLow => {
            format!("Clip the probe on {line} again, at the module's pin. {OR_THE_BOARD}")
        }
        Symptom::Follows(other) => format!(
            "Check that the probes on {line} and {} are on their own pins, and do not touch. \
             {OR_THE_BOARD}",
            other.label()
        ),
    }
}

fn averaged(estimate: Estimate, limit: Span) -> String {
    let Estimate {
        value,
        low,
        high,
        repeats,
    } = estimate;
    let side = if low >= limit {
        ", which would meet the limit"
    } else if high < limit {
        ", which is too short"
    } else {
        ""
    };
    let repeats = counted(repeats, "repeat");
    format!("Averaged over {repeats} it is about {value} ({low} to {high}){side}.")
}

fn remedy(rule: &Rule, extension: Extension, via: Option<Via>) -> String {
    let Some(remedy) = rule.timing.as_ref().and_then(|timing| timing.remedy) else {
        return rule.general_fix();
    };
    if via.is_some_and(Via::is_own_port) {
        // It cannot be polled, and a byte more would be one more to wait for.
        return remedy
            .bridged
            .replace("{}", &format!("another {}", extension.time));
    }
    let Some(writes) = writes(extension, via) else {
        return remedy.direct.replace("{}", &longer(extension));
    };
    let remedy = remedy.bridged.replace("{}", &writes);
    // A pause is as good as a write, but one of less than a microsecond is beside the point.
    if rule.bus_interval().is_none() && extension.time >= Span::from_us(1) {
        format!("{remedy}, or pause for {}", extension.time)
    } else {
        remedy
    }
}

/// "2 more writes to the PCF8574".
fn writes(extension: Extension, via: Option<Via>) -> Option<String> {
    let writes = counted(extension.writes?, "more write");
    Some(format!("{writes} to the {}", via?.name()))
}

fn amount_of(extension: Extension, via: Option<Via>) -> String {
    writes(extension, via).unwrap_or_else(|| extension.time.to_string())
}

fn longer(Extension { time, cycles, .. }: Extension) -> String {
    /// More than these are a delay loop, and not a row of `nop`s.
    const MOST_BARE_CYCLES: u64 = 100;

    match cycles {
        None => format!("{time} longer"),
        Some((cycles @ ..=MOST_BARE_CYCLES, clock)) => {
            format!("{} at {clock}", counted(cycles, "more cycle"))
        }
        Some((cycles, clock)) => format!("{time} longer ({cycles} cycles at {clock})"),
    }
}

fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}
