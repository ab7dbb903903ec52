//! The look-ahead takes short cuts through plain polls. They must not show.

use lcdscope_hd44780::{
    Bus, DecodeOptions, Hold, Listener, Module, Pin, Pins, Start, StartReason, Strobe, Transfer,
};

use super::*;

fn setup(random: &mut fastrand::Rng) -> Setup {
    let data = [Pins::DATA, Pins::DATA, Pins::HIGH_DATA][random.usize(..3)];
    Setup {
        wired: data | Pins::CONTROL | Pins::ENABLES | Pin::Vdd.mask(),
        lacks_bytes: false,
        scope: None,
        map: String::new(),
        is_inferred: false,
        is_design: false,
        is_simulated: false,
        via: None,
        lacks_directions: false,
        lacks_answers: false,
        i2c_address: None,
        i2c_clock_pulse: None,
        protocol: Default::default(),
        starts: [Start::EightBit; 2],
        start_reason: [StartReason::WakeUp, StartReason::BestFit][random.usize(..2)],
        glass: "16x2".parse().unwrap(),
        rom: Default::default(),
        rival: None,
        ranking: Vec::new(),
        better_map: None,
        other_enable: None,
        notes: Vec::new(),
    }
}

/// Mostly polls, with now and then anything at all.
fn traffic(random: &mut fastrand::Rng) -> Vec<PinChange> {
    let supply = Pin::Vdd.mask();
    let mut changes = Vec::new();
    let mut at = Time::ZERO;
    let mut put = |after_ns: i64, high: Pins| {
        at = at + Span::from_ns(after_ns);
        let unknown = Pins::empty();
        changes.push(PinChange { at, high, unknown });
    };
    put(0, supply);
    for _ in 0..1_500 {
        let mut rarely = |usual: i64, others: &[i64]| match random.u8(..40) {
            0 => others[random.usize(..others.len())],
            _ => usual,
        };
        let gap = rarely(2_000, &[40, 150, 50_000, 20_000_000]);
        let width = rarely(1_000, &[40, 100, 200, 5_000, 20_000_000]);
        let enable = Pin::enable(rarely(0, &[1]) as u8).mask();
        let lines = match random.u8(..) {
            0 => Pins::of_data([0x00, 0x28, 0x30, 0x38][random.usize(..4)]),
            1..10 => Pins::of_data(0x38),
            10..50 => Pins::of_data(random.u8(..)) | Pin::Rs.mask(),
            50..100 => Pins::of_data(random.u8(..4)) | Pin::Rw.mask(),
            _ => Pins::of_data(0x81) | Pin::Rw.mask(),
        };
        let resting = lines | supply;
        match random.u16(..400) {
            0 => put(500, Pins::empty()),
            1 => put(500, Pins::DATA | Pins::CONTROL | enable | supply),
            _ => put(gap / 2, resting),
        }
        put(gap / 2, resting | enable);
        let spoilt = Pins::of_data(if random.u8(..30) == 0 { 0x90 } else { 0 });
        put(width, resting ^ spoilt);
    }
    changes.dedup_by_key(|change| change.high);
    changes
}

#[derive(Default)]
struct Heard(Vec<String>);

impl Listener for Heard {
    fn strobe(&mut self, strobe: &Strobe) {
        self.0.push(format!("{strobe:?}"));
    }

    fn transfer(&mut self, transfer: &Transfer, _: &Module) {
        self.0.push(format!("{transfer:?}"));
    }

    fn hold(&mut self, hold: &Hold<'_>) {
        self.0.push(format!("{hold:?}"));
    }
}

/// What each reading hears, and how many plain polls there were.
fn hear(seed: u64, takes_short_cuts: bool) -> (Vec<String>, usize) {
    let mut random = fastrand::Rng::with_seed(seed);
    let setup = setup(&mut random);
    let changes = traffic(&mut random);
    let period = Span::from_ns([0, 10, 40, 100, 300][random.usize(..5)]);
    let mut lookahead =
        Lookahead::new(&setup, period, &TypicalTimings::default(), Some(Time::ZERO));
    for piece in changes.chunks(700) {
        lookahead.extend(piece.iter().copied());
        if random.u8(..4) == 0 {
            lookahead.note_loss(Loss::Unrecorded);
        }
    }
    let plain_polls = lookahead
        .pulses
        .iter()
        .filter(|it| it.is_plain_poll)
        .count();
    for pulse in lookahead.pulses.iter_mut() {
        pulse.is_plain_poll &= takes_short_cuts;
    }
    let mut marks = Vec::new();
    lookahead.finish(changes[changes.len() - 1].at, &mut marks);
    let first = Bus::new(&setup, &DecodeOptions::default());
    let mut heard = Heard::default();
    for mut bus in [first.second_reading(), first] {
        bus.expect(&marks);
        bus.read(&changes, &mut heard);
    }
    (heard.0, plain_polls)
}

#[test]
fn plain_polls_come_to_the_same_as_if_they_were_any_pulses() {
    for seed in 0..40 {
        let (heard, plain_polls) = hear(seed, true);
        let (expected, _) = hear(seed, false);
        assert!(plain_polls > 1_000, "seed {seed}: {plain_polls}");
        let difference = heard
            .iter()
            .zip(&expected)
            .find(|(one, other)| one != other);
        assert!(heard == expected, "seed {seed}: {difference:#?}");
    }
}
