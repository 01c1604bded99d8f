//! Says how far a symbolic run goes: what it may inline, and when a function is full.
//!
//! Any answer gives correct code. These keep the work and the code in proportion to the source.

use super::symbolic::{Effort, Run};
use super::syntax::{At, Command};
use super::terms::{Form, TermId};

/// Past the soft limit no call is inlined. The hard one ends a function in the middle of a quote.
const SOFT_STEPS: usize = 2048;
pub(super) const HARD_STEPS: usize = 8192;
/// Each command of a shape's own text raises both by this. It will have to be compiled anyway, and
/// the constants that it builds are known only while one function lasts.
const STEPS_PER_OWN_COMMAND: usize = 6;
/// The same two limits on size. Once past the soft one, a loop is not unrolled any further.
const SOFT_SIZE: usize = 12;
const HARD_SIZE: usize = 64;
/// A quote with more commands than this keeps to its own function.
const MOST_INLINED_COMMANDS: usize = 2048;
/// Behind one of several guesses, only a quote of so few bytes is inlined, and only so many
/// commands are read ahead.
const SHORT_QUOTE: usize = 8;
const LOOKAHEAD: usize = 8;

/// The guesses that a path has made. Each arm of a guess copies the code that follows it, so after a
/// guess with several arms a path does only what that guess has made easy.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Guessing {
    #[default]
    None,
    OneArm,
    Finished,
}

impl Guessing {
    pub(super) fn may_guess(self) -> bool {
        self != Self::Finished
    }

    pub(super) fn after(self, arms: usize) -> Self {
        match (self, arms) {
            (_, 0) => self,
            (Self::None, 1) => Self::OneArm,
            _ => Self::Finished,
        }
    }
}

impl Run<'_, '_> {
    pub(super) fn count_step(&mut self) {
        self.state.steps += 1;
        self.budget.charge(1);
    }

    pub(super) fn count_command(&mut self, at: At) {
        self.count_step();
        if self.state.own_next == Some(at) {
            self.state.own_next = Some(self.tokens[at].next);
            self.state.own_commands += 1;
        }
    }

    /// A second try at a function that was too large earns nothing.
    fn earned_steps(&self) -> usize {
        usize::from(self.most_steps == HARD_STEPS) * STEPS_PER_OWN_COMMAND * self.state.own_commands
    }

    pub(super) fn is_full(&self) -> bool {
        let state = &self.state;
        let depth = state.stack.last().map_or(0, |&top| self.terms[top].depth);
        let size = (state.prints / 4 + state.stack.len())
            .max(state.frames.len())
            .max(state.quotes_taken as usize)
            .max(depth);
        state.steps >= self.most_steps + self.earned_steps() || size >= HARD_SIZE
    }

    pub(super) fn is_long(&self, form: Form) -> bool {
        let Form::Text(at) = form else { return false };
        if self.tokens.literal(at).len() < MOST_INLINED_COMMANDS {
            return false;
        }
        let commands = self.tokens.run_from(at).take(MOST_INLINED_COMMANDS).count();
        self.budget.charge(commands / 16);
        commands == MOST_INLINED_COMMANDS
    }

    /// Whether to go on into a term whose form is known.
    pub(super) fn may_enter(&self, term: TermId) -> bool {
        let (state, form) = (&self.state, self.terms[term].form);
        let has_time = state.steps < SOFT_STEPS + self.earned_steps();
        let is_finishing = state.guessing == Guessing::Finished;
        match form {
            Form::Empty => true,
            _ if self.effort == Effort::Direct || self.is_full() => false,
            // The rest of a quote that is under way is no call.
            Form::Text(at) if !self.tokens.starts_quote(at) => {
                !is_finishing || self.soon_calls_known(at)
            }
            Form::Text(at) if is_finishing && self.tokens.literal(at).len() > SHORT_QUOTE => false,
            Form::Text(at) => {
                let depths = state.stack.iter().map(|&term| self.terms[term].depth.max(1));
                let code = state.prints / 4 + depths.sum::<usize>();
                has_time
                    && (code < SOFT_SIZE || !state.inlined.contains(&at))
                    && !self.is_long(form)
            }
            Form::Constant(_) | Form::Pair(..) if self.terms[term].depth == 0 => has_time,
            _ => true,
        }
    }

    /// Whether the text only shuffles, and then ends or calls a quote that is known already.
    fn soon_calls_known(&self, start: At) -> bool {
        let is_known =
            |&term: &TermId| !matches!(self.terms[self.resolve(term)].form, Form::Unknown(_));
        let mut known: Vec<_> = self.state.stack.iter().map(is_known).collect();
        for at in self.tokens.run_from(start).take(LOOKAHEAD) {
            let mut take = || known.pop().unwrap_or(false);
            match self.tokens[at].command {
                Command::End => return true,
                Command::Run => return take(),
                Command::Quote => known.push(false),
                Command::Drop => _ = take(),
                Command::Swap => {
                    let swapped = [take(), take()];
                    known.extend(swapped);
                }
                Command::Duplicate => {
                    let twice = [take(); 2];
                    known.extend(twice);
                }
                _ => break,
            }
        }
        false
    }
}
