//! Decides how to time an executable against the interpreter, and what the times then show.
//!
//! It reads no clock and starts no process: its caller makes each `Trial`. So the command line and the
//! playground share all of it.
//!
//! 1. A `Survey` runs the interpreter for a fixed number of steps, so a bound is the same every time.
//! 2. `choose_bound` cuts a program short that is still printing. For a silent one it asks the executable.
//! 3. `race` runs both sides up to that bound, compares them, and times those that got there.

mod compare;
mod report;
mod survey;

use std::time::Duration;

use sha2::{Digest, Sha256};

use super::exit::{End, Exit};
use super::wording::counted;
use crate::diagnostic::Diagnostic;
pub(crate) use compare::{Sameness, compare};
pub(crate) use report::Report;
use report::Times;
pub(crate) use survey::Survey;

/// The most that a run prints, unless its user sets a limit.
const MOST_OUTPUT: u64 = 128 << 20;
/// How long a run is waited for that may never end, and one that is expected to.
const PATIENCE: Duration = Duration::from_secs(5);
const LONG_PATIENCE: Duration = Duration::from_secs(20);
/// A user's limit on output is kept if it is at most so many times what the survey printed.
const MOST_SURVEYS: u64 = 12;
/// Each side is timed so often, and more until the first time is spent. It stops early after the second.
const RUNS: std::ops::Range<usize> = 3..30;
const TOTAL_TIME: std::ops::Range<Duration> = Duration::from_millis(200)..Duration::from_secs(6);
/// The start of an output is kept, to say where two differ.
const KEPT_BYTES: usize = 1 << 20;

/// Where a run is made to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bound {
    pub(crate) output: u64,
    pub(crate) cycles: Option<u64>,
}

/// Why a run is cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reason {
    /// It is still printing, or counting cycles.
    GoesOn,
    /// It is proved to print no more, and never to end.
    Idles,
    /// It printed no more for so long.
    Silent(Duration),
}

/// One run that is wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trial {
    pub(crate) is_compiled: bool,
    /// If so, nothing but its time is looked at.
    pub(crate) is_timed: bool,
    pub(crate) bound: Bound,
    pub(crate) timeout: Duration,
}

/// What a run has printed.
#[derive(Clone, Default)]
pub(crate) struct Printed {
    pub(crate) bytes: u64,
    digest: Sha256,
    start: Vec<u8>,
}

impl Printed {
    pub(crate) fn add(&mut self, bytes: &[u8]) {
        self.bytes += bytes.len() as u64;
        self.digest.update(bytes);
        self.start.extend(&bytes[..bytes.len().min(KEPT_BYTES - self.start.len())]);
    }

    fn is_same(&self, other: &Self) -> bool {
        self.digest.clone().finalize() == other.digest.clone().finalize()
    }
}

#[derive(Clone)]
pub(crate) struct Observed {
    pub(crate) printed: Printed,
    pub(crate) exit: Exit,
    pub(crate) time: Duration,
}

pub(crate) type Track<'a, E> = dyn FnMut(Trial) -> Result<Observed, E> + 'a;

/// What is known of a program before it is timed.
pub(crate) struct Entrant {
    pub(crate) survey: Survey,
    /// The user's limits, which are `u64::MAX` and `None` if there are none.
    pub(crate) max_output: u64,
    pub(crate) patience: Option<Duration>,
    /// Whether the limit on output is where the user wants the runs to stop, and not only the most that they may print.
    pub(crate) aims_at_limit: bool,
    /// Whether it prints only Clue's summary, and if so whether that has a last cycle.
    pub(crate) summary: Option<bool>,
    /// How much it prints, if it is proved to loop in silence after that.
    pub(crate) idles_after: Option<u64>,
    pub(crate) is_endless: bool,
    /// How many bytes the executable has ready to print. It is `u64::MAX` if it has no code.
    pub(crate) precomputed: u64,
}

/// A bound, which is missing if there is nothing to time, and why it is not the user's own.
#[derive(Clone, Copy)]
struct Choice(Option<Bound>, Option<Reason>);

impl Entrant {
    fn whole(&self) -> Bound {
        Bound { output: output_bound(self.max_output), cycles: None }
    }

    fn patience(&self) -> Duration {
        self.patience.unwrap_or(PATIENCE)
    }

