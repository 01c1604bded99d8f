//! The IR: a segment for each shape that can run. It is a tree of paths, which part at branches.
//!
//! Neither stack changes until a path leaves the segment. So a value is only a description of where
//! to find a word, or of how to work it out, and one that is never used is never loaded.

use rustc_hash::FxHashMap;

use super::guesses::Site;
use super::shapes::{self, Shapes};
use super::syntax::At;
use crate::contract::ropes::MARGIN;

/// An index into `Segment::values`. A value refers only to earlier ones.
pub(super) type Value = u32;

/// On 64-bit numbers. The last two give one or zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Equal,
    Below,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Source {
    /// The record of a shape, which for a constant is the rope.
    Constant(shapes::Id),
    /// In a function that several shapes share: a constant from the record of the one that runs.
    Parameter(u32),
    Number(u32),
    /// The rope that is being run.
    Itself,
    /// So many slots under the top of a stack, as that was at the start of the segment.
    Quote(u32),
    Frame(u32),
    /// A word of a rope. Word 0 is its record.
    Field(Value, u32),
    /// The node that was built so many words past the top of the heap.
    Built(u32),
    /// The stored value of any rope as a numeral.
    Numeral(Value),
    Binary(Operator, Value, Value),
    /// The second value unless the first is zero, and then the third.
    Select(Value, Value, Value),
}

