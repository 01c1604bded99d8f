//! Reads the one positive integer that a program is.

use std::ops::Range;

use crate::contract::stop::{Position, Quoted};
use crate::diagnostic::Diagnostic;
use crate::numbers::collatz::Term;
use crate::source::Source;

pub(super) struct Integer<'a> {
    pub(super) source: &'a Source,
    pub(super) first_term: Term,
}

impl Integer<'_> {
    fn offsets(&self, digits: Range<usize>) -> impl Iterator<Item = usize> {
        let bytes = self.source.text().bytes().enumerate();
        let significant =
            bytes.filter(|(_, byte)| byte.is_ascii_digit()).skip_while(|&(_, byte)| byte == b'0');
        significant.map(|(offset, _)| offset).take(digits.end).skip(digits.start)
    }

    /// Which digit of the first term is at a place in the source, if one is.
    pub(super) fn digit_at(&self, offset: usize) -> Option<usize> {
        self.offsets(0..usize::MAX).position(|own| own == offset)
    }

    /// Where some digits of the first term are in the source.
    pub(super) fn span(&self, digits: Range<usize>) -> Range<usize> {
        let mut offsets = self.offsets(digits);
        let start = offsets.next().unwrap_or(0);
        start..offsets.last().unwrap_or(start) + 1
    }

    pub(super) fn positions(&self, digits: Range<usize>) -> Vec<Position> {
        self.offsets(digits).map(|offset| self.source.position(offset)).collect()
    }
}

pub(super) fn parse(source: &Source) -> Result<Integer<'_>, Diagnostic> {
    let text = source.text();
    let mut stray = text
        .char_indices()
        .filter(|(_, symbol)| !symbol.is_ascii_digit() && !symbol.is_whitespace());
    if let Some((offset, symbol)) = stray.next() {
        let help = match symbol {
            ',' | '.' | '_' | '\'' | '’' => {
                "write a whole number, without thousands separators or a decimal point"
            }
            '+' | '-' | '−' => "write a positive integer, without a sign",
            _ => "a Bueue program is one positive integer, in the digits 0 to 9",
        };
        let error = Diagnostic::error(format!("{} is not a digit", Quoted(symbol)));
        return Err(source.markdown_fence().unwrap_or_else(|| {
            error.code("bad-character").at(source.character_span(offset)).help(help)
        }));
    }
    let digits: Vec<u8> =
        text.bytes().filter(u8::is_ascii_digit).skip_while(|&digit| digit == b'0').collect();
    if digits.is_empty() {
        let span = source.trimmed_span();
        let message =
            if span.is_empty() { "the program is empty" } else { "zero has no Collatz sequence" };
        return Err(Diagnostic::error(message)
            .code("not-positive")
            .at(span)
            .help("a Bueue program is a positive integer: 1 or more"));
    }
    Ok(Integer { source, first_term: Term::new(&digits) })
}
