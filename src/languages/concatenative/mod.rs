//! Clementine, by Orby, and Underload, by ais523: programs that build quotes on a stack, and run
//! them.
//!
//! The two differ only in their commands, and share everything here. The compiler goes like this:
//!
//! 1. `discover` finds the `shapes` that can run. With `sharing`, equal texts are one shape.
//! 2. `symbolic` runs each on `terms`, and `materialise` ends that as a segment of `ir`.
//! 3. At `-O2`, `profile` and `guesses` say where a segment can go on behind a guard.
//! 4. `functions` gives each a function. In a large program, those that are alike share `templates`.
//! 5. `lower` emits the functions.

mod closure;
mod discover;
mod excerpt;
pub(crate) mod find;
mod functions;
mod generate;
mod guesses;
mod interpret;
mod ir;
mod limits;
mod listing;
mod lower;
mod materialise;
mod numerals;
mod places;
mod profile;
mod proofs;
mod quote;
mod rewrite;
pub(crate) mod search;
mod shapes;
mod sharing;
mod show;
mod symbolic;
mod syntax;
mod templates;
mod terms;
#[cfg(test)]
mod tests;
pub(crate) mod translate;
mod values;

use crate::backend::Import;
use crate::contract::options::Push;
use crate::contract::quotes::Syntax;
use crate::contract::stop::{Position, Stop};
use crate::diagnostic::Diagnostic;
use crate::driver::budget::Budget;
use crate::driver::evaluate::{Outcome, evaluate};
use crate::driver::language::{
    AnyProgram, Language, Level, Plan, Program, Purpose, Start, Takes, Then,
};
use crate::driver::machine::Spot;
use crate::driver::options::RunOptions;
use crate::driver::show::AnyMachine;
use crate::driver::tally::Places;
use crate::driver::verdict::{self, Verdict};
use crate::numbers::natural::Natural;
use crate::source::{Source, SourceOptions};
use discover::discover;
use interpret::Interpreter;
use rewrite::Rewriter;
use syntax::{Dialect, Tokens};

const UNDERLOAD_START: Import = Import::new("esolc_underload_start_known", 0);
const CLEMENTINE_START: Import = Import::new("esolc_clementine_start_known", 2);
const STACK_VIEW: &str = include_str!("page/stack.js");

pub(crate) static CLEMENTINE: Language = Language {
    name: "clementine",
    extensions: &["clm"],
    parse: |source| Ok(Box::new(Tokens::parse(source, Dialect::Clementine)?)),
    generate: None,
    takes: Takes::Pushes,
    step_option: None,
    skips_shebang: true,
    source_options: SourceOptions { is_raw: false, ..SourceOptions::OF_QUOTES },
    view: &[STACK_VIEW, include_str!("page/clementine-view.js")],
};

pub(crate) static UNDERLOAD: Language = Language {
    name: "underload",
    extensions: &["ul"],
    parse: |source| Ok(Box::new(Tokens::parse(source, Dialect::Underload)?)),
    generate: Some(generate::generate),
    takes: Takes::Pushes,
    step_option: None,
    skips_shebang: true,
    source_options: SourceOptions::OF_QUOTES,
    view: &[STACK_VIEW, include_str!("page/underload-view.js")],
};

impl Program for Tokens<'_> {
    fn slips(&self) -> Vec<Diagnostic> {
        self.stray_character().into_iter().collect()
    }

    fn places(&self) -> Option<&dyn Places> {
        Some(self)
    }

    fn machine(&self, purpose: Purpose, options: &RunOptions) -> AnyMachine<'_> {
        let counts_commands = purpose == Purpose::Run && !options.counts_as_trace;
        match self.dialect {
            Dialect::Clementine if !counts_commands => Box::new(Rewriter::new(self, purpose)),
            _ => Box::new(Interpreter::new(self)),
        }
    }

    /// That of pushing every quote twice.
    fn excused_work(&self) -> u64 {
        interpret::MOVE_WORK * self.len() as u64
    }

    fn syntax_of_pushes(&self) -> Option<Syntax> {
        Some(self.syntax)
    }

    fn with_pushes<'a>(&self, source: &'a Source, pushed: &[Push]) -> AnyProgram<'a> {
        Box::new(self.with_pushed(source, pushed))
    }

    fn proof(&self) -> Option<Diagnostic> {
        evaluate(Interpreter::new(self), &Budget::default()).proof(self.source)
    }

    fn verdict(&self, options: &RunOptions) -> Verdict<Natural> {
        let (verdict, machine) = match self.dialect {
            Dialect::Underload => {
                let mut machine = Interpreter::new(self);
                (verdict::follow(&mut machine, options.meter(self), None), machine)
            }
            Dialect::Clementine => {
                let mut rewriter = Rewriter::new(self, Purpose::Debug);
                (verdict::follow(&mut rewriter, options.meter(self), None), rewriter.machine)
            }
        };
        verdict
            .or_endless("recurring-pattern", || proofs::has_recurring_pattern(&machine))
            .or_endless("closed-quotes", || closure::has_closed_set(&machine))
            .into()
    }

    fn spot_at(&self, source: &Source, at: Position) -> Option<Spot> {
        self.at_offset(source.span(at).start).filter(|&own| self.is_step(own)).map(Spot::from)
    }

    fn plan_with(&self, level: Level, budget: &Budget) -> Result<Plan<'_>, Diagnostic> {
        let mut start = Interpreter::new(self);
        start.stack.clear();
        let plan_from = |machine: Interpreter, proof| {
            Ok(Plan::run(discover(self, &machine.stack, &machine.frames, level, budget), proof))
        };
        if level < Level::O2 {
            return plan_from(start, None);
        }
        // Both printings of the stack are then left to the executable, which knows what was pushed.
        let shows_stack = self.source.options.shows_stack;
        start.must_print_stack &= !shows_stack;
        let (mut evaluation, mut proof) = (evaluate(start, budget), None);
        match evaluation.outcome {
            Outcome::Faulted(Stop::Underflow { .. }) => {
                let advice = "if that is its input, run it with --push or --push-numeral";
                proof =
                    evaluation.proof(self.source).map(|warning| warning.coded_help("push", advice));
                evaluation.outcome = Outcome::Unfinished;
            }
            Outcome::Halted if shows_stack => evaluation.outcome = Outcome::Unfinished,
            _ => {}
        }
        let plan = evaluation.into_plan(self.source, |machine| plan_from(machine, proof))?;
        let start = match self.dialect {
            Dialect::Underload => Start(UNDERLOAD_START, Vec::new()),
            Dialect::Clementine => Start(
                CLEMENTINE_START,
                vec![self.syntax.to_word().into(), matches!(plan.then, Then::Halt).into()],
            ),
        };
        Ok(Plan { start, ..plan })
    }
}
