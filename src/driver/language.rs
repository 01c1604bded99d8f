//! What the rest of the compiler knows about a language.

use std::fmt::Display;

use crate::backend::{Import, Unit};
use crate::contract::options::Push;
use crate::contract::quotes::Syntax;
use crate::contract::stop::{Position, Quoted, Stop};
use crate::diagnostic::Diagnostic;
use crate::driver::budget::Budget;
use crate::driver::census::{Entry, Kept, Question};
use crate::driver::machine::Spot;
use crate::driver::options::RunOptions;
use crate::driver::show::AnyMachine;
use crate::driver::tally::Places;
use crate::driver::verdict::Verdict;
use crate::numbers::natural::Natural;
use crate::source::{Source, SourceOptions};

pub(crate) type AnyProgram<'a> = Box<dyn Program + 'a>;
type Parse = for<'a> fn(&'a Source) -> Result<AnyProgram<'a>, Diagnostic>;
type Generate = fn(&str) -> Result<Generated, Diagnostic>;

pub(crate) struct Language {
    pub(crate) name: &'static str,
    pub(crate) extensions: &'static [&'static str],
    pub(crate) parse: Parse,
    /// Writes a program that prints some text, if the language can print.
    pub(crate) generate: Option<Generate>,
    pub(crate) takes: Takes,
    /// The option with which its executables stop after so many steps, if they count them.
    pub(crate) step_option: Option<&'static str>,
    /// Whether a first line that starts with `#!` is for the system, and no part of the program.
    pub(crate) skips_shebang: bool,
    /// The source options that apply.
    pub(crate) source_options: SourceOptions,
    /// The modules that show its states in a replay page. The last defines `view`.
    pub(crate) view: &'static [&'static str],
}

/// What a run is given, beside its limits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Takes {
    Nothing,
    Input,
    Pushes,
    /// The cycle to stop at, and what to print on the way.
    Cycles,
}

/// What a machine is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// It prints what an executable would.
    Run,
    /// It prints only what a command prints.
    Trace,
    /// The same, but it faults wherever a run does.
    Debug,
}

impl Language {
    /// Decodes a file, with those of the options that apply, and keeps the part that is the program.
    pub(crate) fn source(
        &self,
        name: String,
        bytes: &[u8],
        options: SourceOptions,
    ) -> Result<Source, Diagnostic> {
        let file =
            Source::decode(name, bytes, options.among(self.source_options)).map_err(|error| {
                match self.source_options.is_raw {
                    true => error.coded_help(
                        "raw",
                        "or use --raw, which takes the bytes exactly as they are",
                    ),
                    false => error,
                }
            })?;
        Ok(if self.skips_shebang { file.without_shebang() } else { file })
    }
}

impl PartialEq for Language {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

pub(crate) struct Generated {
    pub(crate) program: String,
    /// What a user should know before running it.
    pub(crate) caveat: Option<&'static str>,
}

impl Generated {
    pub(crate) fn unprintable(language: &str, character: char) -> Diagnostic {
        let code = if Quoted(character).to_string().starts_with('U') {
            String::new()
        } else {
            format!(" (U+{:04X})", u32::from(character))
        };
        Diagnostic::error(format!("{language} cannot print {}{code}", Quoted(character)))
    }
}

/// How much to optimise. Every level gives the same output and exit code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Direct lowering.
    O0,
    /// Every optimisation that does not run the program at compile time.
    O1,
    /// The program is also run at compile time, within a fixed budget.
    #[default]
    O2,
}

/// A valid program.
pub(crate) trait Program: Send + Sync {
    /// Warnings about likely slips in the text.
    fn slips(&self) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// Warnings about the parts that can never run, if the language can tell.
    fn unreachable(&self) -> Option<Vec<Diagnostic>> {
        None
    }

    /// There are none if the program rewrites itself.
    fn places(&self) -> Option<&dyn Places> {
        None
    }

    /// The reference interpreter, at the start of the program.
    fn machine(&self, purpose: Purpose, options: &RunOptions) -> AnyMachine<'_>;

    /// The work that a run may do because of the size of the program, whatever its limit on steps.
    fn excused_work(&self) -> u64 {
        0
    }

    /// The picture that `esolc render` would draw, and its extension, if it is of a handy size.
    fn illustration(&self) -> Option<(&'static str, Vec<u8>)> {
        None
    }

    /// What `--push` must be written in, if the language has it.
    fn syntax_of_pushes(&self) -> Option<Syntax> {
        None
    }

    /// The program that starts with these quotes, which have been checked. `source` is its own.
    fn with_pushes<'a>(&self, _source: &'a Source, _pushed: &[Push]) -> AnyProgram<'a> {
        unreachable!("only a language that takes pushes is given any")
    }

    /// What `-O2` proves by running the program. Unlike the proof of a plan, it takes account of pushes,
    /// and holds however the input ends.
    fn proof(&self) -> Option<Diagnostic> {
        None
    }

    /// How a run ends.
    fn verdict(&self, options: &RunOptions) -> Verdict<Natural>;

    /// Its entry in a census, if that is wanted.
    fn examine(&self, question: &Question, _kept: &mut Kept) -> Option<Entry> {
        Some(self.verdict(&question.options()))
            .filter(|own| question.wants(own.kind()))
            .map(Entry::of)
    }

    /// The spot of a character of the source, if a step can start there.
    fn spot_at(&self, source: &Source, at: Position) -> Option<Spot>;

    /// The spot at which a term of a sequence begins, counted from 1, if the language has terms.
    fn spot_of_term(&self, _term: u32) -> Option<Spot> {
        None
    }

    /// Any pushes that the program has are only samples: its executable is fastest on those, and takes others too.
    fn plan_with(&self, level: Level, budget: &Budget) -> Result<Plan<'_>, Diagnostic>;
}

/// What an executable will do: print what is known already, and then something more.
pub(crate) struct Plan<'a> {
    pub(crate) printed: Vec<u8>,
    pub(crate) then: Then<'a>,
    /// What the compiler proved on the way, as a warning.
    pub(crate) proof: Option<Diagnostic>,
    pub(crate) start: Start,
}

/// The call that reads the command line in an executable without code, and its arguments.
pub(crate) struct Start(pub(crate) Import, pub(crate) Vec<i64>);

pub(crate) enum Then<'a> {
    Halt,
    Fault(Stop),
    /// Print this block for ever, or wait for ever if it is empty.
    Repeat(Vec<u8>),
    Run(Box<dyn Code + 'a>),
}

impl<'a> Plan<'a> {
    pub(crate) fn new(then: Then<'a>, proof: Option<Diagnostic>) -> Self {
        let start = Start(Import::new("esolc_start", 0), Vec::new());
        Self { printed: Vec::new(), then, proof, start }
    }

    pub(crate) fn run(code: impl Code + 'a, proof: Option<Diagnostic>) -> Self {
        Self::new(Then::Run(Box::new(code)), proof)
    }
}

/// A language's optimised form of a program. It displays as `--emit ir` shows it.
pub(crate) trait Code: Display + Sync {
    /// Defines `esolc_main` and all that it needs. It prints `printed` before the code runs.
    fn lower(&self, unit: &mut Unit, printed: &[u8]) -> Result<(), Diagnostic>;
}
