use lcdscope_hd44780::{Doubt, Part};

use super::*;
use crate::lookahead::loss::signs::{Thinness, is_far_longer, opens_byte, surely_began_byte};

#[test]
fn far_longer_is_more_than_four_times() {
    assert!(!is_far_longer(Span::from_us(4), SAMPLE));
    assert!(is_far_longer(Span::from_us(5), SAMPLE));
}

#[test]
fn data_that_move_with_the_fall_matter_only_where_a_sample_outlasts_the_set_up() {
    let mut pulses = train(&[(9, 3)]);
    assert!(!fine().may_spoil(&pulses[0]));
    pulses[0].moved_with_fall = Pin::Db0.mask();
    assert!(!fine().may_spoil(&pulses[0]));

    let doubt = |sampling: Sampling, part| sampling.own_doubt(at(&pulses, 0), part, false);
    assert_eq!(doubt(coarse(), Part::Whole), Some(Doubt::Value));
    assert_eq!(doubt(coarse(), Part::High), None);
    assert_eq!(doubt(fine(), Part::Whole), None);
}

#[test]
fn a_thin_pulse_is_cleared_by_a_wide_one_of_its_kind_unless_that_may_be_two() {
    let apart = train(&[(9, 2), (9, 1)]);
    assert_eq!(coarse().thinness(at(&apart, 0), false), Thinness::Wide);
    assert_eq!(coarse().thinness(at(&apart, 0), true), Thinness::Wide);
    assert_eq!(coarse().thinness(at(&apart, 1), false), Thinness::Wide);
    assert_eq!(coarse().thinness(at(&apart, 1), true), Thinness::AllThin);

    let close = train(&[(9, 2), (1, 1)]);
    assert_eq!(coarse().thinness(at(&close, 1), false), Thinness::Thin);
    assert_eq!(fine().thinness(at(&close, 1), false), Thinness::Wide);
}

#[test]
fn five_more_thin_pulses_of_a_kind_are_no_chance() {
    for (others, expected) in [(4, Thinness::Thin), (5, Thinness::AllThin)] {
        let mut pulses = train(&[vec![(9, 3)], vec![(9, 1); others + 1]].concat());
        pulses[0].levels = RS;
        assert_eq!(coarse().thinness(at(&pulses, 1), false), expected);
        make_stray(&mut pulses[0]);
        assert_eq!(coarse().thinness(at(&pulses, 1), false), Thinness::AllThin);
    }
}

#[test]
fn strobes_may_be_lost_where_pulses_or_gaps_last_few_samples() {
    let may_lose = |sampling: Sampling, shapes| sampling.may_lose_strobes(at(&train(shapes), 1));
    assert!(may_lose(coarse(), &[(9, 6), (9, 9)]));
    assert!(may_lose(coarse(), &[(9, 7), (1, 9)]));
    assert!(!may_lose(coarse(), &[(9, 7), (2, 9)]));
    assert!(!may_lose(fine(), &[(1, 2), (1, 2)]));
}

#[test]
fn rs_that_goes_and_comes_back_between_strobes_tells_of_a_lost_one() {
    let mut pulses = train(&[(9, 2), (9, 2)]);
    let follows_loss = |pulses: &[SeenPulse]| coarse().follows_lost_pulse(at(pulses, 1), SAMPLE);
    pulses[1].moved = Pins::DATA;
    assert!(!follows_loss(&pulses));

    pulses[1].moved = RS;
    assert!(follows_loss(&pulses));
    assert!(!fine().follows_lost_pulse(at(&pulses, 1), SAMPLE));
    assert!(!coarse().follows_lost_pulse(at(&pulses, 1), Span::from_us(2)));

    pulses[1].levels = RS;
    assert!(!follows_loss(&pulses), "it only went");
    pulses[0].levels = RS;
    assert!(follows_loss(&pulses));
    pulses[1].moved_with_fall = RS;
    assert!(!follows_loss(&pulses), "it moved for the next strobe");
}

