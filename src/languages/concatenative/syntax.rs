//! Reads either language into a flat list of tokens. There is no tree, so no depth of nesting can
//! overflow anything that walks it.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;

use super::{CLEMENTINE, UNDERLOAD};
use crate::backend::Origin;
use crate::contract::options::Push;
use crate::contract::quotes::Syntax;
use crate::contract::stop::{Position, Quoted};
use crate::diagnostic::Diagnostic;
use crate::driver::language::Language;
use crate::source::{Source, SourceOptions};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    Clementine,
    Underload,
}

impl Dialect {
    /// That of a language. The error says that only these two can do something.
    pub(super) fn of(language: &Language, can: &str) -> Result<Self, Diagnostic> {
        let dialects = [(&CLEMENTINE, Self::Clementine), (&UNDERLOAD, Self::Underload)];
        let dialect = dialects.into_iter().find(|own| own.0 == language).map(|own| own.1);
        let name = language.name;
        dialect.ok_or_else(|| {
            Diagnostic::usage(format!("only Clementine and Underload {can}, not {name}"))
        })
    }

    pub(super) fn brackets(self) -> [u8; 2] {
        match self {
            Self::Clementine => *b"[]",
            Self::Underload => *b"()",
        }
    }

    pub(super) fn command(self, symbol: char) -> Command {
        match (self, symbol) {
            (Self::Clementine, '[') | (Self::Underload, '(') => Command::Quote,
            (Self::Clementine, ']') | (Self::Underload, ')') => Command::End,
            (Self::Clementine, 'e') => Command::Expand,
            (Self::Clementine, 'k') => Command::Keep,
            (Self::Underload, '~') => Command::Swap,
            (Self::Underload, ':') => Command::Duplicate,
            (Self::Underload, '!') => Command::Drop,
            (Self::Underload, '*') => Command::Join,
            (Self::Underload, 'a') => Command::Wrap,
            (Self::Underload, '^') => Command::Run,
            (Self::Underload, 'S') => Command::Print,
            _ => Command::Unknown,
        }
    }

    /// Adds what may mend a character that is no command.
    fn advise(self, stray: char, finding: Diagnostic) -> Diagnostic {
        let advised = match (self, stray) {
            (Self::Clementine, '(' | ')') => finding.coded_help(
                "underload",
                "Clementine quotes are `[...]`; if this is Underload, use --lang underload",
            ),
            (Self::Underload, '[' | ']') => finding.coded_help(
                "clementine",
                "Underload quotes are `(...)`; if this is Clementine, use --lang clementine",
            ),
            (Self::Clementine, _) => {
                finding.help("Clementine has only `[`, `]`, `e`, `k` and white space")
            }
            (Self::Underload, _) => {
                finding.help("the commands are ~ : ! * a ^ S; other text belongs in a quote")
            }
        };
        advised.coded_help("lenient", "with --lenient, a character that is no command does nothing")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Command {
    Quote,
    /// The end of a quote, or of the program.
    End,
    Swap,
    Duplicate,
    Drop,
    Join,
    Wrap,
    Run,
    Print,
    /// Clementine's `e`.
    Expand,
    /// Clementine's `k`.
    Keep,
    Unknown,
}

impl Command {
    /// How many quotes the stack must hold.
    pub(super) fn arity(self) -> usize {
        match self {
            Self::Quote | Self::End | Self::Unknown => 0,
            Self::Duplicate | Self::Drop | Self::Wrap | Self::Run | Self::Print => 1,
            Self::Swap | Self::Join | Self::Expand | Self::Keep => 2,
        }
    }

    /// How many it leaves in their place, unless it runs one.
    pub(super) fn results(self) -> Option<usize> {
        match self {
            Self::End | Self::Unknown | Self::Drop | Self::Print => Some(0),
            Self::Quote | Self::Join | Self::Wrap => Some(1),
            Self::Swap | Self::Duplicate => Some(2),
            Self::Expand => Some(3),
            Self::Run | Self::Keep => None,
        }
    }
}

/// An index into the tokens.
pub(super) type At = u32;

#[derive(Clone, Copy)]
pub(super) struct Token {
    pub(super) command: Command,
    /// In the source.
    pub(super) offset: u32,
    /// The token that runs after this one; for a quote, the one after its end.
    pub(super) next: At,
}

/// A program without its white space. The last token is an `End`.
pub(super) struct Tokens<'a> {
    pub(super) source: &'a Source,
    pub(super) dialect: Dialect,
    pub(super) syntax: Syntax,
    tokens: Vec<Token>,
    /// What quotes are printed from: the source, or for Clementine one byte for each token.
    pub(super) text: Cow<'a, [u8]>,
    /// The opening tokens of the quotes from the command line. They follow the program's `End`, and
    /// their offsets are in `text`.
    pub(super) pushed: Vec<At>,
    /// The value of each that was pushed as a numeral.
    pub(super) pushed_numerals: Vec<Option<u64>>,
    /// For each token of those, how many characters lie between it and the start of its push.
    pushed_columns: Vec<u32>,
}

impl std::ops::Index<At> for Tokens<'_> {
    type Output = Token;

