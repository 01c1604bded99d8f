//! What a language implements to have a census.

use std::any::Any;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::options::RunOptions;
use super::verdict::{Verdict, VerdictKind};
use crate::backend::Role;
use crate::numbers::natural::Natural;

/// What a census asks of every program.
pub(crate) struct Question {
    pub(crate) steps: Natural,
    /// For each program that is running.
    pub(crate) max_memory: u64,
    pub(crate) wanted: Option<VerdictKind>,
    /// Only the programs that print this are wanted.
    pub(crate) text: Option<Vec<u8>>,
    /// Which part is wanted, from 0, and of how many.
    pub(crate) shard: (u64, u64),
}

impl Question {
    pub(crate) fn wants(&self, kind: VerdictKind) -> bool {
        self.wanted.is_none_or(|wanted| wanted == kind)
    }

    /// The limits for one program.
    pub(crate) fn options(&self) -> RunOptions {
        RunOptions {
            max_steps: self.steps.clone(),
            ..RunOptions::new().max_memory(self.max_memory)
        }
    }

    /// The first number of a batch that leaves the shard's remainder, and how many do.
    pub(crate) fn share_of(&self, batch: &Range<u64>) -> (u64, u64) {
        let ((remainder, stride), own) = (self.shard, batch.start % self.shard.1);
        let ahead = if own <= remainder { remainder - own } else { stride - (own - remainder) };
        let first = batch.start.saturating_add(ahead);
        (first, batch.end.saturating_sub(first).div_ceil(stride))
    }
}

/// Whatever a language keeps from one program of a census to the next on the same thread.
pub(crate) type Kept = Option<Box<dyn Any>>;

pub(crate) struct Entry {
    pub(crate) program: String,
    /// Where it is in a list.
    pub(crate) line: Option<u64>,
    pub(crate) verdict: Verdict<Natural>,
    /// The step that completes the wanted text, and the output up to there.
    pub(crate) sighting: Option<(u64, Vec<u8>)>,
    /// Why it was not followed as far as was asked, if that is to be reported.
    pub(crate) cut_short: Option<String>,
}

impl Entry {
    /// It lacks its program.
    pub(crate) fn of(verdict: Verdict<Natural>) -> Self {
        Self { program: String::new(), line: None, verdict, sighting: None, cut_short: None }
    }
}

/// Programs that are numbered in the order of their census.
pub(crate) trait Series: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// What a user gives to go on from a program, which is usually its text.
    fn name(&self, number: u64) -> String;

    /// The other way round, for a series that does not start where it is told to.
    fn number(&self, _name: &str) -> Option<u64> {
        None
    }

    /// How many numbers hold about one program of each shard, if shards cost less than the whole.
    fn stride(&self, _shards: u64) -> u64 {
        1
    }

    fn can_look_for_text(&self) -> bool {
        false
    }

    /// Returns those of a batch that are wanted or were cut short, and how many were of this shard.
    /// `progress` is told each time that so many more are settled.
    fn decide(
        &mut self,
        batch: Range<u64>,
        question: &Question,
        role: Role,
        progress: &(dyn Fn(u64) + Sync),
    ) -> (Vec<Entry>, u64);

    /// Something to say of the work so far.
    fn remark(&self) -> Option<String> {
        None
    }
}
