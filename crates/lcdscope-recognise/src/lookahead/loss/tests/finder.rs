use lcdscope_hd44780::{Doubt, Interpreter, Loss, Start};

use super::*;
use crate::lookahead::loss::{Lane, LossFinder, doubt_last_run};
use crate::lookahead::seen::PULSES_BEHIND;

fn finder(sampling: Sampling, start: Start) -> LossFinder {
    LossFinder {
        sampling,
        has_low_lines: start == Start::EightBit,
        lanes: [Lane::new(Interpreter::new(start)); 2],
    }
}

/// `.` is sure, `v` has its levels in doubt and `s` its place. A capital is a loss.
fn signs(pulses: &[SeenPulse]) -> String {
    let sign = |pulse: &SeenPulse| match (pulse.marks.loss, pulse.marks.doubt) {
        (Some(Loss::Pulses), _) => 'P',
        (Some(Loss::Gap), _) => 'G',
        (Some(Loss::Frame), _) => 'F',
        (Some(_), _) => 'H',
        (None, Some(Doubt::Sequence)) => 's',
        (None, Some(Doubt::Value)) => 'v',
        (None, None) => '.',
    };
    pulses.iter().map(sign).collect()
}

fn mark_all(finder: &mut LossFinder, pulses: &mut [SeenPulse]) {
    for index in 0..pulses.len() {
        finder.mark(pulses, index);
    }
}

fn marked(sampling: Sampling, start: Start, mut pulses: Vec<SeenPulse>) -> String {
    mark_all(&mut finder(sampling, start), &mut pulses);
    signs(&pulses)
}

/// Bytes in two nibbles each, with a pause between bytes.
fn bytes(count: usize) -> Vec<SeenPulse> {
    train(&[(50, 3), (3, 3)].repeat(count))
}

#[test]
fn doubt_goes_back_to_where_a_byte_surely_began_on_the_same_e_line() {
    let mut pulses = bytes(2);
    doubt_last_run(&mut pulses, Loss::Frame);
    assert_eq!(signs(&pulses), "..sF");

    let mut pulses = train(&[(3, 3); 4]);
    pulses[2].controller = 1;
    doubt_last_run(&mut pulses, Loss::Frame);
    assert_eq!(signs(&pulses), "ss.F");
}

#[test]
fn with_no_rhythm_doubt_goes_back_a_row_and_no_further() {
    let mut pulses = train(&[(3, 3); PULSES_BEHIND + 2]);
    doubt_last_run(&mut pulses, Loss::Frame);
    assert_eq!(signs(&pulses), format!("..{}F", "s".repeat(47)));
}

#[test]
fn a_lost_frame_spoils_both_its_sides_unless_a_wake_up_follows() {
    for (opens_wake_up, expected) in [(false, "..sHFsss"), (true, "........")] {
        let mut pulses = bytes(4);
        pulses[4].follows_loss = Some(Loss::Frame);
        pulses[4].marks.opens_wake_up = opens_wake_up;
        assert_eq!(marked(fine(), Start::HighNibble, pulses), expected);
    }
}

#[test]
fn a_stray_pulse_is_no_loss_but_does_not_hide_one() {
    for (loss, expected) in [(None, "...."), (Some(Loss::Frame), ".Fss")] {
        let mut pulses = train(&[(50, 3), (50, 1), (50, 3), (50, 3)]);
        make_stray(&mut pulses[1]);
        pulses[1].levels = RS;
        pulses[1].follows_loss = loss;
        assert_eq!(marked(coarse(), Start::EightBit, pulses), expected);
    }
}

#[test]
fn power_on_ends_the_doubt_and_a_steady_supply_does_not() {
    let supply = Pin::Vdd.mask();
    for (moved, expected) in [(supply, "Fs.."), (Pins::empty(), "Fsss")] {
        let mut pulses = train(&[(50, 3); 4]);
        pulses[0].follows_loss = Some(Loss::Frame);
        pulses[2].levels = supply;
        pulses[2].moved = moved;
        assert_eq!(marked(fine(), Start::EightBit, pulses), expected);
    }
}