impl Source {
    /// The same, with each value that it refers to replaced.
    pub(super) fn map(self, mut replace: impl FnMut(Value) -> Value) -> Self {
        match self {
            Self::Field(rope, index) => Self::Field(replace(rope), index),
            Self::Numeral(rope) => Self::Numeral(replace(rope)),
            Self::Binary(operator, a, b) => Self::Binary(operator, replace(a), replace(b)),
            Self::Select(test, a, b) => Self::Select(replace(test), replace(a), replace(b)),
            leaf => leaf,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    /// What follows comes from this command, and from the stretches that have run since the last such
    /// note. Each of those is its first and its last command, in one quote.
    From(At, Vec<[At; 2]>),
    /// Faults unless the stack holds so many quotes.
    Require(u32),
    /// Stores the words of a node, so many words past the top of the heap.
    Build {
        offset: u32,
        words: Vec<Value>,
    },
    Print(Value),
}

/// A call of a rope that is not known, where a guard could go on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Call {
    /// The shapes that the guards on the way here found.
    pub(super) route: Vec<shapes::Id>,
    pub(super) site: Option<Site>,
}

/// How a path leaves its segment.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Exit {
    pub(super) built_words: u32,
    pub(super) quotes_taken: u32,
    pub(super) pushed: Vec<Value>,
    pub(super) frames_taken: u32,
    /// Each with whether it may be empty, in which case it must not take up a frame.
    pub(super) deferred: Vec<(Value, bool)>,
    pub(super) next: Value,
    pub(super) call: Option<Call>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum End {
    Exit(Exit),
    /// Takes the first path unless the value is zero.
    Branch(Value, Box<[Path; 2]>),
    Fault,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Path {
    pub(super) ops: Vec<Op>,
    pub(super) end: End,
}

impl Path {
    pub(super) fn branch(test: Value, if_nonzero: Self, if_zero: Self) -> Self {
        Self { ops: Vec::new(), end: End::Branch(test, Box::new([if_nonzero, if_zero])) }
    }

    /// Visits this path and all that branch from it.
    pub(super) fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        if let End::Branch(_, paths) = &self.end {
            paths.iter().for_each(|path| path.visit(visit));
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Segment {
    pub(super) values: Vec<Source>,
    pub(super) path: Path,
}

impl std::ops::Index<Value> for Segment {
    type Output = Source;

    fn index(&self, value: Value) -> &Source {
        &self.values[value as usize]
    }
}

impl Segment {
    /// Whether all that its code stores, and loads from under the quotes, lies within `MARGIN` of
    /// where it starts. Generated code checks the limits only where it leaves, so this must hold.
    pub(super) fn fits_margins(&self) -> bool {
        let depth = |source: &Source| if let Source::Quote(depth) = source { depth + 1 } else { 0 };
        let mut most = self.values.iter().map(depth).max().unwrap_or(0) as usize;
        self.path.visit(&mut |path| {
            let reach = |op: &Op| match *op {
                Op::Build { offset, ref words } => offset as usize + words.len(),
                Op::Require(depth) => depth as usize,
                Op::From(..) | Op::Print(_) => 0,
            };
            most = path.ops.iter().map(reach).fold(most, usize::max);
            if let End::Exit(Exit { quotes_taken, pushed, deferred, .. }) = &path.end {
                most = most.max(*quotes_taken as usize).max(pushed.len()).max(deferred.len());
            }
        });
        most <= MARGIN
    }

    /// Roughly how many stores and tests its code has.
    pub(super) fn size(&self) -> usize {
        let is_computed = |source: &&Source| matches!(source, Source::Select(..));
        let mut size = self.values.iter().filter(is_computed).count() / 2;
        self.path.visit(&mut |path| {
            let of_op = |op: &Op| match op {
                Op::From(..) => 0,
                Op::Build { words, .. } => words.len(),
                Op::Require(_) | Op::Print(_) => 3,
            };
            size += path.ops.iter().map(of_op).sum::<usize>();
            size += match &path.end {
                End::Exit(exit) => 5 + exit.pushed.len() + exit.deferred.len(),
                _ => 2,
            };
        });
        size
    }
}

/// One function of the executable.
pub(super) struct Routine {
    pub(super) segment: Segment,
    /// The shapes that it runs, each with the constants for its parameters. All or none have nodes.
    pub(super) members: Vec<(shapes::Id, Vec<shapes::Id>)>,
}

/// A whole program.
pub(super) struct Routines<'a> {
    pub(super) shapes: Shapes<'a>,
    /// The shapes that the executable knows of. Its number for each is the place in this list.
    pub(super) used: Vec<shapes::Id>,
    pub(super) numbers: FxHashMap<shapes::Id, u32>,
    /// The runtime interprets any shape that is in none.
    pub(super) routines: Vec<Routine>,
    /// Whether a shape that can run is left to that.
    pub(super) is_partial: bool,
    /// For each push, bottom first, the constant that stands for it if it has the same text, or `EMPTY`.
    pub(super) samples: Vec<shapes::Id>,
    /// The stacks at the start, bottom first.
    pub(super) stack: Vec<shapes::Id>,
    pub(super) frames: Vec<shapes::Id>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_past_a_margin_is_found() {
        let exit = Exit {
            built_words: 0,
            quotes_taken: 0,
            pushed: Vec::new(),
            frames_taken: 0,
            deferred: Vec::new(),
            next: 0,
            call: None,
        };
        let leaving = |exit| (Source::Itself, Path { ops: Vec::new(), end: End::Exit(exit) });
        let faulting = |source, ops| (source, Path { ops, end: End::Fault });
        for words in [MARGIN, MARGIN + 1] {
            let count = words as u32;
            for (source, path) in [
                leaving(Exit { pushed: vec![0; words], ..exit.clone() }),
                leaving(Exit { deferred: vec![(0, false); words], ..exit.clone() }),
                leaving(Exit { quotes_taken: count, ..exit.clone() }),
                faulting(Source::Itself, vec![Op::Build { offset: count - 1, words: vec![0] }]),
                faulting(Source::Itself, vec![Op::Require(count)]),
                faulting(Source::Quote(count - 1), Vec::new()),
            ] {
                let path = Path::branch(0, leaving(exit.clone()).1, path);
                let segment = Segment { values: vec![source], path };
                assert_eq!(segment.fits_margins(), words == MARGIN, "{:?}", segment.path);
            }
        }
    }
}
