use std::num::NonZeroUsize;

use clap::Args;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::report::say;
use crate::api::Count;
use crate::api::command::{Census, Failure, MOST_LENGTH, Outcome, Shard, values};
use crate::host::streams::Stream;
use crate::host::{self, memory};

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
    #[arg(long, value_name = "N", value_parser = values::count)]
    cycles: Count,
    /// How many threads to use [default: one for each core]
    #[arg(long, short, value_name = "J")]
    jobs: Option<NonZeroUsize>,
    /// Do only part I of N. Number the parts 1 to N, or 0 to N-1
    #[arg(long, value_name = "I/N", value_parser = shard, default_value = "1/1")]
    shard: Shard,
    /// The memory for each job
    #[arg(long, value_name = "BYTES", value_parser = values::memory, default_value = "2G")]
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
        while let Some(batch) = census.next_batch(|settled| bar.inc(settled)) {
            halting += batch.halting.lines().count();
            unfinished += batch.unfinished.len();
            bar.suspend(|| {
                batch.unfinished.iter().for_each(|message| say(&format!("error: {message}")));
                Stream::Output.send(batch.halting.as_bytes())
            })
            .map_err(|error| Failure::of_output(&error))?;
        }
        let (programs, orbits) = census.totals();
        if !bar.is_hidden() {
            bar.finish_and_clear();
            say(&format!("{halting} of {programs} programs halt; {orbits} orbits were followed"));
        }
        if unfinished > 0 {
            return Err(Failure::of_limit(format!(
                "{unfinished} of {programs} programs could not be finished, so the list may lack them"
            )));
        }
        Ok(())
    }
}
