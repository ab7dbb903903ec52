//! A short pulse that the traffic needs is a short strobe, and no glitch.

use lcdscope::Checker;
use lcdscope_testkit::{Bus, Wave};

use crate::support::{check, rows, rules_at};

/// With the strobe that rises at `rise` cut down to 125 ns, by raising E later.
fn shortened(wave: &Wave, rise: u64, fall: u64) -> Wave {
    let enable = 1 << wave.channel("E");
    let mut short = wave.clone();
    short.changes.clear();
    for change in &wave.changes {
        if change.at == fall {
            short.set(fall - 125_000, short.levels() | enable);
        }
        let is_inside = (rise..fall).contains(&change.at);
        short.set(change.at, change.levels & !(enable * u64::from(is_inside)));
    }
    short
}

fn drivers() -> Vec<Bus> {
    let mut drivers = Vec::new();
    for wait in [70e3, 2e6] {
        for mut bus in [Bus::four_bit(), Bus::eight_bit()] {
            bus.with(|timing| timing.wait = wait).start_up();
            drivers.push(bus);
        }
        // The switch to 4 bits comes later than any other byte does.
        let mut bus = Bus::four_bit();
        bus.with(|timing| timing.wait = wait);
        for (nibble, gap) in [(3, 5e6), (3, 200e3), (3, 100e3), (2, 100e3)] {
            bus.strobe(false, false, nibble << 4).gap(gap);
        }
        bus.commands(&[0x28, 0x08, 0x01, 0x06, 0x0C]);
        drivers.push(bus);
        for function_sets in 2..=4 {
            let mut bus = Bus::eight_bit();
            bus.with(|timing| timing.wait = wait);
            for gap in [5e6, 150e3, 100e3, wait].into_iter().take(function_sets) {
                bus.commands(&[0x38]).gap(gap);
            }
            bus.commands(&[0x08, 0x0C]).gap(60e3).commands(&[0x0E]);
            bus.commands(&[0x01, 0x06]);
            drivers.push(bus);
        }
    }
    drivers
}

#[test]
fn whichever_strobe_is_short_the_fault_is_tw() {
    for (driver, mut bus) in drivers().into_iter().enumerate() {
        bus.text("Hello  33").commands(&[0xC0]).text("aceg");
        let wave = bus.wave();
        let edges: Vec<u64> = wave.flips(wave.channel("E")).collect();
        for (strobe, &[rise, fall]) in edges.as_chunks().0.iter().enumerate() {
            let report = check(&Checker::new(), shortened(&wave, rise, fall).vcd());
            let what = format!("driver {driver}, strobe {}", strobe + 1);
            assert_eq!(rules_at(&report, "fail"), ["tw"], "{what}");
            assert_eq!(rows(&report), ["Hello  33", "aceg"], "{what}");
        }
    }
}
