//! The sub-programs as blocks, each with its whole effect on the queue for every length.

use std::fmt;
use std::ops::{Range, RangeInclusive};

use super::interpret::State;
use crate::backend::Bit;
use crate::backend::Origin;
use crate::contract::digit::MARKER;
use crate::contract::stop::Position;

/// An index into `Blocks::blocks`.
pub(super) type Id = usize;

/// A digit of a term. Terms are counted from the one that the code starts in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub(super) term: usize,
    pub(super) digit: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Block(Id),
    Halt,
    /// The code budget ends here, and the runtime takes over.
    Interpret(Place),
    /// An endless loop that changes and prints nothing.
    Wait,
}

/// The bit that decides a jump. Source bits are those at the front before the block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Condition {
    Bit(Bit),
    /// The back bit, which the block leaves alone.
    Back,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Next {
    Go(Target),
    Test { condition: Condition, one: Target, zero: Target },
}

impl Next {
    pub(super) fn targets(self) -> [Target; 2] {
        match self {
            Self::Go(target) => [target; 2],
            Self::Test { one, zero, .. } => [one, zero],
        }
    }

    pub(super) fn map(self, mut change: impl FnMut(Target) -> Target) -> Self {
        match self {
            Self::Go(target) => Self::Go(change(target)),
            Self::Test { condition, one, zero } => {
                Self::Test { condition, one: change(one), zero: change(zero) }
            }
        }
    }
}

/// What some digits do, in terms of the bits at the front of the queue before them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Effect {
    /// Eight bits for each byte.
    pub(super) printed: Vec<Bit>,
    pub(super) dropped: usize,
    /// Whether the bit that is then at the front is flipped.
    pub(super) flips: bool,
    pub(super) appended: Vec<Bit>,
    pub(super) next: Next,
}

impl Effect {
    pub(super) fn going_to(target: Target) -> Self {
        let (printed, appended) = (Vec::new(), Vec::new());
        Self { printed, dropped: 0, flips: false, appended, next: Next::Go(target) }
    }

    pub(super) fn keeps_queue(&self) -> bool {
        self.dropped == 0 && !self.flips && self.appended.is_empty()
    }
}

/// Several laps of a loop at once, for when the front bits show that they will all be taken.
#[derive(Clone, Debug)]
pub(super) struct Laps {
    pub(super) needed: usize,
    /// The laps are taken if `front & mask == expected`, and the back bit is 1 if they test it.
    pub(super) mask: u64,
    pub(super) expected: u64,
    pub(super) tests_back: bool,
    pub(super) effect: Effect,
}

/// The effect of a block on queues of some lengths.
#[derive(Clone, Debug)]
pub(super) struct Case {
    /// Either one length, or all from some length on, or lengths for which nothing happens.
    pub(super) lengths: RangeInclusive<usize>,
    pub(super) effect: Effect,
    pub(super) laps: Option<Laps>,
}

/// The end of a range of lengths that has none.
pub(super) const ENDLESS: usize = usize::MAX;

/// A jump at the end of a block.
#[derive(Clone, Copy, Debug)]
pub(super) struct Jump {
    pub(super) tests_back: bool,
    pub(super) taken: Target,
    pub(super) if_empty: Target,
}

/// Digits that run straight through, and then perhaps a jump.
#[derive(Clone, Debug)]
pub(super) struct Block {
    /// The place just after `digits`.
    pub(super) end: Place,
    pub(super) digits: Vec<u8>,
    pub(super) jump: Option<Jump>,
    pub(super) onward: Target,
    /// With so many bits at the front, its effect is that on a long queue.
    pub(super) needed: usize,
    /// In order of length. They cover every length that can occur, so none means never reached.
    pub(super) cases: Vec<Case>,
    /// If the block starts a loop that the runtime takes over while the queue is long.
    pub(super) table_loop: Option<TableLoop>,
    /// A copy is for one length, and is entered only with the whole queue in the front word.
    pub(super) is_copy: bool,
}

#[derive(Clone, Debug)]
pub(super) struct TableLoop {
    /// From the marker to the last jump.
    pub(super) digits: Vec<u8>,
    /// Where the run goes on for each of the runtime's answers.
    pub(super) targets: [Target; 3],
}

