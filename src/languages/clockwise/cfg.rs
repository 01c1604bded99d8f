//! The control-flow graph: blocks of straight-line operations on the accumulator and the streams.

use std::fmt;

use smallvec::SmallVec;

use super::grid::Pointer;
use super::interpret::State;
use crate::contract::accumulator::Range;
use crate::contract::stop::Position;

/// An index into `Graph::blocks`.
pub(super) type Id = usize;

/// What a run of `+`, `-` and `S` does to the accumulator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Update {
    Add(i64),
    Set(i64),
}

impl Update {
    pub(super) const NONE: Self = Self::Add(0);

    /// The single update that equals `self` followed by `next`.
    pub(super) fn then(self, next: Self) -> Self {
        match (self, next) {
            (_, Self::Set(value)) => Self::Set(value),
            (Self::Add(first), Self::Add(second)) => Self::Add(first + second),
            (Self::Set(value), Self::Add(amount)) => Self::Set(value + amount),
        }
    }

    pub(super) fn apply(self, accumulator: i64) -> i64 {
        match self {
            Self::Add(amount) => accumulator + amount,
            Self::Set(value) => value,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Update(Update),
    Read(Position),
    Emit,
}

impl Op {
    pub(super) fn is_read(&self) -> bool {
        matches!(self, Self::Read(_))
    }

    pub(super) fn is_set(&self) -> bool {
        matches!(self, Self::Update(Update::Set(_)))
    }
}

/// Most blocks of a large grid have an operation or two, which are worth keeping inline.
pub(super) type Ops = SmallVec<[Op; 2]>;

/// Sets the accumulator, and jumps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Arm {
    pub(super) value: i64,
    pub(super) target: Id,
}

/// Takes `arms[accumulator - first]`, or goes to `otherwise` if there is none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Switch {
    pub(super) first: i64,
    pub(super) arms: Vec<Arm>,
    pub(super) otherwise: Id,
}

impl Switch {
    /// So that a switch that is formed from a chain fits a bounded function.
    pub(super) const MOST_TARGETS: usize = 255;

    /// There must be a case. Where two have the same value, the earlier one counts.
    pub(super) fn new(cases: &[(i64, Arm)], otherwise: Id) -> Self {
        let values = cases.iter().map(|&(value, _)| value);
        let (first, last) = (values.clone().min().unwrap_or(0), values.max().unwrap_or(0));
        let mut arms: Vec<_> =
            (first..=last).map(|value| Arm { value, target: otherwise }).collect();
        for &(value, arm) in cases.iter().rev() {
            arms[(value - first) as usize] = arm;
        }
        Self { first, arms, otherwise }
    }

    /// The difference between the values of neighbouring arms, if it is the same throughout.
    pub(super) fn slope(&self) -> Option<i64> {
        let mut differences = self.arms.windows(2).map(|pair| pair[1].value - pair[0].value);
        let slope = differences.next().unwrap_or(0);
        differences.all(|difference| difference == slope).then_some(slope)
    }
}

/// A loop that the runtime runs from a table. The accumulator holds a state's number, both on entry
/// and when the loop gives up and goes to `escape`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Lookup {
    /// For each state, a transition for each value of a bit, or none if the loop must give up.
    pub(super) transitions: Vec<Option<Transition>>,
    pub(super) escape: Id,
}

/// A lap, starting with a read, that the runtime takes any number of times before `onward`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Ring {
    pub(super) lap: Vec<Op>,
    /// How far from zero it must leave the accumulator, if the ring has tests.
    pub(super) margin: Option<i64>,
    pub(super) onward: Id,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Transition {
    pub(super) state: u16,
    pub(super) emitted: u64,
    pub(super) count: u8,
}