#[test]
fn half_a_byte_amid_a_recovery_starts_it_afresh() {
    for (is_split, expected) in [(false, "Fsssssss...."), (true, "FsssHsssssss")] {
        let mut pulses = train(&[(50, 9), (9, 9)].repeat(6));
        pulses[0].follows_loss = Some(Loss::Frame);
        for pulse in &mut pulses[2..] {
            pulse.levels = RS;
        }
        if is_split {
            pulses[4].levels = Pins::empty();
        }
        assert_eq!(marked(fine(), Start::HighNibble, pulses), expected);
    }
}

#[test]
fn an_inferred_start_is_proved_by_its_first_bytes() {
    for (doubtful, expected) in [(1, ".vss"), (2, "..v.")] {
        let mut pulses = train(&[(50, 9); 4]);
        pulses[doubtful].moved_with_fall = Pins::DATA;
        let mut finder = finder(coarse(), Start::EightBit);
        finder.lanes[0].bytes_to_prove_start = 2;
        mark_all(&mut finder, &mut pulses);
        assert_eq!(signs(&pulses), expected);
    }
}

#[test]
fn a_lone_nibble_is_a_loss_only_where_a_strobe_could_go_unseen() {
    let lone = || train(&[(50, 3), (3, 3), (50, 3), (50, 3), (3, 3), (50, 3), (3, 3)]);
    assert_eq!(marked(coarse(), Start::HighNibble, lone()), "..Hs...");
    assert_eq!(marked(fine(), Start::HighNibble, lone()), ".......");

    let mut in_wake_up = lone();
    in_wake_up[0].marks.opens_wake_up = true;
    assert_eq!(marked(coarse(), Start::HighNibble, in_wake_up), ".......");
}

#[test]
fn near_a_thin_pulse_a_lone_nibble_is_a_loss_at_any_rate() {
    let mut pulses = train(&[(50, 1), (3, 1), (50, 3), (50, 3), (3, 3)]);
    pulses[0].levels = RS;
    pulses[1].levels = RS;
    assert_eq!(marked(fine(), Start::HighNibble, pulses), "ssHss");
}

#[test]
fn two_nibbles_that_ran_together_make_a_whole_byte() {
    let mut pulses = train(&[(9, 3), (3, 3), (9, 7), (9, 3), (3, 3), (9, 3), (3, 3)]);
    pulses[2].data_moved_at = Some(pulses[2].rise + Span::from_us(3));
    mark_all(&mut finder(coarse(), Start::HighNibble), &mut pulses);
    assert_eq!(signs(&pulses), "ssGs...");
    assert!(pulses[3].marks.opens_byte);
}

#[test]
fn thin_pulses_are_a_loss_only_if_all_near_them_are_thin() {
    let mut among_wide = train(&[(50, 3); 20]);
    among_wide[10].fall = among_wide[10].rise + SAMPLE;
    among_wide[10].levels = RS;
    let expected = format!("..{}.", "s".repeat(17));
    assert_eq!(marked(coarse(), Start::EightBit, among_wide), expected);
    assert_eq!(marked(fine(), Start::EightBit, train(&[(50, 1); 3])), "PPP");
}

#[test]
fn a_last_half_byte_is_a_loss_once_eight_times_the_usual_wait_have_passed() {
    let ending = |after_us: i64, is_stray: bool| {
        let mut pulses = train(&[(50, 3), (3, 3), (50, 3)]);
        if is_stray {
            make_stray(&mut pulses[2]);
        }
        let mut finder = finder(fine(), Start::HighNibble);
        mark_all(&mut finder, &mut pulses);
        let end = pulses[2].fall + Span::from_us(after_us);
        finder.finish(&mut pulses, end);
        signs(&pulses)
    };
    assert_eq!(ending(48, false), "...");
    assert_eq!(ending(49, false), "..H");
    assert_eq!(ending(49, true), "...");
}
