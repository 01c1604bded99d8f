//! Errors and warnings, as data. `source` shows them with the text that they point at.

use std::ops::Range;

use crate::contract::stop::{FAULT_EXIT_CODE, USAGE_EXIT_CODE};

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
    /// Names the kind of finding for scripts, and so never changes. `docs/editors.md` lists them.
    pub(crate) code: &'static str,
    pub(crate) message: String,
    pub(crate) span: Option<Range<usize>>,
    pub(crate) footers: Vec<Footer>,
}

#[derive(Clone, Debug)]
pub(crate) enum Footer {
    Note(String),
    /// One that names an option of the command line has a code, so that a page can name its own control.
    Help(String, Option<&'static str>),
}

impl Diagnostic {
    fn new(severity: Severity, code: &'static str, message: impl Into<String>) -> Self {
        Self { severity, code, message: message.into(), span: None, footers: Vec::new() }
    }

    pub(crate) fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, "failed", message)
    }

    pub(crate) fn warning(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message)
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(Severity::Usage, "usage", message)
    }

    /// A valid program that passes a limit of the compiler.
    pub(crate) fn too_large_to_compile(message: String) -> Self {
        Self::error(message)
            .code("too-large-to-compile")
            .coded_help("interpret", "`esolc run --interpret` can run this program")
    }

    pub(crate) fn into_warning(self) -> Self {
        Self { severity: Severity::Warning, ..self }
    }

    pub(crate) fn code(self, code: &'static str) -> Self {
        Self { code, ..self }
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
        self.footers.push(Footer::Note(note.into()));
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.footers.push(Footer::Help(help.into(), None));
        self
    }

    pub(crate) fn coded_help(mut self, code: &'static str, help: &str) -> Self {
        self.footers.push(Footer::Help(help.into(), Some(code)));
        self
    }

    pub(crate) fn exit_code(&self) -> u8 {
        if self.severity == Severity::Usage { USAGE_EXIT_CODE } else { FAULT_EXIT_CODE }
    }
}

/// Shortens a long piece of ASCII text for a message.
pub(crate) fn abbreviate(text: &[u8]) -> String {
    /// How much is kept of each end.
    const END: usize = 20;
    let part = String::from_utf8_lossy;
    match text.len().checked_sub(2 * END + 10) {
        None => part(text).into_owned(),
        Some(_) => {
            format!("{}...{}", part(&text[..END]), part(&text[text.len() - END..]))
        }
    }
}
