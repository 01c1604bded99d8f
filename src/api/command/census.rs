//! The census of Clue programs.

use crate::api::Count;
use crate::languages::clue::search::{self, Fate};
pub(crate) use search::{MOST_LENGTH, Shard};

pub(crate) struct Census {
    search: search::Census,
    max_memory: u64,
}

#[derive(Default)]
pub(crate) struct Batch {
    /// A line for each program that halts.
    pub(crate) halting: String,
    /// A message for each that could not be followed to the last cycle.
    pub(crate) unfinished: Vec<String>,
}

impl Census {
    pub(crate) fn new(max_length: u32, cycles: Count, shard: Shard, max_memory: u64) -> Self {
        Self { search: search::Census::new(max_length, cycles.0, shard, max_memory), max_memory }
    }

    /// How many programs there are in all shards together.
    pub(crate) fn size(&self) -> u64 {
        self.search.size()
    }

    /// How many programs have been tried, and how many orbits that took.
    pub(crate) fn totals(&self) -> (u64, u64) {
        (self.search.programs, self.search.orbits)
    }

    /// Works on the threads of the current pool. `progress` gets each count of settled programs.
    pub(crate) fn next_batch(&mut self, progress: impl Fn(u64) + Sync) -> Option<Batch> {
        let mut batch = (!self.search.is_done()).then(Batch::default)?;
        for (program, Fate { cycle, cut_short_by }) in self.search.next_batch(progress) {
            match cut_short_by.map(|cause| cause.stop(self.max_memory)) {
                Some(stop) => {
                    batch.unfinished.push(format!("{stop} at cycle {cycle} of {program}"))
                }
                None => batch.halting += &format!("{program}\t{cycle}\n"),
            }
        }
        Some(batch)
    }
}
