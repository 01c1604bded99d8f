//! The IR: straight-line segments that take quotes from the stack, build others, and run one.
//!
//! A segment names its constants and the places of its faults by number, and holds them apart, as
//! its operands. Two pieces of code that differ only in those are then the same segment.

use std::fmt;

use super::constants::{self, Constant};
use super::syntax::Tokens;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    /// Counted in the order in which `Take`, `Join` and `Wrap` define them. Each holds a reference,
    /// which every use but `Print` and `Retain` passes on.
    Local(u32),
    /// An index among the segment's operands. Constants are never freed, and so not counted.
    Constant(u32),
}

/// A value, and whether it could be the empty quote, which pairs and frames must not hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Part {
    pub(super) value: Value,
    pub(super) may_be_empty: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    /// Pops so many quotes, top first, with one check. Each has the next site, for its fault.
    Take(u32),
    Join {
        left: Part,
        right: Part,
        references: u32,
    },
    Wrap {
        inner: Value,
        references: u32,
    },
    Retain(Value, u32),
    Release(Value),
    Print(Value),
    Push(Value),
    Defer(Part),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Exit {
    /// Runs the top frame.
    Return,
    Run(Value),
    /// Faults at the next site.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Segment {
    pub(super) ops: Vec<Op>,
    pub(super) exit: Exit,
    /// The operands are this many constants, and then the sites.
    pub(super) constant_count: usize,
}

/// A site is a line, a column and a command, as the runtime's `Site` has them.
pub(super) const SITE_WORDS: usize = 3;

/// How a constant runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Runner {
    /// It ends the run, or is never run.
    Halt,
    /// By the code for any pair or wrap.
    Rope,
    /// By one of `Segments::own`.
    Own(u32),
    /// By one of `Segments::shared`, with its operands at this index of `Segments::operands`.
    Shared { segment: u32, operands: u32 },
}

/// A whole program.
pub(super) struct Segments<'a> {
    pub(super) tokens: &'a Tokens<'a>,
    pub(super) constants: Vec<Constant>,
    pub(super) runners: Vec<Runner>,
    /// Segments whose operands are built into their code, and the constant that each runs.
    pub(super) own: Vec<(constants::Id, Segment, Vec<u32>)>,
    /// Segments that serve many constants, and look their operands up.
    pub(super) shared: Vec<Segment>,
    pub(super) operands: Vec<u32>,
    /// The stacks at the start, bottom first.
    pub(super) stack: Vec<constants::Id>,
    pub(super) frames: Vec<constants::Id>,
}

/// A segment with the names of its constants filled in, if it has operands of its own.
struct Shown<'a>(&'a Segment, Option<&'a [u32]>);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let name = |value| match (value, self.1) {
            (Value::Local(index), _) => format!("v{index}"),
            (Value::Constant(index), Some(operands)) => format!("q{}", operands[index as usize]),
            (Value::Constant(index), None) => format!("operand{index}"),
        };
        let mut locals = (0..).map(|index| name(Value::Local(index)));
        let mut define =
            |count| locals.by_ref().take(count as usize).collect::<Vec<_>>().join(", ");
        for &op in &self.0.ops {
            match op {
                Op::Take(count) => writeln!(f, "    {} = take", define(count)),
                Op::Join { left, right, .. } => writeln!(
                    f,
                    "    {} = join {}, {}",
                    define(1),
                    name(left.value),
                    name(right.value)
                ),
                Op::Wrap { inner, .. } => writeln!(f, "    {} = wrap {}", define(1), name(inner)),
                Op::Retain(value, count) => writeln!(f, "    retain {}, {count}", name(value)),
                Op::Release(value) => writeln!(f, "    release {}", name(value)),
                Op::Print(value) => writeln!(f, "    print {}", name(value)),
                Op::Push(value) => writeln!(f, "    push {}", name(value)),
                Op::Defer(part) => writeln!(f, "    defer {}", name(part.value)),
            }?;
        }
        match self.0.exit {
            Exit::Return => writeln!(f, "    return"),
            Exit::Run(value) => writeln!(f, "    run {}", name(value)),
            Exit::Unknown => writeln!(f, "    fault: unknown command"),
        }
    }
}

impl fmt::Display for Segments<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let list =
            |ids: &[constants::Id]| ids.iter().map(|id| format!(" q{id}")).collect::<String>();
        writeln!(f, "stack:{}\nframes:{}", list(&self.stack), list(&self.frames))?;
        for (id, (constant, runner)) in self.constants.iter().zip(&self.runners).enumerate() {
            match *constant {
                Constant::Empty => write!(f, "q{id} = empty"),
                Constant::Halt => write!(f, "q{id} = halt"),
                Constant::Text(at) => write!(f, "q{id} = code from {}", self.tokens.position(at)),
                Constant::Pair(left, right) => write!(f, "q{id} = join q{left}, q{right}"),
                Constant::Wrap(inner) => write!(f, "q{id} = wrap q{inner}"),
            }?;
            match *runner {
                Runner::Halt | Runner::Rope => writeln!(f),
                Runner::Own(index) => {
                    let (_, segment, operands) = &self.own[index as usize];
                    write!(f, "\n{}", Shown(segment, Some(operands)))
                }
                Runner::Shared { segment, operands } => {
                    let operands = &self.operands[operands as usize..]
                        [..self.shared[segment as usize].constant_count];
                    writeln!(f, "\n    shared{segment}{}", list(operands))
                }
            }?;
        }
        self.shared
            .iter()
            .enumerate()
            .try_for_each(|(index, segment)| write!(f, "shared{index}:\n{}", Shown(segment, None)))
    }
}
