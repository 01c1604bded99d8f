use std::path::PathBuf;

use clap::{Args, ValueHint};
use indicatif::ProgressBar;
use rayon::prelude::*;

use super::failure::Outcome;
use super::input::InputArguments;
use super::program_arguments::{LanguageChoice, LevelChoice, SourceOptions};
use super::programs::{self, Found};
use super::report::{report, say};
use super::run_options::RunWords;
use super::setup::Setup;
use super::targets::TargetParser;
use crate::api::{Demo, Diagnostic, Language, Takes, Target, write_bundle};
use crate::host::in_parallel;
use crate::host::output_file::{Destination, PLAIN};

/// Every page and replay of a demo that reads holds its input.
const MOST_INPUT: u64 = 1 << 20;

/// Bundle demo executables with their sources, in one reproducible archive
///
/// STEM.in and STEM.args, beside a program, give its demo an input and options.
#[derive(Args)]
#[command(after_help = "Examples:
  esolc package examples -o demos.tar.gz
  esolc package hello.cw --target x86_64 --target windows -o hello.zip
  esolc package examples --target web -o gallery.zip")]
pub(super) struct Arguments {
    /// Programs, and folders to search for them
    #[arg(value_name = "PATH", required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// The archive to write: a .zip, or else a .tar.gz, or - for standard output
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    #[command(flatten)]
    language: LanguageChoice,
    #[command(flatten)]
    options: SourceOptions,
    #[command(flatten)]
    optimisation: LevelChoice,
    /// A machine to build for. With several, each gets a folder under bin/ [default: this one]
    #[arg(long = "target", value_name = "TRIPLE", value_parser = TargetParser, hide_possible_values = true)]
    targets: Vec<Target>,
    #[command(flatten)]
    input: InputArguments,
}

impl Arguments {
    pub(super) fn execute(mut self) -> Outcome {
        if self.targets.is_empty() {
            self.targets.push(Target::host()?);
        }
        self.targets.sort_by_key(Target::to_string);
        self.targets.dedup();
        self.targets.iter().try_for_each(Target::check_ready)?;
        let (found, input) = (programs::find(&self.paths, None), self.input.origin());
        let destination =
            Destination::new(&self.output, found.iter().map(|own| &own.0).chain(&input))?;
        let given = Setup::new(self.options, RunWords::default(), input);
        let bar = ProgressBar::new(found.len() as u64);
        let results: Vec<_> = in_parallel(|| {
            found.par_iter().map(|own| self.build(own, &given)).inspect(|_| bar.inc(1)).collect()
        });
        bar.finish_and_clear();

        let (mut demos, mut failures) = (Vec::new(), Vec::new());
        for result in results {
            match result {
                Ok((demo, warnings)) => {
                    warnings.iter().for_each(|warning| say(warning));
                    demos.push(demo);
                }
                Err(failure) => failures.push(failure),
            }
        }
        if !failures.is_empty() {
            let message = format!(
                "{} of {} failed, so no archive was written",
                failures.len(),
                failures.len() + demos.len()
            );
            failures.into_iter().for_each(|failure| _ = report(failure));
            return Err(Diagnostic::error(message).into());
        }
        Ok(destination
            .write_with(PLAIN, |out| write_bundle(demos, self.targets, &self.output, out))?)
    }

    /// The warnings are returned, so that they can be shown in the order of the programs.
    fn build(&self, (origin, found): &Found, given: &Setup) -> Outcome<(Demo, Vec<String>)> {
        found.clone()?;
        // A bundle mixes languages, so here --lang is only for files whose extension gives none.
        let chosen = origin.path().and_then(Language::of_path).or(self.language.chosen);
        let limit = Some((MOST_INPUT, "the 1 MiB that a demo's input may have"));
        let (loaded, mut options) = given.or_case_of(origin)?.load((origin, chosen), limit)?;
        options.shared.input_once |=
            self.input.input_once && loaded.language.takes() == Takes::Input;
        let program = loaded.parse_quietly()?;
        let warnings = program.slips().iter().map(Diagnostic::render_ansi).collect();
        Ok((
            program.demo(origin, loaded.bytes, self.optimisation.level, &self.targets, &options)?,
            warnings,
        ))
    }
}
