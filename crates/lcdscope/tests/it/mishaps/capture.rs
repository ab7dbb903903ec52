//! The capture that comes of a driver and a mishap.

use fastrand::Rng;
use lcdscope_testkit::{Backpack, Chip, Design, Signal, Upset, Wave};

use super::driver::{Driver, Fault, between};
use super::mishap::Mishap;
use super::{firmware, neighbours};

const PS_PER_NS: f64 = 1e3;

impl Mishap {
    fn can_befall(self, driver: &Driver) -> bool {
        let (is_direct, content) = (driver.chip.is_none(), &driver.content);
        match self {
            Self::None
            | Self::DefaultNames
            | Self::StartUpAfterTraffic
            | Self::Stall
            | Self::BesideOtherLines
            | Self::UnnamedBesideOtherLines => true,
            Self::DisplayOff => content.last_text().is_some(),
            // A program that only replays a bus cannot wait for the module's answer.
            Self::AsFirmware => {
                let fits_flash = content.screens.concat().concat().len() <= 160;
                is_direct && !driver.is_polled && fits_flash
            }
            Self::FewStrobes => is_direct && driver.fault.is_none(),
            // Its two controllers are to show the same.
            Self::LateSecondEnable => is_direct && content.size() == "16x2" && content.shifts == 0,
            Self::ResetInMidByte | Self::WakeUpAsBytes => driver.is_four_bit,
            Self::OtherDevices | Self::WriteRefused => driver.chip.is_some_and(Chip::is_on_i2c),
            // With no latch, nothing shows where a byte should end.
            Self::BrokenFrame => driver.chip.is_some_and(|chip| chip != Chip::Hc164),
            Self::HalfOfEightBits => is_direct && !driver.is_four_bit,
            Self::RwUnprobed | Self::LostPolls | Self::HostReadsItself => {
                is_direct && driver.is_polled
            }
            Self::LostGaps => is_direct && driver.is_four_bit,
            // So slow a driver has no timing left to get wrong.
            Self::HandClocked => {
                is_direct
                    && !driver.is_polled
                    && !matches!(
                        driver.fault,
                        Some(Fault::NoWaitAfterClear | Fault::NoWaitAfterOneCharacter)
                    )
            }
            Self::WaitWithEnableHigh => {
                is_direct
                    && !driver.is_polled
                    && matches!(
                        driver.fault,
                        None | Some(Fault::RsWithEnable | Fault::WrongCharacter)
                    )
            }
            // The recording must hold the fault.
            Self::GuessedPlace => matches!(
                driver.fault,
                None | Some(
                    Fault::NoWaitAfterOneCharacter | Fault::ShortStrobe | Fault::WrongCharacter
                )
            ),
            _ => is_direct,
        }
    }

    pub fn driver(self, random: &mut Rng) -> Driver {
        let mut drivers = std::iter::repeat_with(|| Driver::random(random));
        let mut driver = drivers.find(|driver| self.can_befall(driver)).unwrap();
        let timing = &mut driver.timing;
        match self {
            Self::HandClocked => {
                timing.high = between(random, 20e6, 500e6);
                timing.data_set_up = timing.high + timing.set_up;
                [timing.low, timing.wait, timing.clear_wait] = [2.0 * timing.high; 3];
            }
            // Only the gaps are short.
            Self::LostGaps => {
                timing.high = between(random, 1_500.0, 4_000.0);
                timing.low = between(random, 300.0, 600.0);
                timing.set_up = 150.0;
                timing.data_set_up = timing.high + timing.set_up;
            }
            _ => {}
        }
        driver
    }

