//! What is proved of how a program's run ends.

use std::fmt;
use std::str::FromStr;

use super::{Count, Diagnostic, Program, RunOptions, VerdictKind};
use crate::driver::verdict;
use crate::numbers::natural::Natural;

/// How a run ends, if that is proved. Steps are those of `esolc trace`, so in Clue they are cycles, and
/// in Clementine rewrites. It displays as a short phrase for a person.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It halts.
    Halts {
        /// How many steps it takes.
        steps: Count,
        /// All that a Bueue program prints. The other languages leave this to [`Program::run`].
        output: Option<Vec<u8>>,
    },
    /// It ends in a fault.
    Faults {
        /// How many steps it finishes first.
        steps: Count,
    },
    /// Its whole state comes back.
    Repeats {
        /// The least number of steps in which it does.
        period: Count,
    },
    /// It never halts, by some other proof.
    Endless {
        /// A short name for that proof, such as `closed-queues`.
        reason: &'static str,
    },
    /// A limit came first, or the answer depends on input.
    Undecided {
        /// How far the run was followed.
        steps: Count,
    },
}

impl Verdict {
    pub(super) fn new(verdict: verdict::Verdict<Natural>) -> Self {
        match verdict.map(Count) {
            verdict::Verdict::Halts(steps, output) => Self::Halts { steps, output },
            verdict::Verdict::Faults(steps) => Self::Faults { steps },
            verdict::Verdict::Repeats(period) => Self::Repeats { period: period.into() },
            verdict::Verdict::Endless(reason) => Self::Endless { reason },
            verdict::Verdict::Undecided(steps) => Self::Undecided { steps },
        }
    }

    /// Which of the five it is.
    pub fn kind(&self) -> VerdictKind {
        match self {
            Self::Halts { .. } => VerdictKind::Halts,
            Self::Faults { .. } => VerdictKind::Faults,
            Self::Repeats { .. } => VerdictKind::Repeats,
            Self::Endless { .. } => VerdictKind::Endless,
            Self::Undecided { .. } => VerdictKind::Undecided,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let in_steps = |count: &Count| {
            format!("{count} step{}", if count.to_u64() == Some(1) { "" } else { "s" })
        };
        let kind = self.kind();
        match self {
            Self::Halts { steps, output: Some(output) } => {
                write!(
                    f,
                    "{kind} after {}, and prints \"{}\"",
                    in_steps(steps),
                    output.escape_ascii()
                )
            }
            Self::Halts { steps, .. } | Self::Faults { steps } | Self::Undecided { steps } => {
                write!(f, "{kind} after {}", in_steps(steps))
            }
            Self::Repeats { period } => write!(f, "{kind} with a period of {}", in_steps(period)),
            Self::Endless { reason } => write!(f, "{kind}, by the proof {reason}"),
        }
    }
}

const KINDS: [(VerdictKind, &str); 5] = [
    (VerdictKind::Halts, "halts"),
    (VerdictKind::Faults, "faults"),
    (VerdictKind::Repeats, "repeats"),
    (VerdictKind::Endless, "endless"),
    (VerdictKind::Undecided, "undecided"),
];

impl fmt::Display for VerdictKind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(KINDS[*self as usize].1)
    }
}

impl FromStr for VerdictKind {
    type Err = Diagnostic;

    fn from_str(name: &str) -> Result<Self, Diagnostic> {
        let known = KINDS.iter().find(|own| own.1.eq_ignore_ascii_case(name));
        known.map(|own| own.0).ok_or_else(|| {
            Diagnostic::usage(format!("there is no verdict `{}`", name.escape_debug()))
                .help(format!("the verdicts are {}", KINDS.map(|own| own.1).join(", ")))
        })
    }
}

impl Program {
    /// Decides how a run ends, as `esolc check --verdict` does.
    ///
    /// Of the options, the input, the pushed quotes and the limits on steps and memory apply. A run that
    /// reads is undecided unless they have an [`input`](RunOptions::input), or
    /// [read it once](RunOptions::input_once). A halt or a fault within the limits is always found.
    ///
    /// # Errors
    /// A pushed quote is not valid, or the language has no stack.
    ///
    /// ```
    /// use esolc::{Language, Program, RunOptions, Verdict};
    ///
    /// let verdict = |text| Program::parse(Language::Bueue, text)?.verdict(&RunOptions::new());
    /// assert_eq!(verdict("5")?, Verdict::Halts { steps: 7.into(), output: Some(b"0".into()) });
    /// assert_eq!(verdict("3133847")?, Verdict::Endless { reason: "closed-queues" });
    /// # Ok::<(), esolc::Diagnostic>(())
    /// ```
    pub fn verdict(&self, options: &RunOptions) -> Result<Verdict, Diagnostic> {
        Ok(Verdict::new(self.given(options)?.parsed().verdict(options)))
    }
}
