use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use indicatif::ProgressBar;

use super::bench_report::{self, Entry};
use super::choices;
use super::failure::{Failure, Outcome};
use super::program_arguments::LevelChoice;
use super::programs::{Found, Programs};
use super::report::{report, warn};
use super::run_options::{self, RunArguments, RunWords};
use super::setup::Setup;
use crate::api::values::DEFAULT_MEMORY;
use crate::api::{Diagnostic, Racer, Takes};
use crate::host::{Origin, output_file};

/// Time executables against the interpreter, once they agree on the output
///
/// A program that is still printing after about a second is cut short, and the report says how. One that
/// is silent is waited for until --timeout, or for 5 s. STEM.in and STEM.args give a program the input and
/// the options that the command line does not. With no input, it is given 1 MiB of random ASCII text.
#[derive(Args)]
#[command(after_help = "Examples:
  esolc bench rot.cw --input book.txt
  esolc bench examples
  esolc bench --compare fizz.ul fizz-short.ul
  esolc bench ones.bueue -O1 --max-output 100M --json")]
pub(super) struct Arguments {
    #[command(flatten)]
    programs: Programs,
    #[command(flatten)]
    optimisation: LevelChoice,
    /// Take the programs as versions of the first, with its input and options, and under one bound
    #[arg(long)]
    compare: bool,
    /// Print an object for each program
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: RunArguments,
}

impl Arguments {
    pub(super) fn execute(mut self) -> Outcome {
        let Programs { paths, text, .. } = &mut self.programs;
        let has_other = paths.len() > 1 || text.is_some();
        let is_count = |path: &mut PathBuf| {
            has_other && !path.exists() && choices::count(&path.to_string_lossy()).is_ok()
        };
        let words = self.options.words(paths.pop_if(is_count).map(Into::into));
        let found = self.programs.find();
        let given =
            Setup::new(self.programs.options, words.clone(), self.shared_input(&words, &found)?);
        let is_alone = found.len() == 1 && !self.compare;
        let bar =
            if is_alone { ProgressBar::hidden() } else { ProgressBar::new(found.len() as u64) };

        let (mut entries, mut exit_codes) = (Vec::new(), Vec::new());
        for program in &found {
            let setup = given.or_case_of(if self.compare { &found[0].0 } else { &program.0 });
            let entry = setup.and_then(|setup| self.enter(program, setup, is_alone, &bar));
            let entry = entry.and_then(|(racer, mut entry)| {
                entry.report = (!self.compare).then(|| racer.race()).transpose()?;
                Ok((self.compare.then_some(racer), entry))
            });
            match entry {
                Ok((_, entry)) if self.json && !self.compare => {
                    output_file::print(entry.json() + "\n")?
                }
                Ok(own) => entries.push(own),
                Err(error) if is_alone => return Err(error.into()),
                Err(error) => exit_codes
                    .push(bar.suspend(|| report(error.about_file(&program.0.name()).into()))),
            }
            bar.inc(1);
        }
        let (racers, mut entries): (Vec<_>, Vec<Entry>) = entries.into_iter().unzip();
        let racers: Vec<_> = racers.iter().flatten().collect();
        if self.compare && exit_codes.is_empty() {
            for ((entry, racer), (report, sameness)) in
                entries.iter_mut().zip(&racers).zip(Racer::compare(&racers)?)
            {
                (entry.steps, entry.sameness, entry.report) =
                    (racer.steps(&report), Some(sameness), Some(report));
            }
        }
        bar.finish_and_clear();
        entries.retain(|own| own.report.is_some());
        output_file::print(match &entries[..] {
            [] => String::new(),
            _ if self.json => entries.iter().map(|own| own.json() + "\n").collect(),
            [only] if is_alone => only.text(),
            _ if self.compare => bench_report::comparison(&entries),
            _ => bench_report::table(&entries),
        })?;
        exit_codes.into_iter().min().map_or(Ok(()), |code| Err(Failure::already_reported(code)))
    }

    /// Standard input can be read only once, so it is kept for all the programs.
    fn shared_input(
        &self,
        words: &RunWords,
        found: &[Found],
    ) -> Result<Option<Origin>, Diagnostic> {
        let input = self.options.input.origin();
        let readers: Vec<_> = found.iter().map(|own| own.0.clone()).chain(input.clone()).collect();
        let bytes = match &input {
            _ if words.only_pushes().parse(Takes::Pushes, &readers)?.pushed_stdin().is_some() => {
                run_options::pushed_stdin()?
            }
            Some(Origin::Stdin) => Origin::Stdin.read_input(DEFAULT_MEMORY, "2 GiB")?,
            _ => return Ok(input),
        };
        Ok(Some(Origin::Argument(bytes)))
    }

    /// Builds a program.
    fn enter(
        &self,
        (origin, chosen): &Found,
        mut setup: Setup,
        is_alone: bool,
        bar: &ProgressBar,
    ) -> Result<(Racer, Entry), Diagnostic> {
        if self.compare {
            setup.source = setup.source.or(Setup::default().or_case_of(origin)?.source);
        }
        let (loaded, options) = setup.load((origin, chosen.clone()?), None)?;
        if is_alone {
            loaded.check_options(self.programs.options)?;
        }
        let (start, level) = (Instant::now(), self.optimisation.level);
        let program = loaded.parse_quietly()?;
        bar.suspend(|| warn(program.slips()));
        let racer = program.racer(level, options, start)?;
        let path =
            self.options.input.input.as_deref().or(setup.input.as_ref().and_then(Origin::path));
        let input =
            path.map_or("1 MiB of random ASCII text".to_owned(), |own| own.display().to_string());
        let entry = Entry {
            file: origin.name(),
            language: loaded.language,
            level,
            source_bytes: loaded.bytes.len(),
            input: racer.reads_input().then_some(input),
            build_time: racer.build_time,
            executable_bytes: racer.executable_bytes,
            report: None,
            steps: None,
            sameness: None,
        };
        Ok((racer, entry))
    }
}
