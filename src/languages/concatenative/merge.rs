//! If-conversion: merges two guards of one rope whose paths differ only in their constants.
//!
//! A program's data are quotes, so testing a boolean is a guard for each of two. Which of them passes
//! cannot be predicted, but that one of them does can.
//!
//! ```text
//! if quote0 is q1: print q5; run q7           if quote0 is (q1 if quote0 is q1, else q2):
//! if quote0 is q2: print q6; run q7     ->        print (q5 if quote0 is q1, else q6); run q7
//! ```

use super::ir::{End, Exit, Op, Operator, Path, Segment, Source, Value};
use super::shapes::{Shape, Shapes};

/// Of two literals that are no longer than this, one is printed with a single store.
const WORD_BYTES: usize = 8;

/// The text of a value, if it is a literal of at most `most` bytes.
pub(super) fn short_literal<'a>(
    source: Source,
    shapes: &'a Shapes,
    most: usize,
) -> Option<&'a [u8]> {
    let Source::Constant(id) = source else { return None };
    let Shape::Text(at) = shapes[id] else { return None };
    Some(&shapes.tokens.text[shapes.tokens.literal(at)]).filter(|text| text.len() <= most)
}

/// The texts that a print chooses between, if each fits a word.
pub(super) fn words<'a>(sources: [Source; 2], shapes: &'a Shapes) -> Option<[&'a [u8]; 2]> {
    let [first, second] = sources.map(|source| short_literal(source, shapes, WORD_BYTES));
    Some([first?, second?])
}

pub(super) fn merge_guards(segment: &mut Segment, shapes: &Shapes) {
    Merger { values: &mut segment.values, shapes, test: 0 }.rewrite(&mut segment.path);
}

struct Merger<'a> {
    values: &'a mut Vec<Source>,
    shapes: &'a Shapes<'a>,
    /// The guard of the first of the two paths that are being merged.
    test: Value,
}

fn is_note(op: &Op) -> bool {
    matches!(op, Op::From(..))
}

impl Merger<'_> {
    fn add(&mut self, source: Source) -> Value {
        self.values.push(source);
        self.values.len() as Value - 1
    }

    fn rewrite(&mut self, path: &mut Path) {
        let count = self.values.len();
        match self.merged(&path.end) {
            Some(end) => path.end = end,
            None => self.values.truncate(count),
        }
        if let End::Branch(_, paths) = &mut path.end {
            paths.iter_mut().for_each(|path| self.rewrite(path));
        }
    }

    /// The rope that a guard tests, and the constant that it expects.
    fn guard(&self, test: Value) -> Option<(Value, Value)> {
        let Source::Binary(Operator::Equal, rope, expected) = self.values[test as usize] else {
            return None;
        };
        self.is_known(expected).then_some((rope, expected))
    }

    fn merged(&mut self, end: &End) -> Option<End> {
        let End::Branch(test, paths) = end else { return None };
        let [first, Path { ops, end: End::Branch(other_test, rest) }] = &**paths else {
            return None;
        };
        let ((rope, expected), (other_rope, other)) =
            (self.guard(*test)?, self.guard(*other_test)?);
        if rope != other_rope || !ops.iter().all(is_note) {
            return None;
        }
        self.test = *test;
        let with_notes =
            |own: &Path| Path { ops: [&ops[..], &own.ops].concat(), end: own.end.clone() };
        let both = self.path(first, &with_notes(&rest[0]))?;
        let either = self.value(expected, other)?;
        let test = self.add(Source::Binary(Operator::Equal, rope, either));
        Some(Path::branch(test, both, with_notes(&rest[1])).end)
    }

    /// Only such a value can be worked out on a path that would not have used it.
    fn is_known(&self, value: Value) -> bool {
        matches!(self.values[value as usize], Source::Constant(_) | Source::Parameter(_))
    }

    fn value(&mut self, first: Value, second: Value) -> Option<Value> {
        if first == second {
            return Some(first);
        }
        (self.is_known(first) && self.is_known(second))
            .then(|| self.add(Source::Select(self.test, first, second)))
    }

    fn list(&mut self, first: &[Value], second: &[Value]) -> Option<Vec<Value>> {
        let pairs = (first.len() == second.len()).then(|| first.iter().zip(second))?;
        pairs.map(|(&first, &second)| self.value(first, second)).collect()
    }

    fn path(&mut self, first: &Path, second: &Path) -> Option<Path> {
        let (mut ops, mut others) = (Vec::new(), second.ops.iter().peekable());
        for op in &first.ops {
            ops.extend(std::iter::from_fn(|| others.next_if(|other| is_note(other))).cloned());
            ops.push(if is_note(op) { op.clone() } else { self.op(op, others.next()?)? });
        }
        for other in others {
            ops.push(Some(other).filter(|other| is_note(other))?.clone());
        }
        let end = match (&first.end, &second.end) {
            (End::Exit(own), End::Exit(other)) => End::Exit(self.exit(own, other)?),
            (End::Branch(test, own), End::Branch(other_test, other)) if test == other_test => {
                Path::branch(*test, self.path(&own[0], &other[0])?, self.path(&own[1], &other[1])?)
                    .end
            }
            _ => return None,
        };
        Some(Path { ops, end })
    }

    fn op(&mut self, first: &Op, second: &Op) -> Option<Op> {
        match (first, second) {
            _ if first == second => Some(first.clone()),
            (Op::Build { offset, words }, Op::Build { offset: own, words: others })
                if offset == own =>
            {
                Some(Op::Build { offset: *offset, words: self.list(words, others)? })
            }
            // Any other choice would take a call, where a literal might not.
            (&Op::Print(own), &Op::Print(other)) => {
                words([own, other].map(|value| self.values[value as usize]), self.shapes)?;
                self.value(own, other).map(Op::Print)
            }
            _ => None,
        }
    }

    /// The two must go on to the same place, or the jump would be as hard to predict as the branch.
    fn exit(&mut self, first: &Exit, second: &Exit) -> Option<Exit> {
        let outline =
            |exit: &Exit| (exit.built_words, exit.quotes_taken, exit.frames_taken, exit.next);
        let [(frames, may_be_empty), others]: [(Vec<_>, Vec<_>); 2] =
            [first, second].map(|exit| exit.deferred.iter().copied().unzip());
        if outline(first) != outline(second) || may_be_empty != others.1 {
            return None;
        }
        let deferred = self.list(&frames, &others.0)?.into_iter().zip(may_be_empty).collect();
        Some(Exit {
            pushed: self.list(&first.pushed, &second.pushed)?,
            deferred,
            call: None,
            ..*first
        })
    }
}
