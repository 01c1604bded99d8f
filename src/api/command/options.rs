//! Options as a command line has them, which every executable takes too.

use std::ffi::OsString;

use crate::api::{Count, Diagnostic, Language, ParseOptions, Program, RunOptions};
use crate::contract::options::{NOT_A_COUNT, ONLY_CLUE, Options, Push, parse_count};

/// Reads the value of an option exactly as an executable does.
pub(crate) mod values {
    use crate::api::Count;
    use crate::contract::options::{self, NOT_A_COUNT, NOT_A_SIZE, NOT_A_TIME};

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

    /// A count of which more than 64 bits could never be reached.
    pub(crate) fn steps(text: &str) -> Result<u64, String> {
        count(text).map(|count| count.to_u64().unwrap_or(u64::MAX))
    }
}

impl ParseOptions {
    /// Refuses an option that would have no effect on the language.
    pub(crate) fn check_for(&self, language: Language) -> Result<(), Diagnostic> {
        let used = language.definition().source_options;
        match self.source.words().find(|&word| !used.words().any(|own| own == word)) {
            Some(word) => {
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
}

impl PushFlag {
    pub(crate) fn name(self) -> &'static str {
        if self == Self::Text { "push" } else { "push-numeral" }
    }
}

/// Bottom first.
#[derive(Clone)]
pub(crate) struct Pushes(pub(crate) Vec<(PushFlag, OsString)>);

impl Pushes {
    pub(super) fn checked(&self, program: &Program) -> Result<Vec<Push<'_>>, Diagnostic> {
        let pushes = self.0.iter().map(|(flag, value)| {
            let push = match flag {
                PushFlag::Text => Push::Text(value.as_encoded_bytes()),
                PushFlag::Numeral => Push::Numeral(value.as_encoded_bytes()),
            };
            program.check_push(push, &format!("`--{}`", flag.name())).map(|()| push)
        });
        pushes.collect()
    }

    pub(crate) fn run_options(&self) -> Result<RunOptions, Diagnostic> {
        self.0.iter().try_fold(RunOptions::new(), |options, (flag, value)| match flag {
            PushFlag::Text => Ok(options.push(value.as_encoded_bytes())),
            PushFlag::Numeral => {
                Ok(options.push_numeral(value.to_string_lossy().parse::<Count>()?))
            }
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
            _ => return Ok(()),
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
        let pushes = self.pushes.0.iter();
        let pushes =
            pushes.flat_map(|(flag, value)| [format!("--{}", flag.name()).into(), value.clone()]);
        words.into_iter().map(OsString::from).chain(pushes).collect()
    }
}