    pub fn capture(self, driver: &Driver, random: &mut Rng) -> Capture {
        let run = driver.run(self, random);
        let mut wave = run.bus.wave();
        let text_from = (run.text_from * PS_PER_NS) as u64;
        if self == Self::GuessedPlace {
            wave = wave.starting_at(text_from + 100_000);
        }
        if let Some(chip) = driver.chip {
            wave = wave.through(self.backpack(chip, &wave, random));
        }
        let wave = self.probed(wave, driver, random);
        let is_firmware = self == Self::AsFirmware && cfg!(feature = "sim");
        let file = match (self, self.rate(driver, random)) {
            _ if is_firmware => firmware::replaying(&wave, random),
            (Self::AsDump | Self::AsUnnamedDump, _) => self.dump(&wave, random),
            (_, Some(hz)) => wave.sampled(hz, random.f64()).sigrok_vcd(),
            (_, None) => wave.vcd(),
        };
        let needs_screen = self == Self::DisplayOff || driver.fault == Some(Fault::WrongCharacter);
        let is_expected = needs_screen || (random.bool() && self != Self::FewStrobes);
        let expected = driver.content.last_text().filter(|_| is_expected);
        Capture {
            file,
            is_firmware,
            size: match self {
                Self::LateSecondEnable => "40x4".to_owned(),
                _ => driver.content.size(),
            },
            expected: expected.unwrap_or_default(),
        }
    }

    /// With some other signals of the design beside the pins.
    fn dump(self, wave: &Wave, random: &mut Rng) -> String {
        let names = match self {
            Self::AsDump => ["lcd_rs", "lcd_rw", "lcd_e", "lcd_data"],
            _ => ["n12", "n7", "n31", "n4"],
        };
        let lines = [vec![0], vec![1], vec![2], (3..wave.names.len()).collect()];
        let mut design = Design::default();
        for (name, lines) in names.into_iter().zip(lines) {
            design.port(name, &Signal::of(wave, &lines));
        }
        let others = neighbours::lines(wave.end, random);
        for (line, name) in others.names.iter().enumerate() {
            design.add(&format!("tb.dut.{name}_x"), &Signal::of(&others, &[line]));
        }
        design.vcd(wave.end)
    }

    fn backpack(self, chip: Chip, wave: &Wave, random: &mut Rng) -> Backpack {
        let strobes = wave.flips(wave.channel("E")).count() / 2;
        let write = random.usize(4..strobes.max(5));
        Backpack {
            chip,
            address: match chip {
                Chip::Pcf8574 | Chip::Tca9534 => random.choice([0x20, 0x27, 0x3F]).unwrap(),
                Chip::OwnPort => random.choice([0x3C, 0x3E]).unwrap(),
                _ => random.choice([0x20, 0x23]).unwrap(),
            },
            layout: random
                .choice([Wave::USUAL_BACKPACK, [6, 5, 4, 0, 1, 2, 3]])
                .unwrap(),
            has_neighbours: self == Self::OtherDevices,
            upset: match self {
                Self::WriteRefused => Some((write, Upset::Refused)),
                Self::BrokenFrame => Some((write, Upset::ClockMissed)),
                _ => None,
            },
        }
    }

    /// `None` for a simulator's exact times.
    fn rate(self, driver: &Driver, random: &mut Rng) -> Option<u64> {
        let period = match self {
            Self::LostStrobes | Self::LostPolls => driver.timing.high * between(random, 1.02, 3.0),
            Self::LostGaps => driver.timing.low * between(random, 1.05, 2.4),
            _ if driver.chip.is_some_and(Chip::is_on_i2c) => {
                random.choice([1e3, 250.0, 125.0]).unwrap()
            }
            _ if driver.chip.is_some() => random.choice([125.0, 50.0]).unwrap(),
            // A set-up of no time at all fails only where a sample is shorter than its limit.
            _ => random.choice([None, Some(20.0), Some(10.0)]).unwrap()?,
        };
        Some((1e6 / period).round() as u64 * 1_000)
    }

