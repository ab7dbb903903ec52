//! The parts that a build may leave out. Without its feature, each fails with the flag that adds it.

#[cfg_attr(not(feature = "sim"), path = "no_sim.rs")]
pub mod sim;
#[cfg_attr(not(feature = "tables"), path = "no_tables.rs")]
pub mod tables;

#[cfg(not(all(feature = "sim", feature = "tables")))]
fn missing(what: &str, feature: &str) -> lcdscope_capture::Error {
    lcdscope_capture::Error::new(format!("this build of lcdscope has no {what}"))
        .help(format!("build or install it with `--features {feature}`; docs/install.md lists what that needs"))
}
