use clap::CommandFactory;
use lcdscope_capture::Result;

use crate::{Cli, Exit, console};

/// Print completions for a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcdscope completions bash > lcdscope.bash")]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub fn run(args: &Args) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "lcdscope", &mut script);
    console::print_exactly(&script)?;
    Ok(Exit::Pass)
}
