//! What counts as a start-up, and what is asked of one.

use lcdscope::Checker;
use lcdscope_testkit::{Bus, Wave};

use super::{assert_says, counts, finding, report, verdict};
use crate::support::check;

fn started() -> Bus {
    let mut bus = Bus::eight_bit();
    bus.start_up().text("Hi");
    bus
}

#[test]
fn a_capture_that_ends_in_a_start_up_is_held_to_what_it_has_shown() {
    let mut hasty = Bus::eight_bit();
    hasty.commands(&[0x30, 0x30, 0x30, 0x38]);
    assert_eq!(
        counts(&report(&Checker::new(), &hasty), "init-wait"),
        [2, 2, 0]
    );

    for (commands, expected) in [(&[0x38][..], "not-checked"), (&[0x38, 0x0C], "warning")] {
        let report = report(&Checker::new(), Bus::eight_bit().commands(commands));
        assert_eq!(verdict(&report, "init-sequence"), expected);
    }
}

#[test]
fn each_of_two_start_ups_is_judged() {
    let mut bus = Bus::four_bit();
    bus.wake_up().commands(&[0x28, 0x0C]).gap(50e6);
    bus.start_up().text("Hi");
    assert_eq!(
        counts(&report(&Checker::new(), &bus), "init-wait"),
        [4, 0, 0]
    );
}

#[test]
fn a_wake_up_is_timed_by_its_strobes_however_the_module_pairs_them() {
    for polls_between in [false, true] {
        let mut bus = Bus::four_bit();
        bus.start_up().text("Hi").gap(50e6);
        for wait in [3e6, 150e3, 200e3, 200e3] {
            bus.strobe(false, false, 0x30);
            if polls_between {
                bus.strobe(false, true, 0x30).strobe(false, true, 0x30);
            }
            bus.gap(wait);
        }
        bus.strobe(false, false, 0x20).gap(200e3);
        bus.commands(&[0x28, 0x08, 0x01, 0x06, 0x0C]).text("Hi");
        let report = report(&Checker::new(), &bus);
        assert_eq!(counts(&report, "init-wait"), [4, 1, 0], "{polls_between}");
        let shortest = &report["rules"]["init-wait"]["worst"]["measured_ns"];
        assert_eq!(shortest, if polls_between { 3.006e6 } else { 3e6 });
    }
}

#[test]
fn commands_amid_the_traffic_are_a_start_up_only_with_a_function_set_a_clear_and_a_display_control()
{
    for (commands, start_ups) in [
        (&[0x38, 0x0C, 0x01][..], 2),
        (&[0x38, 0x0C], 1),
        (&[0x38, 0x01], 1),
        (&[0x06, 0x0C, 0x01], 1),
    ] {
        let report = report(&Checker::new(), started().commands(commands).text("Hi"));
        assert_eq!(
            counts(&report, "init-sequence")[0],
            start_ups,
            "{commands:X?}"
        );
    }
}

#[test]
fn a_capture_may_open_with_home_and_still_be_a_start_up() {
    for (first, expected) in [(0x02, "warning"), (0x80, "not-checked")] {
        let mut bus = Bus::eight_bit();
        bus.commands(&[first, 0x38, 0x0C]).text("Hi");
        assert_eq!(
            verdict(&report(&Checker::new(), &bus), "init-sequence"),
            expected
        );
    }
}

#[test]
fn set_up_before_the_function_set_counts_only_after_a_wake_up() {
    let checker = Checker::new().profile("ks0066u-5v").power_on("-100ms");
    let mut early = Bus::eight_bit();
    early.commands(&[0x06, 0x38, 0x0C, 0x01]).text("Hi");
    assert_says(
        &report(&checker, &early),
        "init-sequence",
        "lacks entry mode",
    );

    let mut in_order = Bus::eight_bit();
    in_order.commands(&[0x38, 0x0C, 0x01, 0x06]).text("Hi");
    assert_eq!(
        verdict(&report(&checker, &in_order), "init-sequence"),
        "pass"
    );
}

#[test]
fn an_st7032s_follower_is_timed_until_the_display_goes_on() {
    let mut bus = Bus::eight_bit();
    bus.commands(&[0x38, 0x39, 0x14])
        .gap(90e6)
        .commands(&[0x78, 0x5E, 0x6A]);
    bus.gap(1e6).commands(&[0x06, 0x08]).gap(150e6);
    bus.commands(&[0x0C, 0x01]).text("Hi");
    let report = report(&Checker::new().profile("st7032-3v"), &bus);
    let waited = report["rules"]["init-wait"]["worst"]["measured_ns"].as_f64();
    assert!((151e6..151.1e6).contains(&waited.unwrap()), "{waited:?}");
    assert_eq!(counts(&report, "init-wait"), [1, 1, 0]);

    let mut no_bias = Bus::eight_bit();
    no_bias
        .commands(&[0x38, 0x14, 0x39, 0x78, 0x5E, 0x6A, 0x0C])
        .text("Hi");
    let report = super::report(&Checker::new().profile("st7032-3v"), &no_bias);
    assert_says(&report, "init-sequence", "lacks the bias\"");
}

