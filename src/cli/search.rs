use std::ffi::OsString;
use std::num::NonZeroUsize;

use clap::Args;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::choices;
use super::failure::{Failure, Outcome};
use super::report::say;
use super::verdicts::{as_json, detail};
use crate::api::{
    Census, CensusEntry, Count, Diagnostic, Gate, Language, Verdict, VerdictKind, latin1,
};
use crate::host::streams::{self, Stream};
use crate::host::{self, farewell, memory};

const DEFAULT_STEPS: u64 = 100_000;
/// A pipe takes this much whole or not at all, so even a reader that is stuck gets only whole lines.
const PIECE_BYTES: usize = 4096;

/// List the Clue or Bueue programs that halt, or that have another verdict
///
/// A line is program<TAB>cycle for Clue, and program<TAB>steps<TAB>output for Bueue. Another verdict
/// has its period, its proof or its steps after the program. The order is the same for any number of
/// jobs: Clue goes by length and then in binary order, and Bueue by size.
#[derive(Args)]
#[command(after_help = "Examples:
  esolc search --max-length 14 --cycles 100000
  esolc search --max-length 10 --cycles 1e5 --gate nor --verdict repeats
  esolc search --max-length 22 --cycles 1e5 --shard 3/8 > part3.tsv
  esolc search --lang bueue --from 1 --to 1e6 --json
  esolc search --lang bueue --from 1 --to 1e7 --prints Hi")]
