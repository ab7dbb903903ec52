//! `--expect` and `--expect-pattern`, which fill the rows in the order typed.

use clap::{ArgMatches, Args, Command, FromArgMatches};
use lcdscope_check::{ExpectedRow, RowPattern};

pub struct ExpectedRows(pub Vec<ExpectedRow>);

#[derive(Args)]
struct Flags {
    /// The next row of the final screen, trailing blanks ignored. Repeat it for each row
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    expect: Vec<String>,
    /// The same for a row that changes: a regular expression for the whole row
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    expect_pattern: Vec<RowPattern>,
}

impl FromArgMatches for ExpectedRows {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let flags = Flags::from_arg_matches(matches)?;
        let places = |id| matches.indices_of(id).into_iter().flatten();
        let texts = places("expect").zip(flags.expect.into_iter().map(ExpectedRow::literal));
        let patterns = flags.expect_pattern.into_iter().map(|pattern| pattern.0);
        let mut rows: Vec<_> = texts
            .chain(places("expect_pattern").zip(patterns))
            .collect();
        rows.sort_by_key(|(place, _)| *place);
        Ok(Self(rows.into_iter().map(|(_, row)| row).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

impl Args for ExpectedRows {
    fn augment_args(command: Command) -> Command {
        Flags::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Flags::augment_args_for_update(command)
    }
}