    fn probed(self, wave: Wave, driver: &Driver, random: &mut Rng) -> Wave {
        let count = wave.names.len();
        let latched: Vec<usize> = (0..count).filter(|&line| wave.names[line] != "E").collect();
        let index = random.usize(..latched.len());
        let line = &wave.names[latched[index]];
        let is_high = random.bool();
        match self {
            Self::StuckLine => wave.stuck(line, is_high),
            Self::ProbeFallsOff => {
                let edges: Vec<u64> = wave.flips(wave.channel("E")).collect();
                let fall = 1 + 2 * random.usize(..edges.len() / 4);
                wave.stuck_from(edges[fall] + 100 * PS_PER_NS as u64, line, is_high)
            }
            Self::BridgedLines => {
                let neighbour = latched[if index == 0 { 1 } else { index - 1 }];
                wave.following(line, &wave.names[neighbour])
            }
            Self::MissingLine => wave.without(line),
            Self::RwUnprobed => wave.without("RW"),
            Self::HalfOfEightBits => {
                (0..4).fold(wave, |wave, line| wave.without(&format!("DB{line}")))
            }
            Self::DefaultNames => wave.unnamed(&plain_order(count, random)),
            Self::BesideOtherLines => wave.beside(&neighbours::lines(wave.end, random)),
            Self::UnnamedBesideOtherLines => {
                let wave = wave.beside(&neighbours::lines(wave.end, random));
                let mut order = plain_order(count, random);
                order.extend(count..wave.names.len());
                order.rotate_right(random.usize(..=wave.names.len() - count));
                wave.unnamed(&order)
            }
            Self::ShuffledProbes => {
                let mut order = Vec::from_iter(0..count);
                random.shuffle(&mut order);
                wave.unnamed(&order)
            }
            Self::FewStrobes => few_strobes(&wave, random),
            Self::HalfRenamed => {
                let order = plain_order(count, random);
                wave.rewired(&order, |channel| match &wave.names[order[channel]] {
                    name if name.starts_with("DB") => format!("D{channel}"),
                    name => name.clone(),
                })
            }
            Self::LateSecondEnable => with_second_controller(&wave, driver, random),
            _ => wave,
        }
    }
}

pub struct Capture {
    pub file: String,
    pub is_firmware: bool,
    pub size: String,
    /// The rows that the user expects, if any.
    pub expected: Vec<String>,
}

/// One to twenty strobes, from anywhere after the wake-up.
fn few_strobes(wave: &Wave, random: &mut Rng) -> Wave {
    let falls = Vec::from_iter(wave.flips(wave.channel("E")).skip(1).step_by(2));
    let first = random.usize(4..falls.len() - 1);
    let last = (first + random.usize(1..=20)).min(falls.len() - 1);
    let mut piece = wave.clone();
    piece.end = falls[last] + 100_000;
    piece.changes.retain(|change| change.at < piece.end);
    piece.starting_at(falls[first] + 100_000)
}

/// The data lines in a row, up or down, before or after the control lines in any order.
fn plain_order(count: usize, random: &mut Rng) -> Vec<usize> {
    let mut control: Vec<usize> = (0..count.min(3)).collect();
    let mut data: Vec<usize> = (control.len()..count).collect();
    random.shuffle(&mut control);
    if random.bool() {
        data.reverse();
    }
    if random.bool() {
        [control, data]
    } else {
        [data, control]
    }
    .concat()
}

/// Once the first controller has its screen, a second one gets the same from a sound driver.
fn with_second_controller(first: &Wave, driver: &Driver, random: &mut Rng) -> Wave {
    let sound = Driver {
        fault: None,
        ..driver.clone()
    };
    let second = sound.run(Mishap::None, random).bus.wave();
    let (enable, second_enable) = (first.channel("E"), first.names.len());
    let mut both = first.clone();
    both.names.push("E2".to_owned());
    for change in &second.changes {
        let strobe = change.levels >> enable & 1;
        both.set(
            first.end + change.at,
            change.levels & !(1 << enable) | strobe << second_enable,
        );
    }
    both.end = first.end + second.end;
    both
}
