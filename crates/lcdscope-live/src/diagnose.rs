//! Turns sigrok's log into a cause and a way out.

use lcdscope_capture::{Error, Span};

/// The lines of sigrok's log that are kept for a message.
pub(crate) const MOST_LOG_LINES: usize = 6;

pub(crate) fn explain(cause: &str, log: &[String]) -> Error {
    let said = log.join(" ");
    let says = |words: &[&str]| words.iter().any(|word| said.to_lowercase().contains(word));
    let (cause, help) = if says(&["error_access", "permission denied", "access denied"]) {
        (
            "there is no permission to use the analyser",
            "install sigrok's udev rules, 60-libsigrok.rules and 61-libsigrok-plugdev.rules, add this user to the group plugdev, and plug the analyser in again",
        )
    } else if says(&["failed to open resource", "firmware upload failed", "failed to upload"]) {
        ("the analyser's firmware is missing", "install it; for an FX2 analyser, the package sigrok-firmware-fx2lafw")
    } else if says(&["error_busy", "already claimed", "resource busy"]) {
        ("another program is using the analyser", "close PulseView, or whatever else has it open")
    } else {
        (cause, "check the cable or the address, and the driver's name; `lcdscope devices` lists what is attached")
    };
    Error::new(if said.is_empty() { cause.to_owned() } else { format!("{cause} (sigrok says: {said})") }).help(help)
}

pub(crate) fn silent(when: &str, patience: Span) -> Error {
    Error::new(format!("the analyser went silent {when}: nothing came for {patience}"))
        .help("it may have lost its connection: check the cable or the network; if it is only slow, raise --watchdog")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_failures_get_their_own_way_out() {
        for (line, wanted) in [
            ("fx2lafw: Failed to open device: LIBUSB_ERROR_ACCESS.", "60-libsigrok.rules"),
            ("resource: Failed to open resource 'fx2lafw-saleae-logic.fw'", "sigrok-firmware-fx2lafw"),
            ("fx2lafw: Unable to claim USB interface. Another program or driver has already claimed it.", "PulseView"),
            ("something else", "lcdscope devices"),
        ] {
            let message = explain("it cannot be opened", &[line.to_owned()]).to_string();
            assert!(message.contains(wanted) && message.contains(line), "{message}");
        }
    }
}
