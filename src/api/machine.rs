//! A run that its owner takes forward, a few steps at a time.

use std::fmt;

use super::{Diagnostic, Ending, Limit, Program, RunOptions, State};
use crate::driver::language::Purpose;
use crate::driver::show::AnyMachine;
use crate::driver::world::{Input, World};

self_cell::self_cell!(
    struct Running {
        owner: Program,
        #[covariant]
        dependent: AnyMachine,
    }
);

/// The reference interpreter, part of the way through a run. It stays on the thread that started it.
///
/// ```
/// use esolc::{Ending, Language, Program, RunOptions, Value};
///
/// let mut machine = Program::parse(Language::Underload, "(a)(b)~S")?.start(&RunOptions::new())?;
/// assert_eq!(machine.advance(3), None);
/// let stack = Value::List(vec![Value::Text("b".into()), Value::Text("a".into())]);
/// assert_eq!(machine.state().get("stack"), Some(&stack));
/// assert_eq!(machine.step(), Some(&Ending::Halted));
/// assert_eq!(machine.take_output(), b"a");
/// # Ok::<(), esolc::Diagnostic>(())
/// ```
pub struct Machine {
    running: Running,
    world: World<Vec<u8>>,
    ending: Option<Ending>,
}

impl Program {
    /// Makes a machine at the start of the program, to be stepped.
    ///
    /// # Errors
    /// A pushed quote is not valid, or the language has no stack.
    pub fn start(&self, options: &RunOptions) -> Result<Machine, Diagnostic> {
        let program = self.given(options)?;
        let (input, meter) = (Input::of(options.input_bytes()), options.meter(program.parsed()));
        let mut machine = Machine {
            running: Running::new(program, |own| own.parsed().machine(Purpose::Run, options)),
            world: World { input, meter, sink: Vec::new() },
            ending: None,
        };
        // An empty program has ended already.
        machine.advance(0);
        Ok(machine)
    }
}

impl Machine {
    /// Takes one step, unless the run has ended. Returns the ending, once there is one.
    pub fn step(&mut self) -> Option<&Ending> {
        self.advance(1)
    }

    /// Takes so many steps, or fewer if the run ends. Returns the ending, once there is one.
    ///
    /// To limit the time of a run, or to show its output as it comes, call this in a loop. A call
    /// also returns early once its steps have done [far more work](Limit::Work) than so many usually do,
    /// not counting what they print.
    pub fn advance(&mut self, steps: u64) -> Option<&Ending> {
        if self.ending.is_none() {
            let (work, io) = (self.world.meter.allowance(steps), &mut self.world);
            let result = self.running.with_dependent_mut(|_, own| own.run(io, steps, work));
            let is_at_limit = io.meter.steps == io.meter.max_steps;
            self.ending = match result {
                Err(interrupt) => Some(Ending::after(&interrupt, self.running.borrow_owner())),
                Ok(()) if self.running.borrow_dependent().has_halted() => Some(Ending::Halted),
                Ok(()) => is_at_limit.then_some(Ending::Limit(Limit::Steps)),
            };
        }
        self.ending()
    }

    /// How the run ended, if it has.
    pub fn ending(&self) -> Option<&Ending> {
        self.ending.as_ref()
    }

    /// How many steps it has finished.
    pub fn steps(&self) -> u64 {
        self.world.meter.steps
    }

    /// What it has printed since the last call. The output limit goes on counting.
    pub fn take_output(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.world.sink)
    }

    /// A copy of its state before the next step, or after the last.
    pub fn state(&self) -> State {
        State::of(&**self.running.borrow_dependent())
    }
}

impl fmt::Debug for Machine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Machine")
            .field("program", self.running.borrow_owner())
            .field("steps", &self.steps())
            .field("ending", &self.ending)
            .finish_non_exhaustive()
    }
}
