//! SVG plots, one a file. Each gives `None` where the capture has nothing for it.

mod bars;
mod busy;
mod canvas;
mod histogram;
mod lcd;
mod margins;
mod scale;
mod timeline;
mod timing;

use lcdscope_capture::Result;
use lcdscope_check::Report;

pub use self::bars::bars;
pub use self::lcd::lcd;
pub use self::timing::timing;

/// Every plot that a report can have, by the name of its file.
pub struct Plots(pub Vec<(String, Option<String>)>);

impl Plots {
    pub fn of(report: &Report) -> Result<Self> {
        let mut plots = vec![
            ("screen.svg".to_owned(), Some(lcd(&report.screen)?)),
            ("screen-module.svg".to_owned(), report.module_screen.as_ref().map(lcd).transpose()?),
            ("margins.svg".to_owned(), margins::margins(report)?),
            ("busy.svg".to_owned(), busy::busy(report)?),
            ("timeline.svg".to_owned(), timeline::timeline(report)?),
        ];
        for (rule, result) in report.results() {
            plots.push((format!("timing-{}.svg", rule.id), timing(report, rule, result)?));
            plots.push((format!("histogram-{}.svg", rule.id), histogram::histogram(report, rule, result)?));
        }
        Ok(Self(plots))
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(known, _)| known == name)?.1.as_deref()
    }
}
