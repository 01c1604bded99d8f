use std::num::NonZeroUsize;

use clap::Args;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::choices;
use super::failure::Outcome;
use super::report::say;
use crate::api::{Diagnostic, FindOptions, Finder, Language, counted, grouped};
use crate::host::{self, farewell, output_file, streams};

/// Find a shortest Underload or Clementine program with some effect
///
/// An effect is a rewrite rule, in which a letter that is no command stands for any program. A program
/// has the effect if the left side, followed by the program, rewrites to exactly the right side. The
/// result is the same for any number of jobs. The exit code is 1 if no program is short enough.
#[derive(Args)]
#[command(after_help = "Examples:
  esolc find --lang clementine '[x] -> [x][x]'
  esolc find --lang underload '(z)(y)(x) -> (x)(y)(z)'
  esolc find --lang underload --numeral 17
  esolc find --lang clementine --define '[b][a]c -> [[b]a][a[b]]' --commands ck '[b][a] -> [a][b]'")]
pub(super) struct Arguments {
    /// The effect, such as '(x)(y) -> (y)(x)'
    #[arg(required_unless_present = "numeral")]
    rule: Option<String>,
    /// The language, which is underload or clementine
    #[arg(long, value_name = "LANGUAGE", ignore_case = true, value_parser = choices::language(), hide_possible_values = true)]
    lang: Language,
    /// Find a numeral instead: 3 is the rule (x) -> (xxx)
    #[arg(long, value_name = "N", value_parser = choices::steps, conflicts_with = "rule")]
    numeral: Option<u64>,
    /// Give up after the programs of L characters [default: go on until interrupted]
    #[arg(long, value_name = "L", value_parser = clap::value_parser!(u32).range(..=i64::from(Finder::MAX_LENGTH)))]
    max_length: Option<u32>,
    /// Use only these commands, beside the brackets [default: all but S]
    #[arg(long, value_name = "CHARS", allow_hyphen_values = true)]
    commands: Option<String>,
    /// Add a command, such as '[b][a]f -> [[b]a]'. This may be repeated
    #[arg(long, value_name = "RULE")]
    define: Vec<String>,
    /// Miss no program that finishes within N commands and pushes
    #[arg(long, value_name = "N", value_parser = choices::steps, default_value = "100")]
    steps: u64,
    /// How many threads to use [default: one for each core]
    #[arg(long, short, value_name = "J")]
    jobs: Option<NonZeroUsize>,
    /// The memory for the states that it remembers. With less it takes longer
    #[arg(long, value_name = "BYTES", value_parser = choices::memory, default_value = "2G")]
    max_memory: u64,
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let finder = self.finder()?;
        streams::end_with_the_reader();
        host::thread_pool(self.jobs).install(|| self.search(finder))
    }

    fn finder(&self) -> Result<Finder, Diagnostic> {
        let options = FindOptions::new().max_steps(self.steps).max_memory(self.max_memory);
        let options = self.define.iter().fold(options, FindOptions::define);
        let options = self.commands.iter().fold(options, FindOptions::commands);
        match self.numeral {
            Some(number) => Finder::numeral(self.lang, number, &options),
            None => Finder::new(self.lang, self.rule.as_deref().unwrap_or_default(), &options),
        }
    }

    /// What is known of the programs that have been tried.
    fn so_far(&self, finder: &Finder) -> String {
        let none = finder.least_length().checked_sub(1).map_or(
            "no program was tried".to_owned(),
            |length| {
                format!(
                    "no program of up to {} has that effect",
                    counted(length.into(), "character")
                )
            },
        );
        match finder.unfinished() {
            0 => none,
            count => format!(
                "{none}, unless it is one of {} that did not finish in {} (--steps)",
                grouped(count),
                counted(self.steps, "step")
            ),
        }
    }

    fn search(&self, mut finder: Finder) -> Outcome {
        let template = "length {msg} {wide_bar} {percent}%, {elapsed}";
        let bar = ProgressBar::no_length()
            .with_style(ProgressStyle::with_template(template).expect("the template is valid"))
            .with_finish(ProgressFinish::AndClear);
        let start = if bar.is_hidden() { "" } else { "\n" };
        for length in 0..=self.max_length.unwrap_or(Finder::MAX_LENGTH) {
            let words = format!("{start}interrupted: {}\n", self.so_far(&finder));
            farewell::change_after(words, || Outcome::Ok(()))?;
            bar.set_message(length.to_string());
            bar.set_length(finder.pieces());
            bar.set_position(0);
            if let Some(program) = finder.find_in_parallel(length, || bar.inc(1))? {
                bar.finish_and_clear();
                farewell::change_after(String::new(), || {
                    output_file::print(format!("{program}\n"))
                })?;
                if length > 0 {
                    say(&format!("note: {}", self.so_far(&finder)));
                }
                return Ok(());
            }
        }
        Err(Diagnostic::error(self.so_far(&finder)).into())
    }
}
