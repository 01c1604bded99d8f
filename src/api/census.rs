//! The verdicts of every Bueue program in a range, or of every short Clue program.

use std::fmt;
use std::ops::{Range, RangeInclusive};

use super::{Count, Diagnostic, Gate, Verdict, VerdictKind};
use crate::backend::Role;
use crate::contract::options::{DEFAULT_MEMORY, LEAST_MEMORY};
use crate::diagnostic::abbreviate;
use crate::driver::verdict::Limits;
use crate::languages::bueue::search::{Found, Searcher};
use crate::languages::clue::search::{MOST_LENGTH, Numbered, Orbits, Question};

const LARGEST_INTEGER: u64 = 10u64.pow(18);
/// Programs are decided a batch at a time. Batches start small, so that the first come at once.
const FIRST_BATCH: u64 = 256;
const BATCH_PER_THREAD: u64 = 1 << 15;
/// So many neighbouring integers stay on one thread, since they meet the same loops.
const PIECE: u64 = 1 << 12;

enum Programs {
    Bueue { steps: u64, text: Option<Vec<u8>> },
    Clue { cycles: Count, gate: Gate, orbits: Orbits },
}

/// An iterator over many programs with their verdicts, in order, as `esolc search` lists them. It works
/// on the calling thread. To use more, give each thread a [shard](Self::shard).
///
/// ```
/// use esolc::{Census, Gate, VerdictKind};
///
/// assert_eq!(Census::clue(10, 1000, "nor".parse::<Gate>()?)?.only(VerdictKind::Repeats).count(), 681);
/// let first = Census::bueue(1..=100, 4000)?.printing("1")?.next().unwrap();
/// assert_eq!(first.sighting().unwrap().1.last(), Some(&b'1'));
/// # Ok::<(), esolc::Diagnostic>(())
/// ```
#[must_use]
pub struct Census {
    programs: Programs,
    /// Those that are still to be decided: integers, or the numbers of Clue programs.
    left: Range<u64>,
    shard: (u64, u64),
    wanted: Option<VerdictKind>,
    max_memory: u64,
    batch_size: u64,
    pub(super) examined: u64,
    ready: std::vec::IntoIter<CensusEntry>,
}

/// A program of a [`Census`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CensusEntry {
    program: String,
    verdict: Verdict,
    sighting: Option<(u64, Vec<u8>)>,
    /// Why a Clue program was not followed to its last cycle.
    pub(crate) cut_short: Option<String>,
}

impl CensusEntry {
    /// Its source.
    pub fn program(&self) -> &str {
        &self.program
    }

    /// What was proved of it.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// After [`Census::printing`]: the step that completes the text, and the output up to there.
    pub fn sighting(&self) -> Option<(u64, &[u8])> {
        self.sighting.as_ref().map(|(step, output)| (*step, &output[..]))
    }
}

impl Census {
    fn new(programs: Programs, left: Range<u64>) -> Self {
        Self {
            programs,
            left,
            shard: (0, 1),
            wanted: None,
            max_memory: DEFAULT_MEMORY,
            batch_size: FIRST_BATCH,
            examined: 0,
            ready: Vec::new().into_iter(),
        }
    }

    /// Every integer of a range, each followed for so many steps. A proof may look further.
    ///
    /// # Errors
    /// The range is backwards, or is not within 1 to 10^18.
    pub fn bueue(integers: RangeInclusive<u64>, steps: u64) -> Result<Self, Diagnostic> {
        let (first, last) = integers.into_inner();
        if first.max(last) > LARGEST_INTEGER {
            return Err(Diagnostic::usage("a census of Bueue can go only as far as 1e18")
                .help("`esolc check --verdict` takes an integer of any size"));
        }
        if first > last {
            return Err(Diagnostic::usage(format!(
                "the range from {first} to {last} is backwards"
            )));
        }
        if first == 0 {
            return Err(Diagnostic::usage(
                "a range cannot start at 0, which has no Collatz sequence",
            ));
        }
        Ok(Self::new(Programs::Bueue { steps, text: None }, first..last + 1))
    }

    /// Every string of 1 to so many bits, shortest first, each followed for so many cycles.
    ///
    /// # Errors
    /// The length is over 48.
    pub fn clue(max_length: u32, cycles: impl Into<Count>, gate: Gate) -> Result<Self, Diagnostic> {
        if max_length > MOST_LENGTH {
            let message = format!("a census of Clue can go only as far as {MOST_LENGTH} bits");
            return Err(Diagnostic::usage(message));
        }
        let programs = Programs::Clue { cycles: cycles.into(), gate, orbits: Orbits::default() };
        Ok(Self::new(programs, 1..Numbered::after_all_of(max_length).0))
    }

    /// Keeps only the programs with this verdict. That is much quicker than a filter.
    pub fn only(mut self, kind: VerdictKind) -> Self {
        // An orbit that was followed only for its halt has had no other proof tried.
        if let Programs::Clue { orbits, .. } = &mut self.programs {
            *orbits = Orbits::default();
        }
        Self { wanted: Some(kind), ..self }
    }

    /// Keeps only the Bueue programs that print this text within their steps.
    ///
    /// # Errors
    /// The census is of Clue.
    pub fn printing(mut self, wanted: impl Into<Vec<u8>>) -> Result<Self, Diagnostic> {
        let Programs::Bueue { text, .. } = &mut self.programs else {
            return Err(Diagnostic::usage("only a census of Bueue can look for a text"));
        };
        *text = Some(wanted.into());
        Ok(self)
    }

