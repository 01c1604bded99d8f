//! Options as a command line has them, which every executable takes too.

use std::ffi::OsString;

use crate::api::{Count, Diagnostic, Language, ParseOptions, Program, RunOptions};
use crate::contract::options::{
    MOST_PUSHED_BYTES, NOT_A_COUNT, ONLY_CLUE, ONLY_ONCE, Options, Push, TOO_MUCH_PUSHED,
    parse_count,
};
use crate::host::Origin;

/// Reads the value of an option exactly as an executable does.
pub(crate) mod values {
    use crate::api::Count;
    use crate::contract::options::{self, NOT_A_COUNT, NOT_A_SIZE, NOT_A_TIME, NOT_SAMPLES};
    use crate::contract::quotes::NOT_A_NUMERAL;

    pub(crate) fn size(text: &str) -> Result<u64, String> {
        options::parse_size(text.as_bytes()).ok_or_else(|| format!("that {NOT_A_SIZE}"))
    }

    pub(crate) fn memory(text: &str) -> Result<u64, String> {
        options::parse_memory(text.as_bytes()).ok_or_else(|| format!("that {NOT_A_SIZE}"))
    }

    pub(crate) fn milliseconds(text: &str) -> Result<u64, String> {
        options::parse_milliseconds(text.as_bytes()).ok_or_else(|| format!("that {NOT_A_TIME}"))
    }

    pub(crate) fn count(text: &str) -> Result<Count, String> {
        let count = options::parse_count(text.as_bytes());
        count.map(|count| Count(count.into())).ok_or_else(|| format!("that {NOT_A_COUNT}"))
    }

    pub(crate) fn samples(text: &str) -> Result<u32, String> {
        options::parse_samples(text.as_bytes()).ok_or_else(|| format!("that {NOT_SAMPLES}"))
    }

    /// A count of which more than 64 bits could never be reached.
    pub(crate) fn steps(text: &str) -> Result<u64, String> {
        let count = count(text).map_err(|_| format!("that {NOT_A_NUMERAL}"))?;
        Ok(count.to_u64().unwrap_or(u64::MAX))
    }
}

impl ParseOptions {
    /// Refuses an option that would have no effect on the language.
    pub(crate) fn check_for(&self, language: Language) -> Result<(), Diagnostic> {
        let used = self.source.among(language.definition().source_options);
        match self.source.words().find(|word| !used.words().any(|own| own == *word)) {
            Some(word) => {
                let word = word.split('=').next().unwrap_or_default();
                Err(Diagnostic::usage(format!("`{word}` is not for {language} programs")))
            }
            None => Ok(()),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum PushFlag {
    Text,
    Numeral,
    Stdin,
}

impl PushFlag {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Text => "push",
            Self::Numeral => "push-numeral",
            Self::Stdin => "push-stdin",
        }
    }
}

#[derive(Clone)]
pub(crate) struct Pushes {
    /// Bottom first.
    given: Vec<(PushFlag, OsString)>,
    /// The quote of `--push-stdin`. It is empty until that is read.
    pub(super) stdin: Vec<u8>,
}

impl Pushes {
    pub(crate) fn new(given: Vec<(PushFlag, OsString)>) -> Self {
        Self { given, stdin: Vec::new() }
    }

    pub(super) fn has_stdin(&self) -> bool {
        self.given.iter().any(|own| own.0 == PushFlag::Stdin)
    }

    /// Refuses `--push-stdin` if anything else would read standard input too.
    pub(crate) fn check_stdin(&self, origins: &[Origin]) -> Result<(), Diagnostic> {
        let problem = match self.given.iter().filter(|own| own.0 == PushFlag::Stdin).count() {
            2.. => ONLY_ONCE,
            1 if origins.iter().any(|origin| matches!(origin, Origin::Stdin)) => {
                "needs standard input to itself, so no file can be `-`"
            }
            _ => return Ok(()),
        };
        Err(Diagnostic::usage(format!("`--push-stdin` {problem}")))
    }

    /// Reads the quote of `--push-stdin`, if that was given.
    pub(crate) fn read_stdin(&mut self) -> Result<(), Diagnostic> {
        if self.has_stdin() {
            self.stdin = Origin::Stdin.read_start(MOST_PUSHED_BYTES as u64 + 1)?;
        }
        Ok(())
    }

