//! Timers 0, 1 and 2. Each counts machine cycles, or the falls of its pin.

use lcdscope_mcu::{McuPin, NEVER, PinSet};

use crate::registers::{
    EXF2, RCAP2H, RCAP2L, RCLK, Registers, T2CON, TCLK, TCON, TF0, TF1, TF2, TH0, TH1, TH2, TL0,
    TL1, TL2, TMOD, TR0, TR1, TR2,
};

pub(super) const INT_PINS: [McuPin; 2] = [McuPin::new(26), McuPin::new(27)];
const COUNTED_PINS: [McuPin; 2] = [McuPin::new(28), McuPin::new(29)];
const T2_PIN: McuPin = McuPin::new(8);
const T2EX_PIN: McuPin = McuPin::new(9);
/// All that a timer or an interrupt can listen to.
pub(super) const SENSED_PINS: PinSet = PinSet(0x3C00_0300);

// Each half of TMOD.
const GATE: u8 = 0x08;
const COUNTS_PIN: u8 = 0x04;
const MODE: u8 = 0x03;
// T2CON.
const EXEN2: u8 = 0x08;
const T2_COUNTS_PIN: u8 = 0x02;
const CAPTURES: u8 = 0x01;
/// As a source of the baud rate, timer 2 counts every second clock.
const BAUD_COUNTS_PER_CYCLE: u64 = 6;

/// A timer that is running, as its mode makes it.
#[derive(Debug, Clone, Copy)]
struct Counter {
    low: u8,
    /// The register with the upper bits, if there are any.
    high: Option<u8>,
    /// How many bits of the low register count.
    low_bits: u32,
    /// Where it goes on from after an overflow.
    reload: u64,
    /// The register and the mask of the flag that it then sets. The mask may be 0.
    flag: (u8, u8),
    /// The pin whose falls it counts in place of cycles.
    pin: Option<McuPin>,
}

impl Counter {
    fn modulus(self) -> u64 {
        1 << (self.low_bits + self.high.map_or(0, |_| u8::BITS))
    }

    fn low_mask(self) -> u8 {
        u8::MAX >> (u8::BITS - self.low_bits)
    }

    fn value(self, registers: &Registers) -> u64 {
        let high = self.high.map_or(0, |high| u64::from(registers[high]));
        high << self.low_bits | u64::from(registers[self.low] & self.low_mask())
    }

    fn count(self, registers: &mut Registers, counts: u64) {
        let mut value = self.value(registers) + counts;
        if let Some(past) = value.checked_sub(self.modulus()) {
            value = self.reload + past % (self.modulus() - self.reload);
            registers[self.flag.0] |= self.flag.1;
        }
        let mask = self.low_mask();
        registers[self.low] = registers[self.low] & !mask | value as u8 & mask;
        if let Some(high) = self.high {
            registers[high] = (value >> self.low_bits) as u8;
        }
    }
}

/// Timer 0 or 1, if it is running. `high` are the pins that read so.
fn counter(registers: &Registers, number: usize, high: PinSet) -> Option<Counter> {
    let control = registers[TMOD] >> (4 * number);
    let (low, upper) = [(TL0, TH0), (TL1, TH1)][number];
    let (runs, flag) = [(TR0, TF0), (TR1, TF1)][number];
    // While timer 0 is split, its upper half has timer 1's bits of TCON.
    let has_lost_bits = number == 1 && registers[TMOD] & MODE == 3;
    let is_gated = control & GATE != 0 && !high.has(INT_PINS[number]);
    let is_held = number == 1 && control & MODE == 3;
    if !(has_lost_bits || registers.has(TCON, runs)) || is_gated || is_held {
        return None;
    }
    let mode = control & MODE;
    Some(Counter {
        low,
        high: (mode < 2).then_some(upper),
        low_bits: if mode == 0 { 5 } else { u8::BITS },
        reload: u64::from(registers[upper]) * u64::from(mode == 2),
        flag: (TCON, flag * u8::from(!has_lost_bits)),
        pin: (control & COUNTS_PIN != 0).then_some(COUNTED_PINS[number]),
    })
}

