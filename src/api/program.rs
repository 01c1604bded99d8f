//! Parsing a program, and what can be said of it without a run.

use std::fmt;
use std::sync::Arc;

use super::{Diagnostic, Gate, Language, Level, RunOptions};
use crate::backend::Role;
use crate::diagnostic::Diagnostic as Finding;
use crate::driver::language::{self, AnyProgram};
use crate::languages::clockwise;
use crate::source::{self, MOST_SOURCE_MEBIBYTES, Source, SourceOptions};

/// How a program is read. An option that is not for the program's language has no effect.
///
/// ```
/// use esolc::{Language, ParseOptions, Program};
///
/// let options = ParseOptions::new().name("chat.clm").lenient(true);
/// assert!(Program::parse_with(Language::Clementine, "[k] and [e]", &options).is_ok());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct ParseOptions {
    name: String,
    source: SourceOptions,
}

impl ParseOptions {
    /// No option is set, and the program is named `<program>`.
    pub fn new() -> Self {
        Self { name: "<program>".to_owned(), source: SourceOptions::NONE }
    }

    /// What diagnostics and line tables call the program. No file is opened.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// As `--lenient`: in Underload and Clementine, a character that is no command does nothing.
    pub fn lenient(mut self, is_lenient: bool) -> Self {
        self.source.is_lenient = is_lenient;
        self
    }

    /// As `--raw`: an Underload source is bytes, kept exactly, with no decoding.
    pub fn raw(mut self, is_raw: bool) -> Self {
        self.source.is_raw = is_raw;
        self
    }

    /// As `--gate`: what Clue's `1` computes, in the place of NAND.
    pub fn gate(mut self, gate: Gate) -> Self {
        self.source.gate = Some(gate.0);
        self
    }

    /// As `--show-stack`: an Underload or Clementine executable prints its stack on standard error
    /// when it halts. On the interpreter, [`Machine::state`](super::Machine::state) has the stack.
    pub fn show_stack(mut self, shows_stack: bool) -> Self {
        self.source.shows_stack = shows_stack;
        self
    }

    /// Refuses an option that would have no effect on the language.
    pub(crate) fn check_for(&self, language: Language) -> Result<(), Diagnostic> {
        let used = self.source.among(language.definition().source_options);
        let unused = self.source.words().find(|word| !used.words().any(|own| own == *word));
        unused.map_or(Ok(()), |word| {
            let word = word.split('=').next().unwrap_or_default();
            Err(Diagnostic::usage(format!("`{word}` is not for {language} programs")))
        })
    }
}

impl Default for ParseOptions {
    fn default() -> Self {
        Self::new()
    }
}

fn within_limit<'a>(bytes: &'a [u8], name: &str) -> Result<&'a [u8], Diagnostic> {
    if bytes.len() as u64 <= MOST_SOURCE_MEBIBYTES << 20 {
        return Ok(bytes);
    }
    let message = format!("{name} is larger than the source limit of {MOST_SOURCE_MEBIBYTES} MiB");
    Err(Finding::error(message).code("too-large").into())
}

/// Turns the bytes of a file into text as [`Program::parse`] does, whether or not it is a program.
///
/// # Errors
/// The bytes are not text, or there are more than 64 MiB of them.
///
/// ```
/// assert_eq!(esolc::decode(b"(caf\xE9\r\n")?, "(café\n");
/// # Ok::<(), esolc::Diagnostic>(())
/// ```
pub fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    source::decode(within_limit(bytes, "the file")?).map_err(Diagnostic::new)
}

self_cell::self_cell!(
    struct Parsed {
        owner: Arc<Source>,
        #[covariant]
        dependent: AnyProgram,
    }
);

/// A valid program. A clone is cheap, and any number of threads may use one at once.
#[derive(Clone)]
pub struct Program {
    language: Language,
    parsed: Arc<Parsed>,
}

impl Program {
    /// Parses text, or the bytes of a file in any encoding that the command line reads.
    ///
    /// # Errors
    /// The source is not a program in that language, is not text, or is larger than 64 MiB.
    ///
    /// ```
    /// use esolc::{Language, Program};
    ///
    /// let from_notepad = Program::parse(Language::Bueue, b"\xFF\xFE2\x007\x00")?;
    /// assert_eq!(from_notepad.text(), "27");
    /// # Ok::<(), esolc::Diagnostic>(())
    /// ```
    pub fn parse(language: Language, source: impl AsRef<[u8]>) -> Result<Self, Diagnostic> {
        Self::parse_with(language, source, &ParseOptions::new())
    }

    /// The same as [`parse`](Self::parse), with options.
    ///
    /// # Errors
    /// The same as those of `parse`.
    pub fn parse_with(
        language: Language,
        source: impl AsRef<[u8]>,
        options: &ParseOptions,
    ) -> Result<Self, Diagnostic> {
        let bytes = within_limit(source.as_ref(), &options.name)?;
        let source = language.definition().source(options.name.clone(), bytes, options.source)?;
        let source = Arc::new(source);
        let parsed = Parsed::try_new(source.clone(), |text| (language.definition().parse)(text));
        let parsed = parsed.map_err(|error| Diagnostic::in_source(error, &source))?;
        Ok(Self { language, parsed: Arc::new(parsed) })
    }

    /// The language that it was parsed as.
    pub fn language(&self) -> Language {
        self.language
    }

