use std::num::NonZeroUsize;

use clap::Args;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::report::{Outcome, say};
use super::run_options::{count, memory};
use crate::contract::stop::LIMIT_EXIT_CODE;
use crate::driver::machine::Interrupt;
use crate::host::streams::Stream;
use crate::host::{self, memory};
use crate::languages::clue::search::{Census, Fate, MOST_LENGTH, Shard};
use crate::numbers::natural::Natural;

/// List the Clue programs that halt, as program<TAB>cycle
///
/// The list is in order of length, and then in binary order, whatever the number of jobs.
#[derive(Args)]
#[command(after_help = "Examples:
  esolc search --max-length 14 --cycles 100000
  esolc search --max-length 22 --cycles 1e5 --shard 3/8 > part3.tsv")]
pub(super) struct Arguments {
    /// Try every program of 1 to L bits
    #[arg(long, value_name = "L", value_parser = clap::value_parser!(u32).range(..=i64::from(MOST_LENGTH)))]
    max_length: u32,
    /// Run each up to the start of cycle N, such as 100000 or 1e18
    #[arg(long, value_name = "N", value_parser = count)]
    cycles: Natural,
    /// How many threads to use [default: one for each core]
    #[arg(long, short, value_name = "J")]
    jobs: Option<NonZeroUsize>,
    /// Do only part I of N. Number the parts 1 to N, or 0 to N-1
    #[arg(long, value_name = "I/N", value_parser = shard, default_value = "1/1")]
    shard: Shard,
    /// The memory for each job
    #[arg(long, value_name = "BYTES", value_parser = memory, default_value = "2G")]
    max_memory: u64,
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let parts = text
        .split_once('/')
        .and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    match parts {
        Some((index, count @ 1..)) if index <= count => Ok(Shard { index, count }),
        _ => Err("a shard is I/N, such as 3/8, with N at least 1 and I at most N"),
    }
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let pool = host::thread_pool(self.jobs);
        memory::begin_run();
        pool.install(|| self.search())
    }

    fn search(&self) -> Outcome {
        let mut census =
            Census::new(self.max_length, self.cycles.clone(), self.shard, self.max_memory);
        let style =
            ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} programs, {elapsed}");
        let bar = ProgressBar::new(census.size())
            .with_style(style.expect("the template is valid"))
            .with_finish(ProgressFinish::AndClear);
        let (mut halting, mut unfinished) = (0, 0);
        while !census.is_done() {
            let (mut lines, mut complaints) = (String::new(), Vec::new());
            for (program, Fate { cycle, cut_short_by }) in
                census.next_batch(|settled| bar.inc(settled))
            {
                match cut_short_by.map(|cause| cause.stop(self.max_memory)) {
                    Some(stop) => {
                        complaints.push(format!("error: {stop} at cycle {cycle} of {program}"))
                    }
                    None => lines += &format!("{program}\t{cycle}\n"),
                }
            }
            (halting, unfinished) =
                (halting + lines.lines().count(), unfinished + complaints.len());
            bar.suspend(|| {
                complaints.iter().for_each(|complaint| say(complaint));
                Stream::Output.send(lines.as_bytes())
            })
            .map_err(|error| Interrupt::io("write to standard output", &error))?;
        }
        if !bar.is_hidden() {
            bar.finish_and_clear();
            say(&format!(
                "{halting} of {} programs halt; {} orbits were followed",
                census.programs, census.orbits
            ));
        }
        if unfinished > 0 {
            let message = format!(
                "{unfinished} of {} programs could not be finished, so the list may lack them",
                census.programs
            );
            return Err(Interrupt::Failure { message, exit_code: LIMIT_EXIT_CODE }.into());
        }
        Ok(())
    }
}