fn upper_half_of_timer_0(registers: &Registers) -> Option<Counter> {
    (registers[TMOD] & MODE == 3 && registers.has(TCON, TR1)).then_some(Counter {
        low: TH0,
        high: None,
        low_bits: u8::BITS,
        reload: 0,
        flag: (TCON, TF1),
        pin: None,
    })
}

fn timer_2_reload(registers: &Registers) -> u64 {
    u16::from_be_bytes([registers[RCAP2H], registers[RCAP2L]]).into()
}

/// As a source of the baud rate it raises no flag, and its count may not be read.
fn timer_2(registers: &Registers) -> Option<Counter> {
    let is_counting = registers.has(T2CON, TR2) && !registers.has(T2CON, RCLK | TCLK);
    is_counting.then(|| Counter {
        low: TL2,
        high: Some(TH2),
        low_bits: u8::BITS,
        reload: timer_2_reload(registers) * u64::from(!registers.has(T2CON, CAPTURES)),
        flag: (T2CON, TF2),
        pin: registers.has(T2CON, T2_COUNTS_PIN).then_some(T2_PIN),
    })
}

fn running(registers: &Registers, high: PinSet) -> impl Iterator<Item = Counter> + use<> {
    let all = [
        counter(registers, 0, high),
        counter(registers, 1, high),
        upper_half_of_timer_0(registers),
        timer_2(registers),
    ];
    all.into_iter().flatten()
}

/// So many `cycles` have passed, with the pins `high` throughout.
pub(super) fn advance(registers: &mut Registers, cycles: u64, high: PinSet) {
    for counter in running(registers, high).filter(|it| it.pin.is_none()) {
        counter.count(registers, cycles);
    }
}

/// The cycles until a timer next sets a flag that is clear.
pub(super) fn cycles_to_flag(registers: &Registers, high: PinSet) -> u64 {
    let will_flag = |it: &Counter| it.pin.is_none() && it.flag.1 & !registers[it.flag.0] != 0;
    let flagging = running(registers, high).filter(will_flag);
    let cycles = flagging.map(|it| it.modulus() - it.value(registers));
    cycles.min().unwrap_or(NEVER)
}

pub(super) fn hear_falls(registers: &mut Registers, fallen: PinSet, high: PinSet) {
    for counter in running(registers, high) {
        if counter.pin.is_some_and(|pin| fallen.has(pin)) {
            counter.count(registers, 1);
        }
    }
    if fallen.has(T2EX_PIN) && registers.has(T2CON, EXEN2) {
        registers[T2CON] |= EXF2;
        for (count, kept) in [(TL2, RCAP2L), (TH2, RCAP2H)] {
            match registers.has(T2CON, CAPTURES) {
                _ if registers.has(T2CON, RCLK | TCLK) => {}
                true => registers[kept] = registers[count],
                false => registers[count] = registers[kept],
            }
        }
    }
}

/// The cycles of sixteen overflows of the timer that the bit `choice` of T2CON gives the UART.
/// Timer 1's count twice unless the rate `is_doubled`. `None` if that timer is stopped.
pub(super) fn baud_cycles(registers: &Registers, choice: u8, is_doubled: bool) -> Option<u64> {
    const OVERFLOWS: u64 = 16;

    if registers.has(T2CON, choice) {
        let counts = OVERFLOWS * ((1 << 16) - timer_2_reload(registers));
        return (registers.has(T2CON, TR2)).then_some(counts.div_ceil(BAUD_COUNTS_PER_CYCLE));
    }
    let timer = counter(registers, 1, !PinSet::NONE).filter(|it| it.pin.is_none())?;
    Some((OVERFLOWS * (timer.modulus() - timer.reload)) << u8::from(!is_doubled))
}
