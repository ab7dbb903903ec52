//! `lcdscope completions`.

use lcdscope_core::Result;

use crate::console;
use crate::exit::Exit;

/// Print completions for a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope completions bash > lcdscope.bash  # exits 0")]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub fn run(args: &Args, mut cli: clap::Command) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut cli, "lcdscope", &mut script);
    console::print_exactly(&script)?;
    Ok(Exit::Pass)
}