pub(super) struct Blocks {
    /// The digits of the first term have these places in the source, from `first_located` on.
    pub(super) positions: Vec<Position>,
    pub(super) first_located: usize,
    pub(super) start: State,
    pub(super) entry: Target,
    pub(super) blocks: Vec<Block>,
}

impl Blocks {
    /// The blocks from a marker to the last jump back to it, if one starts here.
    pub(super) fn loop_from(&self, head: Id) -> Option<Range<Id>> {
        let is_marked = |block: &Block| block.digits.first() == Some(&MARKER);
        let first = Some(&self.blocks[head]).filter(|first| is_marked(first))?;
        let rest = self.blocks[head + 1..]
            .iter()
            .take_while(|block| block.end.term == first.end.term && !is_marked(block));
        let last = self.blocks[head..=head + rest.count()]
            .iter()
            .rposition(|block| block.jump.is_some())?;
        Some(head..head + last + 1)
    }

    /// The places of a block's digits, if they are of the first term.
    pub(super) fn positions_of(&self, block: &Block) -> impl Iterator<Item = Position> {
        let digits = block.end.digit - block.digits.len()
            ..block.end.digit + usize::from(block.jump.is_some());
        let digits = digits.filter(|_| block.end.term == 0);
        digits
            .filter_map(|digit| self.positions.get(digit.checked_sub(self.first_located)?))
            .copied()
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Block(id) => write!(f, "block{id}"),
            Self::Halt => write!(f, "halt"),
            Self::Interpret(_) => write!(f, "interpret the rest"),
            Self::Wait => write!(f, "wait for ever"),
        }
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let list = |bits: &[Bit]| bits.iter().map(Bit::to_string).collect::<Vec<_>>().join(" ");
        self.printed.chunks(8).try_for_each(|byte| write!(f, "print {}; ", list(byte)))?;
        if self.dropped > 0 {
            write!(f, "drop {}; ", self.dropped)?;
        }
        if self.flips {
            write!(f, "flip; ")?;
        }
        if !self.appended.is_empty() {
            write!(f, "append {}; ", list(&self.appended))?;
        }
        match self.next {
            Next::Go(target) => write!(f, "{target}"),
            Next::Test { condition: Condition::Bit(bit), one, zero } => {
                write!(f, "if {bit} {one} else {zero}")
            }
            Next::Test { condition: Condition::Back, one, zero } => {
                write!(f, "if back {one} else {zero}")
            }
        }
    }
}

impl fmt::Display for Blocks {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "start with {} bits: {}", self.start.queue.len(), self.entry)?;
        for (id, block) in
            self.blocks.iter().enumerate().filter(|(_, block)| !block.cases.is_empty())
        {
            let copy = if block.is_copy { "a copy of " } else { "" };
            let jump = block.jump.map_or("", |jump| if jump.tests_back { "4" } else { "3" });
            let term = self.start.term_index + block.end.term + 1;
            let digits = block.digits.escape_ascii();
            write!(f, "block{id}:  ; {copy}`{digits}{jump}` in term {term}")?;
            match self.positions_of(block).collect::<Origin>() {
                origin if origin.main().is_some() => writeln!(f, ", from {origin}"),
                _ => writeln!(f),
            }?;
            if let Some(table_loop) = &block.table_loop {
                writeln!(
                    f,
                    "    on a long queue, look up {} digits 8 bits at a time",
                    table_loop.digits.len()
                )?;
            }
            for Case { lengths, effect, laps } in &block.cases {
                match (*lengths.start(), *lengths.end()) {
                    (least, ENDLESS) => write!(f, "    {least} or more bits")?,
                    (least, most) if least == most => write!(f, "    {least} bits")?,
                    (least, most) => write!(f, "    {least} to {most} bits")?,
                }
                writeln!(f, ": {effect}")?;
                if let Some(Laps { needed, mask, expected, effect, .. }) = laps {
                    writeln!(
                        f,
                        "      with {needed} bits and front & {mask:#x} == {expected:#x}: {effect}"
                    )?;
                }
            }
        }
        Ok(())
    }
}
