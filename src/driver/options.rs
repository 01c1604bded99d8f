//! What a run is given, in the library and on every command line.

use std::ffi::OsString;

use super::language::{Program, Takes};
use super::meter::Meter;
use crate::contract::options::{
    self, Extras, LEAST_MEMORY, MOST_PUSHED_BYTES, ONLY_ONCE, ONLY_QUOTES, Options, Push, Request,
    TOO_MUCH_PUSHED,
};
use crate::diagnostic::{Diagnostic, abbreviate};
use crate::numbers::natural::{self, Natural};
use crate::source::MOST_SOURCE_MEBIBYTES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pushed {
    Text,
    Numeral,
    /// Its text is empty until that is read.
    Stdin,
}

/// The input and the limits of a run.
///
/// The limits start at 100 million steps, 16 MiB of output and 256 MiB of memory, so a run always
/// ends. `u64::MAX` lifts one. There is no limit on time, since the library reads no clock.
///
/// ```
/// use esolc::{Language, Program, RunOptions};
///
/// let options = RunOptions::new().push("ab").push_numeral(3);
/// assert_eq!(Program::parse(Language::Underload, "^S")?.run(&options)?.output(), b"ababab");
/// # Ok::<(), esolc::Diagnostic>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct RunOptions {
    /// Those that every executable has too, and the words that they were read from, if any.
    pub(crate) shared: Options<'static>,
    pub(crate) words: &'static [OsString],
    /// Bottom first.
    pub(crate) pushed: Vec<(Pushed, Vec<u8>)>,
    /// If there is none, a verdict must hold for any input, and a run has an empty one.
    pub(crate) input: Option<Vec<u8>>,
    pub(crate) max_steps: Natural,
    /// That of `shared`, which can only be borrowed from words.
    pub(crate) last_cycle: Option<Natural>,
    /// Whether a run has the steps of a trace, which in Clementine are only the rewrites.
    pub(crate) counts_as_trace: bool,
}

impl RunOptions {
    /// No input, no pushed quotes, and the limits above.
    pub fn new() -> Self {
        Self::of(Options::DEFAULT).max_steps(100_000_000).max_output(16 << 20).max_memory(256 << 20)
    }

    /// All that a Clockwise program can read. The other languages read nothing.
    pub fn input(self, bytes: impl Into<Vec<u8>>) -> Self {
        Self { input: Some(bytes.into()), ..self }
    }

    /// As `--input-once`: a Clockwise program halts when it needs a bit past the end of its input, which
    /// then does not start over.
    pub fn input_once(mut self, is_once: bool) -> Self {
        self.shared.input_once = is_once;
        self
    }

    /// As `--push`: an Underload or Clementine program starts with this quote on its stack, above
    /// those that were pushed before.
    pub fn push(mut self, text: impl Into<Vec<u8>>) -> Self {
        self.pushed.push((Pushed::Text, text.into()));
        self
    }

    /// As `--summary`: a Clue program prints only its last state.
    pub fn summary(mut self, is_summary: bool) -> Self {
        self.shared.summary = is_summary;
        self
    }

    /// The most steps. A step is a cell, a digit, a cycle or a command. A run whose steps do far more
    /// work than so many usually do ends at [`Limit::Work`](crate::Limit::Work), so this bounds its time.
    pub fn max_steps(self, max_steps: u64) -> Self {
        Self { max_steps: Natural::new(&[max_steps]), ..self }
    }

    /// The most bytes to print. A run that would print more ends with exactly so many.
    pub fn max_output(mut self, bytes: u64) -> Self {
        self.shared.max_output = bytes;
        self
    }

