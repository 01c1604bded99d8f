//! The verdicts of every Bueue program in a range, of every short program, or of a list.

use std::fmt;
use std::ops::{Range, RangeInclusive};

use super::listed::Listed;
use super::{Count, Diagnostic, Gate, Language, Program, Verdict, VerdictKind};
use crate::backend::Role;
use crate::contract::options::{DEFAULT_MEMORY, LEAST_MEMORY};
use crate::diagnostic::abbreviate;
use crate::driver::census::{Entry, Question, Series};
use crate::languages::bueue::search::Integers;
use crate::languages::clue::search::Strings;
use crate::languages::concatenative::search::Texts;

/// Programs are decided a batch at a time. Batches start small, so that the first come at once.
const FIRST_BATCH: u64 = 256;
const BATCH_PER_THREAD: u64 = 1 << 15;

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
    series: Box<dyn Series>,
    /// The numbers of those that are still to be decided.
    left: Range<u64>,
    question: Question,
    batch_size: u64,
    /// How many programs of this shard have been decided.
    pub(crate) examined: u64,
    ready: std::vec::IntoIter<CensusEntry>,
}

/// A program of a [`Census`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CensusEntry {
    program: String,
    /// Where it is in a list.
    pub(crate) line: Option<u64>,
    verdict: Verdict,
    sighting: Option<(u64, Vec<u8>)>,
    /// Why it was not followed as far as was asked, if that is to be reported.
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
    fn new((series, left): (impl Series + 'static, Range<u64>), Count(steps): Count) -> Self {
        Self {
            series: Box::new(series),
            left,
            question: Question {
                steps,
                max_memory: DEFAULT_MEMORY,
                wanted: None,
                text: None,
                shard: (0, 1),
            },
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
        Ok(Self::new(Integers::of(integers)?, steps.into()))
    }

    /// Every string of 1 to so many bits, shortest first, each followed for so many cycles.
    ///
    /// # Errors
    /// The length is over 48.
    pub fn clue(max_length: u32, cycles: impl Into<Count>, gate: Gate) -> Result<Self, Diagnostic> {
        Ok(Self::new(Strings::of(max_length, gate.0)?, cycles.into()))
    }

    /// Every Underload or Clementine program of 1 to so many characters that has matched brackets, shortest
    /// first and then in the order of their bytes. They have these commands, or else all but `S`.
    ///
    /// # Errors
    /// The language is another, a character is no command, or there would be over 2^64 programs.
    ///
    /// ```
    /// use esolc::{Census, Language, VerdictKind};
    ///
    /// let mut loops = Census::quotes(Language::Underload, 6, None, 1000)?.only(VerdictKind::Repeats);
    /// assert_eq!(loops.next().unwrap().program(), "(:^):^");
    /// # Ok::<(), esolc::Diagnostic>(())
    /// ```
    pub fn quotes(
        language: Language,
        max_length: u32,
        commands: Option<&str>,
        steps: u64,
    ) -> Result<Self, Diagnostic> {
        Ok(Self::new(Texts::of(language.definition(), max_length, commands)?, steps.into()))
    }

    /// These programs, of any language, in their own order. A shard has every so-manyth.
    pub fn of(programs: impl IntoIterator<Item = Program>, steps: impl Into<Count>) -> Self {
        Self::of_lines(1, programs.into_iter().map(Some).collect(), steps.into())
    }

    /// The same for some lines of a file, of which `first` is the first.
    pub(crate) fn of_lines(first: u64, lines: Vec<Option<Program>>, steps: Count) -> Self {
        Self::new(Listed::of(first, lines), steps)
    }

    /// Keeps only the programs with this verdict. That is much quicker than a filter.
    pub fn only(mut self, kind: VerdictKind) -> Self {
        self.question.wanted = Some(kind);
        self
    }

    /// Keeps only the Bueue programs that print this text within their steps.
    ///
    /// # Errors
    /// The census is not of Bueue.
    pub fn printing(mut self, wanted: impl Into<Vec<u8>>) -> Result<Self, Diagnostic> {
        if !self.series.can_look_for_text() {
            return Err(Diagnostic::usage("only a census of Bueue can look for a text"));
        }
        self.question.text = Some(wanted.into());
        Ok(self)
    }

    /// Keeps only one of `count` parts, which together have every program once. They are numbered from
    /// 0 or from 1, as you prefer. A program's part is the same in every release.
    ///
    /// # Errors
    /// `count` is zero, or `index` is above it.
    pub fn shard(mut self, index: u64, count: u64) -> Result<Self, Diagnostic> {
        if count == 0 || index > count {
            return Err(Diagnostic::usage(format!("there is no shard {index} of {count}")));
        }
        self.question.shard = (index % count, count);
        Ok(self)
    }

    /// The memory for following one program, which is 2 GiB at first. One that needs more is undecided.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.question.max_memory = bytes.max(LEAST_MEMORY);
        self
    }

    /// Passes over the programs before this one.
    pub(crate) fn starting_at(mut self, program: &str) -> Result<Self, Diagnostic> {
        let first = self.series.number(program).filter(|first| self.left.contains(first));
        self.left.start = first.ok_or_else(|| {
            let shown = abbreviate(program.as_bytes());
            Diagnostic::usage(format!("`{}` is not a program of this census", shown.escape_debug()))
                .help("a census goes on from one of its own programs, of up to --max-length")
        })?;
        Ok(self)
    }

    /// How many programs are left, in all shards together.
    pub(crate) fn size(&self) -> u64 {
        self.left.end - self.left.start
    }

    /// The first program of the next batch, if there is one.
    pub(crate) fn next_program(&self) -> Option<String> {
        self.left.clone().next().map(|next| self.series.name(next))
    }

    pub(crate) fn remark(&self) -> Option<String> {
        self.series.remark()
    }

    /// The next batch, on all the threads of the current pool.
    #[cfg(feature = "cli")]
    pub(crate) fn next_in_parallel(
        &mut self,
        progress: impl Fn(u64) + Sync,
    ) -> Option<Vec<CensusEntry>> {
        self.next_batch(Role::Command, rayon::current_num_threads(), &progress)
    }

    /// Decides the next programs, and returns those that are wanted or were cut short. `progress` is told
    /// each time that so many more are settled.
    fn next_batch(
        &mut self,
        role: Role,
        threads: usize,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Option<Vec<CensusEntry>> {
        let stride = self.series.stride(self.question.shard.1);
        let length = self.batch_size.saturating_mul(stride).min(self.size());
        let batch = Some(self.left.start..self.left.start + length).filter(|_| length > 0)?;
        self.left.start = batch.end;
        self.batch_size = (2 * self.batch_size).min(BATCH_PER_THREAD * threads as u64);
        let (entries, examined) = self.series.decide(batch, &self.question, role, progress);
        self.examined += examined;
        let publish = |Entry { program, line, verdict, sighting, cut_short }| CensusEntry {
            program,
            line,
            verdict: Verdict::new(verdict),
            sighting,
            cut_short,
        };
        Some(entries.into_iter().map(publish).collect())
    }

    pub(crate) fn wants(&self, entry: &CensusEntry) -> bool {
        self.question.wants(entry.verdict.kind())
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
