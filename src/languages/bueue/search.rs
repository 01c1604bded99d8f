//! The census: the verdicts of a range of integers, and which of them print a text.
//!
//! The decider prints nothing. All output comes from the reference interpreter, which so checks each halt.

use std::io::Write;
use std::ops::{Range, RangeInclusive};

use super::decide::{Decider, Decision, Limits};
use super::interpret::Interpreter;
use super::parse::Integer;
use crate::backend::Role;
use crate::contract::digit::Prints;
use crate::diagnostic::Diagnostic;
use crate::driver::census::{Entry, Question, Series};
use crate::driver::machine::{Interrupt, Machine};
use crate::driver::meter::Meter;
use crate::driver::verdict::{Verdict, VerdictKind};
use crate::driver::world::{Input, Sink, World};
use crate::numbers::collatz::Term;
use crate::numbers::natural;
use crate::source::Source;

const LARGEST_INTEGER: u64 = 10u64.pow(18);
/// So many neighbouring integers stay on one thread, since they meet the same loops.
const PIECE: u64 = 1 << 12;

/// Each integer is its own number.
pub(crate) struct Integers;

impl Integers {
    pub(crate) fn of(integers: RangeInclusive<u64>) -> Result<(Self, Range<u64>), Diagnostic> {
        let (first, last) = integers.into_inner();
        Err(match first {
            _ if first.max(last) > LARGEST_INTEGER => {
                Diagnostic::usage("a census of Bueue can go only as far as 1e18")
                    .help("--programs and `esolc check --verdict` take integers of any size")
            }
            _ if first > last => {
                Diagnostic::usage(format!("the range from {first} to {last} is backwards"))
            }
            0 => Diagnostic::usage("a range cannot start at 0, which has no Collatz sequence"),
            _ => return Ok((Self, first..last + 1)),
        })
    }
}

impl Series for Integers {
    fn name(&self, number: u64) -> String {
        number.to_string()
    }

    fn stride(&self, shards: u64) -> u64 {
        shards
    }

    fn can_look_for_text(&self) -> bool {
        true
    }

    /// A shard has the integers that leave one remainder on division by the number of shards.
    fn decide(
        &mut self,
        batch: Range<u64>,
        question: &Question,
        role: Role,
        progress: &(dyn Fn(u64) + Sync),
    ) -> (Vec<Entry>, u64) {
        let ((first, count), stride) = (question.share_of(&batch), question.shard.1);
        let searcher = || Searcher::of(question);
        let pieces = role.map(count.div_ceil(PIECE) as usize, searcher, |searcher, piece| {
            let places = piece as u64 * PIECE..count.min((piece as u64 + 1) * PIECE);
            let found = places.clone().filter_map(|place| searcher.examine(first + place * stride));
            let entries: Vec<_> = found.collect();
            progress((places.end - places.start).saturating_mul(stride));
            entries
        });
        (pieces.into_iter().flatten().collect(), count)
    }
}

/// The verdict, with the output if it is a halt.
pub(super) fn with_output(verdict: Verdict, integer: &Integer) -> Verdict {
    let Verdict::Halts(steps, _) = verdict else { return verdict };
    // The decider has kept these very steps within its limits.
    let mut world = World { input: Input::UNKNOWN, meter: Meter::UNLIMITED, sink: Vec::new() };
    let mut machine = Interpreter::new(integer);
    if machine.run(&mut world, steps, u64::MAX).is_err() {
        // Only the system's memory can stop it.
        return Verdict::Undecided(world.meter.steps);
    }
    let has_agreed = machine.has_halted() && world.meter.steps == steps;
    assert!(has_agreed, "the decider and the interpreter disagree");
    Verdict::Halts(steps, Some(world.sink))
}

/// Keeps the output, and ends the run when that ends in a text.
struct Seeker<'a>(Vec<u8>, &'a [u8]);

impl Sink for Seeker<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        Sink::write(&mut self.0, bytes)?;
        if self.0.ends_with(self.1) { Err(Interrupt::Refused) } else { Ok(()) }
    }
}

/// One thread's part of a census.
pub(super) struct Searcher {
    limits: Limits,
    wanted: Option<VerdictKind>,
    text: Option<Vec<u8>>,
    decider: Decider,
    digits: Vec<u8>,
    /// These integers come from no file.
    source: Source,
}

impl Searcher {
    pub(super) fn of(question: &Question) -> Self {
        let limits =
            Limits { steps: natural::saturated(&question.steps), memory: question.max_memory };
        Self::new(limits, question.wanted, question.text.as_deref())
    }

    pub(super) fn new(limits: Limits, wanted: Option<VerdictKind>, text: Option<&[u8]>) -> Self {
        let (decider, source) = (Decider::new(limits), Source::new("", ""));
        Self { limits, wanted, text: text.map(Vec::from), decider, digits: Vec::new(), source }
    }

    /// Decides a positive integer, and returns it if it is wanted.
    pub(super) fn examine(&mut self, integer: u64) -> Option<Entry> {
        self.digits.clear();
        write!(self.digits, "{integer}").expect("a vector takes any bytes");
        self.examine_digits().map(|entry| Entry { program: integer.to_string(), ..entry })
    }

    /// The same for one of any size.
    pub(super) fn examine_large(&mut self, integer: &Integer) -> Option<Entry> {
        integer.first_term.digits().clone_into(&mut self.digits);
        self.examine_digits()
    }

    #[inline(always)]
    fn examine_digits(&mut self) -> Option<Entry> {
        let decision = self.decider.decide(&self.digits);
        if self.wanted.is_some_and(|kind| kind != decision.verdict.kind()) {
            return None;
        }
        let program = Integer { source: &self.source, first_term: Term::new(&self.digits) };
        let sighting = match &self.text {
            Some(text) => Some(self.look_for(text, &program, &decision)?),
            None => None,
        };
        let verdict = with_output(decision.verdict, &program).into();
        Some(Entry { sighting, ..Entry::of(verdict) })
    }

    fn look_for(
        &self,
        text: &[u8],
        program: &Integer,
        decision: &Decision,
    ) -> Option<(u64, Vec<u8>)> {
        let can_print_more = match decision.printing {
            Prints::Nothing => false,
            Prints::Bit => matches!(text.last(), Some(b'0' | b'1')),
            Prints::Byte => true,
        };
        let more = match decision.verdict {
            _ if !can_print_more => 0,
            // A period that prints at all prints a byte, so by then the text has had every chance.
            Verdict::Repeats(period) => period.saturating_mul(text.len() as u64 + 1),
            _ => u64::MAX,
        };
        let most = decision.steps.saturating_add(more).min(self.limits.steps);
        if text.is_empty() {
            return Some((0, Vec::new()));
        }
        let meter = Meter::new(most, self.limits.memory, self.limits.memory);
        let mut world = World { input: Input::UNKNOWN, meter, sink: Seeker(Vec::new(), text) };
        let result = Interpreter::new(program).run(&mut world, most, u64::MAX);
        (result == Err(Interrupt::Refused)).then_some((world.meter.steps + 1, world.sink.0))
    }
}