    fn index(&self, at: At) -> &Token {
        &self.tokens[at as usize]
    }
}

impl<'a> Tokens<'a> {
    pub(super) fn parse(source: &'a Source, dialect: Dialect) -> Result<Self, Diagnostic> {
        let SourceOptions { is_lenient, is_raw, .. } = source.options;
        let syntax = Syntax { is_clementine: dialect == Dialect::Clementine, is_lenient, is_raw };
        let symbols = || source.text().char_indices().filter(|&(_, symbol)| !syntax.skips(symbol));
        let error = |code, message: String, offset| {
            Diagnostic::error(message).code(code).at(source.character_span(offset))
        };
        let [opening, closing] = dialect.brackets().map(char::from);
        let (mut tokens, mut unclosed) = (Vec::<Token>::new(), Vec::<At>::new());
        for (offset, symbol) in symbols() {
            let (command, next) = (dialect.command(symbol), tokens.len() as At + 1);
            match command {
                Command::Quote => unclosed.push(next - 1),
                Command::End => match unclosed.pop() {
                    Some(quote) => tokens[quote as usize].next = next,
                    None => {
                        return Err(error(
                            "unmatched-bracket",
                            format!("unmatched `{closing}`: there is no `{opening}` before it"),
                            offset,
                        ));
                    }
                },
                Command::Unknown if dialect == Dialect::Clementine => {
                    let unknown = error(
                        "bad-character",
                        format!("{} is not a Clementine command", Quoted(symbol)),
                        offset,
                    );
                    return Err(source.markdown_fence().unwrap_or(dialect.advise(symbol, unknown)));
                }
                _ => {}
            }
            tokens.push(Token { command, offset: offset as u32, next });
        }
        if let Some(quote) = unclosed.pop() {
            let offset = tokens[quote as usize].offset as usize;
            return Err(error(
                "unmatched-bracket",
                format!("unmatched `{opening}`: there is no `{closing}` to close it"),
                offset,
            ));
        }
        tokens.push(Token { command: Command::End, offset: source.text().len() as u32, next: 0 });
        let text = match dialect {
            Dialect::Clementine => symbols().map(|(_, symbol)| symbol as u8).collect(),
            Dialect::Underload => source.bytes(),
        };
        Ok(Self {
            source,
            dialect,
            syntax,
            tokens,
            text,
            pushed: Vec::new(),
            pushed_numerals: Vec::new(),
            pushed_columns: Vec::new(),
        })
    }

