//! The census of programs that somebody has listed.

use std::ops::Range;
use std::panic::AssertUnwindSafe;

use super::{Language, Program};
use crate::backend::Role;
use crate::driver::census::{Entry, Question, Series};

/// A program's number is that of its line. A line may have none.
pub(super) struct Listed {
    first: u64,
    /// A program never changes, so no panic can leave one half done.
    lines: AssertUnwindSafe<Vec<Option<Program>>>,
}

impl Listed {
    pub(super) fn of(first: u64, lines: Vec<Option<Program>>) -> (Self, Range<u64>) {
        let numbers = first..first + lines.len() as u64;
        (Self { first, lines: AssertUnwindSafe(lines) }, numbers)
    }
}

impl Series for Listed {
    fn name(&self, number: u64) -> String {
        number.to_string()
    }

    fn can_look_for_text(&self) -> bool {
        self.lines.iter().flatten().all(|program| program.language() == Language::Bueue)
    }

    fn decide(
        &mut self,
        batch: Range<u64>,
        question: &Question,
        role: Role,
        progress: &(dyn Fn(u64) + Sync),
    ) -> (Vec<Entry>, u64) {
        let (first, count) = question.share_of(&batch);
        let numbers = (0..count).map(|place| first + place * question.shard.1);
        let line = |number| Some((number, self.lines[(number - self.first) as usize].as_ref()?));
        let programs: Vec<_> = numbers.filter_map(line).collect();
        let entries = role.map(
            programs.len(),
            || None,
            |kept, index| {
                let (number, program) = programs[index];
                let entry = program.parsed().examine(question, kept);
                progress(1);
                entry.map(|entry| Entry {
                    program: program.text().to_owned(),
                    line: Some(number),
                    ..entry
                })
            },
        );
        (entries.into_iter().flatten().collect(), programs.len() as u64)
    }
}
