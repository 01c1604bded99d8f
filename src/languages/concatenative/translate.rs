//! Translates between Underload, Clementine and restricted Clementine.
//!
//! Each Underload command has a Clementine spelling, in terms of `[]`, `e`, `k` and the commands
//! before it in the table. Restricted Clementine has only `[]`, `[e]`, `[k]` and `k`, so it builds
//! every other quote at run time, by wrapping and joining.

use std::io::{self, Write};

use super::syntax::{At, Command, Dialect, Tokens};
use crate::contract::quotes::TRANSLATION;
use crate::contract::stop::Quoted;
use crate::diagnostic::Diagnostic;
use crate::driver::language::Language;
use crate::source::Source;

/// The language that [`Program::translate`](crate::Program::translate) writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Goal {
    /// Clementine.
    Clementine,
    /// Clementine with only `[]`, `[e]`, `[k]` and `k`.
    Restricted,
    /// Underload.
    Underload,
}

const UNDERLOAD_E: &str = "a~a*:(a~*)*~:(a*)*~(~*)***^";
const UNDERLOAD_K: &str = "~!^";

/// The three spellings of a command.
#[derive(Clone, Default)]
struct Spelling {
    clementine: String,
    restricted: String,
    /// Restricted code that builds a quote of the Clementine spelling.
    builder: String,
}

struct Table(Vec<(char, Spelling)>);

impl Table {
    fn new() -> Self {
        let basic = |symbol, clementine: &str, restricted: &str| {
            (
                symbol,
                Spelling {
                    clementine: clementine.into(),
                    restricted: restricted.into(),
                    builder: format!("[{symbol}]"),
                },
            )
        };
        let mut table =
            Self(vec![basic('0', "[]", "[]"), basic('e', "e", "[][e]k"), basic('k', "k", "k")]);
        for (symbol, row) in TRANSLATION {
            let clementine = row.chars().map(|part| table.get(part).clementine.as_str()).collect();
            let restricted = row.chars().map(|part| table.get(part).restricted.as_str()).collect();
            table
                .0
                .push((symbol.into(), Spelling { clementine, restricted, builder: String::new() }));
        }
        // Builders use `a` and `*`, and so have to wait for the whole table.
        table.0[0].1.builder = format!("[]{}", table.get('a').restricted);
        for (index, (_, row)) in (table.0.len() - TRANSLATION.len()..).zip(TRANSLATION) {
            let join = &table.get('*').restricted;
            let parts = row
                .chars()
                .enumerate()
                .map(|(at, part)| table.get(part).builder.clone() + if at > 0 { join } else { "" });
            table.0[index].1.builder = parts.collect();
        }
        table
    }

    fn get(&self, symbol: char) -> &Spelling {
        &self
            .0
            .iter()
            .find(|(own, _)| *own == symbol)
            .expect("only commands with a row are translated")
            .1
    }
}

/// A program that is known to have a translation. That can be thousands of times its size, so it is
/// written out as it is made.
pub(crate) struct Translation<'a> {
    tokens: Tokens<'a>,
    goal: Goal,
}

fn dialect_of(language: &Language) -> Result<Dialect, Diagnostic> {
    Dialect::of(language, "can be translated")
}

pub(crate) fn check_language(language: &Language) -> Result<(), Diagnostic> {
    dialect_of(language).map(drop)
}

impl<'a> Translation<'a> {
    pub(crate) fn new(
        source: &'a Source,
        language: &Language,
        goal: Goal,
    ) -> Result<Self, Diagnostic> {
        let tokens = Tokens::parse(source, dialect_of(language)?)?;
        let is_untranslatable =
            |&at: &At| matches!(tokens[at].command, Command::Print | Command::Unknown);
        if let Some(at) =
            (0..tokens.len() as At).find(is_untranslatable).filter(|_| goal != Goal::Underload)
        {
            let reason = match tokens[at].command {
                Command::Print => "Clementine has no output",
                _ => "a Clementine quote can hold only commands",
            };
            let message = format!("{} has no Clementine translation", Quoted(tokens.symbol(at)));
            return Err(source
                .markdown_fence()
                .unwrap_or(Diagnostic::error(message).at(tokens.span(at)).note(reason)));
        }
        Ok(Self { tokens, goal })
    }

    pub(crate) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (tokens, table) = (&self.tokens, Table::new());
        let mut write = |text: &str| out.write_all(text.as_bytes());
        match (tokens.dialect, self.goal) {
            (Dialect::Underload, Goal::Underload) if tokens.syntax.is_raw => {
                return out.write_all(&tokens.text);
            }
            (Dialect::Underload, Goal::Underload) => write(tokens.source.text().trim_end())?,
            (_, Goal::Restricted) => self.write_restricted(&table, &mut write)?,
            (_, goal) => (0..tokens.len() as At - 1).try_for_each(|at| {
                write(match (tokens[at].command, goal) {
                    (Command::Quote, Goal::Underload) => "(",
                    (Command::End, Goal::Underload) => ")",
                    (Command::Expand, Goal::Underload) => UNDERLOAD_E,
                    (_, Goal::Underload) => UNDERLOAD_K,
                    (Command::Quote, _) => "[",
                    (Command::End, _) => "]",
                    _ => &table.get(tokens.symbol(at)).clementine,
                })
            })?,
        }
        write("\n")
    }

    /// Inside a quote, each item is built as a quote of its own, and joined to those before it.
    fn write_restricted(
        &self,
        table: &Table,
        write: &mut dyn FnMut(&str) -> io::Result<()>,
    ) -> io::Result<()> {
        let tokens = &self.tokens;
        // For each open quote, whether it has an item yet.
        let mut has_item: Vec<bool> = Vec::new();
        for at in 0..tokens.len() as At - 1 {
            match tokens[at].command {
                Command::Quote => {
                    has_item.push(false);
                    continue;
                }
                Command::End => {
                    if has_item.pop() == Some(false) {
                        write("[]")?;
                    }
                    if !has_item.is_empty() {
                        write(&table.get('a').restricted)?;
                    }
                }
                _ if has_item.is_empty() => write(&table.get(tokens.symbol(at)).restricted)?,
                _ => write(&table.get(tokens.symbol(at)).builder)?,
            }
            if has_item.last_mut().is_some_and(|has_item| std::mem::replace(has_item, true)) {
                write(&table.get('*').restricted)?;
            }
        }
        Ok(())
    }
}
