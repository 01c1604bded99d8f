//! The IR: a segment for each shape that can run. It is a tree of paths, which part at guards.
//!
//! Neither stack changes until a path leaves the segment. So a value is only a description of where
//! to find a rope, and one that is never used is never loaded.

use std::fmt;

use rustc_hash::FxHashMap;

use super::shapes::{self, Filling, Shape, Shapes};
use super::syntax::{At, Tokens};

/// An index into `Segment::values`.
pub(super) type Value = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Constant(shapes::Id),
    /// The node that is being run.
    Itself,
    /// So many slots under the top of a stack, as that was at the start of the segment.
    Quote(u32),
    Frame(u32),
    Hole(Value, u32),
    /// The node that was built so many words past the top of the heap.
    Built(u32),
    /// A node that joins some ropes, which are a range of `Segment::lists`. Unless two of those turn
    /// out not to be empty, this is the one that is not, or the empty rope.
    Joined {
        node: Value,
        first: u32,
        count: u32,
    },
    /// The stored value of a numeral of this shape, whose holes start here in `Segment::lists`.
    Numeral {
        shape: shapes::Id,
        first: u32,
    },
    /// A count of repeats after one more lap, and the frame that goes with such a count.
    Fewer(Value),
    FrameFor(Value),
}

#[derive(Clone, Debug)]
pub(super) enum Op {
    /// What follows comes from this command.
    From(At),
    /// Faults unless the stack holds the quotes that these commands take, after the first `depth`.
    Require {
        depth: u32,
        sites: Vec<At>,
    },
    Build {
        offset: u32,
        shape: shapes::Id,
        holes: Vec<Value>,
    },
    Print(Value),
}

/// How a path leaves its segment.
#[derive(Clone, Debug)]
pub(super) struct Exit {
    pub(super) built_words: u32,
    pub(super) quotes_taken: u32,
    pub(super) pushed: Vec<Value>,
    pub(super) frames_taken: u32,
    /// Each with whether it may be empty, in which case it must not take up a frame.
    pub(super) deferred: Vec<(Value, bool)>,
    pub(super) next: Value,
    /// If a guard could tell what runs next: the shapes that the guards on the way here found.
    pub(super) route: Option<Vec<shapes::Id>>,
}

#[derive(Clone, Debug)]
pub(super) enum End {
    Exit(Exit),
    /// Goes on by the arm for the rope's shape.
    Guard {
        rope: Value,
        arms: Vec<(shapes::Id, Path)>,
        otherwise: Box<Path>,
    },
    UnknownCommand(At),
}

#[derive(Clone, Debug)]
pub(super) struct Path {
    pub(super) ops: Vec<Op>,
    pub(super) end: End,
}

impl Path {
    /// Visits this path and all that branch from it.
    pub(super) fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        if let End::Guard { arms, otherwise, .. } = &self.end {
            arms.iter()
                .map(|(_, arm)| arm)
                .chain([&**otherwise])
                .for_each(|path| path.visit(visit));
        }
    }
}

pub(super) struct Segment {
    pub(super) values: Vec<Source>,
    pub(super) lists: Vec<Value>,
    pub(super) path: Path,
    /// How many steps of symbolic running it took.
    pub(super) steps: usize,
}

