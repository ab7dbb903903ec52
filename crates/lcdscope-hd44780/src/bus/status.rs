//! Whether a status read came from the module.
//!
//! A host that leaves its data pins as outputs, or whose R/W never reaches the module, reads back
//! its own levels. With DB7 low, that looks like a module that is always ready.

use super::transfer::Transfer;
use crate::instruction::{Width, masks};
use crate::options::TypicalTimings;

/// No module finishes in this share of its table's time.
const TOO_SOON: f64 = 0.25;

/// `last_written` is what the host last put on the data lines.
#[inline(always)]
pub(super) fn is_hosts_own(poll: &Transfer, last_written: u8, typical: &TypicalTimings) -> bool {
    let Some(executing) = &poll.executing else {
        return false;
    };
    let shows_ready = poll.byte & masks::BUSY == 0 && poll.unknown == 0;
    let is_first_answer = executing.seen_ready.is_none() && executing.last_seen_busy.is_none();
    if !shows_ready || !is_first_answer {
        return false;
    }
    let table_time = typical.execution[executing.instruction as usize];
    if poll.rise - executing.since >= table_time.times(TOO_SOON) {
        return false;
    }
    if poll.cursor.is_known {
        return ![executing.address_before, poll.cursor.address].contains(&poll.byte);
    }
    // With no address to go by, it must be an echo of the host, or of nothing.
    let echo = match poll.width {
        Width::Eight => last_written,
        Width::Four => last_written | last_written >> 4,
    };
    poll.byte == echo || poll.byte == 0
}
