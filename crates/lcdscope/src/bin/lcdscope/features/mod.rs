//! The parts that a build may leave out. Without its feature, each fails with the flag that adds
//! it.

#[cfg_attr(not(feature = "sim"), path = "no_sim.rs")]
pub mod sim;
#[cfg_attr(not(feature = "tables"), path = "no_tables.rs")]
pub mod tables;

#[cfg(not(all(feature = "sim", feature = "tables")))]
fn missing(what: &str, feature: &str) -> lcdscope_core::Error {
    let cause = format!("this build of lcdscope has no {what}");
    let way_out = format!(
        "build or install it with `--features {feature}`; docs/install.md lists what that needs"
    );
    lcdscope_core::Error::unsupported(cause).help(way_out)
}
