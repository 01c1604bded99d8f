//! `--push`, `--push-numeral` and `--push-stdin`, whose order among each other matters.

use std::ffi::OsString;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};

use crate::api::command::{PushFlag, Pushes};

impl Args for Pushes {
    fn augment_args(command: Command) -> Command {
        let option = |flag: PushFlag, value, help| {
            Arg::new(flag.name())
                .long(flag.name())
                .value_name(value)
                .help(help)
                .action(ArgAction::Append)
                .allow_hyphen_values(true)
                .value_parser(value_parser!(OsString))
        };
        command
            .arg(option(PushFlag::Text, "TEXT", "Underload, Clementine: start with this quote on the stack. It may repeat, bottom first"))
            .arg(option(PushFlag::Numeral, "N", "The same, with the Church numeral N"))
            .arg(option(PushFlag::Stdin, "", "The same, with all of standard input as the quote").value_name(None).num_args(0).allow_hyphen_values(false).default_missing_value(""))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Pushes {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |flag: PushFlag| {
            let values = matches.get_many::<OsString>(flag.name()).into_iter().flatten();
            matches
                .indices_of(flag.name())
                .into_iter()
                .flatten()
                .zip(values.map(move |value| (flag, value.clone())))
        };
        let mut all: Vec<_> = [PushFlag::Text, PushFlag::Numeral, PushFlag::Stdin]
            .into_iter()
            .flat_map(given)
            .collect();
        all.sort();
        Ok(Self::new(all.into_iter().map(|(_, option)| option).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}