    /// The most bytes that the machine's state may take, counted as `--max-memory` counts them. A
    /// limit under 64 KiB counts as that much. Spare room in its arrays may take as much again.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.shared.max_memory = bytes.max(LEAST_MEMORY);
        self
    }

    /// With no limit on steps.
    pub(crate) fn of(shared: Options<'static>) -> Self {
        let (words, pushed, input) = Default::default();
        let max_steps = Natural::new(&[u64::MAX]);
        let last_cycle = shared.cycles.map(Natural::from);
        Self { shared, words, pushed, input, max_steps, last_cycle, counts_as_trace: false }
    }

    /// Reads a command line as an executable does whose language takes these.
    pub(crate) fn parse(words: &'static [OsString], takes: Takes) -> Result<Self, Diagnostic> {
        let mut pushed = Vec::new();
        let mut push = |push| {
            pushed.push(match push {
                Some(Push::Text(text)) => (Pushed::Text, text.to_vec()),
                Some(Push::Numeral(digits)) => (Pushed::Numeral, digits.to_vec()),
                None if pushed.contains(&(Pushed::Stdin, Vec::new())) => return Err(ONLY_ONCE),
                None => (Pushed::Stdin, Vec::new()),
            });
            Ok(())
        };
        let extras = match takes {
            Takes::Nothing => Extras::None,
            Takes::Input => Extras::Input,
            Takes::Pushes => Extras::Pushes(&mut push),
            Takes::Cycles => Extras::CYCLES,
        };
        let mistake = match options::parse(words.iter().map(|word| word.as_encoded_bytes()), extras)
        {
            Ok(Request::Run(shared)) => match shared.mistake() {
                None => {
                    return Ok(Self { words, pushed, counts_as_trace: true, ..Self::of(shared) });
                }
                Some(mistake) => mistake,
            },
            Ok(Request::Help) => options::Mistake(b"--help", "is no run option"),
            Err(mistake) => mistake,
        };
        Err(Diagnostic::usage(mistake.to_string()))
    }

    pub(crate) fn pushed_stdin(&self) -> Option<&Vec<u8>> {
        self.pushed.iter().find(|own| own.0 == Pushed::Stdin).map(|own| &own.1)
    }

    pub(crate) fn input_bytes(&self) -> &[u8] {
        self.input.as_deref().unwrap_or_default()
    }

    /// The meter for a run of a program that has its pushes.
    pub(crate) fn meter(&self, program: &dyn Program) -> Meter {
        let Options { max_output, max_memory, .. } = self.shared;
        let mut meter = Meter::new(natural::saturated(&self.max_steps), max_output, max_memory);
        meter.excused = program.excused_work();
        meter
    }

    /// The pushed quotes, if they are right for the program.
    pub(crate) fn pushes_for(&self, program: &dyn Program) -> Result<Vec<Push<'_>>, Diagnostic> {
        self.sized_pushes(program).map(|own| Ok(own?.0)).collect()
    }

    /// The most text that they can come to.
    pub(crate) fn pushed_bytes(&self, program: &dyn Program) -> Result<u64, Diagnostic> {
        self.sized_pushes(program).map(|own| Ok(own?.1)).sum()
    }

    fn sized_pushes(
        &self,
        program: &dyn Program,
    ) -> impl Iterator<Item = Result<(Push<'_>, u64), Diagnostic>> {
        // Tokens have 32-bit offsets.
        let mut room = MOST_SOURCE_MEBIBYTES << 20;
        self.pushed.iter().map(move |(kind, text)| {
            let name = ["--push", "--push-numeral", "--push-stdin"][*kind as usize];
            let subject = if self.words.is_empty() { "a push" } else { &format!("`{name}`") };
            let syntax = program.syntax_of_pushes();
            let syntax =
                syntax.ok_or_else(|| Diagnostic::usage(format!("{subject} {ONLY_QUOTES}")))?;
            let push =
                if *kind == Pushed::Numeral { Push::Numeral(text) } else { Push::Text(text) };
            let size = match (kind, options::parse_count(text)) {
                (Pushed::Stdin, _) if text.len() > MOST_PUSHED_BYTES => {
                    return Err(Diagnostic::usage(format!("{subject} {TOO_MUCH_PUSHED}")));
                }
                (Pushed::Stdin, _) => 0,
                // This is the most text that one digit becomes.
                (Pushed::Numeral, Some(count)) if count.is_exact() => {
                    let digits = (count.whole.len() + count.fraction.len()) as u64 + count.zeros;
                    digits * if syntax.is_clementine { 1000 } else { 16 }
                }
                _ => 2 + text.len() as u64,
            };
            room = room.checked_sub(size).ok_or_else(|| {
                Diagnostic::usage(format!("the pushed quotes pass {MOST_SOURCE_MEBIBYTES} MiB"))
            })?;
            syntax.check(push).map(|()| (push, size.max(text.len() as u64))).map_err(|problem| {
                let shown = if *kind == Pushed::Stdin { name.to_owned() } else { abbreviate(text) };
                Diagnostic::usage(format!("`{}` {problem}", shown.escape_debug())).code("bad-push")
            })
        })
    }
}

impl Default for RunOptions {
    fn default() -> Self {
        Self::new()
    }
}
