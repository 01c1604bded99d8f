//! Writes a grid that prints a given text.
//!
//! It has two rows, out along the first and back along the second, so it needs no blank cells.

use crate::diagnostic::Diagnostic;
use crate::driver::language::Generated;

pub(super) fn generate(text: &str) -> Result<Generated, Diagnostic> {
    if let Some(character) = text.chars().find(|character| !character.is_ascii()) {
        return Err(Generated::unprintable("Clockwise", character)
            .note("it prints 7 bits a byte, which is ASCII"));
    }
    let mut path = Vec::new();
    let mut lowest_bit = 0;
    for bit in text.bytes().flat_map(|byte| (0..7).rev().map(move |place| byte >> place & 1)) {
        if std::mem::replace(&mut lowest_bit, bit) != bit {
            path.push(if bit == 1 { '+' } else { '-' });
        }
        path.push(';');
    }
    // The second row starts with a turn, and so holds one command fewer.
    path.resize(path.len() | 1, ' ');
    let (out, back) = path.split_at(path.len().div_ceil(2));
    let (out, back): (String, String) = (out.iter().collect(), back.iter().rev().collect());
    Ok(Generated { program: format!("{out}R\nR{back}R\n"), caveat: None })
}
