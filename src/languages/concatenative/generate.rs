//! Writes an Underload program that prints a given text: the text in a quote, and `S`.

use crate::diagnostic::Diagnostic;
use crate::driver::language::Generated;

pub(super) fn generate(text: &str) -> Result<Generated, Diagnostic> {
    let unmatched = |bracket| {
        Generated::unprintable("Underload", bracket)
            .note("it is unmatched, and every quote's parentheses are balanced")
    };
    let mut depth = 0usize;
    for character in text.chars() {
        match character {
            '(' => depth += 1,
            ')' => depth = depth.checked_sub(1).ok_or_else(|| unmatched(')'))?,
            '\r' => {
                return Err(Generated::unprintable("Underload", '\r')
                    .note("a carriage return in a source is read as a line feed"));
            }
            _ => {}
        }
    }
    if depth > 0 {
        return Err(unmatched('('));
    }
    // A file that is mostly control characters would be taken for a binary one.
    let controls = text.bytes().filter(|&byte| byte < b' ').count();
    let padding = " ".repeat((3 * controls).saturating_sub(text.len() + 4));
    Ok(Generated { program: format!("({text})S{padding}\n"), caveat: None })
}
