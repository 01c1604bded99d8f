//! Lays text out for a terminal, for the pictures of `trace --watch`.

use unicode_width::UnicodeWidthChar;

/// Every character must take one column, and none may act on the terminal.
pub(crate) fn printable(character: char) -> char {
    match character {
        _ if character.is_whitespace() => ' ',
        _ if character.width() != Some(1) => '·',
        _ => character,
    }
}

/// In bold, and with its colours reversed.
pub(crate) fn marked(character: char) -> String {
    format!("\x1B[1m\x1B[7m{character}\x1B[0m")
}

/// Wraps some characters into at most so many rows, turning pages to keep the marked one in view.
pub(crate) fn wrapped(
    text: impl Iterator<Item = char>,
    mark: Option<usize>,
    columns: usize,
    rows: usize,
) -> String {
    let page = columns * rows.max(1);
    let mut shown = String::new();
    for (index, character) in text.enumerate().skip(mark.unwrap_or(0) / page * page).take(page) {
        if index % columns == 0 && !shown.is_empty() {
            shown.push('\n');
        }
        if Some(index) == mark {
            shown += &marked(printable(character))
        } else {
            shown.push(printable(character))
        }
    }
    shown + "\n"
}
