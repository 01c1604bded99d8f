//! Translation between Underload and Clementine.

use std::{fmt, io};

use super::{Diagnostic, Language, Program};
use crate::languages::concatenative::translate::{self, Goal};

/// A translation that is known to exist. Its text can be thousands of times as long as the program,
/// so it is made only as it is written.
pub struct Translation<'a>(translate::Translation<'a>);

impl Translation<'_> {
    /// Writes the text, and a newline unless the source is raw bytes.
    ///
    /// # Errors
    /// The writer fails. A slice does when it is full, which is one way to limit the size.
    pub fn write_to(&self, mut writer: impl io::Write) -> io::Result<()> {
        self.0.write(&mut writer)
    }
}

impl fmt::Debug for Translation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Translation").finish_non_exhaustive()
    }
}

impl Language {
    /// Refuses a language that has no translation, before any program in it is parsed.
    pub(crate) fn check_translatable(self) -> Result<(), Diagnostic> {
        Ok(translate::check_language(self.definition())?)
    }
}

impl Program {
    /// Translates an Underload or Clementine program, as `esolc translate` does.
    ///
    /// # Errors
    /// The program is in another language, or has text or an `S`, which Clementine lacks.
    ///
    /// ```
    /// use esolc::{Goal, Language, Program};
    ///
    /// let mut text = Vec::new();
    /// Program::parse(Language::Underload, "()!")?.translate(Goal::Clementine)?.write_to(&mut text)?;
    /// assert_eq!(text, b"[][]k\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn translate(&self, goal: Goal) -> Result<Translation<'_>, Diagnostic> {
        let translation =
            translate::Translation::new(self.source(), self.language().definition(), goal);
        translation.map(Translation).map_err(|error| self.diagnostic(error))
    }
}
