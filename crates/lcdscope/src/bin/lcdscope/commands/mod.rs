//! A module a subcommand: its flags as `Args`, and `run`.

pub mod check;
pub mod compare;
pub mod completions;
pub mod decode;
pub mod devices;
pub mod explain;
mod firmware;
pub mod grade;
pub mod info;
pub mod init;
pub mod man;
pub mod profiles;
pub mod run;
