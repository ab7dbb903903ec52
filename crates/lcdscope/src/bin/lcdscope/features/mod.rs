//! The simulator, which a build may leave out, and the error that names the flag to add a part.

#[cfg_attr(not(feature = "sim"), path = "no_sim.rs")]
pub mod sim;

#[cfg(not(all(feature = "sim", feature = "tables")))]
pub fn missing(what: &str, feature: &str) -> lcdscope_core::Error {
    let cause = format!("this build of lcdscope has no {what}");
    let way_out = format!(
        "build or install it with `--features {feature}`; docs/install.md lists what that needs"
    );
    lcdscope_core::Error::unsupported(cause).help(way_out)
}