impl Segment {
    /// Roughly how many stores and tests its code has.
    pub(super) fn size(&self) -> usize {
        let mut size = 0;
        self.path.visit(&mut |path| {
            let of_op = |op: &Op| match op {
                Op::From(_) => 0,
                Op::Build { holes, .. } => 1 + holes.len(),
                Op::Require { .. } | Op::Print(_) => 3,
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

/// A whole program.
pub(super) struct Segments<'a> {
    pub(super) tokens: &'a Tokens<'a>,
    pub(super) shapes: Shapes<'a>,
    /// The shapes that the executable knows of. Its number for each is the place in this list.
    pub(super) used: Vec<shapes::Id>,
    pub(super) numbers: FxHashMap<shapes::Id, u32>,
    /// The runtime interprets any shape that has none.
    pub(super) segments: Vec<(shapes::Id, Segment)>,
    /// The stacks at the start, bottom first.
    pub(super) stack: Vec<shapes::Id>,
    pub(super) frames: Vec<shapes::Id>,
}

impl Segments<'_> {
    fn name(&self, id: shapes::Id) -> String {
        format!("q{}", self.numbers[&id])
    }

    fn show_value(&self, segment: &Segment, value: Value) -> String {
        let show = |value| self.show_value(segment, value);
        match segment.values[value as usize] {
            Source::Constant(id) => self.name(id),
            Source::Itself => "self".to_owned(),
            Source::Quote(depth) => format!("quote{depth}"),
            Source::Frame(depth) => format!("frame{depth}"),
            Source::Hole(node, index) => format!("{}.{index}", show(node)),
            Source::Built(offset) => format!("new{offset}"),
            Source::Joined { node, .. } => show(node) + "?",
            Source::Numeral { .. } => "value".to_owned(),
            Source::Fewer(count) => format!("fewer({})", show(count)),
            Source::FrameFor(_) => "again".to_owned(),
        }
    }

    fn show_path(
        &self,
        f: &mut fmt::Formatter,
        segment: &Segment,
        path: &Path,
        depth: usize,
    ) -> fmt::Result {
        let (indent, show) = ("    ".repeat(depth), |value| self.show_value(segment, value));
        let list = |values: &mut dyn Iterator<Item = Value>| {
            values.map(|value| format!(" {}", show(value))).collect::<String>()
        };
        for op in &path.ops {
            match op {
                Op::From(_) => Ok(()),
                Op::Require { depth, sites } => {
                    writeln!(f, "{indent}require {}", *depth as usize + sites.len())
                }
                Op::Build { offset, shape, holes } => writeln!(
                    f,
                    "{indent}new{offset} = {} of{}",
                    self.name(*shape),
                    list(&mut holes.iter().copied())
                ),
                Op::Print(value) => writeln!(f, "{indent}print {}", show(*value)),
            }?;
        }
        match &path.end {
            End::UnknownCommand(_) => writeln!(f, "{indent}fault: unknown command"),
            End::Guard { rope, arms, otherwise } => {
                for (shape, arm) in arms {
                    writeln!(f, "{indent}if {} is {}:", show(*rope), self.name(*shape))?;
                    self.show_path(f, segment, arm, depth + 1)?;
                }
                self.show_path(f, segment, otherwise, depth)
            }
            End::Exit(exit) => {
                let (pushed, deferred) = (
                    list(&mut exit.pushed.iter().copied()),
                    list(&mut exit.deferred.iter().map(|frame| frame.0)),
                );
                for (stack, taken, added) in
                    [("quotes", exit.quotes_taken, pushed), ("frames", exit.frames_taken, deferred)]
                {
                    match (taken, &*added) {
                        (0, "") => Ok(()),
                        (0, _) => writeln!(f, "{indent}{stack}: push{added}"),
                        (_, "") => writeln!(f, "{indent}{stack}: drop {taken}"),
                        _ => writeln!(f, "{indent}{stack}: drop {taken}, push{added}"),
                    }?;
                }
                writeln!(f, "{indent}run {}", show(exit.next))
            }
        }
    }
}

impl fmt::Display for Segments<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let list = |ids: &[shapes::Id]| {
            ids.iter().map(|&id| format!(" {}", self.name(id))).collect::<String>()
        };
        writeln!(f, "stack:{}\nframes:{}", list(&self.stack), list(&self.frames))?;
        let segments: FxHashMap<_, _> =
            self.segments.iter().map(|(id, segment)| (id, segment)).collect();
        for id in &self.used {
            let description = match &self.shapes[*id] {
                Shape::Reserved => continue,
                Shape::Counted => {
                    [" repeat", " again", " last lap"][(id - shapes::REPEAT) as usize].to_owned()
                }
                Shape::Empty => " empty".to_owned(),
                Shape::Halt => " halt".to_owned(),
                &Shape::Text(at) => format!(" code from {}", self.tokens.position(at)),
                Shape::Sequence(sequence) => {
                    let pieces = sequence.pieces.iter().map(|piece| {
                        let name = match piece.filling {
                            Filling::Hole(index) => format!("_{index}"),
                            Filling::Constant(id) => self.name(id),
                        };
                        if piece.is_wrapped { format!(" ({name})") } else { format!(" {name}") }
                    });
                    pieces.collect::<String>() + if sequence.is_frame { ", as a frame" } else { "" }
                }
            };
            let numeral = if self.shapes.runs_as_numeral(*id) { ", a numeral" } else { "" };
            writeln!(f, "{} ={description}{numeral}", self.name(*id))?;
            segments
                .get(id)
                .map_or(Ok(()), |segment| self.show_path(f, segment, &segment.path, 1))?;
        }
        Ok(())
    }
}
