//! The right side of a command, as the steps that build it from the quotes that it takes.

use super::rule::{CLOSE, Command, OPEN};
use super::terms::{EMPTY, Id};

/// The quotes that are taken come first, and then the result of each step.
pub(super) type Register = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Constant(Id),
    Pair(Register, Register),
    Wrap(Register),
}

pub(super) struct Recipe {
    pub(super) takes: usize,
    pub(super) steps: Vec<Step>,
    /// The insides of the quotes that it starts with, and then the rest, which is run.
    pub(super) pushes: Vec<Register>,
    pub(super) runs: Option<Register>,
}

impl Recipe {
    pub(super) fn of(Command { letters, result, .. }: &Command) -> Self {
        let mut recipe = Self { takes: letters.len(), steps: vec![], pushes: vec![], runs: None };
        // The text so far, of the whole and of each quote that is open.
        let (mut text, mut outer) = (None, Vec::new());
        for &symbol in result {
            let next = match letters.iter().position(|&own| own == symbol) {
                Some(taken) => taken,
                None if symbol == OPEN => {
                    outer.push(text.take());
                    continue;
                }
                None if symbol == CLOSE => {
                    let inside = text.unwrap_or_else(|| recipe.add(Step::Constant(EMPTY)));
                    text = outer.pop().expect("the brackets match");
                    if outer.is_empty() && text.is_none() {
                        recipe.pushes.push(inside);
                        continue;
                    }
                    recipe.add(Step::Wrap(inside))
                }
                None => recipe.add(Step::Constant(symbol.into())),
            };
            text = Some(text.map_or(next, |sooner| recipe.add(Step::Pair(sooner, next))));
        }
        Self { runs: text, ..recipe }
    }

    fn add(&mut self, step: Step) -> Register {
        let known = self.steps.iter().position(|&own| own == step);
        self.takes
            + known.unwrap_or_else(|| {
                self.steps.push(step);
                self.steps.len() - 1
            })
    }
}
