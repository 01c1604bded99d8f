//! Shortest programs of Underload and Clementine.

use std::fmt;
use std::sync::Arc;

use super::{Diagnostic, Language};
use crate::backend::Role;
use crate::contract::options::{DEFAULT_MEMORY, LEAST_MEMORY};
use crate::diagnostic::Diagnostic as Finding;
use crate::languages::concatenative::find::rule::Commands;
use crate::languages::concatenative::find::{MOST_LENGTH, Search};
use crate::source::Source;

/// The commands that a [`Finder`] may use, and its limits.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct FindOptions {
    definitions: Vec<String>,
    commands: Option<String>,
    steps: u64,
    max_memory: u64,
}

impl FindOptions {
    /// Every command but `S`, 100 steps for each program, and 2 GiB of memory.
    pub fn new() -> Self {
        Self { definitions: Vec::new(), commands: None, steps: 100, max_memory: DEFAULT_MEMORY }
    }

    /// Adds a command, such as `[b][a]f -> [[b]a]`. It may use those before it, and itself.
    pub fn define(mut self, rule: impl Into<String>) -> Self {
        self.definitions.push(rule.into());
        self
    }

    /// Allows only the commands among these characters, beside the brackets.
    pub fn commands(self, names: impl Into<String>) -> Self {
        Self { commands: Some(names.into()), ..self }
    }

    /// No program is missed that finishes within so many commands and pushes.
    pub fn max_steps(self, steps: u64) -> Self {
        Self { steps, ..self }
    }

    /// The memory for the states that it remembers. With less it takes longer, and finds the same length.
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: bytes.max(LEAST_MEMORY), ..self }
    }
}

impl Default for FindOptions {
    fn default() -> Self {
        Self::new()
    }
}

/// A search for a shortest program with some effect, as `esolc find` does. It works on the calling thread.
///
/// ```
/// use esolc::{FindOptions, Finder, Language};
///
/// let mut finder = Finder::new(Language::Clementine, "[x] -> [x][x]", &FindOptions::new())?;
/// assert_eq!(finder.find(10)?, None);
/// assert_eq!(finder.find(20)?.map(str::len), Some(11));
/// # Ok::<(), esolc::Diagnostic>(())
/// ```
#[must_use]
pub struct Finder(Search);

/// Shows a mistake in the rule that it is about.
fn within<'a>(name: &'a str, rule: &'a str) -> impl Fn(Finding) -> Diagnostic + 'a {
    move |mistake| Diagnostic::in_source(mistake, &Arc::new(Source::new(name, rule)))
}

impl Finder {
    /// The longest program that can be looked for.
    pub const MAX_LENGTH: u32 = MOST_LENGTH;

    /// For an effect such as `(x)(y) -> (y)(x)`. A letter that is no command stands for any program.
    ///
    /// # Errors
    /// The language is neither Underload nor Clementine, or a rule or a command is not valid.
    pub fn new(language: Language, rule: &str, options: &FindOptions) -> Result<Self, Diagnostic> {
        Self::with(language, options, |_| Ok(rule.to_owned()))
    }

    /// For a numeral: that of 3 has the effect `(x) -> (xxx)`.
    ///
    /// # Errors
    /// As for [`new`](Self::new), or the number is over 1,998.
    pub fn numeral(
        language: Language,
        number: u64,
        options: &FindOptions,
    ) -> Result<Self, Diagnostic> {
        Self::with(language, options, |commands| commands.numeral(number))
    }

    fn with(
        language: Language,
        options: &FindOptions,
        rule: impl FnOnce(&Commands) -> Result<String, Finding>,
    ) -> Result<Self, Diagnostic> {
        let mut commands = Commands::of(language.definition())?;
        for definition in &options.definitions {
            commands.define(definition).map_err(within("<definition>", definition))?;
        }
        let (rule, allowed) = (rule(&commands)?, commands.chosen(options.commands.as_deref())?);
        let search = Search::new(commands, &rule, &allowed, options.steps, options.max_memory);
        search.map(Self).map_err(within("<rule>", &rule))
    }

    /// Returns a shortest program, unless none has at most so many characters. Each character more takes
    /// three to six times as long, and a later call goes on from where this one ended.
    ///
    /// # Errors
    /// The length is over [`MAX_LENGTH`](Self::MAX_LENGTH), or a result is too large to check.
    pub fn find(&mut self, max_length: u32) -> Result<Option<&str>, Diagnostic> {
        self.find_as(Role::Guest, max_length, &|| {})
    }

    /// The same, on all the threads of the current pool. `progress` is called for each of the [`Self::pieces`].
    #[cfg(feature = "cli")]
    pub(crate) fn find_in_parallel(
        &mut self,
        max_length: u32,
        progress: impl Fn() + Sync,
    ) -> Result<Option<&str>, Diagnostic> {
        self.find_as(Role::Command, max_length, &progress)
    }

    fn find_as(
        &mut self,
        role: Role,
        max_length: u32,
        progress: &(dyn Fn() + Sync),
    ) -> Result<Option<&str>, Diagnostic> {
        if max_length > MOST_LENGTH {
            let message = format!("a search can go only as far as {MOST_LENGTH} characters");
            return Err(Diagnostic::usage(message));
        }
        while self.0.found.is_none() && self.0.length <= max_length {
            self.0.try_length(role, progress);
        }
        let found = self.0.found.as_ref().filter(|_| self.0.length <= max_length);
        Ok(found.map(|found| found.as_deref().map_err(Finding::clone)).transpose()?)
    }

    /// No program with fewer characters has the effect, of those that finish within the limit on steps.
    pub fn least_length(&self) -> u32 {
        self.0.length
    }

    /// How many shorter programs did not finish. One counts for all that differ from it only in text
    /// that never ran, and for all that reach one of its states later.
    pub fn unfinished(&self) -> u64 {
        self.0.unfinished
    }

    /// How many parts the work for the next length has.
    pub(crate) fn pieces(&self) -> u64 {
        self.0.pieces()
    }
}

impl fmt::Debug for Finder {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Finder").field("least_length", &self.0.length).finish_non_exhaustive()
    }
}
