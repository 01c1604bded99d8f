//! What a benchmark saw, and the words for it.

use std::fmt;
use std::time::Duration;

use super::{Bound, Observed, Reason};
use crate::tools::exit::End;
use crate::tools::wording::counted;

/// A run that is shorter than this is mostly the start of its process.
const LEAST_MEASURABLE: Duration = Duration::from_millis(5);
/// A browser's clock may count no finer.
const FINEST_TIME: Duration = Duration::from_micros(100);

/// The mean of some runs, and their standard deviation.
#[derive(Clone, Copy)]
pub(crate) struct Times {
    pub(crate) mean: Duration,
    pub(crate) spread: Duration,
}

impl Times {
    /// There must be two or more.
    pub(super) fn of(times: &[Duration]) -> Self {
        let mean = times.iter().sum::<Duration>() / times.len() as u32;
        let squares: f64 = times.iter().map(|own| own.abs_diff(mean).as_secs_f64().powi(2)).sum();
        Self { mean, spread: Duration::from_secs_f64((squares / (times.len() - 1) as f64).sqrt()) }
    }
}

impl fmt::Display for Times {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "{:.1?} ± {:.0}%",
            self.mean,
            100.0 * self.spread.div_duration_f64(self.mean.max(FINEST_TIME))
        )
    }
}

pub(crate) struct Report {
    /// There is none if nothing could be timed.
    pub(crate) bound: Option<Bound>,
    pub(super) reason: Option<Reason>,
    is_endless: bool,
    /// The executable's run and the interpreter's.
    pub(crate) seen: Option<[Observed; 2]>,
    pub(crate) executable: Option<Times>,
    /// There are none if it did not finish.
    pub(crate) interpreter: Option<Times>,
    pub(crate) is_precomputed: bool,
}

impl Report {
    pub(super) fn new(bound: Option<Bound>, reason: Option<Reason>, is_endless: bool) -> Self {
        Self {
            bound,
            reason,
            is_endless,
            seen: None,
            executable: None,
            interpreter: None,
            is_precomputed: false,
        }
    }

    /// It is a lower bound if the interpreter did not finish.
    pub(crate) fn speed_up(&self) -> Option<f64> {
        let slow = self.interpreter.map_or(self.seen.as_ref()?[1].time, |own| own.mean);
        Some(slow.div_duration_f64(self.executable?.mean.max(FINEST_TIME)))
    }

    pub(crate) fn fault(&self) -> Option<&str> {
        let exit = &self.seen.as_ref()?[0].exit;
        (exit.end == End::Fault).then_some(&exit.message)
    }

    /// How the runs were cut short and why, if they were. `as_option` is for a command line.
    pub(crate) fn describe_bound(&self, as_option: bool) -> Option<String> {
        let Some(Bound { output, cycles }) = self.bound else {
            return Some(format!("none, as {}", self.why_no_times()));
        };
        let why = match self.reason? {
            Reason::Silent(time) => format!("nothing more was printed in {time:.0?}"),
            _ if self.is_endless => "the program never stops".to_owned(),
            _ => "the interpreter was cut short".to_owned(),
        };
        let bound = match (cycles, as_option) {
            (Some(cycles), true) => format!("--cycles {cycles}"),
            (None, true) => format!("--max-output {output}"),
            (Some(cycles), false) => counted(cycles, "cycle"),
            (None, false) => format!("{} of output", counted(output, "byte")),
        };
        Some(format!("{bound}, as {why}"))
    }

    fn why_no_times(&self) -> String {
        match self.reason {
            Some(Reason::Silent(time)) => {
                format!("the executable did not print or end in {time:.0?}")
            }
            _ => "the program never prints, and never stops".to_owned(),
        }
    }

    /// The interpreter's time, and the speed-up.
    pub(crate) fn describe_times(&self) -> Option<[String; 2]> {
        let (slow, speed_up) = (&self.seen.as_ref()?[1], self.speed_up()?);
        Some(match self.interpreter {
            Some(times) => [times.to_string(), format!("{speed_up:.1}x")],
            None => [
                format!("over {:.1?}", slow.time),
                format!("over {:.1}x", (10.0 * speed_up).floor() / 10.0),
            ],
        })
    }

    /// What a reader of the times must know.
    pub(crate) fn caveats(&self) -> Vec<String> {
        let Some([_, slow]) = &self.seen else {
            return vec![format!("nothing was timed, as {}", self.why_no_times())];
        };
        let all = [
            (slow.exit.end == End::Memory, "the interpreter ran out of memory"),
            (slow.exit.end == End::Time, "the interpreter did not finish"),
            (
                matches!(self.reason, Some(Reason::Silent(_))),
                "the work after the last byte is not timed",
            ),
            (
                self.interpreter.is_some_and(|own| own.mean < LEAST_MEASURABLE),
                "so short a run mostly times starting up",
            ),
            (self.is_precomputed, "the executable only prints what -O2 worked out"),
        ];
        all.iter().filter(|own| own.0).map(|own| own.1.to_owned()).collect()
    }

    pub(crate) fn rows(&self, as_option: bool) -> Vec<(&'static str, String)> {
        let mut rows = Vec::from_iter(self.describe_bound(as_option).map(|own| ("bound", own)));
        let (Some([fast, slow]), Some([interpreter, speed_up])) =
            (&self.seen, self.describe_times())
        else {
            return rows;
        };
        let (bytes, code) = (fast.printed.bytes, fast.exit.code);
        rows.push((
            "output",
            match self.interpreter {
                Some(_) => format!("both agree on {bytes} bytes and exit code {code}"),
                None => format!(
                    "{bytes} bytes and exit code {code}; the interpreter got to {} bytes",
                    slow.printed.bytes
                ),
            },
        ));
        rows.extend(self.fault().map(|fault| ("fault", fault.to_owned())));
        rows.push(("interpreter", interpreter));
        rows.extend(self.executable.map(|times| ("executable", times.to_string())));
        rows.push(("speed-up", speed_up));
        rows.extend(self.caveats().into_iter().map(|own| ("note", own)));
        rows
    }

    pub(crate) fn summary(&self) -> String {
        let Some(speed_up) = self.speed_up() else {
            return format!("Nothing was timed, as {}.", self.why_no_times());
        };
        match self.interpreter {
            None => format!(
                "The executable is over {:.1} times as fast as the interpreter, which did not finish.",
                (10.0 * speed_up).floor() / 10.0
            ),
            Some(times) if times.mean >= LEAST_MEASURABLE => {
                format!("The executable is {speed_up:.1} times as fast as the interpreter.")
            }
            Some(_) if self.reason.is_some() => {
                "Only the start could be timed, and that is too short to compare speeds.".to_owned()
            }
            Some(_) => "Both end too soon for their speeds to be compared.".to_owned(),
        }
    }
}
