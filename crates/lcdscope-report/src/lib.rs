//! One renderer a file. Knows the report's data, and nothing of how it was measured.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! The wording that renderers share is in [`phrases`], so a finding reads the same in a terminal, a
//! CI log and a page. Each renderer escapes users' text for its own medium. Terminal text always
//! carries colour codes; [`plain`], or the stream that it is written to, takes them out.
//!
//! ```
//! use lcdscope_check::RuleId;
//!
//! let page = lcdscope_report::plain(&lcdscope_report::lookup::explain(RuleId::Tw));
//! assert!(page.starts_with("tw (error): E high"));
//! ```

mod axis;
pub mod baseline;
pub mod compare;
mod diff;
mod explorer;
pub mod failure;
pub mod flags;
pub mod github;
pub mod html;
pub mod json;
pub mod junit;
pub mod lookup;
pub mod markdown;
pub mod phrases;
pub mod plots;
pub mod terminal;
pub mod text;
pub mod transfers;
pub mod viewers;
mod waveform;

/// Terminal text without its colours.
pub fn plain(styled: &str) -> String {
    anstream::adapter::strip_str(styled).to_string()
}
