//! Any text is a valid grid, so the usual slips in pasting or typing one get a warning each.
//! Advice that would change a cell is given only where a short run shows the grid to be at fault.

use std::cell::LazyCell;

use super::grid::{Grid, Heading, is_command};
use super::interpret::Interpreter;
use crate::contract::stop::{Position, Stop};
use crate::diagnostic::Diagnostic;
use crate::driver::machine::{Interrupt, Machine};
use crate::driver::meter::Meter;
use crate::driver::world::{Input, Silence, World};
use crate::source::{COPY_WITHOUT_COLOUR, Source};

/// That run takes so many steps, and two more for each cell, on this input.
const LEAST_STEPS: u64 = 100_000;
const INPUT: &str = "some input\n";

/// Where the pointer leaves the grid.
struct Departure {
    at: Position,
    is_north: bool,
    has_read: bool,
}

/// Blank lines above the grid are a slip of their own, so this starts under them.
fn departure(source: &Source) -> Option<Departure> {
    let first_line = source.line(source.position(source.trimmed_span().start).line);
    let source = Source::new("", &source.text()[first_line.start..]);
    let (grid, input) = (Grid::new(&source), Input::of(INPUT));
    let mut world = World { input, meter: Meter::UNLIMITED, sink: Silence };
    let steps = LEAST_STEPS + 2 * grid.cell_count() as u64;
    match Interpreter::new(&grid).run(&mut world, steps, u64::MAX) {
        Err(Interrupt::Stop(Stop::LeftGrid { heading, at })) => Some(Departure {
            at,
            is_north: heading == Heading::North as u8,
            has_read: world.input.asked > 0,
        }),
        _ => None,
    }
}

pub(super) fn find(source: &Source) -> Vec<Diagnostic> {
    let departure = LazyCell::new(|| departure(source));
    let fence = source.markdown_fence().map(Diagnostic::into_warning);
    [
        fence,
        colour_code(source),
        blank_start(source),
        indentation(source, || departure.as_ref()),
        tab(source, || departure.is_some()),
        lowercase_turn(source).filter(|_| departure.is_some()),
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

/// The pointer can only come home by heading north in the first column. A grid that never halts may
/// well start in the second, with a test that it passes only once.
fn indentation<'a>(
    source: &Source,
    departure: impl Fn() -> Option<&'a Departure>,
) -> Option<Diagnostic> {
    let rows = source.text().lines().filter(|row| !row.trim().is_empty());
    let indent =
        rows.map(|row| row.chars().take_while(|cell| cell.is_whitespace()).count()).min()?;
    let (first_cell, corner) =
        (source.trimmed_span().start, Position { line: 1, column: indent as u32 + 1 });
    let is_test = source.position(first_cell).column == corner.column
        && source.text()[first_cell..].starts_with(['?', '!']);
    let misses_home =
        |own: &Departure| own.is_north && own.at == corner && !(is_test && own.has_read);
    (indent > 0 && departure().is_some_and(misses_home)).then(|| {
        Diagnostic::warning(
            "indented",
            "every line is indented, so the pointer cannot return to the top-left cell",
        )
        .at(source.line(source.position(first_cell).line).start..first_cell)
        .help(format!("remove the indentation: {indent} from the start of each line"))
    })
}

fn tab(source: &Source, is_at_fault: impl Fn() -> bool) -> Option<Diagnostic> {
    let at = source.text().find('\t')?;
    let warning = Diagnostic::warning("tab", "a tab is one cell, however wide it looks")
        .at(at..at + 1)
        .help(match is_at_fault() {
            true => "use spaces to line up the columns",
            false => "one space in the place of each tab keeps every cell where it is",
        });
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
