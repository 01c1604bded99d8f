//! Finds the shapes that are Church numerals: those that turn any quote into so many copies of it.
//!
//! A shape is run on a stand-in for that quote, with its holes taken to be numerals too. If only
//! copies are left, their number is a sum over the holes, which each node works out as it is built.
//! Running the node then makes one node for "this quote, n times", and running that is a counted
//! loop. The text is the same, since it is only the same copies in a row.

use std::rc::Rc;

use super::shapes::{self, Filling, Shape, Shapes};
use super::syntax::{At, Command, Tokens};
use crate::contract::checked::mark;
use crate::contract::ropes::MOST_NUMERAL;
use crate::driver::budget::Budget;

/// The steps that a shape may take, over a few for each character if it is text.
const MOST_STEPS: usize = 600;

/// A constant, and then a factor for each hole.
pub(super) type Sum = Vec<u64>;

#[derive(Clone)]
enum Term {
    Copies(Sum),
    Filling(Filling),
    Text(At),
    Pair(Rc<(Term, Term)>),
    Wrap(Rc<Term>),
}

struct Run<'a> {
    tokens: &'a Tokens<'a>,
    shapes: &'a Shapes<'a>,
    width: usize,
    stack: Vec<Term>,
    frames: Vec<Term>,
}

pub(super) fn analyse(shapes: &Shapes, shape: &Shape, budget: &Budget) -> Option<Sum> {
    let tokens = shapes.tokens;
    let (holes, steps) = match shape {
        &Shape::Text(at) if !tokens.literal(at).is_empty() => {
            (0, MOST_STEPS + 4 * tokens.literal(at).len().min(2000))
        }
        Shape::Sequence(sequence) if !sequence.is_frame => (sequence.holes, MOST_STEPS),
        _ => return None,
    };
    let mut run =
        Run { tokens, shapes, width: 1 + holes as usize, stack: Vec::new(), frames: Vec::new() };
    run.stack.push(run.copies(0, 1));
    run.open(shape)?;
    for _ in 0..steps {
        budget.charge(1);
        let Some(term) = run.frames.pop() else {
            return if let [Term::Copies(sum)] = &*run.stack { Some(sum.clone()) } else { None };
        };
        run.step(term)?;
    }
    None
}

impl Run<'_> {
    fn copies(&self, place: usize, count: u64) -> Term {
        Term::Copies((0..self.width).map(|index| if index == place { count } else { 0 }).collect())
    }

    fn open(&mut self, shape: &Shape) -> Option<()> {
        match shape {
            Shape::Empty => {}
            &Shape::Text(at) => self.frames.push(Term::Text(at)),
            Shape::Sequence(sequence) => {
                for piece in sequence.pieces.iter().rev() {
                    let is_empty = matches!(piece.filling, Filling::Constant(id) if self.shapes[id] == Shape::Empty);
                    let term =
                        if is_empty { self.copies(0, 0) } else { Term::Filling(piece.filling) };
                    self.frames.push(if piece.is_wrapped { Term::Wrap(term.into()) } else { term });
                }
            }
            _ => return None,
        }
        Some(())
    }

    fn join(left: Term, right: Term) -> Term {
        let is_empty =
            |term: &Term| matches!(term, Term::Copies(sum) if sum.iter().all(|&part| part == 0));
        match (left, right) {
            (empty, other) | (other, empty) if is_empty(&empty) => other,
            (Term::Copies(left), Term::Copies(right))
                if left.iter().chain(&right).all(|&part| part < MOST_NUMERAL.into()) =>
            {
                Term::Copies(left.iter().zip(right).map(|(left, right)| left + right).collect())
            }
            sides => Term::Pair(sides.into()),
        }
    }

    /// Runs a constant that is known to be a numeral in one step, however deep it is.
    fn multiply_by(&mut self, id: shapes::Id) -> Option<()> {
        let (&[count], Term::Copies(sum)) = (&**self.shapes.numeral(id)?, self.stack.last_mut()?)
        else {
            return None;
        };
        let is_small = sum.iter().all(|&part| part < MOST_NUMERAL.into());
        mark!(numeral_is_multiplied_at_once if is_small);
        is_small.then(|| sum.iter_mut().for_each(|part| *part *= count))
    }

    fn step(&mut self, term: Term) -> Option<()> {
        match term {
            Term::Copies(sum) => return sum.iter().all(|&part| part == 0).then_some(()),
            Term::Wrap(inner) => self.stack.push((*inner).clone()),
            Term::Pair(sides) => self.frames.extend([sides.1.clone(), sides.0.clone()]),
            Term::Filling(Filling::Constant(id)) => {
                self.multiply_by(id).or_else(|| self.open(&self.shapes[id]))?
            }
            Term::Filling(Filling::Hole(index)) => {
                // A product of two holes is no sum.
                let Term::Copies(sum) = self.stack.pop()? else { return None };
                sum[1..].iter().all(|&part| part == 0).then_some(())?;
                self.stack.push(self.copies(1 + index as usize, sum[0]));
            }
            Term::Text(at) if self.tokens[at].command == Command::End => {}
            Term::Text(at) => {
                self.frames.push(Term::Text(self.tokens[at].next));
                self.run_command(at)?;
            }
        }
        Some(())
    }

    fn run_command(&mut self, at: At) -> Option<()> {
        let command = self.tokens[at].command;
        let mut operands = self.stack.split_off(self.stack.len().checked_sub(command.arity())?);
        let mut take = || operands.pop().unwrap_or(Term::Text(at));
        let (a, b) = (take(), take());
        match command {
            Command::Quote if self.tokens.literal(at + 1).is_empty() => {
                self.stack.push(self.copies(0, 0))
            }
            Command::Quote => self.stack.push(Term::Text(at + 1)),
            Command::Swap => self.stack.extend([a, b]),
            Command::Duplicate => self.stack.extend([a.clone(), a]),
            Command::Join => self.stack.push(Self::join(b, a)),
            Command::Wrap => self.stack.push(Term::Wrap(a.into())),
            Command::Run | Command::Keep => self.frames.push(a),
            Command::Expand => {
                let wrapped = Term::Wrap(b.clone().into());
                self.stack.extend([
                    Self::join(wrapped.clone(), a.clone()),
                    Self::join(a.clone(), wrapped),
                    Self::join(b, a),
                ]);
            }
            Command::Drop | Command::End => {}
            Command::Print | Command::Unknown => return None,
        }
        Some(())
    }
}
