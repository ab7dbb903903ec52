//! Modules behind chips, and controllers that are not quite an HD44780.

mod chips;
mod dialects;
mod registers;
mod strangers;

use lcdscope_testkit::Bus;

const MS: u64 = 1_000_000_000;

fn greeted(mut bus: Bus) -> Bus {
    bus.gap(50e6).start_up().text("Hello, world");
    bus
}
