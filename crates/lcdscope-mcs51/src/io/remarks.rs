//! Words on what the peripherals did.

use lcdscope_core::text::counted;
use lcdscope_core::{Prose, Span};
use lcdscope_mcu::CaveatKind::{Assumption, Trap, Unmodelled};
use lcdscope_mcu::{Caveat, Observations, Scope};

use super::state::Io;
use crate::registers::{AUXR, SCON};

/// Datasheets allow RD and WR to be 100 ns shorter than half a cycle, and most modules need 230 ns.
const SHORTEST_SURE_STROBE: Span = Span::from_ns(330);

/// What most makers have at an address that Intel left free.
fn usual_name(address: u8) -> Option<&'static str> {
    Some(match address {
        AUXR => "AUXR",
        0x8F => "CKCON",
        0x91 | 0x92 => "P1's mode",
        0x93 | 0x94 => "P0's mode",
        0x95 | 0x96 => "P2's mode",
        0x97 => "CLK_DIV",
        SCON => "SCON, to receive in mode 0",
        0xA2 => "AUXR1",
        0xB1 | 0xB2 => "P3's mode",
        0xB7 => "IPH",
        0xC9 => "T2MOD",
        _ => return None,
    })
}

fn register_name(address: u8) -> String {
    match usual_name(address) {
        Some(name) => format!("{name}, at 0x{address:02X}"),
        None => format!("the register at 0x{address:02X}"),
    }
}

impl Io {
    pub fn observations(&self) -> Observations {
        let lost = (self.uart.lost_bytes > 0).then(|| {
            let bytes = counted(self.uart.lost_bytes, "byte");
            format!("The UART lost {bytes}: the firmware clears RI too late.")
        });
        let is_listening = self.uart.is_listening(&self.registers);
        let unmodelled = self.diary.unmodelled.iter().copied();
        Observations {
            notes: lost.into_iter().map(Prose::from).collect(),
            unmodelled: unmodelled.map(register_name).collect(),
            caveats: self.caveats().into_iter().flatten().collect(),
            awaited_uarts: is_listening.then_some(0).into_iter().collect(),
            ..Observations::default()
        }
    }

    fn caveats(&self) -> [Option<Caveat>; 6] {
        let diary = &self.diary;
        let watchdog = diary.first_watchdog_reset.map(|at| Caveat::trap(at, format!(
                "the watchdog reset the chip {}. Write 0x1E and then 0xE1 to WDTRST at least every \
                 16,383 cycles, in the waits too",
                counted(diary.watchdog_resets, "time")
            )));
        let short_strobe = diary.external_bus.caveat(
            Unmodelled,
            |_| Scope::MemoryBus,
            "the edges of RD and WR, which may take 100 ns off a strobe that is this short",
        );
        let strobe = self.link.clock.rate().period().times(0.5);
        [
            watchdog,
            short_strobe.filter(|_| strobe < SHORTEST_SURE_STROBE),
            diary.held_low.caveat(
                Trap,
                Scope::DataLines,
                "the firmware reads the module with a 0 in the latch of {pins}, and such a pin \
                 pulls low and reads 0. Write 1 to every data line first, as in `P1 = 0xFF`",
            ),
            diary.floating.caveat(
                Assumption,
                Scope::Lines,
                "P0 has no pull-ups of its own. The board is taken to have them on {pins}.",
            ),
            diary.external_bus.caveat(
                Unmodelled,
                Scope::Lines,
                "MOVX, which moves {pins} unless the part has that RAM inside it",
            ),
            (diary.serial).caveat(Unmodelled, Scope::Lines, "SBUF, which moves {pins}"),
        ]
    }
}
