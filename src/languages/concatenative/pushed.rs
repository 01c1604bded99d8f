//! A machine that starts with pushed quotes, and so owns the longer list of tokens that it runs.

use super::syntax::Tokens;
use crate::contract::options::Push;
use crate::driver::machine::{AnyMachine, Fields, Interrupt, Io, Machine, Snapshot, Spot};
use crate::driver::trace_log::TraceLog;

self_cell::self_cell!(
    struct WithPushes<'a> {
        owner: Tokens<'a>,
        #[covariant]
        dependent: AnyMachine,
    }
);

pub(super) fn start<'a>(
    tokens: &'a Tokens<'a>,
    pushed: &[Push],
    machine: impl for<'t> FnOnce(&'t Tokens<'t>) -> AnyMachine<'t>,
) -> AnyMachine<'a> {
    if pushed.is_empty() {
        return machine(tokens);
    }
    Box::new(WithPushes::new(tokens.with_pushed(pushed), |tokens| machine(tokens)))
}

impl Machine for WithPushes<'_> {
    fn has_halted(&self) -> bool {
        self.borrow_dependent().has_halted()
    }

    fn step(&mut self, io: &mut dyn Io) -> Result<(), Interrupt> {
        self.with_dependent_mut(|_, machine| machine.step(io))
    }

    fn memory(&self) -> u64 {
        self.borrow_dependent().memory()
    }

    fn spot(&self) -> Option<Spot> {
        self.borrow_dependent().spot()
    }

    fn save(&self) -> Snapshot {
        self.borrow_dependent().save()
    }

    fn restore(&mut self, saved: &Snapshot) {
        self.with_dependent_mut(|_, machine| machine.restore(saved));
    }

    fn fields(&self) -> Fields {
        self.borrow_dependent().fields()
    }

    fn fields_within(&self, bytes: usize) -> Fields {
        self.borrow_dependent().fields_within(bytes)
    }

    fn trace_line(&self) -> Option<String> {
        self.borrow_dependent().trace_line()
    }

    fn picture(&self, columns: usize, rows: usize) -> String {
        self.borrow_dependent().picture(columns, rows)
    }

    fn record(&self, log: &mut TraceLog) {
        self.borrow_dependent().record(log);
    }

    fn print_aside(&self, io: &mut dyn Io) -> Result<(), Interrupt> {
        self.borrow_dependent().print_aside(io)
    }

    fn is_next_step_traced(&self) -> bool {
        self.borrow_dependent().is_next_step_traced()
    }

    fn last_step_cost(&self) -> u64 {
        self.borrow_dependent().last_step_cost()
    }

    fn run_briefly(&mut self, io: &mut dyn Io) -> Result<u64, Interrupt> {
        self.with_dependent_mut(|_, machine| machine.run_briefly(io))
    }

    fn run_steps(&mut self, left: &mut u64, io: &mut dyn Io) -> Result<(), Interrupt> {
        self.with_dependent_mut(|_, machine| machine.run_steps(left, io))
    }
}