    /// Keeps only one of `count` parts, which together have every program once. They are numbered from
    /// 0 or from 1, as you prefer. A program's part is the same in every release.
    ///
    /// # Errors
    /// `count` is zero, or `index` is above it.
    pub fn shard(self, index: u64, count: u64) -> Result<Self, Diagnostic> {
        if count == 0 || index > count {
            return Err(Diagnostic::usage(format!("there is no shard {index} of {count}")));
        }
        Ok(Self { shard: (index % count, count), ..self })
    }

    /// The memory for following one program, which is 2 GiB at first. One that needs more is undecided.
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: bytes.max(LEAST_MEMORY), ..self }
    }

    /// Passes over the Clue programs before this one.
    pub(crate) fn starting_at(mut self, bits: &str) -> Result<Self, Diagnostic> {
        let first = Numbered::parse(bits).filter(|first| self.left.contains(&first.0));
        self.left.start = first.map(|first| first.0).ok_or_else(|| {
            let shown = abbreviate(bits.as_bytes());
            Diagnostic::usage(format!("`{}` is not a program of this census", shown.escape_debug()))
                .help("a census of Clue goes on from a string of bits, of up to --max-length")
        })?;
        Ok(self)
    }

    /// How many programs are left, in all shards together.
    pub(crate) fn size(&self) -> u64 {
        self.left.end - self.left.start
    }

    /// The first program of the next batch, if there is one.
    pub(crate) fn next_program(&self) -> Option<String> {
        self.left.clone().next().map(|next| match self.programs {
            Programs::Bueue { .. } => next.to_string(),
            Programs::Clue { .. } => Numbered(next).to_string(),
        })
    }

    /// How many distinct Clue states have gone to the engine.
    pub(crate) fn orbits(&self) -> Option<u64> {
        let Programs::Clue { orbits, .. } = &self.programs else { return None };
        Some(orbits.followed)
    }

    /// Decides the next programs, and returns those that are wanted or were cut short. `progress` is told
    /// each time that so many more are settled.
    pub(super) fn next_batch(
        &mut self,
        role: Role,
        threads: usize,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Option<Vec<CensusEntry>> {
        let Self { shard: (index, count), wanted, max_memory, .. } = *self;
        let stride = if matches!(self.programs, Programs::Bueue { .. }) { count } else { 1 };
        let length = self.batch_size.saturating_mul(stride).min(self.size());
        let batch = Some(self.left.start..self.left.start + length).filter(|_| length > 0)?;
        self.left.start = batch.end;
        self.batch_size = (2 * self.batch_size).min(BATCH_PER_THREAD * threads as u64);
        Some(match &mut self.programs {
            Programs::Bueue { steps, text } => {
                let limits = Limits { steps: *steps, memory: max_memory };
                let searcher = || Searcher::new(limits, wanted, text.as_deref());
                let integers = Shard::of(batch, index, count);
                self.examined += integers.count;
                integers.search(role, searcher, progress)
            }
            Programs::Clue { cycles, gate, orbits } => {
                let is_ours = &|key| key % count == index;
                let question =
                    Question { cycles: &cycles.0, gate: gate.0, wanted, max_memory, is_ours };
                let (fates, examined) = orbits.search(&question, batch, role, progress);
                self.examined += examined;
                let entries = fates.into_iter().map(|(program, fate)| CensusEntry {
                    program: program.to_string(),
                    verdict: Verdict::new(fate.verdict.map(Count)),
                    sighting: None,
                    cut_short: fate.cut_short_by.map(|cause| cause.stop(max_memory).to_string()),
                });
                entries.collect()
            }
        })
    }

    pub(crate) fn wants(&self, entry: &CensusEntry) -> bool {
        self.wanted.is_none_or(|kind| kind == entry.verdict.kind())
    }
}

/// The integers of a batch that leave one remainder on division by the number of shards.
struct Shard {
    first: u64,
    stride: u64,
    count: u64,
}

impl Shard {
    fn of(batch: Range<u64>, remainder: u64, stride: u64) -> Self {
        let own = batch.start % stride;
        let ahead = if own <= remainder { remainder - own } else { stride - (own - remainder) };
        let first = batch.start.saturating_add(ahead);
        Self { first, stride, count: batch.end.saturating_sub(first).div_ceil(stride) }
    }

    fn search<'a>(
        &self,
        role: Role,
        searcher: impl Fn() -> Searcher<'a> + Send + Sync,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Vec<CensusEntry> {
        let pieces = role.map(self.count.div_ceil(PIECE) as usize, searcher, |searcher, piece| {
            let places = piece as u64 * PIECE..self.count.min((piece as u64 + 1) * PIECE);
            let found = places
                .clone()
                .filter_map(|place| searcher.examine(self.first + place * self.stride));
            let entries = found.map(|Found { integer, verdict, sighting }| {
                let verdict = Verdict::new(verdict.map(Count::from));
                CensusEntry { program: integer.to_string(), verdict, sighting, cut_short: None }
            });
            let entries: Vec<_> = entries.collect();
            progress((places.end - places.start).saturating_mul(self.stride));
            entries
        });
        pieces.into_iter().flatten().collect()
    }
}

impl Iterator for Census {
    type Item = CensusEntry;

    fn next(&mut self) -> Option<CensusEntry> {
        loop {
            match self.ready.next() {
                Some(entry) if self.wants(&entry) => return Some(entry),
                Some(_) => {}
                None => self.ready = self.next_batch(Role::Guest, 1, &|_| {})?.into_iter(),
            }
        }
    }
}

impl fmt::Debug for Census {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Census").field("next_batch", &self.next_program()).finish_non_exhaustive()
    }
}
