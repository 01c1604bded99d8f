//! `--push` and `--push-numeral`, whose order among each other matters.

use std::ffi::OsString;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};

use crate::contract::options::{ONLY_QUOTES, Push};
use crate::diagnostic::Diagnostic;
use crate::driver::language::Program;

const TEXT: &str = "push";
const NUMERAL: &str = "push-numeral";

/// Each option's name, and its value.
#[derive(Clone)]
pub(super) struct PushOptions(Vec<(&'static str, OsString)>);

impl Args for PushOptions {
    fn augment_args(command: Command) -> Command {
        let option = |name, value, help| {
            Arg::new(name)
                .long(name)
                .value_name(value)
                .help(help)
                .action(ArgAction::Append)
                .allow_hyphen_values(true)
                .value_parser(value_parser!(OsString))
        };
        command
            .arg(option(TEXT, "TEXT", "Underload, Clementine: start with this quote on the stack. It may repeat, bottom first"))
            .arg(option(NUMERAL, "N", "The same, with the Church numeral N"))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for PushOptions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |name| {
            let values = matches.get_many::<OsString>(name).into_iter().flatten();
            matches
                .indices_of(name)
                .into_iter()
                .flatten()
                .zip(values.map(move |value| (name, value.clone())))
        };
        let mut all: Vec<_> = given(TEXT).chain(given(NUMERAL)).collect();
        all.sort();
        Ok(Self(all.into_iter().map(|(_, option)| option).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl PushOptions {
    pub(super) fn for_program(&self, program: &dyn Program) -> Result<Vec<Push<'_>>, Diagnostic> {
        let pushes = self.0.iter().map(|(name, value)| {
            let syntax = program
                .syntax_of_pushes()
                .ok_or_else(|| Diagnostic::usage(format!("`--{name}` {ONLY_QUOTES}")))?;
            let push =
                if *name == TEXT { Push::Text } else { Push::Numeral }(value.as_encoded_bytes());
            syntax
                .check(push)
                .map_err(|problem| Diagnostic::usage(format!("`{}` {problem}", value.display())))?;
            Ok(push)
        });
        pushes.collect()
    }

    pub(super) fn words(&self) -> impl Iterator<Item = OsString> {
        self.0.iter().flat_map(|(name, value)| [format!("--{name}").into(), value.clone()])
    }
}
