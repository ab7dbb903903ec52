//! Finds the bus among the pins of a simulated microcontroller that has nothing on them yet.
//!
//! A program may send a dozen bytes in all, which is too few for the inference that captures get.
//! But it is seen from its start, and most people wire the data lines to pins in a row. So each row
//! of pins is tried first, and the general inference has to do clearly better.

mod found;
mod i2c;
mod rows;
mod sense;
mod writes;

use lcdscope_core::{Change, Channel, ErrorKind, Gather, Result, Span};
use lcdscope_hd44780::DecodeOptions;

pub use self::found::FoundBus;
pub use self::i2c::find_i2c_lines;
use self::rows::Rows;
pub use self::sense::reads_as_driver;
use crate::settle::{Origin, settle};
use crate::wiring::plan::Plan;

/// Among the many more orders that are no row, one reads this much better by chance.
const UNTIDY_BITS: f32 = 8.0;
/// Enough for a start-up and a few screens behind any bridge.
const MOST_CHANGES: usize = 100_000;

/// The wiring that `changes` show, completing that of `options`. Line i is channel i, and a line
/// that was an output and has been let go is unknown. `ports` are equal for lines of one port.
pub fn find_bus(
    channels: &[Channel],
    ports: &[u8],
    changes: &[Change],
    options: &DecodeOptions,
) -> Result<FoundBus> {
    let plan = Plan::new(channels, options, Span::ZERO)?;
    let (held, ports) = on_wanted_lines(&plan, changes, ports);
    let rows = Rows::new(&plan.direct, &held, &ports);
    let in_row = plan.bridges.is_empty().then(|| rows.best()).flatten();
    if let Some(best) = in_row.as_ref().filter(|best| best.sense.is_flawless()) {
        return best.found();
    }
    let opening = &held[..held.len().min(MOST_CHANGES)];
    let settled = match (settle(&plan, opening, options, Origin::Unattached), &in_row) {
        (Ok(settled), _) => settled,
        (Err(_), Some(best)) => return best.found(),
        (Err(error), None) => {
            let is_lost =
                plan.bridges.is_empty() && !matches!(error.kind(), ErrorKind::Ambiguous(_));
            return is_lost.then(|| rows.by_wake_up()).flatten().ok_or(error);
        }
    };
    let setup = settled.setup;
    let general = FoundBus {
        map: setup.map,
        via: setup.via,
        i2c_address: setup.i2c_address,
        has_text: true,
    };
    let Some(best) = in_row.filter(|_| general.via.is_none()) else {
        return Ok(general);
    };
    let is_beaten = rows.sense_of(&settled.wiring) > best.sense.bits + UNTIDY_BITS;
    match best.found() {
        Err(error) if matches!(error.kind(), ErrorKind::Ambiguous(_)) => Ok(general),
        found if !is_beaten => found,
        _ => Ok(general),
    }
}

/// The same for a run that is still under way. It gives only a row that reads flawlessly and has no
/// rival, which is what [`find_bus`] would take without looking further.
pub fn find_sure_bus(
    channels: &[Channel],
    ports: &[u8],
    changes: &[Change],
    options: &DecodeOptions,
) -> Option<FoundBus> {
    let plan = Plan::new(channels, options, Span::ZERO).ok();
    let plan = plan.filter(|plan| plan.bridges.is_empty())?;
    let (held, ports) = on_wanted_lines(&plan, changes, ports);
    let best = Rows::new(&plan.direct, &held, &ports).best()?;
    best.found().ok().filter(|_| best.sense.is_flawless())
}

fn on_wanted_lines(plan: &Plan, changes: &[Change], ports: &[u8]) -> (Vec<Change>, Vec<u8>) {
    let gather = Gather::in_order(plan.wanted.iter().map(|&line| line as u32));
    let on_wanted = |change: &Change| Change {
        at: change.at,
        high: gather.apply(change.high),
        unknown: gather.apply(change.unknown),
    };
    let ports = plan.wanted.iter().map(|&line| ports[line]);
    (changes.iter().map(on_wanted).collect(), ports.collect())
}