#[test]
fn a_read_is_in_doubt_if_it_is_thin_or_polls_may_have_run_together() {
    for (shape, has_lost_gap, expected) in [
        ((9, 1), false, Some(Doubt::Value)),
        ((1, 2), true, Some(Doubt::Value)),
        ((1, 2), false, None),
        ((9, 2), true, None),
    ] {
        let mut pulses = train(&[shape]);
        pulses[0].levels = RW;
        let doubt = coarse().own_doubt(at(&pulses, 0), Part::Whole, has_lost_gap);
        assert_eq!(doubt, expected, "{shape:?}, {has_lost_gap}");
    }
}

/// Of the first pulse, where the `shortest` so far lasted so many samples.
fn is_two(pulses: &[SeenPulse], part: Part, shortest: i64) -> bool {
    coarse().is_two_strobes(at(pulses, 0), part, Span::from_us(shortest))
}

#[test]
fn a_pulse_in_which_rs_moves_is_two_strobes_if_it_has_room_for_them() {
    let with_rs_moving = |shapes: &[(i64, i64)]| {
        let mut pulses = train(shapes);
        pulses[0].moved_inside = RS;
        pulses
    };
    let roomy = with_rs_moving(&[(9, 6)]);
    assert!(is_two(&roomy, Part::Whole, 3));
    assert!(!fine().is_two_strobes(at(&roomy, 0), Part::Whole, Span::from_us(3)));
    assert!(is_two(&with_rs_moving(&[(9, 2)]), Part::Whole, 1));
    assert!(is_two(&with_rs_moving(&[(9, 5), (9, 2)]), Part::Whole, 3));

    let mut tight = with_rs_moving(&[(9, 5)]);
    assert!(!is_two(&tight, Part::Whole, 3));
    tight[0].moved_twice_inside = RS;
    assert!(is_two(&tight, Part::Whole, 3));
    tight[0].moved_twice_inside = Pins::empty();
    tight[0].moved_inside = RW;
    assert!(is_two(&tight, Part::Whole, 3));
}

#[test]
fn a_high_nibble_of_about_twice_the_width_may_hold_its_low_one() {
    for (width, expected) in [(5, false), (6, true), (10, true), (11, false)] {
        let pulses = train(&[(1, width)]);
        assert_eq!(is_two(&pulses, Part::High, 3), expected, "{width}");
        assert!(!is_two(&pulses, Part::Low, 3));
    }
}

#[test]
fn where_gaps_are_wide_only_data_that_move_midway_show_two_nibbles() {
    for (moved_after, expected) in [(1, false), (4, true), (7, false)] {
        let mut pulses = train(&[(9, 8)]);
        pulses[0].data_moved_at = Some(pulses[0].rise + Span::from_us(moved_after));
        assert_eq!(is_two(&pulses, Part::High, 3), expected, "{moved_after}");
    }
}

#[test]
fn a_long_high_nibble_whose_low_one_follows_at_once_is_one_strobe() {
    let mut pulses = train(&[(1, 6), (1, 3)]);
    assert!(!is_two(&pulses, Part::High, 3));
    pulses[1].levels = RS;
    assert!(is_two(&pulses, Part::High, 3));
    assert!(is_two(&train(&[(1, 6), (2, 3)]), Part::High, 3));
}

#[test]
fn a_byte_opens_where_rs_changes_or_the_rhythm_leaves_a_pulse_alone() {
    let opens = |gaps: [i64; 3]| opens_byte(at(&train(&gaps.map(|gap| (gap, 2))), 1));
    assert!(opens([50, 50, 3]));
    assert!(!opens([50, 3, 3]));
    assert!(!opens([3, 50, 3]));

    let mut pulses = train(&[(50, 2), (50, 2), (3, 2)]);
    assert!(!opens_byte(at(&pulses, 0)));
    pulses[2].levels = RS;
    assert!(!opens_byte(at(&pulses, 1)));
    assert!(opens_byte(at(&pulses, 2)));
    make_stray(&mut pulses[1]);
    assert!(!opens_byte(at(&pulses, 2)));
}

#[test]
fn a_byte_surely_began_after_a_pause_or_a_change_of_rs() {
    let mut pulses = train(&[(50, 2), (3, 2), (50, 2), (3, 2)]);
    pulses[3].levels = RS;
    let began = [0, 1, 2, 3].map(|index| surely_began_byte(at(&pulses, index)));
    assert_eq!(began, [true, false, true, true]);
}
