//! Chips that lcdscope does not know.

use lcdscope::Checker;
use lcdscope_testkit::{Bus, Lines, Wave};

use super::{MS, greeted};
use crate::support::try_check;

#[track_caller]
fn assert_refused(wave: &Wave, address: &str) {
    let error = try_check(&Checker::new(), wave.vcd()).map(|report| report["bus"].clone());
    let error = error.unwrap_err();
    for word in [address, "PCF8574", "MCP23008", "MCP23017", "TCA9534"] {
        assert!(error.contains(word), "{error}");
    }
}

#[test]
fn an_lcd_behind_another_expander_is_refused_with_what_was_tried() {
    type Frame = fn(u8) -> Vec<u8>;
    let pca9555: (&[u8], Frame) = (&[0x06, 0, 0], |port| vec![0x02, port]);
    let pca9555_both_ports: (&[u8], Frame) = (&[0x06, 0, 0], |port| vec![0x02, port, 0]);
    let mcp23016: (&[u8], Frame) = (&[0x07, 0], |port| vec![0x01, port]);
    let pcf8575: (&[u8], Frame) = (&[0, 0], |port| vec![port, 0]);
    for (set_up, frame) in [pca9555, pca9555_both_ports, mcp23016, pcf8575] {
        let mut lines = Lines::i2c();
        lines.write(0x24, set_up);
        let bus = greeted(Bus::four_bit()).wave();
        let wave = bus.carried(lines, Wave::USUAL_BACKPACK, |lines, port| {
            _ = lines.write(0x24, &frame(port))
        });
        assert_refused(&wave, "0x24");
    }
}

#[test]
fn a_graphic_oled_is_no_character_controller() {
    let mut random = fastrand::Rng::with_seed(1306);
    let start_up = [
        0x00, 0xAE, 0xD5, 0x80, 0xA8, 0x3F, 0x8D, 0x14, 0x20, 0x01, 0xDA, 0x12, 0xAF,
    ];
    for has_start_up in [true, false] {
        let mut lines = Lines::i2c();
        if has_start_up {
            lines.write(0x3C, &start_up);
        }
        for page in 0..8 {
            lines.wait(MS).write(0x3C, &[0x00, 0xB0 + page, 0x00, 0x10]);
            let columns = [0x00, 0x00, 0x7F, 0x41, 0x3E, 0x49, 0x08, 0x36, 0x22, 0x7C];
            let dots = (0..64).map(|_| random.choice(columns).unwrap());
            lines.write(0x3C, &[0x40].into_iter().chain(dots).collect::<Vec<u8>>());
        }
        assert_refused(&lines.wave(), "0x3C");
    }
}

#[test]
fn another_expander_on_spi_is_refused_with_what_was_tried() {
    // A shift register would latch each frame's last byte, and show the LCD.
    let bus = greeted(Bus::four_bit()).wave();
    let wave = bus.carried(Lines::spi(), Wave::USUAL_BACKPACK, |lines, port| {
        _ = lines.exchange([(0x4C, 0), (port, 0)])
    });
    let error = try_check(&Checker::new(), wave.vcd()).unwrap_err();
    assert!(
        error.contains("74HC595, 74HC164, MCP23S08, MCP23S17"),
        "{error}"
    );
}
