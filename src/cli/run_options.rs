//! The options that commands share with every built executable.
//!
//! Clap only gathers their words, in order. `RunOptions` reads those with an executable's own parser.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};

use super::choices;
use super::input::InputArguments;
use super::program_arguments::{Loaded, ProgramArguments, language_of};
use crate::api::values::MOST_PUSHED_BYTES;
use crate::api::{Diagnostic, Pushed, RunOptions, Takes};
use crate::host::Origin;

/// The name of each, that of its value if it has one, and its help.
#[rustfmt::skip]
const OPTIONS: [[&str; 3]; 9] = [
    ["push", "TEXT", "Underload, Clementine: start with this quote on the stack. It may repeat, bottom first"],
    ["push-numeral", "N", "The same, with the Church numeral N"],
    ["push-stdin", "", "The same, with all of standard input as the quote"],
    ["max-output", "BYTES", "Stop, with exit code 124, rather than print more. Sizes may end in K, M or G"],
    ["max-memory", "BYTES", "Stop, with exit code 124, rather than use more [default: 2G]"],
    ["timeout", "SECONDS", "Stop, with exit code 124, rather than run longer, such as 10 or 0.5"],
    ["cycles", "N", "Clue: stop at the start of cycle N, such as 5000 or 1e30"],
    ["summary", "", "Clue: print only the final state"],
    ["samples", "N", "Clue: with --summary, print N states, evenly spaced on a log scale up to --cycles"],
];

const PUSH_OPTIONS: usize = 3;

/// The words of the first so many options.
#[derive(Clone, Default)]
pub(super) struct Words<const COUNT: usize> {
    pushes: Vec<OsString>,
    others: Vec<OsString>,
}
pub(super) type Pushes = Words<PUSH_OPTIONS>;
pub(super) type RunWords = Words<{ OPTIONS.len() }>;

impl<const COUNT: usize> Args for Words<COUNT> {
    fn augment_args(command: Command) -> Command {
        command.args(OPTIONS[..COUNT].iter().map(|&[name, value, help]| {
            let option = Arg::new(name).long(name).help(help).action(ArgAction::Append);
            match (value, option.value_parser(value_parser!(OsString))) {
                ("", flag) => flag.num_args(0).default_missing_value(""),
                (_, option) => option.value_name(value).allow_hyphen_values(name.contains("push")),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const COUNT: usize> FromArgMatches for Words<COUNT> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let words_of = |options: &[[&str; 3]]| {
            let mut given = Vec::new();
            for [name, value, _] in options {
                let texts = matches.get_many::<OsString>(name).into_iter().flatten();
                for (index, text) in matches.indices_of(name).into_iter().flatten().zip(texts) {
                    given.push((index, OsString::from(format!("--{name}"))));
                    given.extend((!value.is_empty()).then(|| (index, text.clone())));
                }
            }
            given.sort_by_key(|&(index, _)| index);
            given.into_iter().map(|(_, word)| word).collect()
        };
        let (pushes, others) = OPTIONS[..COUNT].split_at(PUSH_OPTIONS);
        Ok(Self { pushes: words_of(pushes), others: words_of(others) })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl<const COUNT: usize> Words<COUNT> {
    /// `origins` are the other things that the command reads.
    pub(super) fn parse(&self, takes: Takes, origins: &[Origin]) -> Result<RunOptions, Diagnostic> {
        // A command line lasts as long as its process.
        let options = RunOptions::parse([&*self.pushes, &self.others].concat().leak(), takes)?;
        check_stdin(&options, origins).map(|()| options)
    }

    pub(super) fn only_pushes(&self) -> Pushes {
        Pushes { pushes: self.pushes.clone(), others: Vec::new() }
    }

    /// With the other's options where these have none. Pushes are taken from only one of the two.
    pub(super) fn or(&self, other: &Self) -> Self {
        let pushes = if self.pushes.is_empty() { &other.pushes } else { &self.pushes };
        Self { pushes: pushes.clone(), others: [&*other.others, &self.others].concat() }
    }
}

/// Refuses `--push-stdin` if anything else would read standard input too.
pub(super) fn check_stdin(options: &RunOptions, origins: &[Origin]) -> Result<(), Diagnostic> {
    if options.pushed_stdin().is_some() && origins.iter().any(|own| matches!(own, Origin::Stdin)) {
        let problem = "`--push-stdin` needs standard input to itself, so no file can be `-`";
        return Err(Diagnostic::usage(problem));
    }
    Ok(())
}

/// Reads the quote of `--push-stdin`, if that was given.
pub(super) fn read_stdin(options: &mut RunOptions) -> Result<(), Diagnostic> {
    if let Some((_, text)) = options.pushed.iter_mut().find(|own| own.0 == Pushed::Stdin) {
        *text = pushed_stdin()?;
    }
    Ok(())
}

pub(super) fn pushed_stdin() -> Result<Vec<u8>, Diagnostic> {
    Ok(Origin::Stdin.read_start(MOST_PUSHED_BYTES as u64 + 1)?)
}

#[derive(Args)]
#[command(next_help_heading = "Run options")]
pub(super) struct RunArguments {
    #[command(flatten)]
    pub(super) input: InputArguments,
    #[command(flatten)]
    words: RunWords,
}

impl RunArguments {
    /// `bare_cycles` is a count with no option before it.
    pub(super) fn words(&self, bare_cycles: Option<OsString>) -> RunWords {
        let mut words = self.words.clone();
        words.others.extend(self.input.input_once.then(|| "--input-once".into()));
        words.others.extend(bare_cycles.into_iter().flat_map(|word| ["--cycles".into(), word]));
        words
    }

    /// Reads these options as the program's language takes them, and then the program.
    pub(super) fn load(
        &self,
        mut program: ProgramArguments,
        mut bare_cycles: Option<OsString>,
    ) -> Result<(Loaded, RunOptions), Diagnostic> {
        // After `-e TEXT`, a bare count has been taken for the file.
        let is_count = |file: &mut PathBuf| choices::count(&file.to_string_lossy()).is_ok();
        if program.text.is_some()
            && bare_cycles.is_none()
            && !self.words.others.contains(&"--cycles".into())
        {
            bare_cycles = program.file.take_if(is_count).map(OsString::from);
        }
        let origin = program.origin()?;
        let takes = language_of(&origin, program.language.chosen)?.takes();
        if let Some(word) = bare_cycles.as_ref().filter(|_| takes != Takes::Cycles) {
            let advice = match takes {
                Takes::Input => "its input is standard input, or --input PATH",
                _ => "it takes only options",
            };
            return Err(Diagnostic::usage(format!("unexpected argument `{}`", word.display()))
                .help(format!("one program runs at a time, and {advice}")));
        }
        let options = self.words(bare_cycles).parse(takes, &[origin])?;
        Ok((program.load()?, options))
    }
}
