//! The glass, dot by dot.

use lcdscope_core::{Result, bits};
use lcdscope_hd44780::Screen;
use plotters::style::RGBColor;

use super::canvas::{self, Align, Canvas, Point};

const BEZEL: RGBColor = RGBColor(0x24, 0x28, 0x2B);
const GLASS: RGBColor = RGBColor(0xB9, 0xD2, 0x6A);
const CELL: RGBColor = RGBColor(0xAA, 0xC4, 0x5C);
const DOT: RGBColor = RGBColor(0x1C, 0x2A, 0x12);

/// Sizes in dots. One more lies between two characters.
const DOTS_ACROSS: usize = 5;
const DOTS_DOWN: usize = 8;
const BEZEL_DOTS: f64 = 2.0;
const BORDER_DOTS: f64 = 5.0;
/// Of a character whose dots are not known.
const TYPE_DOTS: f64 = 6.5;

/// The screen as the glass would show it.
pub fn lcd(screen: &Screen) -> Result<String> {
    // Wide glass gets smaller dots, to fit a page.
    let pitch = if screen.size.columns() > 24 { 3.0 } else { 5.0 };
    let bezel = BEZEL_DOTS * pitch;
    let border = BORDER_DOTS * pitch;
    let across = |columns: usize| pitch * (columns * (DOTS_ACROSS + 1)) as f64;
    let down = |rows: usize| pitch * (rows * (DOTS_DOWN + 1)) as f64;
    let width = 2.0 * border + across(screen.size.columns().into()) - pitch;
    let height = 2.0 * border + down(screen.size.rows().into()) - pitch;
    canvas::draw(width, height, |canvas| {
        canvas.rectangle((0.0, 0.0), (width, height), BEZEL);
        canvas.rectangle((bezel, bezel), (width - bezel, height - bezel), GLASS);
        for (row, codes) in screen.codes.iter().enumerate() {
            for (column, &code) in codes.iter().enumerate() {
                let corner = (border + across(column), border + down(row));
                character(
                    canvas,
                    corner,
                    pitch,
                    screen.dots(row, code),
                    screen.rom.char(code),
                );
            }
        }
    })
}

fn character(
    canvas: &mut Canvas<'_>,
    (left, top): Point,
    pitch: f64,
    dots: Option<[u8; DOTS_DOWN]>,
    letter: char,
) {
    let width = pitch * DOTS_ACROSS as f64;
    let height = pitch * DOTS_DOWN as f64;
    canvas.rectangle((left, top), (left + width - 1.0, top + height - 1.0), CELL);
    let Some(dots) = dots else {
        let centre = (left + width / 2.0, top + height / 2.0);
        canvas.text(
            &letter.to_string(),
            centre,
            Align::Centre,
            TYPE_DOTS * pitch,
            DOT,
        );
        return;
    };
    for (line, pattern) in dots.into_iter().enumerate() {
        for dot in (0..DOTS_ACROSS).filter(|dot| bits::is_set(pattern, DOTS_ACROSS - 1 - dot)) {
            let x = left + pitch * dot as f64;
            let y = top + pitch * line as f64;
            canvas.rectangle((x, y), (x + pitch - 1.0, y + pitch - 1.0), DOT);
        }
    }
}
