//! Bueue: an integer's Collatz sequence, run digit by digit on a queue of bits.
//!
//! `expand` cuts the first terms into blocks at their jumps. `effect` works out what each block
//! does to the queue as a whole, `passes` keep only the cases that can occur, and `lower` emits
//! those. `decide` finds verdicts, with the proofs of `closure`, and `search` is their census.

mod closure;
mod decide;
mod effect;
mod expand;
mod generate;
mod interpret;
mod ir;
mod lower;
mod parse;
mod passes;
mod places;
mod plot;
mod proofs;
pub(crate) mod search;
#[cfg(test)]
mod tests;

use crate::contract::checked::mark;
use crate::contract::stop::Position;
use crate::diagnostic::Diagnostic;
use crate::driver::budget::Budget;
use crate::driver::census::{Entry, Kept, Question};
use crate::driver::evaluate::{Outcome, evaluate};
use crate::driver::language::{Language, Level, Plan, Program, Purpose, Takes, Then};
use crate::driver::machine::Spot;
use crate::driver::options::RunOptions;
use crate::driver::show::AnyMachine;
use crate::driver::tally::Places;
use crate::driver::verdict::Verdict;
use crate::numbers::natural::Natural;
use crate::source::{Source, SourceOptions};
use interpret::Interpreter;
use parse::Integer;
use search::Searcher;

pub(crate) static LANGUAGE: Language = Language {
    name: "bueue",
    extensions: &["bueue"],
    parse: |source| Ok(Box::new(parse::parse(source)?)),
    generate: Some(generate::generate),
    takes: Takes::Nothing,
    step_option: None,
    skips_shebang: true,
    source_options: SourceOptions::NONE,
    view: &[include_str!("page/view.js")],
};

impl Program for Integer<'_> {
    fn unreachable(&self) -> Option<Vec<Diagnostic>> {
        let budget = Budget::default();
        let evaluation = evaluate(Interpreter::new(self), &budget);
        let machine = &evaluation.machine;
        let is_stuck = match evaluation.outcome {
            Outcome::Repeats { .. } => true,
            Outcome::Unfinished => proofs::endless_loop(machine, &budget).is_some(),
            Outcome::Halted | Outcome::Faulted(_) => false,
        };
        Some(Vec::from_iter(is_stuck.then(|| proofs::later_terms_warning(machine))))
    }

    fn places(&self) -> Option<&dyn Places> {
        Some(self)
    }

    fn machine(&self, _: Purpose, _: &RunOptions) -> AnyMachine<'_> {
        Box::new(Interpreter::new(self))
    }

    /// That of working out some hundreds of terms.
    fn excused_work(&self) -> u64 {
        256 * self.first_term.digits().len() as u64
    }

    fn verdict(&self, options: &RunOptions) -> Verdict<Natural> {
        let meter = options.meter(self);
        let limits = decide::Limits { steps: meter.max_steps, memory: meter.max_memory };
        let decision = decide::Decider::new(limits).decide(self.first_term.digits());
        search::with_output(decision.verdict, self).into()
    }

    fn examine(&self, question: &Question, kept: &mut Kept) -> Option<Entry> {
        if !kept.as_ref().is_some_and(|own| own.is::<Searcher>()) {
            *kept = Some(Box::new(Searcher::of(question)));
        }
        kept.as_mut()?.downcast_mut::<Searcher>()?.examine_large(self)
    }

    fn spot_at(&self, source: &Source, at: Position) -> Option<Spot> {
        self.digit_at(source.span(at).start).map(|digit| interpret::spot(0, digit))
    }

    fn spot_of_term(&self, term: u32) -> Option<Spot> {
        Some(interpret::spot(term.checked_sub(1)? as usize, 0))
    }

    fn plan_with(&self, level: Level, budget: &Budget) -> Result<Plan<'_>, Diagnostic> {
        let start = Interpreter::new(self);
        let optimised_from =
            |machine: &Interpreter| passes::optimise(expand::expand(machine, true, budget), budget);
        match level {
            Level::O0 => Ok(Plan::run(expand::expand(&start, false, budget), None)),
            Level::O1 => Ok(Plan::run(optimised_from(&start), None)),
            Level::O2 => evaluate(start, budget).into_plan(self.source, |machine| {
                let proof = proofs::endless_loop(&machine, budget)
                    .map(|digits| machine.stuck_warning(digits));
                if proofs::idles(&machine, budget) {
                    mark!(run_is_proved_to_idle);
                    return Ok(Plan::new(Then::Repeat(Vec::new()), proof));
                }
                Ok(Plan::run(optimised_from(&machine), proof))
            }),
        }
    }
}
