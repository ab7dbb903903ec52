//! The few things that the plots draw, on plotters' SVG backend. No font is needed to draw them.

use lcdscope_check::{RuleVerdict, Verdict};
use lcdscope_core::text::printable;
use lcdscope_core::{Error, Result};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub const INK: RGBColor = RGBColor(0x1A, 0x1A, 0x1A);
pub const MUTED: RGBColor = RGBColor(0x5F, 0x66, 0x6D);
pub const FAINT: RGBColor = RGBColor(0xD9, 0xDD, 0xE1);
/// Okabe and Ito's colours, which stay apart for the colour-blind. The words beside them say the
/// same.
pub const GOOD: RGBColor = RGBColor(0x00, 0x72, 0xB2);
pub const BAD: RGBColor = RGBColor(0xC4, 0x4E, 0x00);
pub const UNSURE: RGBColor = RGBColor(0x8A, 0x4F, 0x9E);
pub const BAND: RGBColor = RGBColor(0xEC, 0xE1, 0xF1);

/// Fits a page's column, and a README on GitHub.
pub const WIDTH: f64 = 760.0;
/// The room under a plot for its axis's labels.
pub const AXIS_HEIGHT: f64 = 30.0;

/// Sizes of type.
pub mod size {
    pub const TITLE: f64 = 16.0;
    pub const PIN: f64 = 13.0;
    pub const ROW_LABEL: f64 = 12.5;
    pub const VALUE: f64 = 12.0;
    pub const SUBTITLE: f64 = 11.5;
    pub const TICK: f64 = 11.0;
    pub const FOOTNOTE: f64 = 10.5;
}

/// Across and down, from the top left.
pub type Point = (f64, f64);

/// The middle of row `index`, where rows of `height` start at `top`.
pub fn middle_of_row(top: f64, height: f64, index: usize) -> f64 {
    top + height * (index as f64 + 0.5)
}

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

/// Kept near the canvas, so that plotters' own sums cannot overflow.
fn pixel((x, y): Point) -> (i32, i32) {
    let rounded = |place: f64| place.round().clamp(-1e4, 1e5) as i32;
    (rounded(x), rounded(y))
}

fn pixels(points: &[Point]) -> Vec<(i32, i32)> {
    points.iter().copied().map(pixel).collect()
}

/// Draws on white, and returns the SVG.
pub fn draw(width: f64, height: f64, paint: impl FnOnce(&mut Canvas<'_>)) -> Result<String> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (width as u32, height as u32)).into_drawing_area();
    let mut canvas = Canvas {
        area,
        failure: None,
    };
    canvas.rectangle((0.0, 0.0), (width, height), WHITE);
    paint(&mut canvas);
    canvas.note_failure(canvas.area.present());
    let failure = canvas.failure.take();
    drop(canvas);
    match failure {
        Some(failure) => Err(Error::internal(format!("cannot draw a plot: {failure}"))),
        None => Ok(svg),
    }
}

impl Canvas<'_> {
    fn note_failure(&mut self, outcome: Result<(), impl std::fmt::Display>) {
        if let Err(error) = outcome {
            self.failure.get_or_insert(error.to_string());
        }
    }

    pub fn rectangle(&mut self, corner: Point, opposite: Point, colour: RGBColor) {
        let rectangle = Rectangle::new([pixel(corner), pixel(opposite)], colour.filled());
        self.note_failure(self.area.draw(&rectangle));
    }

    pub fn line(&mut self, points: &[Point], colour: RGBColor, width: u32) {
        let path = PathElement::new(pixels(points), colour.stroke_width(width));
        self.note_failure(self.area.draw(&path));
    }

    pub fn vertical(&mut self, x: f64, top: f64, bottom: f64, colour: RGBColor, width: u32) {
        self.line(&[(x, top), (x, bottom)], colour, width);
    }

    pub fn polygon(&mut self, points: &[Point], colour: RGBColor) {
        let polygon = Polygon::new(pixels(points), colour.filled());
        self.note_failure(self.area.draw(&polygon));
    }

    /// Centred on `at` vertically.
    pub fn text(&mut self, text: &str, at: Point, align: Align, size: f64, colour: RGBColor) {
        /// plotters takes a line's height, which it holds to be this many times the type size.
        const LINE_HEIGHT: f64 = 1.24;

        let side = match align {
            Align::Left => HPos::Left,
            Align::Centre => HPos::Center,
            Align::Right => HPos::Right,
        };
        let font = ("sans-serif", size * LINE_HEIGHT).into_font();
        let style = font.color(&colour).pos(Pos::new(side, VPos::Center));
        let text = Text::new(printable(text).into_owned(), pixel(at), style);
        self.note_failure(self.area.draw(&text));
    }

    /// A grid line, labelled below.
    pub fn tick(&mut self, label: &str, x: f64, top: f64, bottom: f64) {
        self.vertical(x, top, bottom, FAINT, 1);
        self.text(label, (x, bottom + 13.0), Align::Centre, size::TICK, MUTED);
    }

    /// A row's name, to the left of a plot that starts at `left`.
    pub fn row_label(&mut self, label: &str, left: f64, y: f64) {
        self.text(label, (left - 12.0, y), Align::Right, size::ROW_LABEL, INK);
    }

    /// A row's figure, to the right of a plot that ends at `right`.
    pub fn row_value(&mut self, value: &str, right: f64, y: f64, colour: RGBColor) {
        self.text(value, (right + 16.0, y), Align::Left, size::VALUE, colour);
    }

    /// A heading, and a line under it that is cut to fit.
    pub fn title(&mut self, title: &str, subtitle: &str) {
        const MOST_LETTERS: usize = 118;
        const LEFT: f64 = 16.0;

        let mut shown: String = subtitle.chars().take(MOST_LETTERS).collect();
        if shown.len() < subtitle.len() {
            shown.push('…');
        }
        self.text(title, (LEFT, 22.0), Align::Left, size::TITLE, INK);
        self.text(&shown, (LEFT, 44.0), Align::Left, size::SUBTITLE, MUTED);
    }
}
