//! The census: the verdicts of a range of integers, and which of them print a text.
//!
//! The decider prints nothing. All output comes from the reference interpreter, which so checks each halt.

use std::io::Write;

use super::decide::{Decider, Decision, Printing};
use super::interpret::Interpreter;
use super::parse::Integer;
use crate::driver::buffers::Buffers;
use crate::driver::machine::Machine;
use crate::driver::verdict::{Limits, Verdict, VerdictKind};
use crate::numbers::collatz::Term;
use crate::source::Source;

/// The verdict, with the output if it is a halt.
pub(super) fn with_output(verdict: Verdict, integer: &Integer) -> Verdict {
    let Verdict::Halts(steps, _) = verdict else { return verdict };
    let (mut machine, mut left) = (Interpreter::new(integer, u64::MAX), steps);
    let mut io = Buffers::new(Vec::new(), u64::MAX);
    if machine.run_steps(&mut left, &mut io).is_err() {
        // Only the system's memory can stop it.
        return Verdict::Undecided(steps - left);
    }
    assert!(machine.has_halted() && left == 0, "the decider and the interpreter disagree");
    Verdict::Halts(steps, Some(io.output))
}

pub(crate) struct Found {
    pub(crate) integer: u64,
    pub(crate) verdict: Verdict,
    /// The step that completes the wanted text, and the output up to there.
    pub(crate) sighting: Option<(u64, Vec<u8>)>,
}

/// One thread's part of a census.
pub(crate) struct Searcher<'a> {
    limits: Limits,
    wanted: Option<VerdictKind>,
    text: Option<&'a [u8]>,
    decider: Decider,
    digits: Vec<u8>,
    /// These integers come from no file.
    source: Source,
}

impl<'a> Searcher<'a> {
    pub(crate) fn new(limits: Limits, wanted: Option<VerdictKind>, text: Option<&'a [u8]>) -> Self {
        let (decider, source) = (Decider::new(limits), Source::new("", ""));
        Self { limits, wanted, text, decider, digits: Vec::new(), source }
    }

    /// Decides a positive integer, and returns it if it is wanted.
    pub(crate) fn examine(&mut self, integer: u64) -> Option<Found> {
        self.digits.clear();
        write!(self.digits, "{integer}").expect("a vector takes any bytes");
        let decision = self.decider.decide(&self.digits);
        if self.wanted.is_some_and(|kind| kind != decision.verdict.kind()) {
            return None;
        }
        let program = Integer { source: &self.source, first_term: Term::new(&self.digits) };
        let sighting = match self.text {
            Some(text) => Some(self.look_for(text, &program, &decision)?),
            None => None,
        };
        Some(Found { integer, verdict: with_output(decision.verdict, &program), sighting })
    }

    fn look_for(
        &self,
        text: &[u8],
        program: &Integer,
        decision: &Decision,
    ) -> Option<(u64, Vec<u8>)> {
        let can_print_more = match decision.printing {
            Printing::Nothing => false,
            Printing::Bits => matches!(text.last(), Some(b'0' | b'1')),
            Printing::Bytes => true,
        };
        let more = match decision.verdict {
            _ if !can_print_more => 0,
            // A period that prints at all prints a byte, so by then the text has had every chance.
            Verdict::Repeats(period) => period.saturating_mul(text.len() as u64 + 1),
            _ => u64::MAX,
        };
        let most = decision.steps.saturating_add(more).min(self.limits.steps);
        let mut machine = Interpreter::new(program, self.limits.memory);
        let (mut io, mut steps, mut seen) = (Buffers::new(Vec::new(), self.limits.memory), 0, 0);
        while !io.output.ends_with(text) {
            while io.output.len() == seen {
                if steps == most || machine.has_halted() {
                    return None;
                }
                machine.step(&mut io).ok()?;
                steps += 1;
            }
            seen = io.output.len();
        }
        Some((steps, io.output))
    }
}
