//! The body of a coded block. Nearly all of the time goes here.

use lcdscope_core::Result;

use super::Take;
use super::alphabet::{END_OF_BLOCK, NONSENSE};
use super::bits::{Bits, damaged};
use super::block::Codes;
use super::window::Window;

/// Why a run of symbols ended.
enum Halt {
    EndOfBlock,
    NoInput,
    NoRoom,
    Nonsense,
}

pub(super) fn decode(
    codes: &Codes,
    bits: &mut Bits<'_>,
    window: &mut Window,
    take: &mut Take<'_>,
) -> Result<()> {
    loop {
        match run_fastest(codes, bits, window) {
            Halt::EndOfBlock => return Ok(()),
            Halt::NoInput => bits.read_more()?,
            Halt::NoRoom => window.hand_on(take)?,
            Halt::Nonsense => return Err(damaged()),
        }
    }
}

fn run_fastest(codes: &Codes, bits: &mut Bits<'_>, window: &mut Window) -> Halt {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2") {
        #[allow(unsafe_code)]
        // SAFETY: the processor was just seen to have both, which is all that the function needs.
        return unsafe { run_with_avx2(codes, bits, window) };
    }
    run(codes, bits, window)
}

/// The same code, which the compiler gives wider vectors.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi2")]
fn run_with_avx2(codes: &Codes, bits: &mut Bits<'_>, window: &mut Window) -> Halt {
    run(codes, bits, window)
}

/// It calls nothing on its usual path, so that the cursor and the writer stay in registers.
#[inline(always)]
fn run(codes: &Codes, bits: &mut Bits<'_>, window: &mut Window) -> Halt {
    let mut cursor = bits.cursor;
    let input = bits.buffer.as_slice();
    let mut output = window.writer();
    let halt = loop {
        if !output.has_room() {
            break Halt::NoRoom;
        }
        // Enough for both codes of a match, and for the extra bits of each.
        if !cursor.refill(input) {
            break Halt::NoInput;
        }
        let start = cursor;
        match codes.lengths.read(&mut cursor) {
            literal @ ..END_OF_BLOCK => output.push(literal as u8),
            END_OF_BLOCK => break Halt::EndOfBlock,
            NONSENSE => break Halt::Nonsense,
            value => {
                let distance = codes.distances.read(&mut cursor);
                let spelling = cursor.taken_since(&start);
                let comes_again = || cursor.refill(input) && cursor.take_if(spelling);
                if !output.repeat(distance, value - END_OF_BLOCK, comes_again) {
                    break Halt::Nonsense;
                }
            }
        }
    };
    bits.cursor = cursor;
    halt
}
