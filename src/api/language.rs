//! The languages, by name, and programs that print a text.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::Diagnostic;
use crate::diagnostic::Diagnostic as Finding;
use crate::driver::language;
use crate::languages::Language;

impl Language {
    /// The language that a file's extension names. The file is not opened.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        Self::named(path.as_ref().extension()?.to_str()?)
    }

    /// The name in lower case, as `--lang` takes it.
    pub fn name(self) -> &'static str {
        self.definition().name
    }

    /// The usual extension of its files, without the dot.
    pub fn extension(self) -> &'static str {
        self.extensions()[0]
    }

    /// Writes a program that prints exactly `text`, as `esolc generate` does.
    ///
    /// # Errors
    /// Clue and Clementine have no command that prints, and the others cannot print every text.
    ///
    /// ```
    /// use esolc::{Language, Program, RunOptions};
    ///
    /// let grid = Language::Clockwise.generate("Hi")?;
    /// let run = Program::parse(Language::Clockwise, grid.text())?.run(&RunOptions::new())?;
    /// assert_eq!(run.output(), b"Hi");
    /// # Ok::<(), esolc::Diagnostic>(())
    /// ```
    pub fn generate(self, text: &str) -> Result<Generated, Diagnostic> {
        let generate = self.definition().generate.ok_or_else(|| {
            let able = Self::ALL.iter().filter(|other| other.definition().generate.is_some());
            let able: Vec<_> = able.map(|other| other.name()).collect();
            Finding::usage(format!("{self} has no command that prints text"))
                .help(format!("these do: {}", able.join(", ")))
        });
        let language::Generated { program, caveat } =
            generate.and_then(|generate| generate(text)).map_err(Diagnostic::new)?;
        Ok(Generated { program, caveat })
    }

    /// Every extension of its files, the usual one first.
    pub(crate) fn extensions(self) -> &'static [&'static str] {
        self.definition().extensions
    }

    pub(crate) fn takes(self) -> language::Takes {
        self.definition().takes
    }

    /// By its name or an extension, in any letter case.
    fn named(name: &str) -> Option<Self> {
        let names = |language: Self| language.extensions().iter().copied().chain([language.name()]);
        Self::ALL.iter().copied().find(|&own| names(own).any(|own| name.eq_ignore_ascii_case(own)))
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Language {
    type Err = Diagnostic;

    fn from_str(name: &str) -> Result<Self, Diagnostic> {
        Self::named(name).ok_or_else(|| {
            let known: Vec<_> = Self::ALL.iter().map(|language| language.name()).collect();
            let unknown = Finding::usage(format!("there is no language `{}`", name.escape_debug()));
            Diagnostic::new(unknown.help(format!("the languages are {}", known.join(", "))))
        })
    }
}

/// A program that [`Language::generate`] wrote.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Generated {
    program: String,
    caveat: Option<&'static str>,
}

impl Generated {
    /// The program's source.
    pub fn text(&self) -> &str {
        &self.program
    }

    /// What a user should know before running it, such as that it goes on after printing.
    pub fn caveat(&self) -> Option<&str> {
        self.caveat
    }
}
