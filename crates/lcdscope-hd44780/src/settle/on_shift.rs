//! Shift registers: which lines are the data, the clock and the latch, and how the outputs are laid
//! out.

use lcdscope_core::{Change, Error, Result, Setting, prose};

use super::window::{Found, Window};
use crate::bridge::Via;
use crate::bridge::transport::shift::Shift;
use crate::bridge::transport::{Link, SerialEvent, SerialLine, TransportKind};
use crate::inference::infer::infer;
use crate::inference::latch::{EdgeCounts, edge_counts};
use crate::wire::Wire;

/// Bounds the work for each pair of lines.
const SURVEYED_CHANGES: usize = 20_000;
/// One register, or a chain of two or three.
const CLOCKS_PER_LATCH: [usize; 3] = [8, 16, 24];

#[derive(Clone, Copy)]
struct Clocks {
    clock: Wire,
    latch: Wire,
}

impl Clocks {
    /// The latches that follow a whole number of bytes.
    fn whole_bytes(self, held: &[Change]) -> usize {
        // The data do not matter here, so any line will do for them.
        let mut shift = Shift::new(self.clock, self.clock, self.latch);
        let mut clocks = 0;
        let mut whole = 0;
        for change in held.iter().take(SURVEYED_CHANGES + 1) {
            shift.step(change, |event| {
                if event == SerialEvent::Latched {
                    whole += usize::from(CLOCKS_PER_LATCH.contains(&clocks));
                    clocks = 0;
                } else {
                    clocks += 1;
                }
            });
        }
        whole
    }

    fn find(window: &Window<'_>, edges: &EdgeCounts) -> Option<Self> {
        let latches = window.choices(SerialLine::Rclk, edges);
        window
            .choices(SerialLine::Srclk, edges)
            .into_iter()
            .flat_map(|clock| latches.iter().map(move |&latch| Self { clock, latch }))
            .max_by_key(|clocks| clocks.whole_bytes(window.held))
    }
}

/// Finds the LCD behind the first of `bridges`, which are shift registers, that shows one.
pub(super) fn find(window: &Window<'_>, bridges: &[Via]) -> Result<Found> {
    let not_found = || {
        let way_out = prose![
            "name them, as in ",
            Setting::Map.example("ser=D0,srclk=D1,rclk=D2")
        ];
        Error::missing(format!(
            "the channels {} do not show a {}'s SER, SRCLK and RCLK",
            window.plan.direct.labels.join(", "),
            bridges.first().map_or("shift register", |via| via.name())
        ))
        .help(way_out)
    };
    let edges = edge_counts(window.held);
    let Clocks { clock, latch } = Clocks::find(window, &edges).ok_or_else(not_found)?;
    let mut data_lines = window.choices(SerialLine::Ser, &edges);
    data_lines.retain(|data| ![clock, latch].contains(data));

    let mut last_error = not_found();
    for (via, mapped) in window.mapped_bridges(bridges)? {
        // With the outputs given, nothing would tell one data line from another.
        if data_lines.len() > 1 && mapped.is_complete() {
            continue;
        }
        for &data in &data_lines {
            let link = Link::Shift(Shift::new(data, clock, latch));
            let bridge = window.bridge(via, link, &[data, clock, latch]);
            let changes = bridge.stage.preview(window.held);
            let outcome = if mapped.is_complete() {
                Ok(mapped.clone())
            } else {
                infer(&mapped, &changes, window.known_start)
            };
            match outcome {
                Ok(mut wiring) => {
                    wiring.is_inferred |= !window.plan.has_all_lines_of(TransportKind::Shift);
                    return Ok(Found {
                        wiring,
                        changes,
                        bridge: Some(bridge),
                    });
                }
                Err(error) => last_error = error,
            }
        }
    }
    Err(last_error)
}