    /// The source as it was decoded, which is what a [`Position`](super::Position) points into.
    pub fn text(&self) -> &str {
        self.source().text()
    }

    /// Warnings of likely slips in the text, such as a Markdown fence. This takes next to no time.
    pub fn slips(&self) -> Vec<Diagnostic> {
        self.parsed().slips().into_iter().map(|slip| self.diagnostic(slip)).collect()
    }

    /// What `esolc check` reports: the [slips](Self::slips), and then any proof that the program
    /// never halts or must fault. There is an error if it is too large to compile.
    ///
    /// ```
    /// use esolc::{Language, Program};
    ///
    /// let findings = Program::parse(Language::Underload, "(:^):^")?.check();
    /// assert_eq!(findings[0].message(), "the program never halts: its state repeats");
    /// # Ok::<(), esolc::Diagnostic>(())
    /// ```
    pub fn check(&self) -> Vec<Diagnostic> {
        let proof = self.plan_as(Role::Guest, Level::O2, None).map_or_else(Some, |own| own.proof());
        self.slips().into_iter().chain(proof).collect()
    }

    /// The same as [`check`](Self::check), for a run that starts with the pushed quotes of these
    /// options. Their input and limits play no part.
    ///
    /// # Errors
    /// A pushed quote is not valid, or the language has no stack.
    ///
    /// ```
    /// use esolc::{Language, Program, RunOptions};
    ///
    /// let program = Program::parse(Language::Underload, ":^")?;
    /// assert_eq!(program.check()[0].message(), "the stack must underflow");
    /// assert_eq!(program.check_with(&RunOptions::new().push("S"))?, []);
    /// let findings = program.check_with(&RunOptions::new().push(":^"))?;
    /// assert_eq!(findings[0].message(), "the program never halts: its state repeats");
    /// # Ok::<(), esolc::Diagnostic>(())
    /// ```
    pub fn check_with(&self, options: &RunOptions) -> Result<Vec<Diagnostic>, Diagnostic> {
        Ok(match options.pushed.is_empty() && !options.shared.input_once {
            true => self.check(),
            false => self.slips().into_iter().chain(self.proof_with(options)?).collect(),
        })
    }

    pub(crate) fn proof_with(
        &self,
        options: &RunOptions,
    ) -> Result<Option<Diagnostic>, Diagnostic> {
        Ok(self.given(options)?.parsed().proof().map(|proof| self.diagnostic(proof)))
    }

    pub(crate) fn check_pushes(&self, options: &RunOptions) -> Result<(), Diagnostic> {
        Ok(options.pushes_for(self.parsed()).map(drop)?)
    }

    /// The program that starts with the pushed quotes of these options.
    pub(crate) fn given(&self, options: &RunOptions) -> Result<Self, Diagnostic> {
        let pushed = options.pushes_for(self.parsed())?;
        if pushed.is_empty() {
            return Ok(self.clone());
        }
        let source = self.parsed.borrow_owner().clone();
        let parsed = Parsed::new(source, |source| self.parsed().with_pushes(source, &pushed));
        Ok(Self { language: self.language, parsed: Arc::new(parsed) })
    }

    /// Warnings of the cells and sub-programs that can never run, as with `--unreachable`. That covers
    /// only Clockwise and Bueue: for the others, see what a [`profile`](Self::profile) never ran.
    pub fn unreachable(&self) -> Vec<Diagnostic> {
        self.find_unreachable().unwrap_or_default()
    }

    /// The same, or else a note on why there can be none.
    pub(crate) fn find_unreachable(&self) -> Result<Vec<Diagnostic>, String> {
        let parts = self.parsed().unreachable().ok_or_else(|| {
            let advice = match self.parsed().places() {
                Some(_) => "; `esolc profile` shows what never ran in one run",
                None => ", which rewrites itself",
            };
            let name = self.source().name();
            format!("note: --unreachable covers only Clockwise and Bueue, and not {name}{advice}")
        })?;
        Ok(parts.into_iter().map(|part| self.diagnostic(part)).collect())
    }

    /// Draws a Clockwise grid with its paths, as `esolc render` does.
    ///
    /// # Errors
    /// The program is in another language, or has too many cells for a picture.
    ///
    /// ```
    /// use esolc::{Language, Program};
    ///
    /// assert!(Program::parse(Language::Clockwise, " R\nRR")?.render_svg()?.contains("<svg"));
    /// # Ok::<(), esolc::Diagnostic>(())
    /// ```
    pub fn render_svg(&self) -> Result<String, Diagnostic> {
        self.require(Language::Clockwise, "is drawn as an SVG")?;
        clockwise::svg::draw(self.source()).map_err(|error| self.diagnostic(error))
    }

    pub(super) fn parsed(&self) -> &dyn language::Program {
        &**self.parsed.borrow_dependent()
    }

    pub(super) fn source(&self) -> &Source {
        self.parsed.borrow_owner()
    }

    pub(super) fn diagnostic(&self, finding: Finding) -> Diagnostic {
        Diagnostic::in_source(finding, self.parsed.borrow_owner())
    }

    pub(super) fn require(&self, language: Language, ability: &str) -> Result<(), Diagnostic> {
        if self.language == language {
            return Ok(());
        }
        let message = format!("only {language} {ability}, and this is {}", self.language);
        Err(Diagnostic::usage(message))
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Program")
            .field("language", &self.language)
            .field("name", &self.source().name())
            .finish_non_exhaustive()
    }
}
