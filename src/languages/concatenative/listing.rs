//! Shows the IR, for `--emit ir`.

use std::fmt;

use rustc_hash::FxHashMap;

use super::ir::{End, Exit, Op, Operator, Path, Routine, Routines, Segment, Source, Value};
use super::shapes::{self, Filling, NUMERAL, Shape};

/// Shows one segment. A value that takes work gets a name and a line, where it is first used.
#[derive(Clone)]
struct Listing<'a> {
    program: &'a Routines<'a>,
    segment: &'a Segment,
    named: Vec<Value>,
    indent: String,
}

impl Listing<'_> {
    fn value(&mut self, f: &mut fmt::Formatter, value: Value) -> Result<String, fmt::Error> {
        let definition = match self.segment[value] {
            Source::Constant(id) => return Ok(self.program.name(id)),
            Source::Parameter(index) => return Ok(format!("parameter{index}")),
            Source::Number(number) if number >= 1 << 16 => return Ok(format!("{number:#x}")),
            Source::Number(number) => return Ok(number.to_string()),
            Source::Itself => return Ok("self".to_owned()),
            Source::Quote(depth) => return Ok(format!("quote{depth}")),
            Source::Frame(depth) => return Ok(format!("frame{depth}")),
            Source::Built(offset) => return Ok(format!("new{offset}")),
            Source::Field(rope, 0) => return self.value(f, rope),
            Source::Field(rope, index) => {
                return Ok(format!("{}.{}", self.value(f, rope)?, index - 1));
            }
            Source::Numeral(rope) => return Ok(format!("value({})", self.value(f, rope)?)),
            _ if let Some(index) = self.named.iter().position(|&named| named == value) => {
                return Ok(format!("v{index}"));
            }
            Source::Binary(operator, a, b) => {
                let (a, b) = (self.value(f, a)?, self.value(f, b)?);
                match operator {
                    Operator::Equal => return Ok(format!("{a} is {b}")),
                    Operator::Below => return Ok(format!("{a} < {b}")),
                    Operator::Add => format!("{a} + {b}"),
                    Operator::Subtract => format!("{a} - {b}"),
                    Operator::Multiply => format!("{a} * {b}"),
                }
            }
            Source::Select(test, a, b) => {
                let (test, a, b) = (self.value(f, test)?, self.value(f, a)?, self.value(f, b)?);
                format!("{a} if {test}, else {b}")
            }
        };
        let name = format!("v{}", self.named.len());
        self.named.push(value);
        writeln!(f, "{}{name} = {definition}", self.indent)?;
        Ok(name)
    }

    fn list(
        &mut self,
        f: &mut fmt::Formatter,
        values: impl IntoIterator<Item = Value>,
    ) -> Result<String, fmt::Error> {
        values.into_iter().map(|value| Ok(format!(" {}", self.value(f, value)?))).collect()
    }

    fn path(&mut self, f: &mut fmt::Formatter, path: &Path) -> fmt::Result {
        for (index, op) in path.ops.iter().enumerate() {
            let line = match op {
                Op::From(_, stretches) if stretches.is_empty() && index > 0 => continue,
                Op::From(at, stretches) => {
                    format!("; {}", self.program.shapes.tokens.origin(*at, stretches))
                }
                Op::Require(depth) => format!("require {depth}"),
                Op::Build { offset, words } => {
                    let shape = self.value(f, words[0])?;
                    format!("new{offset} = {shape} of{}", self.list(f, words[1..].iter().copied())?)
                }
                Op::Print(rope) => format!("print {}", self.value(f, *rope)?),
            };
            writeln!(f, "{}{line}", self.indent)?;
        }
        match &path.end {
            End::Fault => writeln!(f, "{}fault", self.indent),
            End::Branch(test, paths) => {
                let test = self.value(f, *test)?;
                writeln!(f, "{}if {test}:", self.indent)?;
                Self { indent: self.indent.clone() + "    ", ..self.clone() }.path(f, &paths[0])?;
                self.path(f, &paths[1])
            }
            End::Exit(exit) => self.exit(f, exit),
        }
    }

    fn exit(&mut self, f: &mut fmt::Formatter, exit: &Exit) -> fmt::Result {
        let pushed = self.list(f, exit.pushed.iter().copied())?;
        let deferred = self.list(f, exit.deferred.iter().map(|frame| frame.0))?;
        let (next, indent) = (self.value(f, exit.next)?, &self.indent);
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
        writeln!(f, "{indent}run {next}")
    }
}

impl Routines<'_> {
    fn name(&self, id: shapes::Id) -> String {
        format!("q{}", self.numbers[&id])
    }

    fn names(&self, ids: &[shapes::Id]) -> String {
        ids.iter().map(|&id| format!(" {}", self.name(id))).collect()
    }

    fn describe(&self, id: shapes::Id) -> Option<String> {
        Some(match &self.shapes[id] {
            Shape::Reserved => (id == NUMERAL).then_some(" pushed")?.to_owned(),
            Shape::Counted => {
                [" repeat", " again", " last lap"][(id - shapes::REPEAT) as usize].to_owned()
            }
            Shape::Empty => " empty".to_owned(),
            Shape::Halt => " halt".to_owned(),
            &Shape::Text(at) => format!(" code from {}", self.shapes.tokens.position(at)),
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
        })
    }
}

impl fmt::Display for Routines<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "stack:{}\nframes:{}", self.names(&self.stack), self.names(&self.frames))?;
        let mut routines: FxHashMap<shapes::Id, (&Routine, &[shapes::Id])> = FxHashMap::default();
        for routine in &self.routines {
            routines.extend(
                routine.members.iter().map(|(id, arguments)| (*id, (routine, &**arguments))),
            );
        }
        for &id in &self.used {
            let Some(description) = self.describe(id) else { continue };
            let numeral = if self.shapes.runs_as_numeral(id) { ", a numeral" } else { "" };
            writeln!(f, "{} ={description}{numeral}", self.name(id))?;
            let Some(&(Routine { segment, members }, arguments)) = routines.get(&id) else {
                continue;
            };
            if !arguments.is_empty() {
                writeln!(f, "    parameters:{}", self.names(arguments))?;
            }
            if members[0].0 == id {
                let indent = "    ".to_owned();
                Listing { program: self, segment, named: Vec::new(), indent }
                    .path(f, &segment.path)?;
            } else {
                writeln!(f, "    as {}", self.name(members[0].0))?;
            }
        }
        Ok(())
    }
}
