//! The screens that the driver showed, one after another.
//!
//! A screen *stands* from the write that completes it until the next write that changes it. One
//! that is only passed through while text is drawn does not stand long enough to be listed.

use lcdscope_core::{Span, Time};
use lcdscope_hd44780::Module;

const SHORTEST_STAND: Span = Span::from_ms(20);
const MOST_SCREENS: usize = 200;

/// A screen, and when it was complete.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PastScreen {
    /// Of the write that completed it.
    pub at: Time,
    /// Padded to the glass.
    pub rows: Vec<String>,
}

#[derive(Clone, Default)]
pub(crate) struct ScreenHistory {
    /// They are drawn at the end, when the size of the display is known.
    listed: Vec<(Time, Module)>,
    /// The module as it has stood since that time.
    standing: Option<(Time, Module)>,
}

impl ScreenHistory {
    /// `module` has just taken a write.
    #[inline]
    pub fn write(&mut self, at: Time, module: &Module) {
        match &mut self.standing {
            Some((_, standing)) if standing.has_text_of(module) => {}
            Some((since, standing)) if at - *since < SHORTEST_STAND => {
                *since = at;
                standing.clone_from(module);
            }
            _ => self.replace(at, module),
        }
    }

    #[cold]
    fn replace(&mut self, at: Time, module: &Module) {
        let before = self.standing.replace((at, module.clone()));
        if let Some((since, module)) = before.filter(|_| self.listed.len() < MOST_SCREENS) {
            let rows = module.screen().rows;
            // Before the first text there is nothing to tell of.
            let is_news = match self.listed.last() {
                Some((_, last)) => last.screen().rows != rows,
                None => rows.iter().any(|row| !row.trim().is_empty()),
            };
            if is_news {
                self.listed.push((since, module));
            }
        }
    }

    /// The first that stood, and the `last` however briefly it did.
    pub fn finish(mut self, last: &Module) -> Vec<PastScreen> {
        let since = self.standing.map(|(since, _)| since);
        self.listed.push((since.unwrap_or_default(), last.clone()));
        let drawn = self.listed.into_iter().map(|(at, module)| PastScreen {
            at,
            rows: Module {
                glass: last.glass,
                ..module
            }
            .screen()
            .rows,
        });
        let mut screens: Vec<PastScreen> = drawn.collect();
        screens.dedup_by(|next, before| next.rows == before.rows);
        screens
    }
}
