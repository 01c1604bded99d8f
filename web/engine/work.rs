//! What the user has typed and chosen, in the library's terms.

use esolc::{Count, Diagnostic, ParseOptions, Program, RunOptions};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(tag = "kind", content = "text", rename_all = "camelCase")]
enum Push {
    Quote(String),
    Numeral(String),
}

#[derive(Deserialize)]
pub struct Limits {
    /// There may be none.
    pub steps: Option<u64>,
    pub seconds: Option<u64>,
    output: u64,
    memory: u64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Work {
    language: String,
    name: String,
    text: String,
    is_lenient: bool,
    gate: String,
    input: String,
    reads_once: bool,
    pushes: Vec<Push>,
    cycle: String,
    lists_cycles: bool,
    pub limits: Limits,
}

impl Work {
    pub fn program(&self) -> Result<Program, Diagnostic> {
        let language: esolc::Language = self.language.parse()?;
        let name = format!("{}.{}", self.name, language.extension());
        let options =
            ParseOptions::new().name(name).lenient(self.is_lenient).gate(self.gate.parse()?);
        Program::parse_with(language, &self.text, &options)
    }

    pub fn cycle(&self) -> Result<Count, Diagnostic> {
        self.cycle.parse()
    }

    /// Everything but the limit on steps, which is only for a plain run.
    /// With those of Clue, which make a run print what the page's Run does.
    pub fn options_with_cycle(&self) -> Result<RunOptions, Diagnostic> {
        Ok(match self.language == "clue" {
            true => self.run_options()?.cycles(self.cycle()?).summary(!self.lists_cycles),
            false => self.run_options()?,
        })
    }

    pub fn run_options(&self) -> Result<RunOptions, Diagnostic> {
        let options = RunOptions::new()
            .input(self.input.as_str())
            .input_once(self.reads_once && self.language == "clockwise")
            .max_steps(u64::MAX)
            .max_output(self.limits.output)
            .max_memory(self.limits.memory);
        self.pushes.iter().try_fold(options, |options, push| match push {
            Push::Quote(text) => Ok(options.push(text.as_str())),
            Push::Numeral(value) => Ok(options.push_numeral(value.parse::<Count>()?)),
        })
    }
}
