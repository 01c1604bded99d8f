//! Errors and warnings, and how they are shown with their source.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::contract::stop::{FAULT_EXIT_CODE, USAGE_EXIT_CODE};
use crate::source::Source;

/// The most characters of a line that are shown before a span, within it, and after it.
const WINDOW: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Warning,
    Error,
    /// An error in the command line, not in a program or a file.
    Usage,
}

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub(crate) severity: Severity,
    pub(crate) message: String,
    span: Option<Range<usize>>,
    footers: Vec<(Level<'static>, String)>,
}

impl Diagnostic {
    fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self { severity, message: message.into(), span: None, footers: Vec::new() }
    }

    pub(crate) fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message)
    }

    pub(crate) fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message)
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(Severity::Usage, message)
    }

    /// A valid program that passes a limit of the compiler.
    pub(crate) fn too_large_to_compile(message: String) -> Self {
        Self::error(message).help("`esolc run --interpret` can run this program")
    }

    pub(crate) fn into_warning(self) -> Self {
        Self { severity: Severity::Warning, ..self }
    }

    /// Points at a range of bytes in the source.
    pub(crate) fn at(self, span: Range<usize>) -> Self {
        Self { span: Some(span), ..self }
    }

    /// Names the file, for a message that has no place in it.
    pub(crate) fn about(self, name: &str) -> Self {
        Self { message: format!("{name}: {}", self.message), ..self }
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.footers.push((Level::NOTE, note.into()));
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.footers.push((Level::HELP, help.into()));
        self
    }

    pub(crate) fn exit_code(&self) -> u8 {
        if self.severity == Severity::Usage { USAGE_EXIT_CODE } else { FAULT_EXIT_CODE }
    }

    /// The text to show, with colour codes that the stream strips unless it is a terminal.
    pub(crate) fn render(&self, source: Option<&Source>) -> String {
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
        let footers = self.footers.iter().map(|(level, text)| level.clone().message(text));
        let text = Renderer::styled().term_width(8 * WINDOW).render(&[group.elements(footers)]);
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

/// Shortens a long piece of ASCII text for a message.
pub(crate) fn abbreviate(text: &[u8]) -> String {
    let part = String::from_utf8_lossy;
    match text.len().checked_sub(WINDOW + 10) {
        None => part(text).into_owned(),
        Some(_) => {
            format!("{}...{}", part(&text[..WINDOW / 2]), part(&text[text.len() - WINDOW / 2..]))
        }
    }
}
