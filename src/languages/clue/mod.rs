//! Clue, by Keymaker: a string of bits that is its own memory.
//!
//! A program rewrites itself, so there is nothing to lower. Its executable is the string as data,
//! and a call to the engine in the runtime.

pub(crate) mod decide;
mod interpret;
pub(crate) mod picture;
pub(crate) mod plot;
pub(crate) mod search;
#[cfg(test)]
mod tests;

use std::fmt;

use crate::backend::{Import, Unit};
use crate::clue_engine::{Engine, Full};
use crate::contract::gate::Gate;
use crate::contract::stop::{Position, Quoted};
use crate::diagnostic::Diagnostic;
use crate::driver::budget::Budget;
use crate::driver::census::{Entry, Kept, Question};
use crate::driver::evaluate::{Outcome, evaluate};
use crate::driver::language::{Code, Language, Level, Plan, Program, Purpose, Takes};
use crate::driver::machine::Spot;
use crate::driver::options::RunOptions;
use crate::driver::repeat::Evaluable;
use crate::driver::show::AnyMachine;
use crate::driver::verdict::{Verdict, VerdictKind};
use crate::numbers::natural::Natural;
use crate::source::{Source, SourceOptions};
use interpret::Interpreter;
use picture::{Picture, Rows, Scale};

const ENGINE: Import = Import::new("esolc_clue", 3);

pub(crate) static LANGUAGE: Language = Language {
    name: "clue",
    extensions: &["cue", "clue"],
    parse: |source| Ok(Box::new(parse(source)?)),
    generate: None,
    takes: Takes::Cycles,
    step_option: Some("--cycles"),
    skips_shebang: true,
    source_options: SourceOptions { gate: Some(Gate::NAND), ..SourceOptions::NONE },
    view: &[include_str!("page/view.js")],
};

#[derive(Clone, Debug)]
pub(crate) struct Bits {
    string: Vec<bool>,
    gate: Gate,
}

pub(crate) fn parse(source: &Source) -> Result<Bits, Diagnostic> {
    let symbols = source.text().char_indices().filter(|(_, symbol)| !symbol.is_whitespace());
    let bits = symbols.map(|(offset, symbol)| match symbol {
        '0' | '1' => Ok(symbol == '1'),
        _ => Err(source.markdown_fence().unwrap_or_else(|| {
            Diagnostic::error(format!("{} is not a bit", Quoted(symbol)))
                .code("bad-character")
                .at(source.character_span(offset))
                .help("a Clue program has only `0`, `1` and white space")
        })),
    });
    Ok(Bits {
        string: bits.collect::<Result<_, _>>()?,
        gate: source.options.gate.unwrap_or(Gate::NAND),
    })
}

impl Bits {
    pub(crate) fn engine(&self, max_memory: u64) -> Result<Engine, Full> {
        Engine::new(&self.packed(), self.string.len(), 0, self.gate, max_memory)
    }

    /// The picture of so many cycles, at a pixel a bit if that fits.
    pub(crate) fn png(&self, cycles: u64) -> Result<Vec<u8>, Diagnostic> {
        let (rows, mut png) = (Rows::of_run(self, cycles)?, Vec::new());
        let written = Picture::new(rows, Scale { enlarge: 1, shrink: 1 }).write_png(&mut png);
        written.map(|()| png).map_err(|error| Diagnostic::error(error.to_string()))
    }

    /// As the engine takes them: the first bit is the lowest of the first word.
    fn packed(&self) -> Vec<u64> {
        self.string
            .chunks(64)
            .map(|bits| bits.iter().rfold(0, |word, &bit| word << 1 | u64::from(bit)))
            .collect()
    }
}

impl Program for Bits {
    fn illustration(&self) -> Option<(&'static str, Vec<u8>)> {
        const CYCLES: u64 = 640;
        Some(("png", self.png(CYCLES).ok()?))
    }

    fn machine(&self, purpose: Purpose, options: &RunOptions) -> AnyMachine<'_> {
        Box::new(match purpose {
            Purpose::Run => Interpreter::new(self, options),
            Purpose::Trace | Purpose::Debug => Interpreter::silent(self),
        })
    }

    /// That of printing the string some hundreds of times.
    fn excused_work(&self) -> u64 {
        16 * self.string.len() as u64
    }

    fn verdict(&self, options: &RunOptions) -> Verdict<Natural> {
        let engine = self.engine(options.shared.max_memory);
        decide::follow(engine, self.gate, &options.max_steps, true).verdict
    }

    fn examine(&self, question: &Question, _: &mut Kept) -> Option<Entry> {
        let proves = question.wanted != Some(VerdictKind::Halts);
        let fate =
            decide::follow(self.engine(question.max_memory), self.gate, &question.steps, proves);
        Some(search::entry(fate, question.max_memory))
            .filter(|own| question.wants(own.verdict.kind()) || own.cut_short.is_some())
    }

    fn spot_at(&self, source: &Source, at: Position) -> Option<Spot> {
        let (before, rest) = source.text().split_at(source.span(at).start);
        let index = before.matches(['0', '1']).count() as Spot;
        rest.starts_with(['0', '1']).then(|| interpret::start_on_tape(0, self.string.len()) + index)
    }

    /// What a run prints depends on its options, so the run at compile time only yields a proof.
    fn plan_with(&self, level: Level, budget: &Budget) -> Result<Plan<'_>, Diagnostic> {
        let evaluation = (level == Level::O2).then(|| evaluate(Interpreter::silent(self), budget));
        let proof = evaluation.and_then(|evaluation| match evaluation.outcome {
            Outcome::Repeats { period, .. } => Some(evaluation.machine.endless_warning(period)),
            _ => None,
        });
        Ok(Plan::run(self.clone(), proof))
    }
}

impl Code for Bits {
    fn lower(&self, unit: &mut Unit, _: &[u8]) -> Result<(), Diagnostic> {
        unit.define_main(|e| {
            let (words, length) = (e.table(&self.packed()), e.int(self.string.len() as i64));
            let gate = e.int(self.gate.0.into());
            e.exit_through(ENGINE, &[words, length, gate]);
        })
    }
}

impl fmt::Display for Bits {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let bits: String = self.string.iter().map(|&bit| if bit { '1' } else { '0' }).collect();
        write!(f, "run the engine on \"{bits}\"")?;
        if self.gate != Gate::NAND {
            write!(f, " with the gate {:04b}", self.gate.0)?;
        }
        writeln!(f)
    }
}
