//! Rewrite rules, such as `[b][a] -> a[b]`. An effect is one, and so is every command.
//!
//! A term is kept as ASCII text with square brackets, whichever the language has.

use std::ops::Range;

use super::super::syntax::Dialect;
use crate::contract::stop::Quoted;
use crate::diagnostic::Diagnostic;
use crate::driver::language::Language;

pub(super) const OPEN: u8 = b'[';
pub(super) const CLOSE: u8 = b']';
/// The most characters on one side of a rule.
pub(super) const MOST_SIDE: usize = 2000;

const CLEMENTINE: &[&str] = &["[b][a]e -> [[b]a][a[b]][ba]", "[b][a]k -> a"];
/// `S` prints, so it is no rule.
const UNDERLOAD: &[&str] = &[
    "(x)! ->",
    "(x)(y)* -> (xy)",
    "(x): -> (x)(x)",
    "(x)^ -> x",
    "(x)a -> ((x))",
    "(x)(y)~ -> (y)(x)",
];

/// How a symbol changes the depth of nesting.
#[inline(always)]
pub(super) fn nesting(symbol: u8) -> i32 {
    i32::from(symbol == OPEN) - i32::from(symbol == CLOSE)
}

/// One side of a rule: each symbol, with its place in the text.
type Side = Vec<(u8, Range<usize>)>;

fn symbols(side: &[(u8, Range<usize>)]) -> Vec<u8> {
    side.iter().map(|own| own.0).collect()
}

fn mistake(message: String, place: Range<usize>) -> Diagnostic {
    Diagnostic::usage(message).at(place)
}

/// `[b][a]f -> [[b]a]` has the name `f`, the letters `ba` and the result `[[b]a]`.
#[derive(Clone)]
pub(super) struct Command {
    pub(super) name: u8,
    pub(super) letters: Vec<u8>,
    pub(super) result: Vec<u8>,
}

/// The commands of a language, and any that have been added to it.
#[derive(Clone)]
pub(crate) struct Commands {
    dialect: Dialect,
    all: Vec<Command>,
}

impl Commands {
    pub(crate) fn of(language: &Language) -> Result<Self, Diagnostic> {
        let dialect = Dialect::of(language, "are made of rewrite rules")?;
        let mut commands = Self { dialect, all: Vec::new() };
        for rule in if dialect == Dialect::Clementine { CLEMENTINE } else { UNDERLOAD } {
            commands.define(rule).expect("the language's own rules are valid");
        }
        Ok(commands)
    }

    pub(super) fn named(&self, name: u8) -> Option<&Command> {
        self.all.iter().find(|command| command.name == name)
    }

    fn names(&self) -> String {
        self.all.iter().map(|command| char::from(command.name)).collect()
    }

    /// A term in the language's own brackets.
    pub(super) fn spell(&self, term: &[u8]) -> String {
        let [opening, closing] = self.dialect.brackets();
        let spell = |&symbol| match symbol {
            OPEN => opening,
            CLOSE => closing,
            _ => symbol,
        };
        term.iter().map(spell).map(char::from).collect()
    }

    /// Adds a command. Its result may use the commands so far, and itself.
    pub(crate) fn define(&mut self, text: &str) -> Result<(), Diagnostic> {
        let [left, right] = self.sides(text)?;
        let misshapen = |place| {
            let example = self.spell(b"[y][x]f -> [[y]x]");
            mistake("this is not how a command is defined".to_owned(), place).help(format!(
                "give each quote that it takes a letter of its own, and then its name: {example}"
            ))
        };
        let (mut letters, mut rest) = (Vec::new(), &left[..]);
        while let [(OPEN, _), (letter, place), (CLOSE, _), after @ ..] = rest {
            if !self.is_letter(*letter) || letters.contains(letter) {
                return Err(misshapen(place.clone()));
            }
            letters.push(*letter);
            rest = after;
        }
        let [(name, ref place)] = *rest else {
            return Err(misshapen(rest.first().map_or(0..text.len(), |own| own.1.clone())));
        };
        if self.named(name).is_some() || letters.contains(&name) {
            return Err(mistake(
                format!("`{}` is in use already", char::from(name)),
                place.clone(),
            ));
        }
        self.check_symbols(&right, &left, Some(name))?;
        // Its own letters hide any command that is later given the same name.
        self.all.push(Command { name, letters, result: symbols(&right) });
        Ok(())
    }

    /// The two sides of an effect.
    pub(super) fn effect(&self, text: &str) -> Result<[Vec<u8>; 2], Diagnostic> {
        let [left, right] = self.sides(text)?;
        self.check_symbols(&left, &left, None)?;
        self.check_symbols(&right, &left, None)?;
        Ok([symbols(&left), symbols(&right)])
    }