#[test]
fn an_st7920_waits_after_its_first_function_set_its_display_control_and_clear() {
    let checker = Checker::new().profile("st7920-5v");
    let mut wide = Bus::eight_bit();
    wide.with(|it| it.wait = 80e3)
        .commands(&[0x30, 0x30, 0x0C, 0x01, 0x06])
        .text("Hi");
    assert_eq!(counts(&report(&checker, &wide), "init-wait"), [3, 3, 0]);

    let mut narrow = Bus::four_bit();
    narrow
        .strobe(false, false, 0x20)
        .gap(200e3)
        .with(|it| it.wait = 80e3);
    narrow.commands(&[0x20, 0x20, 0x0C, 0x01, 0x06]).text("Hi");
    assert_eq!(counts(&report(&checker, &narrow), "init-wait"), [5, 4, 0]);
}

#[test]
fn text_that_was_seen_once_is_no_blank_screen() {
    let wiped = report(&Checker::new(), started().gap(60e6).commands(&[0x01]));
    assert_eq!(verdict(&wiped, "blank"), "pass");

    let mut before_start_up = Bus::eight_bit();
    before_start_up
        .commands(&[0x0C, 0x80])
        .text("Old")
        .gap(50e6)
        .start_up();
    let report = report(&Checker::new(), &before_start_up);
    assert_says(&report, "blank", "nothing to see");

    let mut dark = Bus::eight_bit();
    dark.start_up().commands(&[0x08]).text("Hi");
    assert_says(
        &super::report(&Checker::new(), &dark),
        "blank",
        "the display is off",
    );
}

/// Put into 4-bit mode after its text.
fn narrowed() -> Bus {
    let mut bus = started();
    bus.strobe(false, false, 0x20).gap(200e3).is_four_bit = true;
    bus
}

#[test]
fn a_change_of_width_is_a_mistake_unless_it_opens_a_start_up() {
    let mut amid_text = narrowed();
    amid_text.commands(&[0x28]);
    let report = report(&Checker::new(), amid_text.text("Hi"));
    assert_eq!(finding(&report, "width-change")["verdict"], "warning");

    let mut again = narrowed();
    again.commands(&[0x28]);
    let report = super::report(&Checker::new(), again.commands(&[0x0C, 0x01]).text("Hi"));
    assert_eq!(verdict(&report, "width-change"), "pass");

    let mut woken = Bus::four_bit();
    woken
        .start_up()
        .text("Hi")
        .gap(50e6)
        .wake_up()
        .commands(&[0x28])
        .text("Hi");
    assert_eq!(
        verdict(&super::report(&Checker::new(), &woken), "width-change"),
        "pass"
    );
}

#[test]
fn each_change_of_width_counts_and_a_later_start_up_excuses_none() {
    let mut twice = narrowed();
    twice.text("Hi").commands(&[0x38]).is_four_bit = false;
    let report = report(&Checker::new(), twice.text("Hi"));
    assert_eq!(counts(&report, "width-change")[1], 2);

    let mut restarted = narrowed();
    restarted.commands(&[0x80]).gap(50e6).start_up().text("Hi");
    let report = super::report(&Checker::new(), &restarted);
    assert_eq!(counts(&report, "width-change")[1], 1);
}

#[test]
fn floating_pins_before_a_start_up_do_not_end_it() {
    let mut bus = Bus::eight_bit();
    bus.float(5e6).gap(50e6).commands(&[0x38, 0x0C]).text("Hi");
    assert_says(
        &report(&Checker::new(), &bus),
        "init-sequence",
        "lacks the wake-up",
    );
}

#[test]
fn function_sets_with_other_commands_between_them_are_no_wake_up() {
    let mut bus = Bus::eight_bit();
    bus.commands(&[0x38, 0x0C, 0x38, 0x14, 0x38, 0x10, 0x38])
        .text("Hi");
    let report = report(&Checker::new(), &bus);
    assert_says(&report, "init-sequence", "lacks the wake-up");
    assert_eq!(verdict(&report, "init-wait"), "not-checked");
}

#[test]
fn a_wrong_width_is_a_slip_in_a_start_up_and_a_change_of_width_after_text() {
    let causes = |wave: Wave| {
        let report = check(&Checker::new().expect_row("Hi there"), wave.vcd());
        let found = ["width-change", "nibble-sync"].map(|rule| counts(&report, rule)[1] > 0);
        (found, finding(&report, "screen")["caused_by"].clone())
    };
    let goes_on_wide = |bus: &mut Bus| {
        bus.commands(&[0x28, 0x0C, 0x01, 0x80])
            .text("Hi there")
            .wave()
    };

    let (found, cause) = causes(goes_on_wide(Bus::eight_bit().wake_up()));
    assert_eq!((found, cause), ([false, true], "nibble-sync".into()));
    let (found, cause) = causes(goes_on_wide(&mut started()));
    assert_eq!((found[0], cause), (true, "width-change".into()));

    // The text before a power cycle is no longer the module's.
    let mut bus = started();
    let off = (bus.now() * 1e3) as u64 + 1_000_000_000;
    let wave = goes_on_wide(bus.gap(100e6));
    let mut supply = Wave::new(vec!["VDD".to_owned()], 1);
    supply.set(off, 0);
    supply.set(off + 1_000_000_000, 1);
    let (found, cause) = causes(wave.beside(&supply));
    assert_eq!((found, cause), ([false, true], "nibble-sync".into()));
}
