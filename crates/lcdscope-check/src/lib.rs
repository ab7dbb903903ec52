//! Profiles, rules, verdicts and the report's data. Knows nothing of how a report is shown.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! [`check`] listens to one pass of the decoder. Each rule is a file under `rules/`: its text, its limits and the
//! few lines that pick its two edges. A rule hands those to a tally, which judges them against the capture's
//! resolution and keeps counts, a histogram and the worst case with the edges around it. So the [`Report`] has a
//! fixed size, and nothing reads the capture twice.
//!
//! ```
//! use lcdscope_capture::Span;
//! use lcdscope_check::{Bound, Verdict};
//!
//! // 250 ns, seen at 24 MHz, may or may not be the 230 ns that the datasheet wants.
//! let verdict = Bound::Minimum.judge(Span::from_ns(250), Span::from_ps(41_666), Span::from_ns(230));
//! assert_eq!(verdict, Verdict::Inconclusive);
//! ```

mod advice;
mod busy;
mod checker;
mod conclude;
mod distribution;
mod estimate;
mod evidence;
mod headroom;
mod listing;
mod options;
mod pmp;
mod profile;
mod report;
mod rule;
mod rules;
mod settings;
mod start_up;
mod tally;
mod verdict;

pub use checker::{check, check_with};
pub use distribution::{Bucket, Distribution};
pub use evidence::{Dimension, Evidence};
pub use options::CheckOptions;
pub use profile::{ExecutionClass, Procedure, Profile, SLOWEST_FOSC};
pub use report::*;
pub use rule::{Interval, Level, Rule, RuleId};
pub use rules::RULES;
pub use settings::{Settings, TargetSettings};
pub use verdict::{Bound, RuleVerdict, Verdict};