    fn choose_bound<E>(&self, run: &mut Track<E>) -> Result<Choice, E> {
        let (whole, Survey { printed, steps, .. }) = (self.whole(), self.survey);
        // The last byte that was seen is then the one that stops the run.
        let before_last = |bytes: u64, reason| {
            Choice(bytes.checked_sub(1).map(|output| Bound { output, cycles: None }), Some(reason))
        };
        let at_last_cycle =
            Choice(Some(Bound { cycles: Some(steps), ..whole }), Some(Reason::GoesOn));
        if self.survey.has_ended {
            return Ok(Choice(Some(whole), None));
        } else if let Some(bytes) = self.idles_after.filter(|&bytes| bytes <= whole.output) {
            return Ok(before_last(bytes, Reason::Idles));
        } else if self.summary == Some(false) {
            return Ok(at_last_cycle);
        } else if self.survey.is_printing
            && self.summary.is_none()
            && (!self.aims_at_limit || printed < self.max_output / MOST_SURVEYS)
        {
            return Ok(before_last(printed, Reason::GoesOn));
        }
        let seen = run(Trial {
            is_compiled: true,
            is_timed: false,
            bound: whole,
            timeout: self.patience(),
        })?;
        Ok(match (printed, seen.printed.bytes) {
            _ if seen.exit.is_final() => Choice(Some(whole), None),
            _ if self.summary.is_some() => at_last_cycle,
            // The time to its first byte.
            (0, 1..) => before_last(1, Reason::GoesOn),
            (_, more) if more > printed => before_last(printed, Reason::GoesOn),
            _ => before_last(printed, Reason::Silent(seen.time)),
        })
    }

    pub(crate) fn measure<E: From<Diagnostic>>(&self, run: &mut Track<E>) -> Result<Report, E> {
        let choice = self.choose_bound(run)?;
        self.race(choice, run)
    }

    fn race<E: From<Diagnostic>>(
        &self,
        Choice(bound, reason): Choice,
        run: &mut Track<E>,
    ) -> Result<Report, E> {
        let mut report = Report::new(bound, reason, self.is_endless);
        let Some(bound) = bound else { return Ok(report) };
        let is_within_reach = self.survey.has_ended
            || bound.output < self.survey.printed.saturating_mul(MOST_SURVEYS)
            || bound.cycles.is_some();
        let timeout =
            if is_within_reach { LONG_PATIENCE.max(self.patience()) } else { self.patience() };
        let slow_trial = Trial { is_compiled: false, is_timed: false, bound, timeout };
        let fast_trial =
            Trial { is_compiled: true, timeout: 2 * timeout.max(PATIENCE), ..slow_trial };
        let (fast, slow) = (run(fast_trial)?, run(slow_trial)?);
        if !fast.exit.is_final() {
            let error =
                Diagnostic::error(format!("the executable was given up after {:.0?}", fast.time));
            return Err(error.note(fast.exit.message).into());
        }
        // An interpreter that did not finish must agree as far as it got.
        let start = Trial { bound: Bound { output: slow.printed.bytes, ..bound }, ..fast_trial };
        let agrees = match slow.exit.is_final() {
            true => fast.printed.is_same(&slow.printed) && fast.exit.end == slow.exit.end,
            false => slow.printed.bytes == 0 || run(start)?.printed.is_same(&slow.printed),
        };
        if !agrees {
            let describe = |side, own: &Observed| {
                format!(
                    "the {side} printed {} and exited with {}",
                    counted(own.printed.bytes, "byte"),
                    own.exit.code
                )
            };
            let error = Diagnostic::error("the executable and the interpreter disagree");
            return Err(error
                .note(describe("executable", &fast))
                .note(describe("interpreter", &slow))
                .into());
        }
        if fast.exit.end == End::Output && self.max_output > bound.output {
            report.reason.get_or_insert(Reason::GoesOn);
        }
        report.is_precomputed = self.precomputed > bound.output || self.precomputed == u64::MAX;
        report.executable = Some(times(fast_trial, &fast, run)?);
        report.interpreter =
            slow.exit.is_final().then(|| times(slow_trial, &slow, run)).transpose()?;
        report.seen = Some([fast, slow]);
        Ok(report)
    }
}

fn output_bound(max_output: u64) -> u64 {
    if max_output == u64::MAX { MOST_OUTPUT } else { max_output }
}

/// The `first` run counts only if it was so long that reading its output made no difference.
fn times<E>(trial: Trial, first: &Observed, run: &mut Track<E>) -> Result<Times, E> {
    let trial = Trial { is_timed: true, timeout: trial.timeout + 10 * first.time, ..trial };
    let mut times = Vec::from_iter((first.time > TOTAL_TIME.end / 2).then_some(first.time));
    loop {
        times.push(run(trial)?.time);
        let total: Duration = times.iter().sum();
        let has_enough = times.len() >= RUNS.start && total >= TOTAL_TIME.start;
        if has_enough || times.len() == RUNS.end || times.len() > 1 && total >= TOTAL_TIME.end {
            return Ok(Times::of(&times));
        }
    }
}

/// Input for a program that reads, when the user gives none: a mebibyte of scrambled ASCII text.
pub(crate) fn sample_input() -> Vec<u8> {
    let blocks = (0..1u32 << 15).flat_map(|index| Sha256::digest(index.to_le_bytes()));
    blocks.map(|byte| b' ' + byte % 95).collect()
}
