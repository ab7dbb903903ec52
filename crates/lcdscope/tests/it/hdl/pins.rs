//! The pins of a bus, as a design's signals.

use lcdscope_testkit::{Design, Signal, Wave};

pub const LCD_NAMES: [&str; 4] = ["lcd_rs", "lcd_rw", "lcd_e", "lcd_data"];

pub struct Pins {
    pub rs: Signal,
    pub rw: Signal,
    pub e: Signal,
    pub data: Signal,
    pub end: u64,
}

impl Pins {
    pub fn of(wave: &Wave) -> Self {
        let named = |name| Signal::of(wave, &[wave.channel(name)]);
        let data: Vec<usize> = (3..wave.names.len()).collect();
        Self {
            rs: named("RS"),
            rw: named("RW"),
            e: named("E"),
            data: Signal::of(wave, &data),
            end: wave.end,
        }
    }

    /// As ports of `tb.dut`.
    pub fn design(&self, [rs, rw, e, data]: [&str; 4]) -> Design {
        let mut design = Design::default();
        design.port(rs, &self.rs).port(rw, &self.rw);
        design.port(e, &self.e).port(data, &self.data);
        design
    }
}
