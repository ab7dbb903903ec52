//! The command line: flags in, an exit code out. Each subcommand is a module of `commands`.

mod args;
mod bench;
mod build;
mod child;
mod commands;
mod console;
mod exit;
mod failure;
mod features;
mod judge;
mod logging;
mod output;
mod progress;
mod scratch;
mod signals;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use lcdscope_core::Result;

use crate::exit::Exit;
use crate::output::report::Destination;

/// A timing verifier for HD44780 character LCD buses
#[derive(Parser)]
#[command(
    name = "lcdscope",
    version,
    max_term_width = 110,
    after_help = "\
Examples:
  lcdscope check captures/conformance-polled-8bit.vcd  # exits 0
  lcdscope explain tw  # exits 0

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
    Init(commands::init::Args),
    Grade(commands::grade::Args),
    Compare(commands::compare::Args),
    Explain(commands::explain::Args),
    Profiles(commands::profiles::Args),
    Devices(commands::devices::Args),
    Completions(commands::completions::Args),
    Man(commands::man::Args),
}

fn dispatch(command: Command, destination: Option<&Destination>) -> Result<Exit> {
    match command {
        Command::Check(args) => commands::check::run(args, destination),
        Command::Decode(args) => commands::decode::run(&args),
        Command::Info(args) => commands::info::run(&args),
        Command::Run(args) => commands::run::run(args, destination),
        Command::Init(args) => commands::init::run(&args),
        Command::Grade(args) => commands::grade::run(args),
        Command::Compare(args) => commands::compare::run(&args),
        Command::Explain(args) => commands::explain::run(&args),
        Command::Profiles(args) => commands::profiles::run(&args),
        Command::Devices(args) => commands::devices::run(&args),
        Command::Completions(args) => commands::completions::run(&args, Cli::command()),
        Command::Man(args) => commands::man::run(&args, Cli::command()),
    }
}

fn main() -> ExitCode {
    logging::start();
    if let Some(code) = build::limits::serve() {
        return code;
    }
    let command = match Cli::try_parse() {
        Ok(cli) => cli.command,
        Err(usage) => return ExitCode::from(failure::of_usage(&usage) as u8),
    };
    let has_work_to_finish = matches!(
        command,
        Command::Run(_) | Command::Init(_) | Command::Grade(_)
    );
    let destination = match &command {
        Command::Check(args) => args.destination(),
        Command::Run(args) => args.destination(),
        _ => None,
    };
    signals::handle_interrupts(has_work_to_finish, destination.clone());
    // A library's panic on a damaged file must end as "could not judge", like any other bad input.
    let outcome = signals::without_panics(|| dispatch(command, destination.as_ref()));
    let exit = outcome.unwrap_or_else(|error| failure::fail(error, destination.as_ref()));
    ExitCode::from(exit as u8)
}

#[cfg(test)]
mod tests {
    use lcdscope_core::{Action, Setting};
    use lcdscope_report::flags;
    use strum::VariantArray;

    use super::*;

    fn has_flag(command: &clap::Command, flag: &str) -> bool {
        command
            .get_arguments()
            .any(|argument| argument.get_long() == Some(flag))
    }

    #[test]
    fn every_setting_that_a_hint_can_name_is_a_flag() {
        let cli = Cli::command();
        for setting in Setting::VARIANTS {
            let mut commands = cli.get_subcommands();
            assert!(
                commands.any(|command| has_flag(command, setting.key())),
                "{setting:?}"
            );
        }
    }

    #[test]
    fn every_action_that_a_hint_can_name_is_a_command() {
        let cli = Cli::command();
        for &action in Action::VARIANTS {
            let words: Vec<&str> = flags::arguments(action).split(' ').collect();
            let command = cli.find_subcommand(words[0]).unwrap();
            for flag in words.iter().filter_map(|word| word.strip_prefix("--")) {
                assert!(has_flag(command, flag), "{action:?}");
            }
        }
    }
}
