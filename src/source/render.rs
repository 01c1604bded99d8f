//! Shows a diagnostic with the part of the source that it points at.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::Source;
use crate::diagnostic::{Diagnostic, Footer, Severity};

/// The most characters of a line that are shown before a span, within it, and after it.
const WINDOW: usize = 40;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Colour {
    None,
    Ansi,
}

impl Diagnostic {
    pub(crate) fn render_in(&self, colour: Colour, source: Option<&Source>) -> String {
        let renderer = if colour == Colour::Ansi { Renderer::styled() } else { Renderer::plain() };
        let level = if self.severity == Severity::Warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(&self.message));
        let mut correction = None;
        if let (Some(source), Some(span)) = (source, &self.span) {
            let at = source.position(span.start);
            let (line, span) = window(source, at.line, span);
            let name = source.name().replace(char::is_control, "\u{FFFD}");
            // The snippet counts columns from the start of the window.
            let columns = [line[..span.start].chars().count() + 1, at.column as usize];
            correction = Some(columns.map(|column| format!("{name}:{}:{column}", at.line)));
            let snippet = Snippet::source(line).path(name).line_start(at.line as usize);
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(span)));
        }
        let footers = self.footers.iter().map(|footer| match footer {
            Footer::Note(text) => Level::NOTE.message(text),
            Footer::Help(text, _) => Level::HELP.message(text),
        });
        let text = renderer.term_width(8 * WINDOW).render(&[group.elements(footers)]);
        match correction {
            Some([shown, real]) => text.replacen(&shown, &real, 1),
            None => text,
        }
    }
}

/// The part of a line around the start of `span`, and where the span lies in that part.
fn window(source: &Source, line: u32, span: &Range<usize>) -> (String, Range<usize>) {
    let (text, line) = (source.text(), source.line(line));
    let forward = |from: usize, to: usize| {
        text[from..to].char_indices().nth(WINDOW).map_or(to, |(length, _)| from + length)
    };
    let before = text[line.start..span.start].char_indices().nth_back(WINDOW - 1);
    let start = line.start + before.map_or(0, |(offset, _)| offset);
    let span_end = forward(span.start, span.end.min(line.end));
    let end = forward(span_end, line.end);
    let ellipsis = |is_cut| if is_cut { "..." } else { "" };
    let opening = format!("{}{}", ellipsis(start > line.start), &text[start..span.start]);
    let shown = format!("{opening}{}{}\n", &text[span.start..end], ellipsis(end < line.end));
    (shown, opening.len()..opening.len() + span_end - span.start)
}
