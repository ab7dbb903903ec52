//! Turns a module's writes into the screens that a person would read.
//!
//! While "Count: 12" is drawn the row passes through "Count: 1", which nobody sees. So a screen
//! counts only once it is *complete*: it has stood for a while, or the driver has ended a *pass*
//! over it. A pass ends where the driver writes again to a place in which it has put a character,
//! or changes the screen by an instruction such as Clear.

use std::collections::VecDeque;

use lcdscope_core::{Span, Time};
use lcdscope_hd44780::{Controller, Module};

/// Longer than the slowest drivers take for a character.
const STANDING_TIME: Span = Span::from_ms(50);

/// A complete screen, and a time during which it stood. One screen can have several looks.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Look {
    /// When it appeared.
    pub since: Time,
    /// How far it has been followed.
    pub until: Time,
    /// Padded to the glass. They are blank where the display is off.
    pub rows: Vec<String>,
}

impl Look {
    /// Whether there is nothing to see.
    pub fn is_blank(&self) -> bool {
        self.rows.iter().all(|row| row.trim().is_empty())
    }
}

/// Follows one module.
pub struct Film {
    module: Module,
    /// When its screen last changed.
    since: Time,
    /// By controller: a bit for each address that this pass has put a character in.
    filled: [u128; 2],
    /// Of the present screen, once they have been needed.
    rows: Option<Vec<String>>,
    /// The end of the latest look.
    reached: Time,
    looks: VecDeque<Look>,
}

impl Film {
    /// The module is so from `at` on.
    pub fn new(at: Time, module: Module) -> Self {
        Self {
            module,
            since: at,
            filled: [0; 2],
            rows: None,
            reached: at,
            looks: VecDeque::new(),
        }
    }

    /// The same module, with its controllers in another state.
    pub fn module_with(&self, controllers: [Controller; 2]) -> Module {
        Module {
            controllers,
            glass: self.module.glass,
            rom: self.module.rom,
        }
    }

    /// A write has left the `module` so. `is_data` says that RS was high.
    pub fn write(&mut self, at: Time, module: &Module, is_data: bool) {
        let mut is_rewrite = false;
        let mut written = [0; 2];
        let mut has_changed = !module.has_text_of(&self.module);
        let pairs = self.module.controllers.iter().zip(&module.controllers);
        for (index, (before, after)) in pairs.enumerate() {
            has_changed |= before.is_lit() != after.is_lit();
            let cursor = before.cursor();
            if is_data && !cursor.in_cgram && cursor.address != after.cursor().address {
                let place = 1_u128.wrapping_shl(cursor.address.into());
                is_rewrite |= self.filled[index] & place != 0;
                written[index] = place * u128::from(after.byte_at(cursor) != b' ');
            }
        }
        if is_rewrite || (has_changed && !is_data) {
            self.filled = [0; 2];
            self.give_out(at);
        } else if has_changed {
            self.wait_until(at);
        }
        self.filled = [0, 1].map(|index| self.filled[index] | written[index]);
        if has_changed {
            (self.since, self.rows) = (at, None);
        }
        self.module.clone_from(module);
    }

    /// There has been no other write until `now`.
    pub fn wait_until(&mut self, now: Time) {
        if now - self.since >= STANDING_TIME {
            self.give_out(now);
        }
    }

    /// The oldest look that has not been taken.
    pub fn take(&mut self) -> Option<Look> {
        self.looks.pop_front()
    }

    fn give_out(&mut self, until: Time) {
        if until <= self.reached {
            return;
        }
        self.reached = until;
        if let Some(last) = self.looks.back_mut().filter(|it| it.since == self.since) {
            last.until = until;
            return;
        }
        let rows = (self.rows).get_or_insert_with(|| self.module.screen().visible().rows);
        self.looks.push_back(Look {
            since: self.since,
            until,
            rows: rows.clone(),
        });
    }
}
