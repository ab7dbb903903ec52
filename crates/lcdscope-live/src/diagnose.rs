//! Turns sigrok's log into a cause and a way out.

use lcdscope_core::{Action, Error, Prose, Setting, Span, prose};

/// The lines of sigrok's log that are kept for a message.
pub(crate) const MOST_LOG_LINES: usize = 6;

/// A failure that users often meet.
struct UsualFailure {
    /// Any of these in the log, in lower case, shows it.
    signs: &'static [&'static str],
    cause: &'static str,
    way_out: &'static str,
}

const USUAL_FAILURES: [UsualFailure; 3] = [
    UsualFailure {
        signs: &["error_access", "permission denied", "access denied"],
        cause: "there is no permission to use the analyser",
        way_out: "install sigrok's udev rules, 60-libsigrok.rules and 61-libsigrok-plugdev.rules, \
                  add this user to the group plugdev, and plug the analyser in again",
    },
    UsualFailure {
        signs: &[
            "failed to open resource",
            "firmware upload failed",
            "failed to upload",
        ],
        cause: "the analyser's firmware is missing",
        way_out: "install it; for an FX2 analyser, the package sigrok-firmware-fx2lafw",
    },
    UsualFailure {
        signs: &["error_busy", "already claimed", "resource busy"],
        cause: "another program is using the analyser",
        way_out: "close PulseView, or whatever else has it open",
    },
];

/// `cause` stands unless the log shows one of the usual failures.
pub(crate) fn explain(cause: &str, log: &[String]) -> Error {
    let said = log.join(" ");
    let lower_case = said.to_lowercase();
    let is_shown =
        |failure: &&UsualFailure| failure.signs.iter().any(|sign| lower_case.contains(sign));
    let usual = USUAL_FAILURES.iter().find(is_shown);
    let mut cause = usual.map_or(cause, |failure| failure.cause).to_owned();
    if !said.is_empty() {
        cause += &format!(" (sigrok says: {said})");
    }
    let way_out: Prose = match usual {
        Some(failure) => failure.way_out.into(),
        None => prose![
            "check the cable or the address, and the driver's name; ",
            Action::ListDevices,
            " lists what is attached"
        ],
    };
    Error::equipment(cause).help(way_out)
}

pub(crate) fn silent(when: &str, patience: Span) -> Error {
    let cause = format!("the analyser went silent {when}: nothing came for {patience}");
    Error::equipment(cause).help(prose![
        "it may have lost its connection: check the cable or the network; ",
        "if it has overrun, lower ",
        Setting::Samplerate,
        "; if it is only slow, raise ",
        Setting::Watchdog,
    ])
}

/// sigrok's USB drivers pass over a failed transfer and go on counting, so that every later time is
/// wrong. Only their debugging log shows it.
pub(crate) fn shows_loss(line: &str) -> bool {
    const LOSSES: [&str; 2] = ["Invalid transfer length", "FIFO overflow"];
    const HARMLESS: [&str; 4] = ["COMPLETED", "SUCCESS", "TIMED_OUT", "CANCELLED"];

    match line.split_once("receive_transfer(): status ") {
        Some((_, status)) => !HARMLESS.iter().any(|word| status.contains(word)),
        None => LOSSES.iter().any(|loss| line.contains(loss)),
    }
}

pub(crate) fn lost(log_line: &str) -> Error {
    let cause = format!("samples were lost on the way from the analyser (sigrok says: {log_line})");
    Error::equipment(cause).help(prose![
        "give it a short cable and a USB port of its own, or lower ",
        Setting::Samplerate
    ])
}

pub(crate) fn memory_full(received: u64, asked: u64) -> Error {
    let cause = format!("the analyser's memory was full after {received} of {asked} samples");
    Error::equipment(cause).help(prose![
        "lower ",
        Setting::Duration,
        " or ",
        Setting::Samplerate
    ])
}

pub(crate) fn bad_option(option: &str, log: &[String]) -> Error {
    let mut cause = format!("the analyser does not take `{option}`");
    if !log.is_empty() {
        cause += &format!(" (sigrok says: {})", log.join(" "));
    }
    Error::invalid(cause).help(
        "write options as sigrok does, as in DRIVER:voltage_threshold=1.4-1.4; `sigrok-cli \
         --driver DRIVER --show` lists them",
    )
}

/// `trouble` is what the backend ended with.
pub(crate) fn too_few_samples(received: u64, asked: u64, trouble: Option<Error>) -> Error {
    let mut cause = format!("the analyser gave {received} of the {asked} samples asked for");
    if let Some(trouble) = trouble {
        cause += &format!(": {}", trouble.message());
    }
    Error::equipment(cause).help(prose![
        "it may have lost its connection or overrun: lower ",
        Setting::Samplerate,
        ", map fewer channels, or give it a USB port of its own",
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_failures_get_their_own_way_out() {
        for (line, wanted) in [
            (
                "fx2lafw: Failed to open device: LIBUSB_ERROR_ACCESS.",
                "60-libsigrok.rules",
            ),
            (
                "resource: Failed to open resource 'fx2lafw-saleae-logic.fw'",
                "sigrok-firmware-fx2lafw",
            ),
            (
                "fx2lafw: Unable to claim USB interface. Another program or driver has already \
                 claimed it.",
                "PulseView",
            ),
            ("something else", "lists what is attached"),
        ] {
            let message = explain("it cannot be opened", &[line.to_owned()]).to_string();
            assert!(
                message.contains(wanted) && message.contains(line),
                "{message}"
            );
        }
    }
}
