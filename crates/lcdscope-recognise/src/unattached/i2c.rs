//! Finds an I²C bus that a program works by hand.

use lcdscope_core::{Change, Span};
use lcdscope_hd44780::bridge::{Heard, I2c, LinkEvent};
use lcdscope_hd44780::{SerialEvent, Via, Wire};

use crate::inference::latch::edge_counts;

/// An address and its acknowledge take nine clocks.
const FEWEST_CLOCK_EDGES: usize = 18;
/// Bounds the work for each pair of lines.
const SURVEYED_CHANGES: usize = 20_000;

/// SDA and SCL, if a backpack is called on two of the lines, whether or not it seems to answer.
pub fn find_i2c_lines(changes: &[Change]) -> Option<[usize; 2]> {
    let changes = &changes[..changes.len().min(SURVEYED_CHANGES)];
    // An open-drain line moves between low and no level at all.
    let released = |change: &Change| Change::known(change.at, change.high | change.unknown);
    let changes: Vec<Change> = changes.iter().map(released).collect();
    let edges = edge_counts(&changes);
    let lines = |fewest: usize| (0..edges.len()).filter(move |&line| edges[line] >= fewest);
    let pairs = lines(FEWEST_CLOCK_EDGES).flat_map(|scl| lines(2).map(move |sda| [sda, scl]));
    let scored = pairs.filter(|[sda, scl]| sda != scl);
    let scored = scored.map(|pair| (calls(&changes, pair), pair));
    let (best, pair) = scored.max_by_key(|&(calls, _)| calls)?;
    (best > 0).then_some(pair)
}

/// How often a backpack's address is called, less the frames that are broken.
fn calls(changes: &[Change], [sda, scl]: [usize; 2]) -> usize {
    let mut bus = I2c::new(Wire::straight(sda), Wire::straight(scl), &[], Span::ZERO);
    let is_backpacks = |address| Via::all().any(|via| via.can_have_address(address));
    let mut calls: usize = 0;
    let mut count = |heard: Heard| {
        let is_call = matches!(
            heard.event,
            LinkEvent::Refused | LinkEvent::Serial(SerialEvent::Selected)
        );
        calls += usize::from(is_call && heard.address.is_some_and(is_backpacks));
    };
    for change in changes.iter().map(Some).chain([None]) {
        bus.step(change, &mut count);
    }
    let unfinished = bus.unanswered_call();
    calls += usize::from(unfinished.is_some_and(is_backpacks));
    calls.saturating_sub(bus.broken_frames)
}
