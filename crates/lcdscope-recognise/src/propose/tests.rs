//! A design's proposer needs a whole dump, so the tests of the command have its cases.

use lcdscope_core::Span;
use lcdscope_hd44780::DecodeOptions;
use lcdscope_testkit::{Bus, Wave};

use super::*;
use crate::evidence::Origin;
use crate::rank::Choice;
use crate::scripts::{changes_of, channels_of, greeting};
use crate::wiring::plan::Plan;

fn ranking(wave: &Wave, proposers: &[Proposer]) -> Ranking {
    ranking_of(wave, Origin::Probes, proposers)
}

fn ranking_of(wave: &Wave, origin: Origin, proposers: &[Proposer]) -> Ranking {
    let options = DecodeOptions::default();
    let plan = Plan::new(&channels_of(wave), &options, Span::ZERO).unwrap();
    let changes = changes_of(&wave.rewired(&plan.wanted, |line| line.to_string()));
    let evidence = Evidence::new(&plan, &options, &changes, origin, &[]);
    rank(&evidence, proposers).unwrap().0
}

/// The clear best of what one proposer suggests.
fn chosen(wave: &Wave, proposer: Proposer) -> Option<String> {
    match ranking(wave, &[proposer]).choose() {
        Choice::Clear(best) => Some(best.hypothesis.describe()),
        _ => None,
    }
}

/// The channels in this `order`, under names that say nothing.
fn lettered(wave: &Wave, order: &[usize]) -> Wave {
    wave.rewired(order, |line| format!("x{line}"))
}

fn four_bit() -> Wave {
    greeting(Bus::four_bit())
}

#[test]
fn names_stand_even_for_nonsense_and_only_if_there_are_some() {
    let nonsense = Bus::four_bit().data(&[0x91, 0x1B, 0x9E]).wave();
    let found = chosen(&nonsense, names::propose).unwrap();
    assert!(
        found.contains("rs=RS") && found.contains("db7=DB7"),
        "{found}"
    );
    let unnamed = lettered(&four_bit(), &[0, 2, 3, 4, 5, 6]);
    assert_eq!(chosen(&unnamed, names::propose), None);
}

#[test]
fn a_row_of_data_lines_is_found_either_way_round() {
    for (order, db4) in [
        ([0, 2, 3, 4, 5, 6], "db4=x2"),
        ([0, 2, 6, 5, 4, 3], "db4=x5"),
    ] {
        let found = chosen(&lettered(&four_bit(), &order), parallel::in_a_row).unwrap();
        for pin in ["rs=x0", "e=x1", db4] {
            assert!(found.contains(pin), "{found}");
        }
    }
}

#[test]
fn eight_data_lines_are_found_in_any_order() {
    let shuffled = lettered(
        &greeting(Bus::eight_bit()),
        &[7, 2, 10, 4, 0, 9, 3, 6, 8, 5],
    );
    let found = chosen(&shuffled, parallel::in_any_order).unwrap();
    for pin in [
        "db4=x0", "e=x1", "db7=x2", "db1=x3", "rs=x4", "db0=x6", "db2=x9",
    ] {
        assert!(found.contains(pin), "{found}");
    }
}

#[test]
fn a_backpack_is_found_among_other_devices() {
    let wave = four_bit().over_i2c(&[0x3F], Wave::USUAL_BACKPACK, true);
    let found = chosen(&lettered(&wave, &[1, 0]), i2c::propose).unwrap();
    assert!(found.starts_with("pcf8574 at 0x3F"), "{found}");
    assert_eq!(chosen(&wave, shift::propose), None);
}

#[test]
fn two_backpacks_are_left_for_the_user_to_choose_between() {
    let wave = four_bit().over_i2c(&[0x26, 0x27], Wave::USUAL_BACKPACK, false);
    let choice = ranking(&wave, &ALL).choose();
    assert!(matches!(choice, Choice::Several(modules) if modules.len() == 2));
}

#[test]
fn a_shift_register_is_found_with_its_layout() {
    let wave = four_bit().through_shift_register([1, 0, 2, 6, 5, 4, 3]);
    let found = chosen(&lettered(&wave, &[2, 0, 1]), shift::propose).unwrap();
    assert!(found.contains("595") && found.contains("db4=Q6"), "{found}");
    assert_eq!(chosen(&wave, i2c::propose), None);
}

#[test]
fn nothing_stands_for_noise() {
    for seed in 0..4 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut wave = Wave::new(Vec::from_iter((0..8).map(|it| format!("x{it}"))), 0);
        for step in 1..2_000 {
            wave.set(step * 50_000_000, random.u64(..256));
        }
        assert!(matches!(ranking(&wave, &ALL).choose(), Choice::Nothing));
    }
}

#[test]
fn the_ranking_says_what_was_chosen_and_why() {
    let lines = ranking(&lettered(&four_bit(), &[0, 2, 3, 4, 5, 6]), &ALL).explain();
    assert!(lines[0].starts_with("chosen: traffic +"), "{lines:?}");
    assert!(lines[0].contains("for a row of lines"), "{lines:?}");
}

#[test]
fn a_wake_up_shows_a_programs_row_even_if_all_after_it_is_nonsense() {
    let mut bus = Bus::four_bit();
    let swapped = bus
        .wake_up()
        .commands(&[0x82, 0x10, 0x60, 0xC0])
        .data(&[0x84, 0x96]);
    let wave = lettered(&swapped.wave(), &[0, 2, 3, 4, 5, 6]);
    let Choice::Clear(best) = ranking_of(&wave, Origin::Unattached, &[wake_up::propose]).choose()
    else {
        panic!("no row was found");
    };
    let found = best.hypothesis.describe();
    assert!(
        ["rs=x0", "e=x1", "db4=x2"]
            .iter()
            .all(|pin| found.contains(pin)),
        "{found}"
    );
    assert_eq!(chosen(&wave, wake_up::propose), None);
}

#[test]
fn one_character_does_not_pin_down_eight_shuffled_lines() {
    let wave = Bus::eight_bit()
        .start_up()
        .commands(&[0x80])
        .text("********")
        .wave();
    let shuffled = lettered(&wave, &[7, 2, 10, 4, 0, 9, 3, 6, 8, 5]);
    assert!(matches!(ranking(&shuffled, &ALL).choose(), Choice::Nothing));
}

#[test]
fn a_bystander_does_not_stand_in_for_a_stuck_line() {
    let bus = greeting(Bus::four_bit()).stuck("DB4", false);
    for seed in 0..6 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut bystander, mut at) = (Wave::new(vec!["LED".into()], 0), 0);
        while at < bus.end {
            at += random.u64(20_000_000..300_000_000);
            bystander.set(at, bystander.levels() ^ 1);
        }
        let wave = lettered(&bus.beside(&bystander), &[4, 0, 6, 7, 2, 5, 3]);
        if let Choice::Clear(best) = ranking(&wave, &ALL).choose() {
            assert!(!best.hypothesis.describe().contains("x3"), "{seed}");
        }
    }
}