impl Transition {
    pub(super) const MOST_EMITTED: u8 = crate::contract::layout::MOST_EMITTED as u8;
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Exit {
    Jump(Id),
    Branch {
        zero: Id,
        nonzero: Id,
    },
    Switch(Box<Switch>),
    /// Goes to `far` if the accumulator is more than `margin` from zero.
    Distance {
        margin: i64,
        far: Id,
        near: Id,
    },
    /// Goes to `ready` if so many bits can be read without a wait or a fault, unless the runtime
    /// has asked for a rest from tables.
    Input {
        bits: usize,
        ready: Id,
        starved: Id,
    },
    Lookup(Box<Lookup>),
    Ring(Box<Ring>),
    /// The code budget ends here, and the runtime goes on from this cell, up to an island if it
    /// meets one. Unless the run starts at the cell, that has been run already.
    Interpret {
        origin: Pointer,
        is_start: bool,
    },
    Halt,
    Leave(Pointer),
    /// An endless loop that neither reads nor emits.
    Wait,
}

impl Exit {
    pub(super) fn targets(&self) -> impl Iterator<Item = Id> {
        let (first, second, arms) = match *self {
            Self::Jump(target) => (Some(target), None, &[][..]),
            Self::Branch { zero: first, nonzero: second }
            | Self::Distance { near: first, far: second, .. }
            | Self::Input { starved: first, ready: second, .. } => {
                (Some(first), Some(second), &[][..])
            }
            Self::Switch(ref switch) => (Some(switch.otherwise), None, &switch.arms[..]),
            Self::Lookup(ref lookup) => (Some(lookup.escape), None, &[][..]),
            Self::Ring(ref ring) => (Some(ring.onward), None, &[][..]),
            Self::Interpret { .. } | Self::Halt | Self::Leave(_) | Self::Wait => {
                (None, None, &[][..])
            }
        };
        first.into_iter().chain(second).chain(arms.iter().map(|arm| arm.target))
    }

    /// Replaces each target with its entry in `new_ids`.
    pub(super) fn renumber(&mut self, new_ids: &[Id]) {
        self.retarget(|target| new_ids[target]);
    }

    fn retarget(&mut self, new_id: impl Fn(Id) -> Id) {
        let renumber = |target: &mut Id| *target = new_id(*target);
        match self {
            Self::Jump(target) => renumber(target),
            Self::Branch { zero: first, nonzero: second }
            | Self::Distance { near: first, far: second, .. }
            | Self::Input { starved: first, ready: second, .. } => {
                [first, second].into_iter().for_each(renumber)
            }
            Self::Switch(switch) => {
                renumber(&mut switch.otherwise);
                switch.arms.iter_mut().for_each(|arm| renumber(&mut arm.target));
            }
            Self::Lookup(lookup) => renumber(&mut lookup.escape),
            Self::Ring(ring) => renumber(&mut ring.onward),
            Self::Interpret { .. } | Self::Halt | Self::Leave(_) | Self::Wait => {}
        }
    }

