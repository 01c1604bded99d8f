//! The census: every program with matched brackets up to some length, shortest first and then in the
//! order of their bytes. A program's number is its place in that order, from 0.

use std::ops::Range;

use super::syntax::{Command, Dialect, Tokens};
use crate::backend::Role;
use crate::contract::checked::mark;
use crate::contract::stop::Quoted;
use crate::diagnostic::Diagnostic;
use crate::driver::census::{Entry, Question, Series};
use crate::driver::language::{Language, Program};
use crate::driver::verdict::VerdictKind;
use crate::source::Source;

/// So many programs of a shard stay on one thread.
const PIECE: u64 = 64;

pub(crate) struct Texts {
    dialect: Dialect,
    /// The brackets and the commands, in order.
    symbols: Vec<u8>,
    /// How many ways there are to end a program with so many more characters, from each depth of nesting.
    endings: Vec<Vec<u64>>,
}

/// The start of some programs, which have the numbers from `first` on.
#[derive(Clone, Copy)]
struct Prefix {
    first: u64,
    left: usize,
    depth: usize,
    /// That of the stack, until a quote has been run.
    height: Option<usize>,
    must_fault: bool,
}

impl Texts {
    pub(crate) fn of(
        language: &Language,
        max_length: u32,
        commands: Option<&str>,
    ) -> Result<(Self, Range<u64>), Diagnostic> {
        let dialect = Dialect::of(language, "have a census by length and commands")?;
        let is_symbol = |own: char| dialect.command(own) != Command::Unknown;
        let given = commands.unwrap_or_default();
        if let Some(stray) = given.chars().find(|&own| !is_symbol(own) && !own.is_whitespace()) {
            let message = format!("{} is not a command of {}", Quoted(stray), language.name);
            return Err(Diagnostic::usage(message));
        }
        let is_chosen = |own: char| commands.map_or(own != 'S', |given| given.contains(own));
        let symbols: Vec<u8> = (0..128)
            .filter(|&own| {
                is_symbol(own.into()) && is_chosen(own.into()) || dialect.brackets().contains(&own)
            })
            .collect();
        let (mut endings, mut total) = (vec![vec![1]], 0u64);
        for length in 1..=max_length as usize {
            let before =
                |depth: usize| endings[length - 1].get(depth).map_or(0, |&own| u128::from(own));
            let ways = |depth: usize| {
                let closing = depth.checked_sub(1).map_or(0, before);
                u64::try_from(
                    closing + before(depth + 1) + before(depth) * (symbols.len() as u128 - 2),
                )
                .ok()
            };
            let row = (0..=length).map(ways).collect::<Option<Vec<_>>>();
            let (sum, row) =
                row.and_then(|row| Some((total.checked_add(row[0])?, row))).ok_or_else(|| {
                    Diagnostic::usage(format!(
                        "a census with these commands can go only as far as {} characters",
                        length - 1
                    ))
                })?;
            endings.push(row);
            total = sum;
        }
        Ok((Self { dialect, symbols, endings }, 0..total))
    }

    fn count(&self, prefix: Prefix) -> u64 {
        self.endings[prefix.left].get(prefix.depth).copied().unwrap_or(0)
    }

    /// The empty prefix of each length.
    fn roots(&self) -> impl Iterator<Item = Prefix> {
        (1..self.endings.len()).scan(0, |next, left| {
            let first = std::mem::replace(next, *next + self.endings[left][0]);
            Some(Prefix { first, left, depth: 0, height: Some(0), must_fault: false })
        })
    }

    /// Each symbol that may come next, and the prefix that it makes.
    fn extensions(&self, prefix: Prefix) -> impl Iterator<Item = (u8, Prefix)> {
        let mut first = prefix.first;
        self.symbols.iter().filter_map(move |&symbol| {
            let mut next = Prefix { first, left: prefix.left.checked_sub(1)?, ..prefix };
            let command = self.dialect.command(symbol.into());
            match command {
                Command::Quote => next.depth += 1,
                Command::End => next.depth = next.depth.checked_sub(1)?,
                _ => {}
            }
            if let (0, Some(height)) = (prefix.depth, prefix.height) {
                next.must_fault |= height < command.arity();
                next.height =
                    command.results().map(|own| (height + own).saturating_sub(command.arity()));
            }
            first += self.count(next);
            Some((symbol, next))
        })
    }

    /// Gives each program under a prefix that has one of these numbers.
    fn visit(
        &self,
        prefix: Prefix,
        text: &mut String,
        numbers: &Range<u64>,
        wants_faults: bool,
        take: &mut impl FnMut(&str),
    ) {
        let own =
            prefix.first.max(numbers.start)..numbers.end.min(prefix.first + self.count(prefix));
        if own.is_empty() || prefix.must_fault && !wants_faults {
            mark!(programs_that_must_fault_are_passed_over if !own.is_empty());
        } else if prefix.left == 0 {
            take(text);
        } else {
            for (symbol, next) in self.extensions(prefix) {
                text.push(symbol.into());
                self.visit(next, text, numbers, wants_faults, take);
                text.pop();
            }
        }
    }

    fn each(&self, numbers: Range<u64>, wants_faults: bool, mut take: impl FnMut(&str)) {
        self.roots().for_each(|root| {
            self.visit(root, &mut String::new(), &numbers, wants_faults, &mut take)
        });
    }
}

impl Series for Texts {
    fn name(&self, number: u64) -> String {
        let mut program = String::new();
        self.each(number..number + 1, true, |text| program += text);
        program
    }

    fn number(&self, name: &str) -> Option<u64> {
        let extend = |prefix, symbol| Some(self.extensions(prefix).find(|own| own.0 == symbol)?.1);
        let root = self.roots().find(|root| root.left == name.len());
        let whole = root.and_then(|root| name.bytes().try_fold(root, extend));
        whole.filter(|whole| whole.depth == 0).map(|whole| whole.first)
    }

    fn stride(&self, shards: u64) -> u64 {
        shards
    }

    /// A shard has the programs whose numbers leave one remainder on division by the number of shards.
    fn decide(
        &mut self,
        batch: Range<u64>,
        question: &Question,
        role: Role,
        progress: &(dyn Fn(u64) + Sync),
    ) -> (Vec<Entry>, u64) {
        let (first, count) = question.share_of(&batch);
        let wants_faults = question.wants(VerdictKind::Faults);
        let span = PIECE.saturating_mul(question.shard.1);
        let pieces = role.map(
            count.div_ceil(PIECE) as usize,
            || (),
            |(), piece| {
                let start = first + piece as u64 * span;
                let (end, mut entries) = (batch.end.min(start.saturating_add(span)), Vec::new());
                // A shard goes straight to each of its own, since those of the others may be far more.
                let width = if question.shard.1 == 1 { span } else { 1 };
                for start in (start..end).step_by(width.max(question.shard.1) as usize) {
                    self.each(start..end.min(start.saturating_add(width)), wants_faults, |text| {
                        let source = Source::new("", text);
                        let tokens =
                            Tokens::parse(&source, self.dialect).expect("it has only commands");
                        let entry = tokens.examine(question, &mut None);
                        entries
                            .extend(entry.map(|entry| Entry { program: text.to_owned(), ..entry }));
                    });
                }
                progress(end - start);
                entries
            },
        );
        (pieces.into_iter().flatten().collect(), count)
    }
}
