//! A timing verifier for HD44780 character LCD buses: the library behind the `lcdscope` command.
//!
//! A [`Checker`] judges a capture file, or a [`Trace`] that a driver made in a test on the host.
//! Its [`Report`] has the verdict, each rule's margin and the screen. To leave out polars, depend
//! on this crate with `default-features = false`.
//!
//! ```
//! use std::time::Duration;
//!
//! use lcdscope::{Checker, Pin, Trace, Verdict};
//! use lcdscope_driver::{Lcd, Size, Timed};
//!
//! // Pins and a delay for any embedded-hal 1.0 driver, on a clock of their own.
//! let trace = Trace::new(Duration::from_nanos(60));
//! let data = [Pin::Db4, Pin::Db5, Pin::Db6, Pin::Db7].map(|pin| trace.pin(pin));
//! let bus = Timed::new(trace.pin(Pin::Rs), trace.pin(Pin::E), data, trace.delay());
//! let mut lcd = Lcd::new(bus, Size::S16X2);
//! lcd.start()?;
//! lcd.print("Hello")?;
//!
//! let report = Checker::new().profile("any").expect_row("Hello").check_trace(&trace)?;
//! assert_eq!(report.verdict(), Verdict::Pass, "{}", report.to_text());
//! // In a test of your own: insta::assert_snapshot!(report.baseline());
//! assert!(report.baseline().contains("|Hello           |"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! This crate and `lcdscope-driver` are the stable API. The other `lcdscope-*` crates are internal.

mod checker;
mod error;
mod report;
mod trace;

pub use checker::Checker;
pub use error::Error;
pub use report::{Report, RuleResult, RuleVerdict, Verdict};
pub use trace::{Pin, Trace, TraceDelay, TracePin};