    /// Whether nothing after it can see the accumulator.
    pub(super) fn is_final(&self) -> bool {
        matches!(self, Self::Halt | Self::Leave(_) | Self::Wait)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Block {
    pub(super) ops: Ops,
    pub(super) exit: Exit,
    /// Where on the grid the block starts.
    pub(super) origin: Pointer,
    /// If it was split from another, how many operations lie between the origin and its own.
    pub(super) ops_before: u32,
    /// Whether the block is part of a ring's fast way, and whether that has several laps.
    pub(super) is_ring: bool,
    pub(super) is_unrolled: bool,
}

impl Block {
    pub(super) fn new(ops: Ops, exit: Exit, origin: Pointer) -> Self {
        Self { ops, exit, origin, ops_before: 0, is_ring: false, is_unrolled: false }
    }

    /// A block that only exits.
    pub(super) fn empty(exit: Exit, origin: Pointer) -> Self {
        Self::new(Ops::new(), exit, origin)
    }

    /// A block that sets the accumulator, and exits.
    pub(super) fn setting(value: i64, exit: Exit, origin: Pointer) -> Self {
        Self::new(Ops::from_slice(&[Op::Update(Update::Set(value))]), exit, origin)
    }

    /// Appends operations, folding each update into one that comes just before it.
    pub(super) fn append(&mut self, ops: impl IntoIterator<Item = Op>) {
        for mut op in ops {
            if let (Op::Update(next), Some(&Op::Update(last))) = (op, self.ops.last()) {
                self.ops.pop();
                op = Op::Update(last.then(next));
            }
            if op != Op::Update(Update::NONE) {
                self.ops.push(op);
            }
        }
    }

    /// All that the operations do, if they neither read nor emit. They must be folded.
    pub(super) fn as_update(&self) -> Option<Update> {
        match *self.ops {
            [] => Some(Update::NONE),
            [Op::Update(update)] => Some(update),
            _ => None,
        }
    }

    pub(super) fn sets_accumulator(&self) -> bool {
        self.ops.iter().any(Op::is_set)
    }
}

/// The run starts in block 0.
pub(super) struct Graph {
    pub(super) blocks: Vec<Block>,
    pub(super) start: State,
    /// What the accumulator can be then. An island may be entered with any value.
    pub(super) start_range: Range,
    /// Whether a block's operations may be lowered together, and not one by one.
    pub(super) is_fused: bool,
}

impl Graph {
    pub(super) fn add(&mut self, block: Block) -> Id {
        self.blocks.push(block);
        self.blocks.len() - 1
    }

    /// Adds the blocks of another graph, and returns the id that its first has here.
    pub(super) fn append(&mut self, mut other: Self) -> Id {
        let first = self.blocks.len();
        other.blocks.iter_mut().for_each(|block| block.exit.retarget(|target| first + target));
        self.blocks.append(&mut other.blocks);
        first
    }

    /// Moves a block's operations from `op` on, and its exit, to a new block that it jumps to.
    pub(super) fn split(&mut self, id: Id, op: usize) -> Id {
        let next = Exit::Jump(self.blocks.len());
        let block = &mut self.blocks[id];
        let tail = Block::new(
            block.ops.drain(op..).collect(),
            std::mem::replace(&mut block.exit, next),
            block.origin,
        );
        let ops_before = block.ops_before + op as u32;
        self.add(Block { ops_before, ..tail })
    }

    /// How much code each block takes, in units of about ten instructions.
    pub(super) fn sizes(&self) -> impl ExactSizeIterator<Item = usize> {
        self.blocks.iter().map(|block| {
            let edges = block.exit.targets().take(Switch::MOST_TARGETS / 4).count();
            1 + edges + block.ops.len().div_ceil(if self.is_fused { 32 } else { 1 })
        })
    }

    /// For each block, how many edges lead to it. The start of the run counts as one.
    pub(super) fn entry_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.blocks.len()];
        counts[0] = 1;
        self.blocks
            .iter()
            .flat_map(|block| block.exit.targets())
            .for_each(|target| counts[target] += 1);
        counts
    }

    /// The targets of edges that lead backwards. Every loop has one.
    pub(super) fn loop_heads(&self) -> impl Iterator<Item = Id> {
        let blocks = self.blocks.iter().enumerate();
        blocks.flat_map(|(id, block)| block.exit.targets().filter(move |&target| target <= id))
    }
}

impl fmt::Display for Exit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Jump(target) => write!(f, "jump block{target}"),
            Self::Branch { zero, nonzero } => {
                write!(f, "if acc == 0 block{zero} else block{nonzero}")
            }
            Self::Switch(switch) => {
                let Switch { first, arms, otherwise } = &**switch;
                write!(f, "switch acc else block{otherwise}")?;
                (*first..).zip(arms).try_for_each(|(case, Arm { value, target })| {
                    write!(f, "\n      {case}: acc = {value}, block{target}")
                })
            }
            Self::Distance { margin, far, near } => {
                write!(f, "if |acc| > {margin} block{far} else block{near}")
            }
            Self::Lookup(lookup) => {
                let Lookup { transitions, escape } = &**lookup;
                write!(
                    f,
                    "look up 8 bits at a time in {} states, else block{escape}",
                    transitions.len() / 2
                )
            }
            Self::Ring(ring) => write!(
                f,
                "ring of {} operations in the runtime, then block{}",
                ring.lap.len(),
                ring.onward
            ),
            Self::Interpret { .. } => write!(f, "interpret the rest"),
            Self::Input { bits, ready, starved } => {
                write!(f, "if {bits} bits are ready block{ready} else block{starved}")
            }
            Self::Halt => write!(f, "halt"),
            Self::Leave(pointer) => write!(f, "fault: {}", pointer.departure()),
            Self::Wait => write!(f, "wait for ever"),
        }
    }
}
