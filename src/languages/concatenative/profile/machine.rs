//! Runs segments at compile time, as their functions would, but without printing or collecting.

use crate::contract::ropes::record;
use crate::languages::concatenative::ir::{End, Exit, Op, Operator, Segment, Source, Value};
use crate::languages::concatenative::shapes::{self, EMPTY, MISSING, NUMERAL, Shapes};

/// Ropes from this on are nodes, and the others are the ids of shapes.
const FIRST_NODE: u32 = 1 << 30;

/// A quote from the command line.
#[derive(Clone, Copy)]
pub(in crate::languages::concatenative) enum Sample {
    Numeral(u32),
    Text(shapes::Id),
}

pub(super) struct Machine {
    heap: Vec<u32>,
    quotes: Vec<u32>,
    frames: Vec<u32>,
    /// How many of the samples have never been taken off the stack.
    pub(super) untouched: usize,
    rope: u32,
    /// The top of the heap when the segment started.
    top: u32,
    /// Counts segments. A value is worked out once in each, however often it is used.
    run_number: u64,
    known: Vec<(u64, u64)>,
    moved: Vec<u32>,
    /// How many values have been asked for.
    pub(super) work: usize,
}

type Context<'a> = (&'a Segment, &'a Shapes<'a>);

impl Machine {
    pub(super) fn new(samples: &[Sample], stack: &[shapes::Id], frames: &[shapes::Id]) -> Self {
        let mut heap = Vec::new();
        let rope = |&sample: &Sample| match sample {
            Sample::Text(id) => id,
            Sample::Numeral(value) => {
                heap.extend([NUMERAL, 0, value + 1]);
                FIRST_NODE + heap.len() as u32 - 3
            }
        };
        Self {
            quotes: samples.iter().map(rope).chain(stack.iter().copied()).collect(),
            heap,
            untouched: samples.len(),
            frames: frames.to_vec(),
            rope: EMPTY,
            top: 0,
            run_number: 0,
            known: Vec::new(),
            moved: Vec::new(),
            work: 0,
        }
    }

    pub(super) fn words(&self) -> usize {
        self.heap.len() + self.quotes.len() + self.frames.len()
    }

    pub(super) fn next_shape(&self) -> shapes::Id {
        self.field(self.rope, 0)
    }

    fn field(&self, rope: u32, index: u32) -> u32 {
        rope.checked_sub(FIRST_NODE).map_or(rope, |node| self.heap[(node + index) as usize])
    }

    fn stored_numeral(&self, shapes: &Shapes, rope: u32) -> u32 {
        let shape = self.field(rope, 0);
        match (shapes.numeral_word(shape), shapes.numeral(shape)) {
            (Some(record::NUMERAL), Some(sum)) if rope == shape => sum[0] as u32 + 1,
            (Some(word), _) => self.field(rope, word),
            (None, _) => 0,
        }
    }

    fn word(&mut self, context: Context, value: Value) -> u32 {
        self.get(context, value) as u32
    }

    fn get(&mut self, context: Context, value: Value) -> u64 {
        self.work += 1;
        let under_top = |stack: &[u32], depth: u32| {
            stack.iter().nth_back(depth as usize).copied().unwrap_or(MISSING).into()
        };
        let result = match context.0[value] {
            Source::Constant(word) | Source::Number(word) => return word.into(),
            Source::Parameter(_) => unreachable!("functions are shared only after the profile"),
            Source::Itself => return self.rope.into(),
            Source::Quote(depth) => return under_top(&self.quotes, depth),
            Source::Frame(depth) => return under_top(&self.frames, depth),
            Source::Built(offset) => return (FIRST_NODE + self.top + offset).into(),
            _ if self.known[value as usize].0 == self.run_number => {
                return self.known[value as usize].1;
            }
            Source::Field(rope, index) => {
                let rope = self.word(context, rope);
                self.field(rope, index).into()
            }
            Source::Numeral(rope) => {
                let rope = self.word(context, rope);
                self.stored_numeral(context.1, rope).into()
            }
            Source::Binary(operator, a, b) => {
                let (a, b) = (self.get(context, a), self.get(context, b));
                match operator {
                    Operator::Add => a.wrapping_add(b),
                    Operator::Subtract => a.wrapping_sub(b),
                    Operator::Multiply => a.wrapping_mul(b),
                    Operator::Equal => (a == b).into(),
                    Operator::Below => (a < b).into(),
                }
            }
            Source::Select(test, if_nonzero, if_zero) => {
                let chosen = if self.get(context, test) != 0 { if_nonzero } else { if_zero };
                self.get(context, chosen)
            }
        };
        self.known[value as usize] = (self.run_number, result);
        result
    }

    /// Returns the exit that was taken, unless the run faults.
    pub(super) fn run<'a>(&mut self, context: Context<'a>) -> Option<&'a Exit> {
        let mut path = &context.0.path;
        (self.top, self.run_number) = (self.heap.len() as u32, self.run_number + 1);
        if self.known.len() < context.0.values.len() {
            self.known.resize(context.0.values.len(), (0, 0));
        }
        loop {
            self.work += path.ops.len();
            for op in &path.ops {
                if let Op::Build { words, .. } = op {
                    for &word in words {
                        let word = self.word(context, word);
                        self.heap.push(word);
                    }
                }
            }
            match &path.end {
                End::Fault => return None,
                End::Branch(test, paths) => {
                    path = &paths[usize::from(self.get(context, *test) == 0)]
                }
                End::Exit(exit) => return self.leave(context, exit).map(|()| exit),
            }
        }
    }

    fn leave(&mut self, context: Context, exit: &Exit) -> Option<()> {
        let mut moved = std::mem::take(&mut self.moved);
        moved.clear();
        moved.extend(exit.pushed.iter().map(|&value| self.word(context, value)));
        for &(value, may_be_empty) in &exit.deferred {
            moved.extend(
                Some(self.word(context, value)).filter(|&rope| !may_be_empty || rope != EMPTY),
            );
        }
        self.rope = self.word(context, exit.next);
        self.quotes.truncate(self.quotes.len().checked_sub(exit.quotes_taken as usize)?);
        self.untouched = self.untouched.min(self.quotes.len());
        self.frames.truncate(self.frames.len() - exit.frames_taken as usize);
        self.quotes.extend(&moved[..exit.pushed.len()]);
        self.frames.extend(&moved[exit.pushed.len()..]);
        self.moved = moved;
        Some(())
    }
}