    /// The effect of a numeral.
    pub(crate) fn numeral(&self, number: u64) -> Result<String, Diagnostic> {
        let most = MOST_SIDE - 2;
        let count = usize::try_from(number).ok().filter(|&count| count <= most);
        let count =
            count.ok_or_else(|| Diagnostic::usage(format!("a numeral can be at most {most}")))?;
        let letter = (b'A'..=b'z').rev().find(|&own| self.is_letter(own)).unwrap_or(b'x');
        Ok(self.spell(&[&[OPEN, letter][..], b"] -> [", &vec![letter; count], b"]"].concat()))
    }

    /// The commands among some characters, or else all. Brackets are passed over.
    pub(crate) fn chosen(&self, text: Option<&str>) -> Result<Vec<u8>, Diagnostic> {
        let (names, brackets) = (self.names(), self.dialect.brackets().map(char::from));
        let text = text.unwrap_or(&names);
        let is_stray = |own: char| !names.contains(own) && !brackets.contains(&own);
        match text.chars().find(|&own| !own.is_whitespace() && is_stray(own)) {
            Some(stray) => Err(self.no_command(stray)),
            None => Ok(names.bytes().filter(|&name| text.contains(char::from(name))).collect()),
        }
    }

    pub(super) fn is_letter(&self, symbol: u8) -> bool {
        symbol.is_ascii_alphabetic() && self.named(symbol).is_none()
    }

    fn no_command(&self, stray: char) -> Diagnostic {
        let message = match (self.dialect, stray) {
            (Dialect::Underload, 'S') => "`S` prints, which a rule cannot say".to_owned(),
            _ => format!("{} is not a command", Quoted(stray)),
        };
        let [opening, closing] = self.dialect.brackets().map(char::from);
        Diagnostic::usage(message).help(format!(
            "quotes are {opening}...{closing}, and the commands are {}",
            self.names()
        ))
    }

    /// Each must be a bracket, a command, or a letter that the left side has.
    fn check_symbols(&self, side: &Side, left: &Side, new: Option<u8>) -> Result<(), Diagnostic> {
        for &(symbol, ref place) in side {
            if nesting(symbol) != 0 || self.named(symbol).is_some() || new == Some(symbol) {
                continue;
            }
            if !self.is_letter(symbol) {
                return Err(self.no_command(symbol.into()).at(place.clone()));
            }
            if !left.iter().any(|own| own.0 == symbol) {
                let message = format!("the left side has no `{}`", char::from(symbol));
                return Err(mistake(message, place.clone()));
            }
        }
        Ok(())
    }

    fn sides(&self, text: &str) -> Result<[Side; 2], Diagnostic> {
        let arrow = ["->", "→"].iter().find_map(|arrow| Some((text.find(arrow)?, arrow.len())));
        let (start, length) = arrow.ok_or_else(|| {
            mistake("this rule has no `->`".to_owned(), 0..text.len())
                .help(format!("a rule is written like this: {}", self.spell(b"[x][y] -> [y][x]")))
        })?;
        Ok([self.side(text, 0..start)?, self.side(text, start + length..text.len())?])
    }

    fn side(&self, text: &str, range: Range<usize>) -> Result<Side, Diagnostic> {
        let [opening, closing] = self.dialect.brackets().map(char::from);
        let (mut side, mut unclosed) = (Side::new(), Vec::new());
        let characters = text[range.clone()].char_indices().filter(|own| !own.1.is_whitespace());
        for (offset, character) in characters {
            let place = range.start + offset..range.start + offset + character.len_utf8();
            let symbol = match character {
                _ if side.len() == MOST_SIDE => {
                    let message = format!("a side of a rule has at most {MOST_SIDE} characters");
                    return Err(mistake(message, place));
                }
                _ if character == opening => OPEN,
                _ if character == closing => CLOSE,
                'S' if self.dialect == Dialect::Underload => 0,
                '(' | ')' | '[' | ']' => 0,
                _ => u8::try_from(character).ok().filter(u8::is_ascii_graphic).unwrap_or(0),
            };
            match symbol {
                0 => return Err(self.no_command(character).at(place)),
                OPEN => unclosed.push(place.clone()),
                CLOSE if unclosed.pop().is_none() => {
                    return Err(mistake(format!("unmatched `{closing}`"), place));
                }
                _ => {}
            }
            side.push((symbol, place));
        }
        unclosed
            .pop()
            .map_or(Ok(side), |place| Err(mistake(format!("unmatched `{opening}`"), place)))
    }
}
