//! Finds an interrupt's handler that drives the module while other code is using it.
//!
//! An *actor* is the main program, or one run of a handler. An *intrusion* begins when a handler
//! moves a line, and the last to move one was an actor that it has interrupted: the *victim*. That
//! alone is no fault, since a handler may take its turn, or finish what the main program started.
//! So an intrusion counts only once the lines show that it did harm.

use lcdscope_core::{Reentry, Span, Time};
use lcdscope_hd44780::{Cursor, ModelledModule, Pin, Pins};

const MAIN: u64 = 0;
/// Characters that are no further apart than this, a handler's time aside, are one string.
const SAME_STRING: Span = Span::from_ms(2);
/// Handlers that never return, as a scheduler's may not, are forgotten beyond this depth.
const MOST_NESTED: usize = 16;

#[derive(Clone, Copy)]
struct Handler {
    actor: u64,
    name: &'static str,
}

struct Intrusion {
    at: Time,
    name: &'static str,
    victim: u64,
    /// The victim had sent half a byte.
    is_inside_byte: bool,
    /// The victim had raised E, and the handler changed what that strobe carries.
    is_inside_strobe: bool,
    /// The victim's last strobe was a read, as of the busy flag.
    follows_read: bool,
    /// The lines that the victim had set for its next strobe, and their levels.
    staged: (Pins, Pins),
    /// Where the victim's text was to go on, if it had only just written.
    cursor: Option<Cursor>,
    /// The handler has sent a command, and not only added to that text.
    has_command: bool,
    /// How many strobes the handler has ended.
    strobes: u32,
}

#[derive(Default)]
pub(super) struct ReentryWatch {
    /// Outermost first.
    handlers: Vec<Handler>,
    runs: u64,
    last_actor: u64,
    /// The lines that the last actor has moved since the last strobe.
    staged: Pins,
    /// Whether the last strobe was a read. `None` before the first.
    was_read: Option<bool>,
    last_strobe: Time,
    intrusion: Option<Intrusion>,
    pub found: Option<Reentry>,
}

impl ReentryWatch {
    pub fn enter(&mut self, name: &'static str) {
        if self.handlers.len() == MOST_NESTED {
            self.handlers.remove(0);
        }
        self.runs += 1;
        self.handlers.push(Handler {
            actor: self.runs,
            name,
        });
    }

    pub fn leave(&mut self) {
        self.handlers.pop();
    }

    /// The host's lines go from `before` to `after`. `module` has not heard that yet.
    #[inline]
    pub fn hear(&mut self, at: Time, before: Pins, after: Pins, module: &ModelledModule) {
        let moved = before ^ after;
        if moved.is_empty() || self.found.is_some() {
            return;
        }
        let actor = self.handlers.last().map_or(MAIN, |it| it.actor);
        if actor != self.last_actor {
            self.change_actor(at, before, moved, module);
            self.last_actor = actor;
        }
        self.staged |= moved - Pins::ENABLES;
        let ends_strobe = (moved & before).intersects(Pins::ENABLES);
        if self.intrusion.is_some() {
            self.follow_intrusion(at, before, moved, ends_strobe, module);
        }
        if ends_strobe {
            self.staged = Pins::empty();
            self.was_read = Some(before.has(Pin::Rw));
            self.last_strobe = at;
        }
    }

    #[cold]
    fn change_actor(&mut self, at: Time, before: Pins, moved: Pins, module: &ModelledModule) {
        let staged = std::mem::take(&mut self.staged);
        let victim = self.last_actor;
        let Some((handler, under)) = self.handlers.split_last() else {
            return;
        };
        let is_interrupted = victim == MAIN || under.iter().any(|it| it.actor == victim);
        let has_open_one = self.intrusion.as_ref().is_some_and(|it| it.strobes > 0);
        if !is_interrupted || has_open_one || self.was_read.is_none() {
            return;
        }
        self.intrusion = Some(Intrusion {
            at,
            name: handler.name,
            victim,
            is_inside_byte: module.is_inside_byte(),
            is_inside_strobe: before.intersects(Pins::ENABLES) && !moved.intersects(Pins::ENABLES),
            follows_read: self.was_read == Some(true),
            staged: (staged, before),
            cursor: (at - self.last_strobe < SAME_STRING).then(|| cursor_of(module)),
            has_command: false,
            strobes: 0,
        });
    }

    #[cold]
    fn follow_intrusion(
        &mut self,
        at: Time,
        before: Pins,
        moved: Pins,
        ends_strobe: bool,
        module: &ModelledModule,
    ) {
        let Some(intrusion) = &mut self.intrusion else {
            return;
        };
        let is_victim = self.last_actor == intrusion.victim;
        if is_victim {
            intrusion.staged.0 -= moved;
        }
        // A poll between the victim's characters decides nothing, unless the handler split it.
        let is_whole_poll = is_victim && before.has(Pin::Rw) && !intrusion.is_inside_byte;
        if is_whole_poll && ends_strobe {
            (intrusion.follows_read, intrusion.staged.0) = (false, Pins::empty());
        }
        if !ends_strobe || is_whole_poll {
            return;
        }
        let is_too_soon = !before.has(Pin::Rw) && module.is_busy(at);
        let moment = if is_victim {
            let (lines, levels) = intrusion.staged;
            let has_strobed = intrusion.strobes > 0;
            let is_spoilt =
                (before ^ levels).intersects(lines) || intrusion.follows_read && is_too_soon;
            let goes_on =
                before & Pins::CONTROL == Pin::Rs.mask() && at - self.last_strobe < SAME_STRING;
            let has_lost_place = goes_on
                && intrusion.has_command
                && intrusion.cursor.is_some_and(|it| it != cursor_of(module));
            // A handler that finished the victim's byte for it has left no half open.
            if has_strobed && intrusion.is_inside_byte && module.is_inside_byte() {
                Some("between the two nibbles of a byte that other code was sending")
            } else if has_lost_place {
                Some("in the middle of other code's text, and moved the cursor")
            } else {
                (has_strobed && is_spoilt).then_some("while other code was setting up a transfer")
            }
        } else {
            intrusion.strobes = intrusion.strobes.saturating_add(1);
            intrusion.has_command |= !before.intersects(Pins::CONTROL);
            match intrusion.strobes {
                1 if intrusion.is_inside_strobe => {
                    Some("in the middle of a strobe that other code began")
                }
                1 if is_too_soon && !intrusion.is_inside_byte => {
                    Some("during the wait after another transfer")
                }
                _ => None,
            }
        };
        self.found = moment.map(|moment| Reentry {
            at: intrusion.at,
            handler: vector_name(intrusion.name),
            moment,
        });
        if is_victim {
            self.intrusion = None;
        }
    }
}

fn cursor_of(module: &ModelledModule) -> Cursor {
    module.controllers()[0].cursor()
}

/// The tables of the AVRs shorten the TIMER that their compiler's names have.
fn vector_name(name: &str) -> String {
    match name
        .strip_prefix("TIM")
        .filter(|rest| rest.starts_with(|it: char| it.is_ascii_digit()))
    {
        Some(rest) => format!("TIMER{rest}"),
        None => name.to_owned(),
    }
}
