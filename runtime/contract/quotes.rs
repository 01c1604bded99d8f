//! The syntax of Underload and Clementine text, and quotes that come from the command line.

use alloc::vec::Vec;

use super::options::{Push, parse_count};
use crate::numbers::natural::{Natural, saturated};

pub const UNBALANCED: &str = "has an unmatched bracket";
pub const NOT_CLEMENTINE: &str = "is not Clementine, which has only [, ], e, k and white space";
pub const NOT_A_NUMERAL: &str = "is not a whole number, such as 12 or 1e30";

/// The Clementine for each Underload command. A row may use the commands of those before it, and
/// `0` stands for the empty quote.
pub const TRANSLATION: [(u8, &str); 6] =
    [(b'!', "0k"), (b'a', "0e!!"), (b'~', "ae!k"), (b'^', "0~k"), (b'*', "e~!~!"), (b':', "0e!*^")];

/// The language of a program, and its source options.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Syntax {
    pub is_clementine: bool,
    pub is_lenient: bool,
    pub is_raw: bool,
}

impl Syntax {
    pub fn to_word(self) -> u8 {
        u8::from(self.is_clementine) | u8::from(self.is_lenient) << 1 | u8::from(self.is_raw) << 2
    }

    pub fn from_word(word: u64) -> Self {
        Self { is_clementine: word & 1 != 0, is_lenient: word & 2 != 0, is_raw: word & 4 != 0 }
    }

    pub fn brackets(self) -> [u8; 2] {
        if self.is_clementine { *b"[]" } else { *b"()" }
    }

    /// Whether a character does nothing when it is run.
    pub fn skips(self, symbol: char) -> bool {
        let commands: &[u8] = if self.is_clementine { b"[]ek" } else { b"()~:!*a^S" };
        match self.is_lenient {
            true => !commands.iter().any(|&command| char::from(command) == symbol),
            false => symbol.is_whitespace() && (symbol.is_ascii() || !self.is_raw),
        }
    }

    /// The first character of some text, and its length. A byte that is not UTF-8 stands for itself.
    pub fn first_symbol(self, text: &[u8]) -> (char, usize) {
        let length = text[0].leading_ones() as usize;
        let rest = text.get(1..length).filter(|_| !self.is_raw && (2..=4).contains(&length));
        let code = rest.and_then(|rest| {
            let append = |code: u32, &byte: &u8| {
                (byte >> 6 == 2).then_some(code << 6 | u32::from(byte & 0x3F))
            };
            rest.iter().try_fold(u32::from(text[0]) & 0x7F >> length, append)
        });
        let symbol = code.and_then(char::from_u32).filter(|symbol| symbol.len_utf8() == length);
        symbol.map_or((text[0].into(), 1), |symbol| (symbol, length))
    }

    /// The characters of some text, with their offsets.
    pub fn symbols(self, text: &[u8]) -> impl Iterator<Item = (usize, char)> {
        let mut offset = 0;
        core::iter::from_fn(move || {
            let (symbol, length) =
                self.first_symbol(text.get(offset..).filter(|rest| !rest.is_empty())?);
            offset += length;
            Some((offset - length, symbol))
        })
    }

    #[inline(always)]
    pub fn check(self, push: Push) -> Result<(), &'static str> {
        let text = match push {
            Push::Text(text) => text,
            Push::Numeral(text) => {
                return parse_count(text)
                    .filter(|count| count.is_exact())
                    .map(drop)
                    .ok_or(NOT_A_NUMERAL);
            }
        };
        let is_stray =
            |(_, symbol)| !self.skips(symbol) && !matches!(symbol, '[' | ']' | 'e' | 'k');
        if self.is_clementine && self.symbols(text).any(is_stray) {
            return Err(NOT_CLEMENTINE);
        }
        if self.depth_after(0, text) == Some(0) { Ok(()) } else { Err(UNBALANCED) }
    }

    /// How many brackets are open after some more text, unless it closes one too many.
    #[inline(always)]
    pub fn depth_after(self, depth: usize, text: &[u8]) -> Option<usize> {
        let [opening, closing] = self.brackets();
        let deepen = |depth: usize, &byte: &u8| {
            (depth + usize::from(byte == opening)).checked_sub(usize::from(byte == closing))
        };
        text.iter().try_fold(depth, deepen)
    }

    /// Appends the quote, in its brackets. It must have passed `check`. Returns a numeral's value.
    pub fn spell(self, push: Push, out: &mut Vec<u8>) -> Option<u64> {
        let ([opening, closing], mut value) = (self.brackets(), None);
        out.push(opening);
        match push {
            Push::Text(text) if self.is_clementine => {
                out.extend(text.iter().filter(|byte| matches!(byte, b'[' | b']' | b'e' | b'k')))
            }
            Push::Text(text) => out.extend_from_slice(text),
            Push::Numeral(text) => {
                let number = parse_count(text).map(Natural::from).unwrap_or_default();
                self.spell_numeral(&number, out);
                value = Some(saturated(&number));
            }
        }
        out.push(closing);
        value
    }

    /// One is the empty quote, twice n is `n:*`, and one more than n is `:n*`.
    fn spell_numeral(self, limbs: &[u64], out: &mut Vec<u8>) {
        let mut write =
            |commands: &[u8]| commands.iter().for_each(|&command| self.spell_command(command, out));
        let Some(highest) = limbs.last() else { return write(b"!0") };
        let lower_bits = (0..64 * (limbs.len() - 1) + highest.ilog2() as usize).rev();
        let lower_bits = lower_bits.map(|index| limbs[index / 64] >> (index % 64) & 1 == 1);
        lower_bits.clone().filter(|&bit| bit).for_each(|_| write(b":"));
        lower_bits.for_each(|bit| write(if bit { b":**" } else { b":*" }));
    }

    /// Writes an Underload command, or the empty quote, in this language.
    fn spell_command(self, command: u8, out: &mut Vec<u8>) {
        match TRANSLATION.iter().find(|row| self.is_clementine && row.0 == command) {
            Some((_, row)) => row.bytes().for_each(|part| self.spell_command(part, out)),
            None if command == b'0' => out.extend(self.brackets()),
            None => out.push(command),
        }
    }
}
