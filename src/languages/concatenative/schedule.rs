//! Turns a symbolic trace into a segment: builds only the terms that something uses, and settles
//! each one's reference count in a single step.

use super::constants::{self, Constant, Constants, EMPTY};
use super::ir::{Exit, Op, Part, Segment, Value};
use super::symbolic::{Action, Id, Shape, Trace};
use super::syntax::{At, Tokens};

/// For each term: whether anything uses it, and how many of its uses take a reference.
fn count_uses(trace: &Trace) -> Vec<Option<u32>> {
    let mut uses = vec![None; trace.terms.len()];
    for event in &trace.events {
        *uses[event.term].get_or_insert(0) += u32::from(event.action != Action::Print);
    }
    for (id, term) in trace.terms.iter().enumerate().rev() {
        let parts = match term.shape {
            Shape::Pair(left, right) if uses[id].is_some() => &[left, right][..],
            Shape::Wrap(inner) if uses[id].is_some() => &[inner],
            _ => &[],
        };
        parts.iter().for_each(|&part| *uses[part].get_or_insert(0) += 1);
    }
    uses
}

/// What a term has become.
#[derive(Clone, Copy)]
enum Built {
    Local(u32),
    Constant(constants::Id),
}

struct Scheduler<'a> {
    trace: &'a Trace,
    uses: Vec<Option<u32>>,
    constants: &'a mut Constants,
    /// One entry for each term that has been passed, used or not.
    built: Vec<Built>,
    locals: u32,
    ops: Vec<Op>,
    /// Held until the end, so that a value can be printed whenever it is wanted.
    releases: Vec<Op>,
    operands: Vec<u32>,
    sites: Vec<At>,
}

/// Returns the segment and its operands.
pub(super) fn schedule(
    trace: &Trace,
    tokens: &Tokens,
    constants: &mut Constants,
) -> (Segment, Vec<u32>) {
    let (built, ops, releases, operands, sites) = Default::default();
    let mut scheduler = Scheduler {
        trace,
        uses: count_uses(trace),
        constants,
        built,
        locals: 0,
        ops,
        releases,
        operands,
        sites,
    };
    let mut exit = Exit::Return;
    for event in &trace.events {
        scheduler.build_up_to(event.terms_before);
        let part = scheduler.part(event.term);
        match event.action {
            Action::Print => scheduler.ops.push(Op::Print(part.value)),
            Action::Push => scheduler.ops.push(Op::Push(part.value)),
            Action::Defer => scheduler.ops.push(Op::Defer(part)),
            Action::Run => exit = Exit::Run(part.value),
        }
    }
    scheduler.build_up_to(trace.terms.len());

    let Scheduler { mut ops, releases, mut operands, mut sites, .. } = scheduler;
    match trace.fault {
        Some(at) => {
            sites.push(at);
            exit = Exit::Unknown;
        }
        None => ops.extend(releases),
    }
    let constant_count = operands.len();
    for at in sites {
        let position = tokens.position(at);
        operands.extend([position.line, position.column, tokens.symbol(at).into()]);
    }
    (Segment { ops, exit, constant_count }, operands)
}

impl Scheduler<'_> {
    fn part(&mut self, term: Id) -> Part {
        let value = match self.built[term] {
            Built::Local(index) => Value::Local(index),
            Built::Constant(id) => {
                let index =
                    self.operands.iter().position(|&operand| operand == id).unwrap_or_else(|| {
                        self.operands.push(id);
                        self.operands.len() - 1
                    });
                Value::Constant(index as u32)
            }
        };
        Part { value, may_be_empty: self.trace.terms[term].may_be_empty }
    }

    /// Takes all the inputs among the next terms at once, and then builds the others.
    fn build_up_to(&mut self, end: usize) {
        let terms = self.built.len()..end;
        let sites_before = self.sites.len();
        for term in &self.trace.terms[terms.clone()] {
            if let Shape::Input(at) = term.shape {
                self.sites.push(at);
            }
        }
        let count = (self.sites.len() - sites_before) as u32;
        self.ops.extend((count > 0).then_some(Op::Take(count)));
        let mut next_input = self.locals;
        self.locals += count;
        for id in terms {
            let (term, references) = (self.trace.terms[id], self.uses[id].unwrap_or(0));
            let built = match term.shape {
                Shape::Input(_) => {
                    self.ops.extend(
                        (references > 1)
                            .then(|| Op::Retain(Value::Local(next_input), references - 1)),
                    );
                    next_input += 1;
                    Built::Local(next_input - 1)
                }
                _ if self.uses[id].is_none() => Built::Constant(EMPTY),
                shape if term.depth == 0 => Built::Constant(self.intern(shape)),
                shape => self.build(shape, references.max(1)),
            };
            if let (Built::Local(index), 0) = (built, references) {
                self.releases.push(Op::Release(Value::Local(index)));
            }
            self.built.push(built);
        }
    }

    fn build(&mut self, shape: Shape, references: u32) -> Built {
        let op = match shape {
            Shape::Pair(left, right) => {
                Op::Join { left: self.part(left), right: self.part(right), references }
            }
            Shape::Wrap(inner) => Op::Wrap { inner: self.part(inner).value, references },
            _ => unreachable!("other shapes are inputs or constants"),
        };
        self.ops.push(op);
        self.locals += 1;
        Built::Local(self.locals - 1)
    }

    fn intern(&mut self, shape: Shape) -> constants::Id {
        let id = |term: Id| match self.built[term] {
            Built::Constant(id) => id,
            Built::Local(_) => unreachable!("the parts of a constant are constants"),
        };
        let constant = match shape {
            Shape::Constant(id) => return id,
            Shape::Input(_) | Shape::Empty => Constant::Empty,
            Shape::Text(at) => Constant::Text(at),
            Shape::Pair(left, right) => Constant::Pair(id(left), id(right)),
            Shape::Wrap(inner) => Constant::Wrap(id(inner)),
        };
        self.constants.intern(constant)
    }
}
