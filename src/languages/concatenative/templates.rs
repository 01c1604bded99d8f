//! Gives one function to all the shapes whose segments differ only in their constants.
//!
//! `(a)(b)` and `(c)(d)` both push two quotes. With a parameter in place of each constant, their
//! segments are equal, and each shape's record can hold its own two. A large program has many
//! thousands of shapes, but few such templates. A parameter that turns out to be the same for all
//! the shapes of a template becomes a constant again.

use rustc_hash::FxHashMap;

use super::ir::{End, Exit, Op, Path, Routine, Segment, Source, Value};
use super::shapes::{self, BUILT_IN, Shapes};
use super::values::Values;
use crate::contract::checked::mark;

type Members = Vec<(shapes::Id, Vec<shapes::Id>)>;

#[derive(Default)]
pub(super) struct Templates {
    /// The index of each, by its segment and whether its shapes have nodes.
    indices: FxHashMap<(Segment, bool), usize>,
    members: Vec<Members>,
}

#[derive(PartialEq, Eq)]
pub(super) enum Added {
    ToOld,
    ToNew,
    No,
}

impl Templates {
    /// Adds a shape to the template that fits it, which may be new only if there `is_room`.
    pub(super) fn add(
        &mut self,
        shapes: &Shapes,
        id: shapes::Id,
        segment: &Segment,
        is_room: bool,
    ) -> Added {
        let mut arguments = Vec::new();
        let general = rewrite(segment, |source| match source {
            Source::Constant(constant) if constant >= BUILT_IN => {
                arguments.push(constant);
                Source::Parameter(arguments.len() as u32 - 1)
            }
            other => other,
        });
        let key = (general, shapes.has_nodes(id));
        match self.indices.get(&key) {
            Some(&index) => self.members[index].push((id, arguments)),
            None if !is_room => return Added::No,
            None => {
                self.indices.insert(key, self.members.len());
                self.members.push(vec![(id, arguments)]);
                return Added::ToNew;
            }
        }
        Added::ToOld
    }

    pub(super) fn into_routines(self) -> impl Iterator<Item = Routine> {
        let mut templates: Vec<_> = self.indices.into_iter().collect();
        templates.sort_unstable_by_key(|&(_, index)| index);
        let templates = templates.into_iter().zip(self.members);
        templates.map(|(((segment, _), _), members)| specialise(&segment, members))
    }
}

/// Keeps only the parameters that vary, and only one of those that always agree.
fn specialise(segment: &Segment, mut members: Members) -> Routine {
    let (mut columns, mut kept) = (FxHashMap::default(), Vec::new());
    let meaning = |index: usize| {
        let column: Vec<_> = members.iter().map(|member| member.1[index]).collect();
        if column.iter().all(|&constant| constant == column[0]) {
            return Source::Constant(column[0]);
        }
        *columns.entry(column).or_insert_with(|| {
            mark!(template_keeps_a_parameter);
            kept.push(index);
            Source::Parameter(kept.len() as u32 - 1)
        })
    };
    let meanings: Vec<_> = (0..members[0].1.len()).map(meaning).collect();
    for (_, arguments) in &mut members {
        *arguments = kept.iter().map(|&index| arguments[index]).collect();
    }
    let segment = rewrite(segment, |source| match source {
        Source::Parameter(index) => meanings[index as usize],
        other => other,
    });
    Routine { segment, members }
}

/// Copies a segment without its places and its unused values. Each use of a constant or of a
/// parameter goes through `replace`.
fn rewrite(segment: &Segment, replace: impl FnMut(Source) -> Source) -> Segment {
    let copies = vec![None; segment.values.len()];
    let mut rewriter = Rewriter { old: segment, new: Values::default(), copies, replace };
    let path = rewriter.path(&segment.path);
    Segment { values: rewriter.new.sources, path }
}

struct Rewriter<'a, F> {
    old: &'a Segment,
    new: Values,
    copies: Vec<Option<Value>>,
    replace: F,
}

impl<F: FnMut(Source) -> Source> Rewriter<'_, F> {
    fn value(&mut self, value: Value) -> Value {
        let source = match (self.old[value], self.copies[value as usize]) {
            (source @ (Source::Constant(_) | Source::Parameter(_)), _) => (self.replace)(source),
            (_, Some(copy)) => return copy,
            (source, None) => source.map(|operand| self.value(operand)),
        };
        *self.copies[value as usize].insert(self.new.add(source))
    }

    fn values(&mut self, values: &[Value]) -> Vec<Value> {
        values.iter().map(|&value| self.value(value)).collect()
    }

    fn path(&mut self, path: &Path) -> Path {
        let ops = path.ops.iter().filter_map(|op| match *op {
            Op::From(..) => None,
            Op::Require(depth) => Some(Op::Require(depth)),
            Op::Build { offset, ref words } => {
                Some(Op::Build { offset, words: self.values(words) })
            }
            Op::Print(rope) => Some(Op::Print(self.value(rope))),
        });
        let ops = ops.collect();
        let end = match &path.end {
            End::Fault => End::Fault,
            End::Branch(test, paths) => End::Branch(
                self.value(*test),
                Box::new(paths.each_ref().map(|path| self.path(path))),
            ),
            End::Exit(exit) => End::Exit(Exit {
                pushed: self.values(&exit.pushed),
                deferred: exit.deferred.iter().map(|slot| (self.value(slot.0), slot.1)).collect(),
                next: self.value(exit.next),
                call: None,
                ..*exit
            }),
        };
        Path { ops, end }
    }
}
