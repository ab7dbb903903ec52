//! The wording that every renderer shares. It is plain text, not yet escaped for any medium.

mod advice;
mod board;
pub(crate) mod budget;
pub mod finding;
pub mod headroom;
pub mod rules;
pub mod screens;
pub mod summary;
mod unknown;
mod verdict;
