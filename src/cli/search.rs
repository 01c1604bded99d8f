use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::choices;
use super::failure::{Failure, Outcome};
use super::report::say;
use super::search_list::List;
use crate::api::{Census, Count, Diagnostic, Gate, Language, ParseOptions, Program, VerdictKind};
use crate::host::lines::Lines;
use crate::host::{self, Origin, memory, streams};

const DEFAULT_STEPS: u64 = 100_000;

/// List the programs that halt, or that have another verdict
///
/// A line is program<TAB>steps, and for Bueue then <TAB>output. Another verdict has its period, its proof
/// or its steps after the program. The order is the same for any number of jobs: Bueue goes by size, a
/// file in its own order, and the others by length and then by their bytes.
#[derive(Args)]
#[command(after_help = "Examples:
  esolc search --max-length 14 --cycles 100000
  esolc search --max-length 10 --cycles 1e5 --gate nor --verdict repeats
  esolc search --max-length 22 --cycles 1e5 --shard 3/8 > part3.tsv
  esolc search --lang bueue --from 1 --to 1e6 --json
  esolc search --lang bueue --from 1 --to 1e7 --prints Hi
  esolc search --lang clementine --max-length 10 --verdict undecided > open.tsv
  esolc search --lang clementine --programs open.tsv --steps 1e7")]
pub(super) struct Arguments {
    /// The language to search. Clockwise needs --programs
    #[arg(long, value_name = "LANGUAGE", ignore_case = true, value_parser = choices::language(), default_value = "clue", hide_possible_values = true)]
    lang: Language,
    /// Try the programs in a file, one a line, or - for standard input. A tab ends a program
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath, conflicts_with_all = ["max_length", "to", "commands"])]
    programs: Option<PathBuf>,
    /// With --programs: in Underload and Clementine, a character that is no command does nothing
    #[arg(long, requires = "programs")]
    lenient: bool,
    /// The first program, or with --programs the number of its line [default: the first of all]
    #[arg(long, value_name = "A", allow_negative_numbers = true)]
    from: Option<String>,
    /// Try every program of 1 to L characters, except in Bueue. For Clue, L may be up to 48
    #[arg(long, value_name = "L")]
    max_length: Option<u32>,
    /// Run each for up to N steps, except in Clue [default: 100000]
    #[arg(long, value_name = "N", value_parser = choices::steps)]
    steps: Option<u64>,
    /// List those with this verdict: halts, faults, repeats, endless or undecided [default: halts]
    #[arg(long, value_name = "V", value_parser = choices::parsed::<VerdictKind>)]
    verdict: Option<VerdictKind>,
    /// Print a JSON object for each program, and for all of them unless another option chooses
    #[arg(long)]
    json: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, short, value_name = "J")]
    jobs: Option<NonZeroUsize>,
    /// Do only part I of N. Number the parts 1 to N, or 0 to N-1
    #[arg(long, value_name = "I/N", value_parser = shard, default_value = "1/1")]
    shard: (u64, u64),
    /// The memory for each job
    #[arg(long, value_name = "BYTES", value_parser = choices::memory, default_value = "2G")]
    max_memory: u64,
    /// Run each up to the start of cycle N, such as 100000 or 1e18
    #[arg(long, value_name = "N", value_parser = choices::count, help_heading = "Clue")]
    cycles: Option<Count>,
    /// What `1` computes: a name such as nor, or its results for AB = 00, 01, 10 and 11 [default: nand]
    #[arg(long, value_name = "G", value_parser = choices::parsed::<Gate>, help_heading = "Clue")]
    gate: Option<Gate>,
    /// The last integer, such as 5000 or 1e9
    #[arg(long, value_name = "B", value_parser = choices::steps, allow_negative_numbers = true, help_heading = "Bueue")]
    to: Option<u64>,
    /// List instead those whose output has this text, whatever their verdict
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = "Bueue")]
    prints: Option<OsString>,
    /// Use only these commands, beside the brackets [default: all but S]
    #[arg(long, value_name = "CHARS", help_heading = "Underload and Clementine")]
    commands: Option<String>,
}

