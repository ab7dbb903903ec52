//! Programs that write noise to every register must neither panic nor hang the simulator.

use fastrand::Rng;
use lcdscope_avr::Avr;
use lcdscope_mcu::{Family, PinSet};

use crate::bench::{Bench, Program, time_of};

const CYCLES: u64 = 200_000;
const VECTOR_WORDS: u16 = 160;

// Instruction words, with r16 as their register.
const RJMP: u16 = 0xC000;
const IJMP: u16 = 0x9409;
const RETI: u16 = 0x9518;
const LDS: u16 = 0x9100;
const STS: u16 = 0x9300;
const SBI_OR_CBI: [u16; 2] = [0x9A00, 0x9800];
/// `sei`, `sleep`, `wdr` and `spm`.
const OTHERS: [u16; 4] = [0x9478, 0x9588, 0x95A8, 0x95E8];
const STACK_POINTER: u16 = 0x5D;

fn ldi(register: u16, value: u16) -> u16 {
    0xE000 | value << 4 & 0x0F00 | (register - 16) << 4 | value & 0x0F
}

/// Every vector returns at once. The commonest parts that need it have their stack set.
fn program(random: &mut Rng, part: &'static str) -> Program {
    let mut words = vec![RJMP | (VECTOR_WORDS - 1)];
    words.resize(VECTOR_WORDS.into(), RETI);
    if ["atmega8", "atmega16", "atmega32", "atmega128", "atmega162"].contains(&part) {
        words.extend([ldi(16, 2), STS, STACK_POINTER + 1]);
    }
    let io_end = random.choice([0x60, 0x60, 0xD0, 0x140]).unwrap();
    for _ in 0..random.usize(5..80) {
        let address = Some(random.u16(0x20..io_end)).filter(|it| !(0x5D..=0x5E).contains(it));
        let address = address.unwrap_or(0x8000);
        let value = random.u16(..0x100) & random.u16(..0x200).min(0xFF);
        match random.u8(..10) {
            0..=5 => words.extend([ldi(16, value), STS, address]),
            6 | 7 => words.extend([LDS, address]),
            8 => words.push(random.choice(SBI_OR_CBI).unwrap() | value),
            _ => words.push(random.choice(OTHERS).unwrap()),
        }
    }
    words.extend([ldi(30, VECTOR_WORDS), ldi(31, 0), IJMP]);
    let flash = words.into_iter().flat_map(u16::to_le_bytes).collect();
    Program { part, flash }
}

#[test]
fn noise_in_the_registers_leaves_time_running_forwards() {
    let mut random = Rng::with_seed(8515);
    let rounds = std::env::var("LCDSCOPE_MUTATIONS").map_or(4, |it| it.parse().unwrap());
    let mut finished = 0;
    for part in Avr.names().repeat(rounds) {
        let inputs = (1..20).map(|step| (step * 9_001, PinSet(random.u128(..))));
        let bench = Bench {
            inputs: inputs.collect(),
            heeded: PinSet(random.u128(..)),
            text: [0, 1, 2, 3].into(),
            ..Bench::default()
        };
        let (bench, mcu) = program(&mut random, part).run_on(bench, CYCLES);
        assert!(bench.moments.is_sorted_by_key(|it| it.cycle), "{part}");
        mcu.observations();
        finished += usize::from(mcu.now() >= time_of(CYCLES));
    }
    assert!(2 * finished > rounds * Avr.names().len(), "{finished}");
}
