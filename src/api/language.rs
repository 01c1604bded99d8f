//! The five languages, by name, and programs that print a text.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::Diagnostic;
use crate::diagnostic::Diagnostic as Finding;
use crate::driver::language::{self, Language as Definition};
use crate::languages::{self, bueue, clockwise, clue, concatenative};

/// A language that esolc knows. It parses from its name or an extension, in any letter case.
///
/// ```
/// use esolc::Language;
///
/// assert_eq!("UL".parse::<Language>()?, Language::Underload);
/// assert_eq!(Language::of_path("demos/hello.cw"), Some(Language::Clockwise));
/// # Ok::<(), esolc::Diagnostic>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Language {
    /// A pointer on a grid, by PythonshellDebugwindow.
    Clockwise,
    /// A Collatz sequence that works on a queue of bits, from the Esolang wiki.
    Bueue,
    /// A string of bits that rewrites itself, by Keymaker.
    Clue,
    /// A stack of quotes with two commands, by Orby.
    Clementine,
    /// A stack of quotes, by ais523.
    Underload,
}

impl Language {
    /// Every language. A later release may have more.
    pub const ALL: &'static [Self] =
        &[Self::Clockwise, Self::Bueue, Self::Clue, Self::Clementine, Self::Underload];

    /// The language that a file's extension names. The file is not opened.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        languages::of_file(path.as_ref()).map(Self::defined_by)
    }

    /// The name in lower case, as `--lang` takes it.
    pub fn name(self) -> &'static str {
        self.definition().name
    }

    /// The usual extension of its files, without the dot.
    pub fn extension(self) -> &'static str {
        self.definition().extensions[0]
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

    pub(crate) fn definition(self) -> &'static Definition {
        match self {
            Self::Clockwise => &clockwise::LANGUAGE,
            Self::Bueue => &bueue::LANGUAGE,
            Self::Clue => &clue::LANGUAGE,
            Self::Clementine => &concatenative::CLEMENTINE,
            Self::Underload => &concatenative::UNDERLOAD,
        }
    }

    pub(crate) fn defined_by(definition: &Definition) -> Self {
        let found = Self::ALL.iter().find(|language| language.definition() == definition);
        *found.expect("every language has a variant")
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
        languages::named(name).map(Self::defined_by).ok_or_else(|| {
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
