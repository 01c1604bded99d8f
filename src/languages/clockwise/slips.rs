//! Any text is a valid grid, so the usual slips in pasting or typing one get a warning each.

use super::grid::is_command;
use crate::diagnostic::Diagnostic;
use crate::source::{COPY_WITHOUT_COLOUR, Source};

pub(super) fn find(source: &Source) -> Vec<Diagnostic> {
    let fence = source.markdown_fence().map(Diagnostic::into_warning);
    [
        fence,
        colour_code(source),
        blank_start(source),
        indentation(source),
        tab(source),
        lowercase_turn(source),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// Each character of a code is a cell, and its `;` is a command.
fn colour_code(source: &Source) -> Option<Diagnostic> {
    let code = source.colour_code()?;
    Some(
        Diagnostic::warning(
            "colour-codes",
            "the grid has a terminal's colour codes, which move its cells",
        )
        .at(code)
        .help(COPY_WITHOUT_COLOUR),
    )
}

fn blank_start(source: &Source) -> Option<Diagnostic> {
    let first_line = source.line(1);
    source.text()[first_line.clone()].trim().is_empty().then(|| {
        if source.trimmed_span().is_empty() {
            return Diagnostic::warning(
                "empty-grid",
                "the grid is empty, so the pointer leaves it at once",
            )
            .at(0..0);
        }
        Diagnostic::warning(
            "blank-first-line",
            "the first line is blank, so the pointer crosses it and leaves the grid",
        )
        .at(first_line)
        .help("remove the blank lines above the grid")
    })
}

/// The pointer can only come home by heading north in the first column.
fn indentation(source: &Source) -> Option<Diagnostic> {
    let rows = source.text().lines().filter(|row| !row.trim().is_empty());
    let indent =
        rows.map(|row| row.chars().take_while(|cell| cell.is_whitespace()).count()).min()?;
    (indent > 0).then(|| {
        let first_cell = source.trimmed_span().start;
        Diagnostic::warning(
            "indented",
            "every line is indented, so the pointer cannot return to the top-left cell",
        )
        .at(source.line(source.position(first_cell).line).start..first_cell)
        .help(format!("remove the indentation: {indent} from the start of each line"))
    })
}

fn tab(source: &Source) -> Option<Diagnostic> {
    let at = source.text().find('\t')?;
    let warning = Diagnostic::warning("tab", "a tab is one cell, however wide it looks")
        .at(at..at + 1)
        .help("use spaces to line up the columns");
    Some(match source.text().matches('\t').count() {
        1 => warning,
        count => warning.note(format!("the grid has {count} tabs")),
    })
}

/// An `r` among commands or on its own, and not in a word of a comment.
fn lowercase_turn(source: &Source) -> Option<Diagnostic> {
    let text = source.text();
    let is_letter_of_comment =
        |cell: char| cell.is_alphanumeric() && cell != 'r' && !is_command(cell);
    let (at, _) = text.match_indices('r').find(|&(at, _)| {
        let mut near = text[..at].chars().rev().take(2).chain(text[at + 1..].chars().take(2));
        !near.any(is_letter_of_comment)
    })?;
    Some(
        Diagnostic::warning("lowercase-turn", "a lowercase `r` does nothing")
            .at(at..at + 1)
            .help("the command that turns right is `R`"),
    )
}
