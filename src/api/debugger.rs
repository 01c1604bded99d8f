//! A run that goes both ways, and pauses at breakpoints.

use std::fmt;
use std::ops::RangeInclusive;

use super::{Diagnostic, Ending, Limit, Program, RunOptions, State};
use crate::contract::stop::Position;
use crate::driver::language::Purpose;
use crate::driver::machine::Spot;
use crate::driver::world::{Input, World};
use crate::tools::trace::{Breakpoints, Timeline, Transcript};

/// Where a [`Debugger`] pauses. One that no step can reach has no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Breakpoint {
    /// Before a step that runs this character of the source. In Bueue that is a digit of the first
    /// term, in Clue one of the bits that the string began with, and in Clementine an `e` or a `k`.
    At {
        /// The line, from 1.
        line: u32,
        /// The column, from 1, in Unicode scalar values.
        column: u32,
    },
    /// At the start of this term of a Bueue program's sequence, counted from 1.
    Term(u32),
    /// After a step that prints.
    Output,
}

self_cell::self_cell!(
    struct Debugging {
        owner: Program,
        #[covariant]
        dependent: Timeline,
    }
);

/// A run that can be moved to any of its steps. It stays on the thread that started it.
///
/// Its steps are those of `esolc trace`. So Clue prints nothing, and in Clementine a step is a
/// rewrite, and the state has one field, the `term`. But a command that lacks quotes is a fault, as it
/// is in a run.
///
/// ```
/// use esolc::{Breakpoint, Language, Program, RunOptions};
///
/// let program = Program::parse(Language::Underload, "((ha)S:^):^")?;
/// let mut debugger = program.debug(&RunOptions::new())?;
/// debugger.go_to(1_000_000);
/// debugger.set_breakpoints([Breakpoint::At { line: 1, column: 6 }]);
/// assert!(debugger.retreat(u64::MAX));
/// assert_eq!(debugger.steps(), 999_996);
/// assert_eq!(debugger.breakpoint(), Some(Breakpoint::At { line: 1, column: 6 }));
/// assert_eq!(debugger.output().len(), 499_996);
/// # Ok::<(), esolc::Diagnostic>(())
/// ```
pub struct Debugger {
    run: Debugging,
    /// The breakpoints that are at spots, in the order of those.
    placed: Vec<(Spot, Breakpoint)>,
}

impl Program {
    /// Makes a debugger at the start of the program.
    ///
    /// It keeps some earlier states, in up to half of the limit on memory. The run itself may pass
    /// that limit by as much, so that it never ends sooner than it would in [`run`](Self::run).
    ///
    /// # Errors
    /// A pushed quote is not valid, or the language has no stack.
    pub fn debug(&self, options: &RunOptions) -> Result<Debugger, Diagnostic> {
        let program = self.given(options)?;
        let (input, meter) = (Input::of(options.input_bytes()), options.meter(program.parsed()));
        let world = World { input, meter, sink: Transcript::default() };
        let run = Debugging::new(program, |program| {
            Timeline::new(program.parsed().machine(Purpose::Debug, options), world)
        });
        Ok(Debugger { run, placed: Vec::new() })
    }
}

impl Debugger {
    /// Replaces the breakpoints. There are none at first.
    pub fn set_breakpoints(&mut self, breakpoints: impl IntoIterator<Item = Breakpoint>) {
        let (program, mut output) = (self.run.borrow_owner(), false);
        let place = |breakpoint| {
            output |= breakpoint == Breakpoint::Output;
            let spot = match breakpoint {
                Breakpoint::At { line: line @ 1.., column: column @ 1.. } => {
                    program.parsed().spot_at(program.source(), Position { line, column })
                }
                Breakpoint::Term(term) => program.parsed().spot_of_term(term),
                Breakpoint::At { .. } | Breakpoint::Output => None,
            };
            Some((spot?, breakpoint))
        };
        self.placed = breakpoints.into_iter().filter_map(place).collect();
        self.placed.sort_by_key(|&(spot, _)| spot);
        let spots = self.placed.iter().map(|&(spot, _)| spot).collect();
        self.run
            .with_dependent_mut(|_, timeline| timeline.breakpoints = Breakpoints { spots, output });
    }

    /// The breakpoint at whose character or term the next step starts, if there is one.
    pub fn breakpoint(&self) -> Option<Breakpoint> {
        let machine = self.run.borrow_dependent().machine();
        let spot = machine.spot().filter(|_| !machine.has_halted())?;
        let index = self.placed.binary_search_by_key(&spot, |&(spot, _)| spot).ok()?;
        Some(self.placed[index].1)
    }

    /// Goes so many steps forward, or to the end. Returns true if it paused at a breakpoint on the
    /// way, not counting the step that it started from. As [a machine](super::Machine::advance) does, it
    /// goes fewer once they have done far more work than so many usually do.
    pub fn advance(&mut self, steps: u64) -> bool {
        let work = self.run.borrow_dependent().world.meter.allowance(steps);
        self.run.with_dependent_mut(|_, timeline| timeline.advance(steps, work))
    }

    /// The same as [`advance`](Self::advance), backwards, and at most to the start.
    pub fn retreat(&mut self, steps: u64) -> bool {
        self.run.with_dependent_mut(|_, timeline| timeline.retreat(steps))
    }

    /// Goes to a step, or to the end if that comes first, without pausing. Going back takes time in
    /// proportion to the distance, and not to the length of the run, while its states are small.
    pub fn go_to(&mut self, step: u64) {
        self.run.with_dependent_mut(|_, timeline| timeline.go_to(step));
    }

    /// How many steps lie before the current state.
    pub fn steps(&self) -> u64 {
        self.run.borrow_dependent().step()
    }

    /// How the run ends, if it ends here. A fault is known once its step has been tried.
    pub fn ending(&self) -> Option<Ending> {
        let timeline = self.run.borrow_dependent();
        match timeline.interrupt() {
            Some(interrupt) => Some(Ending::after(interrupt, self.run.borrow_owner())),
            None if timeline.machine().has_halted() => Some(Ending::Halted),
            None => timeline.is_at_end().then_some(Ending::Limit(Limit::Steps)),
        }
    }

    /// All that the program has printed by this step.
    pub fn output(&self) -> &[u8] {
        self.run.borrow_dependent().output()
    }

    /// A copy of the current state.
    pub fn state(&self) -> State {
        State::of(self.run.borrow_dependent().machine())
    }

    /// Goes through some steps to the last of them, and returns their states as JSON, for the
    /// scripts that draw a [replay page](Program::replay_page). Large states are cut short. The form
    /// may change in any release, along with those scripts.
    pub fn record(&mut self, steps: RangeInclusive<u64>) -> String {
        self.run.with_dependent_mut(|_, timeline| timeline.excerpt(steps))
    }
}

impl fmt::Debug for Debugger {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Debugger")
            .field("program", self.run.borrow_owner())
            .field("steps", &self.steps())
            .finish_non_exhaustive()
    }
}
