//! The command line: flags in, an exit code out. Each subcommand is a module of `commands`.

mod args;
mod child;
mod commands;
mod console;
mod features;
mod judge;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use lcdscope_capture::Result;

/// The exit codes, which scripts depend on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Exit {
    Pass = 0,
    Fail = 1,
    CouldNotJudge = 2,
    Inconclusive = 3,
}

/// A timing verifier for HD44780 character LCD buses
#[derive(Parser)]
#[command(
    name = "lcdscope",
    version,
    max_term_width = 110,
    after_help = "\
Examples:
  lcdscope check captures/conformance-polled-8bit.vcd
  lcdscope explain tw

Exit codes: 0 pass (warnings included), 1 fail, 2 could not judge, 3 inconclusive."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Check(commands::check::Args),
    Decode(commands::decode::Args),
    Info(commands::info::Args),
    Run(commands::run::Args),
    Grade(commands::grade::Args),
    Compare(commands::compare::Args),
    Explain(commands::explain::Args),
    Profiles(commands::profiles::Args),
    Devices(commands::devices::Args),
    Completions(commands::completions::Args),
    Man(commands::man::Args),
}

fn dispatch(command: Command) -> Result<Exit> {
    match command {
        Command::Check(args) => commands::check::run(args),
        Command::Decode(args) => commands::decode::run(&args),
        Command::Info(args) => commands::info::run(&args),
        Command::Run(args) => commands::run::run(args),
        Command::Grade(args) => commands::grade::run(args),
        Command::Compare(args) => commands::compare::run(&args),
        Command::Explain(args) => commands::explain::run(&args),
        Command::Profiles(args) => commands::profiles::run(&args),
        Command::Devices(args) => commands::devices::run(&args),
        Command::Completions(args) => commands::completions::run(&args),
        Command::Man(args) => commands::man::run(&args),
    }
}

fn main() -> ExitCode {
    let command = Cli::parse().command;
    console::handle_interrupts(matches!(command, Command::Run(_) | Command::Grade(_)));
    // A library's panic on a damaged file must end as "could not judge", like any other bad input.
    let outcome = console::without_panics(|| dispatch(command));
    ExitCode::from(outcome.unwrap_or_else(|error| console::fail(&error)) as u8)
}
