//! A census on all the threads of the current pool.

use crate::api::{Census, CensusEntry};
use crate::backend::Role;

impl Census {
    /// The next programs that are wanted or were cut short. `progress` gets each count of settled ones.
    pub(crate) fn next_in_parallel(
        &mut self,
        progress: impl Fn(u64) + Sync,
    ) -> Option<Vec<CensusEntry>> {
        self.next_batch(Role::Command, rayon::current_num_threads(), &progress)
    }

    /// How many programs of this shard have been decided.
    pub(crate) fn examined(&self) -> u64 {
        self.examined
    }
}
