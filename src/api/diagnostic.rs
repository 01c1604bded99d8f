//! Errors and warnings, each with the source that it points into.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::Limit;
use crate::contract::stop::{self, LIMIT_EXIT_CODE};
use crate::diagnostic::{self, Diagnostic as Finding, Footer};
use crate::source::{Colour, Source};

/// Whether a [`Diagnostic`] stops the work that found it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The program is valid, but probably not what was meant.
    Warning,
    /// The program, or what was asked of it, is wrong.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(if *self == Self::Warning { "warning" } else { "error" })
    }
}

/// A place in a program. Lines and columns count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    line: u32,
    column: u32,
}

impl Position {
    pub(super) fn new(stop::Position { line, column }: stop::Position) -> Self {
        Self { line, column }
    }

    pub(super) fn inner(self) -> stop::Position {
        stop::Position { line: self.line, column: self.column }
    }

    /// The line, from 1.
    pub fn line(self) -> u32 {
        self.line
    }

    /// The column, from 1, in Unicode scalar values.
    pub fn column(self) -> u32 {
        self.column
    }
}

/// An error or a warning, and the library's one error type. It displays as its message alone.
///
/// The wording of a message may improve in a later release.
///
/// ```
/// use esolc::{Language, Program, Severity};
///
/// let error = Program::parse(Language::Bueue, "1,284").unwrap_err();
/// assert_eq!(error.severity(), Severity::Error);
/// assert_eq!(error.message(), "`,` is not a digit");
/// assert_eq!(error.code(), "bad-character");
/// assert_eq!(error.range().unwrap().start.column(), 2);
/// assert!(error.render().contains("1 | 1,284\n  |  ^\n"));
/// ```
#[derive(Clone)]
pub struct Diagnostic {
    finding: Finding,
    source: Option<Arc<Source>>,
    limit: Option<Limit>,
    /// It is boxed, since every `Result` has the size of this.
    pub(super) fault: Option<Box<stop::Stop>>,
}

impl Diagnostic {
    pub(super) fn new(finding: Finding) -> Self {
        Self { finding, source: None, limit: None, fault: None }
    }

    pub(super) fn in_source(finding: Finding, source: &Arc<Source>) -> Self {
        Self { source: Some(source.clone()), ..Self::new(finding) }
    }

    pub(super) fn of_limit(limit: Limit, message: String) -> Self {
        Self { limit: Some(limit), ..Self::new(Finding::error(message).code("limit")) }
    }

    pub(crate) fn error(message: impl Into<String>) -> Self {
        Self::new(Finding::error(message))
    }

    /// An error in what was asked for, and not in a program or a file.
    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(Finding::usage(message))
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self { finding: self.finding.help(help), ..self }
    }

    pub(crate) fn with_code(self, code: &'static str) -> Self {
        Self { finding: self.finding.code(code), ..self }
    }

    pub(super) fn about(self, name: &str) -> Self {
        Self { finding: self.finding.about(name), ..self }
    }

    /// Names the file, among many, unless the report does.
    pub(crate) fn about_file(self, name: &str) -> Self {
        if self.range().is_some() || self.message().contains(name) {
            self
        } else {
            self.about(name)
        }
    }

    /// Whether it is an error or a warning.
    pub fn severity(&self) -> Severity {
        match self.finding.severity {
            diagnostic::Severity::Warning => Severity::Warning,
            diagnostic::Severity::Error | diagnostic::Severity::Usage => Severity::Error,
        }
    }

    /// A short name for its kind, such as `bad-character`. Unlike the message, it never changes.
    pub fn code(&self) -> &'static str {
        self.finding.code
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.finding.message
    }

    /// The part of the program that it is about, if any. The end is just past the last character.
    pub fn range(&self) -> Option<Range<Position>> {
        let (source, span) = (self.source.as_ref()?, self.finding.span.as_ref()?);
        let [start, end] = [span.start, span.end].map(|own| Position::new(source.position(own)));
        Some(start..end)
    }

    /// Further facts and advice, a sentence each.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.coded_notes().map(|(_, text)| text)
    }

    /// The same, each with a code if it names an option of the command line, so that another
    /// interface can word it in its own way. The codes are `lenient`, `underload`, `clementine`, `push`,
    /// `raw`, `interpret` and `input-once`, and a later release may add more.
    pub fn coded_notes(&self) -> impl Iterator<Item = (Option<&'static str>, &str)> {
        self.finding.footers.iter().map(|footer| match footer {
            Footer::Note(text) => (None, text.as_str()),
            Footer::Help(text, code) => (*code, text.as_str()),
        })
    }

    /// Which fault it is, if its [`code`](Self::code) is `fault`: `left-grid`, `no-input`, `not-ascii`,
    /// `underflow` or `unknown-command`.
    pub fn fault(&self) -> Option<&'static str> {
        self.fault.as_ref().map(|own| own.label().0)
    }

    /// The limit that was reached, if that is the error.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// The text that the command line shows, with the line of source and the notes.
    pub fn render(&self) -> String {
        self.finding.render_in(Colour::None, self.source.as_deref())
    }

    /// The same as [`render`](Self::render), with a terminal's colour codes.
    pub fn render_ansi(&self) -> String {
        self.finding.render_in(Colour::Ansi, self.source.as_deref())
    }

    pub(crate) fn exit_code(&self) -> u8 {
        if self.limit.is_some() { LIMIT_EXIT_CODE } else { self.finding.exit_code() }
    }
}

impl From<Finding> for Diagnostic {
    fn from(finding: Finding) -> Self {
        Self::new(finding)
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Diagnostic")
            .field("severity", &self.severity())
            .field("code", &self.code())
            .field("message", &self.message())
            .field("range", &self.range())
            .field("notes", &self.notes().collect::<Vec<_>>())
            .finish()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.message())
    }
}

impl PartialEq for Diagnostic {
    fn eq(&self, other: &Self) -> bool {
        (self.severity(), self.message(), self.range(), self.limit)
            == (other.severity(), other.message(), other.range(), other.limit)
            && self.notes().eq(other.notes())
    }
}

impl Eq for Diagnostic {}

impl std::error::Error for Diagnostic {}
