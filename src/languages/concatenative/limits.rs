//! Says how far a symbolic run goes: what it may inline, and when a function is full.
//!
//! Any answer gives correct code, since `symbolic` tries again with fewer steps until a segment
//! `fits_margins`. These keep the work and the code in proportion to the source:
//!
//! | When a path has | It |
//! |---|---|
//! | taken `SOFT_STEPS` | inlines no more calls, but finishes the quotes that it is in |
//! | reached `SOFT_SIZE` | inlines no quote a second time, so a loop is unrolled no further |
//! | reached `HARD_STEPS` or `HARD_SIZE` | is full, and ends even in the middle of a quote |
//! | made as many terms as `most_shapes` | is full too |
//! | made a guess with several arms | does only what that guess has made easy |

use rustc_hash::FxHashSet;

use super::syntax::{At, Command, Tokens};
use super::terms::{Form, Stacks, TermId, Terms};
use crate::driver::budget::Budget;

const SOFT_STEPS: usize = 2048;
pub(super) const HARD_STEPS: usize = 8192;
/// Each command of a shape's own text raises both limits by this. It will have to be compiled anyway, and
/// the constants that it builds are known only while one function lasts.
const STEPS_PER_OWN_COMMAND: usize = 6;
/// In quotes and frames, and in nodes to build.
const SOFT_SIZE: usize = 12;
const HARD_SIZE: usize = 64;
/// A quote with more commands than this keeps to its own function.
const MOST_INLINED_COMMANDS: usize = 2048;
/// Behind one of several guesses, only a quote of so few bytes is inlined, and only so many
/// commands are read ahead.
const SHORT_QUOTE: usize = 8;
const LOOKAHEAD: usize = 8;

/// The number of shapes, whose records take some 40 bytes each of the executable: for any program, and
/// at most. Between the two it grows with the source.
const LEAST_SHAPES: usize = 1 << 17;
const MOST_SHAPES: usize = 1 << 20;
const TOKENS_PER_SHAPE: usize = 12;

pub(super) fn most_shapes(tokens: &Tokens, budget: &Budget) -> usize {
    budget.scale((tokens.len() / TOKENS_PER_SHAPE).clamp(LEAST_SHAPES, MOST_SHAPES))
}

/// The guesses that a path has made. Each arm of a guess copies the code that follows it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Guessing {
    #[default]
    None,
    OneArm,
    Finished,
}

/// How much one path has done.
#[derive(Clone, Default)]
pub(super) struct Progress {
    most_steps: usize,
    steps: usize,
    /// The next command of the shape's own text, and the steps that those before it have earned.
    own_next: Option<At>,
    earned_steps: usize,
    /// Where each text starts that has been gone into.
    pub(super) inlined: FxHashSet<At>,
    /// In quarters of a call, since short literals share their stores.
    prints: usize,
    guessing: Guessing,
}

impl Progress {
    /// A second try at a function that was too large has fewer steps, and earns none.
    pub(super) fn new(most_steps: usize, own_text: Option<At>) -> Self {
        let own_next = own_text.filter(|_| most_steps == HARD_STEPS);
        Self { most_steps, own_next, ..Self::default() }
    }

    pub(super) fn count_step(&mut self, budget: &Budget) {
        self.steps += 1;
        budget.charge(1);
    }

    pub(super) fn count_command(&mut self, tokens: &Tokens, at: At, budget: &Budget) {
        self.count_step(budget);
        if self.own_next == Some(at) {
            self.own_next = Some(tokens[at].next);
            self.earned_steps += STEPS_PER_OWN_COMMAND;
        }
    }

    pub(super) fn count_print(&mut self, tokens: &Tokens, form: Form) {
        let is_short = matches!(form, Form::Text(at) if tokens.literal(at).len() <= 2);
        self.prints += if is_short { 1 } else { 4 };
    }

    pub(super) fn may_guess(&self) -> bool {
        self.guessing != Guessing::Finished
    }

    pub(super) fn count_guess(&mut self, arms: usize) {
        self.guessing = match (self.guessing, arms) {
            (guessing, 0) => guessing,
            (Guessing::None, 1) => Guessing::OneArm,
            _ => Guessing::Finished,
        };
    }
}

/// All that the limits look at.
pub(super) struct Limits<'a> {
    pub(super) tokens: &'a Tokens<'a>,
    pub(super) terms: &'a Terms,
    pub(super) stacks: &'a Stacks,
    pub(super) progress: &'a Progress,
    pub(super) budget: &'a Budget,
}

impl Limits<'_> {
    pub(super) fn is_full(&self) -> bool {
        let (Stacks { quotes, frames, quotes_taken, .. }, progress) = (self.stacks, self.progress);
        let size = (progress.prints / 4 + quotes.len())
            .max(frames.len())
            .max(*quotes_taken as usize)
            .max(quotes.last().map_or(0, |&top| self.terms[top].depth));
        progress.steps >= progress.most_steps + progress.earned_steps
            || size >= HARD_SIZE
            // Any term may become a shape, and the budget for those is tested only between segments.
            || self.terms.len() >= most_shapes(self.tokens, self.budget)
    }

    fn may_inline(&self) -> bool {
        self.progress.steps < SOFT_STEPS + self.progress.earned_steps
    }

    fn may_unroll(&self) -> bool {
        let depths = self.stacks.quotes.iter().map(|&term| self.terms[term].depth.max(1));
        self.progress.prints / 4 + depths.sum::<usize>() < SOFT_SIZE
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
        let (form, is_finishing) = (self.terms[term].form, !self.progress.may_guess());
        match form {
            _ if self.is_full() => false,
            // The rest of a quote that is under way is no call.
            Form::Text(at) if !self.tokens.starts_quote(at) => {
                !is_finishing || self.soon_calls_known(at)
            }
            Form::Text(at) if is_finishing && self.tokens.literal(at).len() > SHORT_QUOTE => false,
            Form::Text(at) => {
                let is_new = !self.progress.inlined.contains(&at);
                self.may_inline() && (is_new || self.may_unroll()) && !self.is_long(form)
            }
            Form::Constant(_) | Form::Pair(..) if self.terms[term].is_constant() => {
                self.may_inline()
            }
            _ => true,
        }
    }

    /// Whether the text only shuffles, and then ends or calls a quote that is known already.
    fn soon_calls_known(&self, start: At) -> bool {
        let is_known = |&term: &TermId| {
            !matches!(self.terms[self.stacks.resolve(term)].form, Form::Unknown(_))
        };
        let mut known: Vec<_> = self.stacks.quotes.iter().map(is_known).collect();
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