    pub(super) fn checked(&self, program: &Program) -> Result<Vec<Push<'_>>, Diagnostic> {
        let pushes = self.given.iter().map(|(flag, value)| {
            let (push, name) = match flag {
                PushFlag::Text => (Push::Text(value.as_encoded_bytes()), None),
                PushFlag::Numeral => (Push::Numeral(value.as_encoded_bytes()), None),
                PushFlag::Stdin if self.stdin.len() > MOST_PUSHED_BYTES => {
                    return Err(Diagnostic::usage(format!("`--push-stdin` {TOO_MUCH_PUSHED}")));
                }
                PushFlag::Stdin => (Push::Text(&self.stdin), Some("--push-stdin")),
            };
            program.check_push(push, &format!("`--{}`", flag.name()), name).map(|()| push)
        });
        pushes.collect()
    }

    pub(crate) fn run_options(&self) -> Result<RunOptions, Diagnostic> {
        self.given.iter().try_fold(RunOptions::new(), |options, (flag, value)| match flag {
            PushFlag::Text => Ok(options.push(value.as_encoded_bytes())),
            PushFlag::Numeral => {
                Ok(options.push_numeral(value.to_string_lossy().parse::<Count>()?))
            }
            PushFlag::Stdin => Ok(options.push(&self.stdin[..])),
        })
    }
}

/// The options of a run on a process's own streams.
#[derive(Clone)]
pub(crate) struct ProcessOptions {
    pub(crate) max_output: Option<u64>,
    pub(crate) max_memory: u64,
    pub(crate) timeout_ms: Option<u64>,
    pub(crate) pushes: Pushes,
    /// As it was written, with `--cycles` or else bare.
    pub(crate) cycles: Option<String>,
    pub(crate) is_cycles_bare: bool,
    pub(crate) summary: bool,
    pub(crate) samples: Option<u32>,
}

impl ProcessOptions {
    /// Refuses the options that are not for the language.
    pub(crate) fn check_for(&self, language: Language) -> Result<(), Diagnostic> {
        let language = language.definition();
        let message = match &self.cycles {
            Some(word) if self.is_cycles_bare && !language.counts_cycles => {
                let advice = match language.reads_input {
                    true => "its input is standard input",
                    false => "it takes only options",
                };
                return Err(Diagnostic::usage(format!("unexpected argument `{word}`"))
                    .help(format!("one program runs at a time, and {advice}")));
            }
            Some(word) if values::count(word).is_err() => format!("`{word}` {NOT_A_COUNT}"),
            _ if self.summary && !language.counts_cycles => format!("`--summary` {ONLY_CLUE}"),
            Some(_) if !language.counts_cycles => format!("`--cycles` {ONLY_CLUE}"),
            _ if self.samples.is_some() && !language.counts_cycles => {
                format!("`--samples` {ONLY_CLUE}")
            }
            _ => match self.with(&[]).mistake() {
                Some(mistake) => mistake.to_string(),
                None => return Ok(()),
            },
        };
        Err(Diagnostic::usage(message))
    }

    /// As an interpreter takes them.
    pub(super) fn with<'a>(&'a self, pushed: &'a [Push<'a>]) -> Options<'a> {
        Options {
            max_output: self.max_output.unwrap_or(u64::MAX),
            max_memory: self.max_memory,
            timeout_ms: self.timeout_ms.unwrap_or(u64::MAX),
            cycles: self.cycles.as_ref().and_then(|text| parse_count(text.as_bytes())),
            summary: self.summary,
            samples: self.samples,
            pushed,
        }
    }

    /// As another process takes them.
    pub(super) fn words(&self) -> Vec<OsString> {
        let seconds = |time: u64| format!("--timeout={}.{:03}", time / 1000, time % 1000);
        let mut words = vec![format!("--max-memory={}", self.max_memory)];
        words.extend(self.max_output.map(|bytes| format!("--max-output={bytes}")));
        words.extend(self.timeout_ms.map(seconds));
        words.extend(self.cycles.as_ref().map(|count| format!("--cycles={count}")));
        words.extend(self.summary.then(|| "--summary".to_owned()));
        words.extend(self.samples.map(|count| format!("--samples={count}")));
        let pushes = self.pushes.given.iter().flat_map(|(flag, value)| {
            let value = (*flag != PushFlag::Stdin).then(|| value.clone());
            std::iter::once(format!("--{}", flag.name()).into()).chain(value)
        });
        words.into_iter().map(OsString::from).chain(pushes).collect()
    }
}
