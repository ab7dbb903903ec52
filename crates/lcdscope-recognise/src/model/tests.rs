use lcdscope_testkit::Bus;

use super::*;
use crate::edits::{Edit, EditSearch};
use crate::scripts::{greeting, latches_of};

fn fit(latches: &[Latch], has_low_lines: bool) -> Fit {
    Sample::new(latches, has_low_lines, Known::default()).best_fit()
}

fn with_lines(latches: &[Latch], change: impl Fn(u64) -> u64) -> Vec<Latch> {
    let changed = |latch: &Latch| Latch {
        lines: change(latch.lines),
        ..*latch
    };
    latches.iter().map(changed).collect()
}

#[test]
fn a_start_up_and_some_text_are_decisive_at_either_width() {
    for (bus, has_low_lines) in [(Bus::four_bit(), false), (Bus::eight_bit(), true)] {
        let fit = fit(&latches_of(&greeting(bus)), has_low_lines);
        assert!(fit.gain > threshold::DECISIVE, "{fit:?}");
        assert!(fit.summary.has_start_up() && fit.summary.has_text());
        assert_eq!(fit.start, Start::EightBit);
    }
}

#[test]
fn random_levels_gain_nothing() {
    for seed in 0..50 {
        let mut random = fastrand::Rng::with_seed(seed);
        let latch = |_| Latch::new(random.u64(..0x200), Span::from_us(100), false);
        let latches = Vec::from_iter((0..100).map(latch));
        assert!(fit(&latches, true).gain < threshold::PLAUSIBLE, "{seed}");
    }
}

#[test]
fn any_two_data_lines_swapped_read_clearly_worse() {
    let latches = latches_of(&greeting(Bus::eight_bit()));
    let right = fit(&latches, true).gain;
    for (one, other) in (0..8).flat_map(|one| (0..one).map(move |other| (one, other))) {
        let swapped = with_lines(&latches, |lines| {
            let differ = (lines >> one ^ lines >> other) & 1;
            lines ^ (differ << one | differ << other)
        });
        let lead = right - fit(&swapped, true).gain;
        assert!(lead > threshold::CLEAR_LEAD, "DB{one}, DB{other}: {lead}");
    }
}

#[test]
fn the_start_is_found_from_the_middle_of_a_text() {
    let mut bus = Bus::four_bit();
    let latches = latches_of(&bus.text("Temperature is rising").wave());
    assert_eq!(fit(&latches, false).start, Start::HighNibble);
    assert_eq!(fit(&latches[1..], false).start, Start::LowNibble);
}

#[test]
fn a_screen_that_is_sent_again_is_hardly_more_evidence() {
    let gain = |times: usize| {
        let mut bus = Bus::eight_bit();
        for _ in 0..times {
            bus.commands(&[0x80]).text("Level: 42 %");
        }
        fit(&latches_of(&bus.wave()), true).gain
    };
    assert!((gain(12) - gain(2)).abs() < threshold::CLEAR_LEAD);
}

#[test]
fn a_bar_graph_and_katakana_read_as_traffic() {
    let bar = [[0xFF; 9].as_slice(), &[2], &[b' '; 6]].concat();
    for codes in [&bar[..], &[0xBA, 0xDD, 0xC6, 0xC1, 0xCA, 0xB5, 0xDD, 0xC4]] {
        let mut bus = Bus::four_bit();
        let fit = fit(&latches_of(&bus.start_up().data(codes).wave()), false);
        assert!(fit.gain > threshold::CONVINCING, "{codes:X?}: {fit:?}");
    }
}

#[test]
fn a_second_screen_must_read_far_better() {
    let screen = |codes: &[u8]| [codes.to_vec()];
    let garbled = screen(&[0x86, 0x56, 0xC6, 0xC6, 0xF2, 0x07, 0x76, 0xF7, 0x26, 0xC6]);
    assert!(reads_far_better(&screen(b"Hello world"), &garbled));
    assert!(!reads_far_better(&screen(b"ffvv"), &screen(b"fgvw")));
}

fn edit_search(latches: &[Latch], has_low_lines: bool) -> EditSearch<'_> {
    EditSearch {
        latches,
        starts: &[Start::EightBit],
        conditions: Conditions::new(has_low_lines, TextPrior::Plain),
    }
}

#[test]
fn the_search_with_edits_finds_a_nibble_too_many() {
    let mut latches = latches_of(&greeting(Bus::four_bit()));
    let after_start_up = 14;
    let extra = Latch::new(0x190, Span::from_us(100), false);
    latches.insert(after_start_up, extra);
    let search = edit_search(&latches, false);
    let mended = search.best(Edit::DropOne, |_| Some(0.0));
    assert_eq!(mended.first_edit, Some(after_start_up));
    assert!(search.unedited().surprise - mended.surprise > threshold::FAR_BETTER);
}

#[test]
fn freeing_a_line_helps_only_if_it_is_stuck() {
    let gain = |latches: &[Latch]| {
        let search = edit_search(latches, true);
        let freed = search.best(Edit::Free(Pin::Rs), |_| Some(surprise::EDIT));
        search.unedited().surprise - freed.surprise
    };
    let sound = latches_of(&greeting(Bus::eight_bit()));
    assert!(gain(&sound) < threshold::SUSPICIOUS);
    assert!(gain(&with_lines(&sound, |lines| lines & !0x100)) > threshold::SUSPICIOUS);
}