    /// The same program, followed by some quotes that have been checked.
    pub(super) fn with_pushed<'b>(&self, source: &'b Source, quotes: &[Push]) -> Tokens<'b> {
        let Self { dialect, syntax, .. } = *self;
        let (mut tokens, mut text) = (self.tokens.clone(), self.text.to_vec());
        let (mut pushed, mut pushed_columns, mut first) = (Vec::new(), Vec::new(), 0);
        // The runtime finds the end of a program by a closing bracket.
        text.push(dialect.brackets()[1]);
        let (start, mut unclosed) = (text.len(), Vec::new());
        let pushed_numerals = quotes.iter().map(|&quote| syntax.spell(quote, &mut text)).collect();
        let symbols = (0..).zip(syntax.symbols(&text[start..]));
        for (index, (offset, symbol)) in symbols.filter(|&(_, (_, symbol))| !syntax.skips(symbol)) {
            let (command, at) = (dialect.command(symbol), tokens.len() as At);
            if unclosed.is_empty() {
                pushed.push(at);
                first = index;
            }
            pushed_columns.push(index - first);
            if command == Command::Quote {
                unclosed.push(at);
            } else if command == Command::End
                && let Some(opening) = unclosed.pop()
            {
                tokens[opening as usize].next = at + 1;
            }
            tokens.push(Token { command, offset: (start + offset) as u32, next: at + 1 });
        }
        Tokens {
            source,
            dialect,
            syntax,
            tokens,
            text: text.into(),
            pushed,
            pushed_numerals,
            pushed_columns,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.tokens.len()
    }

    /// How many tokens are from the source.
    pub(super) fn own_len(&self) -> usize {
        self.tokens.len() - self.pushed_columns.len()
    }

    pub(super) fn symbol(&self, at: At) -> char {
        let offset = self[at].offset as usize;
        match at as usize >= self.own_len() {
            true => self.syntax.first_symbol(&self.text[offset..]).0,
            false => self.source.text()[offset..].chars().next().unwrap_or_default(),
        }
    }

    pub(super) fn position(&self, at: At) -> Position {
        match (at as usize).checked_sub(self.own_len()) {
            Some(index) => Position { line: 0, column: self.pushed_columns[index] },
            None => self.source.position(self[at].offset as usize),
        }
    }

    /// The token at a place in the source, if there is one.
    pub(super) fn at_offset(&self, offset: usize) -> Option<At> {
        let own = &self.tokens[..self.own_len()];
        own.binary_search_by_key(&offset, |token| token.offset as usize).ok().map(|at| at as At)
    }

    pub(super) fn span(&self, at: At) -> Range<usize> {
        self.source.character_span(self[at].offset as usize)
    }

    /// The commands from `at` to the end of their quote, not counting those in inner quotes.
    pub(super) fn run_from(&self, at: At) -> impl Iterator<Item = At> + Clone {
        std::iter::successors(Some(at), |&at| {
            (self[at].command != Command::End).then(|| self[at].next)
        })
    }

    /// A command and some stretches of commands, for a listing.
    pub(super) fn origin(&self, main: At, stretches: &[[At; 2]]) -> Origin {
        let within =
            |&[first, last]: &[At; 2]| self.run_from(first).take_while(move |&at| at <= last);
        let others: BTreeSet<At> = stretches.iter().flat_map(within).collect();
        [main].into_iter().chain(others).map(|at| self.position(at)).collect()
    }

    #[inline(always)]
    pub(super) fn text_offset(&self, at: At) -> usize {
        let offset = self[at].offset as usize;
        match self.dialect {
            _ if self.pushed.first().is_some_and(|&first| first <= at) => offset,
            Dialect::Clementine => at as usize,
            Dialect::Underload if self.syntax.is_raw => {
                self.source.characters_before(offset) as usize
            }
            Dialect::Underload => offset,
        }
    }

    /// Whether the token is the first in its quote.
    pub(super) fn starts_quote(&self, at: At) -> bool {
        at > 0 && self[at - 1].command == Command::Quote
    }

    /// Where in `text` the inside of the quote is whose first token is `first`. If that token is
    /// not the first of a quote, the code there can only be run, and has no text.
    #[inline(always)]
    pub(super) fn literal(&self, first: At) -> Range<usize> {
        match self.starts_quote(first) {
            true => self.text_offset(first - 1) + 1..self.text_offset(self[first - 1].next - 1),
            false => 0..0,
        }
    }

    /// The text from `at` to the end of its quote. It comes in pieces, so that whoever wants only its
    /// start does not wait for its end to be found.
    pub(super) fn rest(&self, mut at: At) -> impl Iterator<Item = &[u8]> {
        const COMMANDS_PER_PIECE: usize = 256;
        std::iter::from_fn(move || {
            let start = at;
            at = self.run_from(start).take(1 + COMMANDS_PER_PIECE).last()?;
            (at != start).then(|| &self.text[self.text_offset(start)..self.text_offset(at)])
        })
    }

    /// A character outside all quotes that is no command. It is valid, but can only ever fault.
    pub(super) fn stray_character(&self) -> Option<Diagnostic> {
        let fence = self
            .source
            .markdown_fence()
            .filter(|_| !self.syntax.is_lenient)
            .map(Diagnostic::into_warning);
        fence.or_else(|| {
            let at = self.run_from(0).find(|&at| self[at].command == Command::Unknown)?;
            let message = format!(
                "{} is not a command, and is a fault if it is reached",
                Quoted(self.symbol(at))
            );
            let warning = Diagnostic::warning("stray-character", message).at(self.span(at));
            Some(self.dialect.advise(self.symbol(at), warning))
        })
    }
}