pub(super) struct Arguments {
    /// The language to search, which is clue or bueue
    #[arg(long, value_name = "LANGUAGE", ignore_case = true, value_parser = choices::language(), default_value = "clue", hide_possible_values = true)]
    lang: Language,
    /// The first program: an integer, or for Clue a string of bits [default: the first of all]
    #[arg(long, value_name = "A", allow_negative_numbers = true)]
    from: Option<String>,
    /// List those with this verdict: halts, repeats, endless or undecided [default: halts]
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
    /// Try every program of 1 to L bits, for L up to 48
    #[arg(long, value_name = "L", help_heading = "Clue")]
    max_length: Option<u32>,
    /// Run each up to the start of cycle N, such as 100000 or 1e18
    #[arg(long, value_name = "N", value_parser = choices::count, help_heading = "Clue")]
    cycles: Option<Count>,
    /// What `1` computes: a name such as nor, or its results for AB = 00, 01, 10 and 11 [default: nand]
    #[arg(long, value_name = "G", value_parser = choices::parsed::<Gate>, help_heading = "Clue")]
    gate: Option<Gate>,
    /// The last integer, such as 5000 or 1e9
    #[arg(long, value_name = "B", value_parser = choices::steps, allow_negative_numbers = true, help_heading = "Bueue")]
    to: Option<u64>,
    /// Run each for up to N digits [default: 100000]
    #[arg(long, value_name = "N", value_parser = choices::steps, help_heading = "Bueue")]
    steps: Option<u64>,
    /// List instead those whose output has this text, whatever their verdict
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = "Bueue")]
    prints: Option<OsString>,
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
        let census = self.census()?;
        let pool = host::thread_pool(self.jobs);
        streams::end_with_the_reader();
        memory::begin_run();
        pool.install(|| self.search(census))
    }

    /// Refuses the options that are for the other language.
    fn refuse(&self, others: [(&str, bool); 3], other: Language) -> Result<(), Diagnostic> {
        others.into_iter().find(|option| option.1).map_or(Ok(()), |(name, _)| {
            Err(Diagnostic::usage(format!(
                "`{name}` is not for a search of {} programs",
                self.lang
            ))
            .help(format!("it goes with --lang {other}")))
        })
    }

    fn of_clue(&self) -> Result<Census, Diagnostic> {
        let others = [
            ("--to", self.to.is_some()),
            ("--steps", self.steps.is_some()),
            ("--prints", self.prints.is_some()),
        ];
        self.refuse(others, Language::Bueue)?;
        let (length, cycles) = self.max_length.zip(self.cycles.clone()).ok_or_else(|| {
            Diagnostic::usage("a search of Clue needs --max-length L and --cycles N")
                .help("one of Bueue needs --lang bueue and --to B")
        })?;
        let census = Census::clue(length, cycles, self.gate.unwrap_or_default())?;
        self.from.iter().try_fold(census, |census, bits| census.starting_at(bits))
    }

    fn of_bueue(&self) -> Result<Census, Diagnostic> {
        let others = [
            ("--max-length", self.max_length.is_some()),
            ("--cycles", self.cycles.is_some()),
            ("--gate", self.gate.is_some()),
        ];
        self.refuse(others, Language::Clue)?;
        let last = self.to.ok_or_else(|| {
            Diagnostic::usage("a search of Bueue needs its last integer, as --to B")
        })?;
        let first = self.from.as_deref().unwrap_or("1");
        let first = choices::steps(first).map_err(|problem| {
            Diagnostic::usage(format!(
                "invalid value `{}` for --from: {problem}",
                first.escape_debug()
            ))
        })?;
        let census = Census::bueue(first..=last, self.steps.unwrap_or(DEFAULT_STEPS))?;
        self.prints.iter().try_fold(census, |census, text| census.printing(text.as_encoded_bytes()))
    }

    fn census(&self) -> Result<Census, Diagnostic> {
        let census = match self.lang {
            Language::Clue => self.of_clue()?,
            Language::Bueue => self.of_bueue()?,
            other => {
                let message =
                    format!("there is no census of {other}: search is for Clue and Bueue");
                return Err(Diagnostic::usage(message)
                    .help("`esolc check --verdict` decides a program in any language"));
            }
        };
        let lists_halts = !self.json && self.prints.is_none();
        let wanted = self.verdict.or(lists_halts.then_some(VerdictKind::Halts));
        wanted
            .into_iter()
            .fold(census, Census::only)
            .max_memory(self.max_memory)
            .shard(self.shard.0, self.shard.1)
    }

    fn line(&self, entry: &CensusEntry) -> String {
        let (program, verdict) = (entry.program(), entry.verdict());
        if self.json {
            let mut object = as_json("program", program, verdict);
            if let Some((step, output)) = entry.sighting() {
                (object["found_at"], object["printed"]) =
                    (step.to_string().into(), latin1(output).into());
            }
            return format!("{object}\n");
        }
        match (verdict, entry.sighting()) {
            (Verdict::Halts { steps, output: Some(output) }, _) => {
                format!("{program}\t{steps}\t{}\n", output.escape_ascii())
            }
            (_, Some((step, output))) => format!("{program}\t{step}\t{}\n", output.escape_ascii()),
            _ => format!("{program}\t{}\n", detail(verdict).1),
        }
    }

    fn search(&self, mut census: Census) -> Outcome {
        let template = "{wide_bar} {human_pos}/{human_len} programs, {elapsed}";
        let bar = ProgressBar::new(census.size())
            .with_style(ProgressStyle::with_template(template).expect("the template is valid"))
            .with_finish(ProgressFinish::AndClear);
        let start = if bar.is_hidden() { "" } else { "\n" };
        // `next` is the first program whose line, if it has one, is not among those sent so far.
        let send = |lines: &str, next: Option<&str>| {
            let words = next.map(|next| {
                format!("{start}interrupted: to go on, search again with --from {next}\n")
            });
            farewell::change_after(words.unwrap_or_default(), || {
                Stream::Output.send(lines.as_bytes())
            })
            .map_err(|error| Failure::of_output(&error))
        };
        send("", census.next_program().as_deref())?;
        let (mut listed, mut unfinished) = (0, 0);
        while let Some(batch) = census.next_in_parallel(|settled| bar.inc(settled)) {
            bar.suspend(|| {
                let mut lines = String::new();
                for entry in &batch {
                    if let Some(why) = &entry.cut_short {
                        say(&format!(
                            "error: {why} at cycle {} of {}",
                            detail(entry.verdict()).1,
                            entry.program()
                        ));
                        unfinished += 1;
                    }
                    let Some(line) = census.wants(entry).then(|| self.line(entry)) else {
                        continue;
                    };
                    if lines.len() + line.len() > PIECE_BYTES {
                        send(&std::mem::take(&mut lines), Some(entry.program()))?;
                    }
                    lines += &line;
                    listed += 1;
                }
                send(&lines, census.next_program().as_deref())
            })?;
        }
        let programs = census.examined;
        if !bar.is_hidden() {
            bar.finish_and_clear();
            let remark = census.remark().map(|remark| format!("; {remark}"));
            say(&format!(
                "{listed} of {programs} programs are listed{}",
                remark.unwrap_or_default()
            ));
        }
        if unfinished > 0 {
            return Err(Failure::of_limit(format!(
                "{unfinished} of {programs} programs could not be finished, so the list may lack them"
            )));
        }
        Ok(())
    }
}
