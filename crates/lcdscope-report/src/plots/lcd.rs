//! The glass, dot by dot.

use lcdscope_capture::Result;
use lcdscope_hd44780::Screen;
use plotters::style::RGBColor;

use super::canvas::{self, Align};

const BEZEL: RGBColor = RGBColor(0x24, 0x28, 0x2B);
const GLASS: RGBColor = RGBColor(0xB9, 0xD2, 0x6A);
const CELL: RGBColor = RGBColor(0xAA, 0xC4, 0x5C);
const DOT: RGBColor = RGBColor(0x1C, 0x2A, 0x12);

pub fn lcd(screen: &Screen) -> Result<String> {
    let pitch = if screen.size.columns() > 24 { 3.0 } else { 5.0 };
    let (bezel, border) = (2.0 * pitch, 5.0 * pitch);
    let width = 2.0 * border + pitch * (6.0 * f64::from(screen.size.columns()) - 1.0);
    let height = 2.0 * border + pitch * (9.0 * f64::from(screen.size.rows()) - 1.0);
    canvas::draw(width, height, |canvas| {
        canvas.rectangle((0.0, 0.0), (width, height), BEZEL);
        canvas.rectangle((bezel, bezel), (width - bezel, height - bezel), GLASS);
        for (row, codes) in screen.codes.iter().enumerate() {
            for (column, &code) in codes.iter().enumerate() {
                let (left, top) = (border + 6.0 * pitch * column as f64, border + 9.0 * pitch * row as f64);
                canvas.rectangle((left, top), (left + 5.0 * pitch - 1.0, top + 8.0 * pitch - 1.0), CELL);
                let Some(dots) = screen.dots(row, code) else {
                    canvas.text(
                        &screen.rom.char(code).to_string(),
                        (left + 2.5 * pitch, top + 4.0 * pitch),
                        Align::Centre,
                        6.5 * pitch,
                        DOT,
                    );
                    continue;
                };
                for (line, dot) in (0..8u8).flat_map(|line| (0..5u8).map(move |dot| (line, dot))) {
                    if dots[usize::from(line)] >> (4 - dot) & 1 == 1 {
                        let (x, y) = (left + pitch * f64::from(dot), top + pitch * f64::from(line));
                        canvas.rectangle((x, y), (x + pitch - 1.0, y + pitch - 1.0), DOT);
                    }
                }
            }
        }
    })
}
