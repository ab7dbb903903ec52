//! Each chip, under a sound driver and a faulty one.

use lcdscope::Checker;
use lcdscope_testkit::{Backpack, Bus, Chip, Lines, Wave};

use super::{MS, greeted};
use crate::support::{Desk, check, rows, rules_at};

fn bus_for(chip: Chip) -> Bus {
    if chip == Chip::OwnPort {
        Bus::eight_bit()
    } else {
        Bus::four_bit()
    }
}

#[test]
fn each_is_told_by_its_traffic_whatever_its_lines_are_called_and_however_it_is_wired() {
    for chip in Chip::ALL {
        for layout in [Wave::USUAL_BACKPACK, [7, 0, 5, 4, 3, 2, 1]] {
            let wave = greeted(bus_for(chip)).wave().through(Backpack {
                layout,
                ..Backpack::of(chip)
            });
            let backwards: Vec<usize> = (0..wave.names.len()).rev().collect();
            for wave in [wave.unnamed(&backwards), wave] {
                let report = check(&Checker::new(), wave.vcd());
                assert_eq!(report["bus"]["via"], chip.id(), "{layout:?}");
                assert_eq!(rows(&report)[0], "Hello, world", "{chip:?}");
                assert_eq!(
                    report["verdict"], "pass",
                    "{chip:?}: {}",
                    report["findings"]
                );

                let map = report["bus"]["map"].as_str().unwrap();
                let again = check(&Checker::new().via(&chip.id()).map(map), wave.vcd());
                assert_eq!(again["bus"]["map"], map);
                assert_eq!(again["bus"]["map_inferred"], false, "{map}");
            }
        }
    }
}

#[test]
fn a_short_wait_after_clear_fails_behind_each() {
    for chip in Chip::ALL {
        let mut bus = bus_for(chip);
        bus.with(|timing| timing.clear_wait = 50e3);
        let report = check(
            &Checker::new(),
            greeted(bus).wave().through(Backpack::of(chip)).vcd(),
        );
        assert_eq!(rules_at(&report, "fail"), ["exec"], "{chip:?}");
    }
}

#[test]
fn a_latch_line_that_is_e_leaves_rs_no_set_up() {
    let wave = greeted(Bus::four_bit())
        .wave()
        .through_latch_as_enable([2, 0, 7, 3, 4, 5, 6]);
    for checker in [Checker::new(), Checker::new().map("e=RCLK")] {
        let report = check(&checker, wave.vcd());
        assert!(
            report["bus"]["map"]
                .as_str()
                .unwrap()
                .contains("rs=Q2,e=RCLK,db4=Q3")
        );
        assert_eq!(rows(&report)[0], "Hello, world");
        assert_eq!(rules_at(&report, "fail"), ["tsu1"]);
    }
    let unnamed = wave.unnamed(&[0, 1, 2]).vcd();
    let report = check(&Checker::new().map("ser=D0,srclk=D1,rclk=D2,e=D2"), unnamed);
    assert_eq!(rows(&report)[0], "Hello, world");
}

#[test]
fn polls_through_an_spi_chip_need_its_output() {
    let mut bus = greeted(Bus::four_bit());
    bus.commands(&[0x01])
        .gap(500e3)
        .transfer(false, true, 0x80)
        .transfer(false, true, 0x00)
        .text("Quick");
    let wave = bus.wave().through(Backpack::of(Chip::Mcp23s17));
    let checker = Checker::new().map("rw=GPB1");
    assert_eq!(check(&checker, wave.vcd())["verdict"], "pass");

    let unheard = check(&checker, wave.without("MISO").vcd());
    assert_eq!(unheard["verdict"], "inconclusive");
    assert!(unheard["findings"][0].to_string().contains("MISO"));
}

fn stream_at(khz: u64) -> String {
    let mut lines = Lines::i2c().at_khz(khz);
    for command in [0x28, 0x0C, 0x01, 0x06] {
        lines.wait(3 * MS).write(0x3E, &[0x80, command]);
    }
    lines
        .wait(MS)
        .write(0x3E, b"\x80\xC1\x40In a stream")
        .wave()
        .vcd()
}

#[test]
fn a_stream_outruns_a_controllers_own_port_at_400_khz() {
    let checker = Checker::new().profile("aip31068-5v");
    let slow = check(&checker, stream_at(100));
    assert_eq!(slow["verdict"], "pass");
    assert_eq!(rows(&slow), ["", " In a stream"]);
    assert!(
        slow["rules"]["tw"]["reason"]
            .as_str()
            .unwrap()
            .contains("no parallel bus")
    );
    assert_eq!(rules_at(&slow, "warning"), [""; 0]);

    let fast = check(&checker, stream_at(400));
    assert_eq!(rules_at(&fast, "fail"), ["exec"]);
    assert_eq!(fast["rules"]["exec"]["worst"]["measured_ns"], 22_500);
}

#[test]
fn the_report_of_an_own_port_says_what_it_cannot_check() {
    let desk = Desk::new();
    desk.write("grove.vcd", stream_at(400));
    insta::assert_snapshot!(desk.run("check grove.vcd").exits(1).stdout);
}

#[test]
fn a_few_characters_show_an_own_port_even_with_no_start_up() {
    let mut lines = Lines::i2c();
    lines
        .write(0x3E, &[0x80, 0x28])
        .wait(MS)
        .write(0x3E, b"\x40x=42");
    assert_eq!(rows(&check(&Checker::new(), lines.wave().vcd()))[0], "x=42");
}