fn shard(text: &str) -> Result<(u64, u64), &'static str> {
    let parts = text
        .split_once('/')
        .and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    parts
        .filter(|&(index, count)| count > 0 && index <= count)
        .ok_or("a shard is I/N, such as 3/8, with N at least 1 and I at most N")
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        self.refuse_options_of_others()?;
        let pool = host::thread_pool(self.jobs);
        streams::end_with_the_reader();
        memory::begin_run();
        pool.install(|| match &self.programs {
            Some(path) => self.search_file(path),
            None => {
                let census = self.narrow(self.census()?)?;
                let mut list = List::new(Some(census.size()), self.json);
                list.add(census, None)?;
                list.finish()
            }
        })
    }

    fn refuse_options_of_others(&self) -> Result<(), Diagnostic> {
        use Language::{Bueue, Clementine, Clockwise, Clue, Underload};
        let options: [(_, _, &[_]); 8] = [
            ("--max-length", self.max_length.is_some(), &[Clue, Underload, Clementine]),
            ("--cycles", self.cycles.is_some(), &[Clue]),
            ("--gate", self.gate.is_some(), &[Clue]),
            ("--to", self.to.is_some(), &[Bueue]),
            ("--steps", self.steps.is_some(), &[Bueue, Underload, Clementine, Clockwise]),
            ("--prints", self.prints.is_some(), &[Bueue]),
            ("--lenient", self.lenient, &[Underload, Clementine]),
            ("--commands", self.commands.is_some(), &[Underload, Clementine]),
        ];
        if self.lang == Clockwise && self.programs.is_none() {
            return Err(Diagnostic::usage("there is no census of clockwise").help(
                "--programs takes grids of one row, and `esolc check --verdict` decides any",
            ));
        }
        let stray = options.into_iter().find(|own| own.1 && !own.2.contains(&self.lang));
        stray.map_or(Ok(()), |(name, _, languages)| {
            let names: Vec<_> = languages.iter().map(|own| own.name()).collect();
            Err(Diagnostic::usage(format!(
                "`{name}` is not for a search of {} programs",
                self.lang
            ))
            .help(format!("it goes with --lang {}", names.join(" or "))))
        })
    }

    /// `--from`, where that is a number.
    fn first_number(&self) -> Result<u64, Diagnostic> {
        let first = self.from.as_deref().unwrap_or("1");
        choices::steps(first).map_err(|problem| {
            Diagnostic::usage(format!(
                "invalid value `{}` for --from: {problem}",
                first.escape_debug()
            ))
        })
    }

    fn census(&self) -> Result<Census, Diagnostic> {
        let steps = self.steps.unwrap_or(DEFAULT_STEPS);
        let census = match self.lang {
            Language::Bueue => {
                let last = self.to.ok_or_else(|| {
                    Diagnostic::usage("a search of Bueue needs its last integer, as --to B")
                })?;
                return Census::bueue(self.first_number()?..=last, steps);
            }
            Language::Clue => {
                let (length, cycles) =
                    self.max_length.zip(self.cycles.clone()).ok_or_else(|| {
                        Diagnostic::usage("a search of Clue needs --max-length L and --cycles N")
                            .help("one of Bueue needs --lang bueue and --to B")
                    })?;
                Census::clue(length, cycles, self.gate.unwrap_or_default())?
            }
            language => {
                let length = self.max_length.ok_or_else(|| {
                    Diagnostic::usage(format!("a search of {language} needs --max-length L"))
                })?;
                Census::quotes(language, length, self.commands.as_deref(), steps)?
            }
        };
        self.from.iter().try_fold(census, |census, first| census.starting_at(first))
    }

    /// Applies the options that every census has.
    fn narrow(&self, census: Census) -> Result<Census, Diagnostic> {
        let mut texts = self.prints.iter().map(|text| text.as_encoded_bytes());
        let census = texts.try_fold(census, Census::printing)?;
        let lists_halts = !self.json && self.prints.is_none();
        let wanted = self.verdict.or(lists_halts.then_some(VerdictKind::Halts));
        wanted
            .into_iter()
            .fold(census, Census::only)
            .max_memory(self.max_memory)
            .shard(self.shard.0, self.shard.1)
    }

    /// Whatever lines have come make one census, so a pipe gets its answers as it goes.
    fn search_file(&self, path: &Path) -> Outcome {
        let steps = match self.lang {
            Language::Clue => self.cycles.clone().ok_or_else(|| {
                Diagnostic::usage("a search of Clue needs --cycles N")
                    .help("for programs in another language, give --lang")
            })?,
            _ => self.steps.unwrap_or(DEFAULT_STEPS).into(),
        };
        let (origin, first) = (Origin::from_path(path), self.first_number()?);
        let (mut lines, mut list) = (Lines::of(&origin)?, List::new(None, self.json));
        let (mut next, mut is_valid) = (1, true);
        while let Some(text) = Some(lines.some()?).filter(|text| !text.is_empty()) {
            let parse = |(number, line)| {
                let parsed = (number >= first).then(|| self.parse(&origin, number, line))?;
                parsed
                    .transpose()?
                    .inspect_err(|error| {
                        list.bar.suspend(|| say(&error.render_ansi()));
                        is_valid = false;
                    })
                    .ok()
            };
            let programs: Vec<_> = (next..).zip(text.lines()).map(parse).collect();
            let start = next;
            next += programs.len() as u64;
            if next > first {
                let skipped = first.saturating_sub(start);
                let programs = programs.into_iter().skip(skipped as usize).collect();
                let census = Census::of_lines(start + skipped, programs, steps.clone());
                list.add(self.narrow(census)?, Some(next))?;
            }
        }
        let outcome = list.finish();
        if is_valid { outcome } else { Err(Failure::already_reported(1)) }
    }

    /// A tab ends the program, so that the list of one search can be given to another.
    fn parse(
        &self,
        origin: &Origin,
        number: u64,
        line: &str,
    ) -> Result<Option<Program>, Diagnostic> {
        let Some(text) = line.split('\t').find(|field| !field.trim().is_empty()) else {
            return Ok(None);
        };
        let options = ParseOptions::new().name(format!("line {number} of {}", origin.name()));
        let options = self.gate.into_iter().fold(options, ParseOptions::gate).lenient(self.lenient);
        Program::parse_with(self.lang, text, &options).map(Some)
    }
}
