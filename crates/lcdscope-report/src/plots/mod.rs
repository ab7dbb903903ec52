//! SVG plots, one a file. Each gives `None` where the capture has nothing for it. Lengths are in
//! pixels.

mod bars;
mod busy;
mod canvas;
mod histogram;
mod lcd;
mod margins;
mod scale;
mod timeline;
mod timing;
mod volts;

use lcdscope_check::{Report, RuleId};
use lcdscope_core::Result;

pub use self::bars::bars;
pub use self::lcd::lcd;
pub use self::timing::timing;

/// A plot that a report can have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Plot {
    Screen,
    MeantScreen,
    ModuleScreen,
    Margins,
    Busy,
    Timeline,
    Edges,
    Timing(RuleId),
    Histogram(RuleId),
}

impl Plot {
    fn all() -> impl Iterator<Item = Self> {
        let of_rules = RuleId::ALL
            .into_iter()
            .flat_map(|rule| [Self::Timing(rule), Self::Histogram(rule)]);
        [
            Self::Screen,
            Self::MeantScreen,
            Self::ModuleScreen,
            Self::Margins,
            Self::Busy,
            Self::Timeline,
            Self::Edges,
        ]
        .into_iter()
        .chain(of_rules)
    }

    fn file_name(self) -> String {
        match self {
            Self::Screen => "screen.svg".to_owned(),
            Self::MeantScreen => "screen-meant.svg".to_owned(),
            Self::ModuleScreen => "screen-module.svg".to_owned(),
            Self::Margins => "margins.svg".to_owned(),
            Self::Busy => "busy.svg".to_owned(),
            Self::Timeline => "timeline.svg".to_owned(),
            Self::Edges => "edges.svg".to_owned(),
            Self::Timing(rule) => format!("timing-{rule}.svg"),
            Self::Histogram(rule) => format!("histogram-{rule}.svg"),
        }
    }

    fn draw(self, report: &Report) -> Result<Option<String>> {
        match self {
            Self::Screen | Self::ModuleScreen if !report.has_screen() => Ok(None),
            Self::Screen => lcd(&report.screen).map(Some),
            Self::MeantScreen => report.meant_screen.as_ref().map(lcd).transpose(),
            Self::ModuleScreen => report.module_screen.as_ref().map(lcd).transpose(),
            Self::Margins => margins::margins(report).map(Some),
            Self::Busy => busy::busy(report),
            Self::Timeline => timeline::timeline(report),
            Self::Edges => report.traces.as_ref().map_or(Ok(None), volts::edges),
            Self::Timing(rule) => timing(report, report.result(rule)),
            Self::Histogram(rule) => histogram::histogram(report, report.result(rule)),
        }
    }
}

/// All of a report's plots.
pub struct Plots(Vec<(Plot, Option<String>)>);

impl Plots {
    /// Draws them.
    pub fn of(report: &Report) -> Result<Self> {
        let drawn = Plot::all().map(|plot| Ok((plot, plot.draw(report)?)));
        drawn.collect::<Result<_>>().map(Self)
    }

    /// The file of every plot that a report can have.
    pub fn file_names() -> impl Iterator<Item = String> {
        Plot::all().map(Plot::file_name)
    }

    /// Every plot that a report can have, by the name of its file, with its SVG if this one has it.
    pub fn files(&self) -> impl Iterator<Item = (String, Option<&str>)> {
        self.0
            .iter()
            .map(|(plot, svg)| (plot.file_name(), svg.as_deref()))
    }

    pub(crate) fn get(&self, wanted: Plot) -> Option<&str> {
        let (_, svg) = self.0.iter().find(|(plot, _)| *plot == wanted)?;
        svg.as_deref()
    }
}
