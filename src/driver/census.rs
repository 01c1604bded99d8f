//! What a language implements to have a census.

use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::verdict::{Verdict, VerdictKind};
use crate::backend::Role;
use crate::diagnostic::Diagnostic;
use crate::numbers::natural::Natural;

/// What a census asks of every program.
pub(crate) struct Question {
    pub(crate) steps: Natural,
    /// For each program that is running.
    pub(crate) max_memory: u64,
    pub(crate) wanted: Option<VerdictKind>,
    /// Which part is wanted, from 0, and of how many.
    pub(crate) shard: (u64, u64),
}

pub(crate) struct Entry {
    pub(crate) program: String,
    pub(crate) verdict: Verdict<Natural>,
    /// The step that completes the wanted text, and the output up to there.
    pub(crate) sighting: Option<(u64, Vec<u8>)>,
    /// Why it was not followed as far as was asked, if that is to be reported.
    pub(crate) cut_short: Option<String>,
}

/// Programs that are numbered in the order of their census.
pub(crate) trait Series: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn program(&self, number: u64) -> String;

    /// How many numbers hold about one program of each shard, if shards cost less than the whole.
    fn stride(&self, _shards: u64) -> u64 {
        1
    }

    /// Keeps only the programs that print a text.
    fn look_for(&mut self, _text: Vec<u8>) -> Result<(), Diagnostic> {
        Err(Diagnostic::usage("only a census of Bueue can look for a text"))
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
