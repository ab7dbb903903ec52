//! The few things that the plots draw, on plotters' SVG backend. No font is needed to draw them.

use lcdscope_capture::text::printable;
use lcdscope_capture::{Error, Result};
use lcdscope_check::{RuleVerdict, Verdict};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub const INK: RGBColor = RGBColor(0x1A, 0x1A, 0x1A);
pub const MUTED: RGBColor = RGBColor(0x5F, 0x66, 0x6D);
pub const FAINT: RGBColor = RGBColor(0xD9, 0xDD, 0xE1);
/// Okabe and Ito's colours, which stay apart for the colour-blind. The words beside them say the same.
pub const GOOD: RGBColor = RGBColor(0x00, 0x72, 0xB2);
pub const BAD: RGBColor = RGBColor(0xC4, 0x4E, 0x00);
pub const UNSURE: RGBColor = RGBColor(0x8A, 0x4F, 0x9E);
pub const BAND: RGBColor = RGBColor(0xEC, 0xE1, 0xF1);

pub const WIDTH: f64 = 760.0;
pub type Point = (f64, f64);

pub fn colour_of(verdict: Verdict) -> RGBColor {
    match verdict {
        Verdict::Pass => GOOD,
        Verdict::Inconclusive => UNSURE,
        Verdict::Fail => BAD,
    }
}

pub fn colour_of_rule(verdict: RuleVerdict) -> RGBColor {
    match verdict {
        RuleVerdict::Pass => GOOD,
        RuleVerdict::Fail | RuleVerdict::Warning => BAD,
        RuleVerdict::Inconclusive => UNSURE,
        RuleVerdict::Allowed | RuleVerdict::NotChecked => MUTED,
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Align {
    Left,
    Centre,
    Right,
}

pub struct Canvas<'a> {
    area: DrawingArea<SVGBackend<'a>, Shift>,
    failure: Option<String>,
}

fn pixel((x, y): Point) -> (i32, i32) {
    (x.round().clamp(-1e4, 1e5) as i32, y.round().clamp(-1e4, 1e5) as i32)
}

/// Draws on white, and returns the SVG.
pub fn draw(width: f64, height: f64, paint: impl FnOnce(&mut Canvas<'_>)) -> Result<String> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (width as u32, height as u32)).into_drawing_area();
    let mut canvas = Canvas { area, failure: None };
    canvas.rectangle((0.0, 0.0), (width, height), WHITE);
    paint(&mut canvas);
    canvas.keep(canvas.area.present());
    let failure = canvas.failure.take();
    drop(canvas);
    failure.map_or(Ok(svg), |failure| Err(Error::new(format!("cannot draw a plot: {failure}"))))
}

impl Canvas<'_> {
    fn keep(&mut self, outcome: Result<(), impl std::fmt::Display>) {
        self.failure = self.failure.take().or(outcome.err().map(|error| error.to_string()));
    }

    pub fn rectangle(&mut self, corner: Point, opposite: Point, colour: RGBColor) {
        self.keep(self.area.draw(&Rectangle::new([pixel(corner), pixel(opposite)], colour.filled())));
    }

    pub fn line(&mut self, points: &[Point], colour: RGBColor, width: u32) {
        self.keep(self.area.draw(&PathElement::new(
            points.iter().copied().map(pixel).collect::<Vec<_>>(),
            colour.stroke_width(width),
        )));
    }

    pub fn polygon(&mut self, points: &[Point], colour: RGBColor) {
        self.keep(
            self.area.draw(&Polygon::new(points.iter().copied().map(pixel).collect::<Vec<_>>(), colour.filled())),
        );
    }

    /// Centred on `at` vertically. `size` is in pixels.
    pub fn text(&mut self, text: &str, at: Point, align: Align, size: f64, colour: RGBColor) {
        let side = match align {
            Align::Left => HPos::Left,
            Align::Centre => HPos::Center,
            Align::Right => HPos::Right,
        };
        // plotters takes a line's height, which it holds to be 1.24 times the type size.
        let style = ("sans-serif", size * 1.24).into_font().color(&colour).pos(Pos::new(side, VPos::Center));
        self.keep(self.area.draw(&Text::new(printable(text).into_owned(), pixel(at), style)));
    }

    /// A heading, and a line under it that is cut to fit.
    pub fn title(&mut self, title: &str, subtitle: &str) {
        const MOST_LETTERS: usize = 118;
        let cut: String = subtitle
            .chars()
            .take(MOST_LETTERS)
            .chain((subtitle.chars().count() > MOST_LETTERS).then_some('…'))
            .collect();
        self.text(title, (16.0, 22.0), Align::Left, 16.0, INK);
        self.text(&cut, (16.0, 44.0), Align::Left, 11.5, MUTED);
    }
}
