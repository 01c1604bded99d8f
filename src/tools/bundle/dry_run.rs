//! Runs a demo for a moment on the interpreter, so that a bundle says only what is true of it.

use super::plot::plot;
use crate::contract::options::{Options, Push};
use crate::contract::stop::Stop;
use crate::driver::budget::FUEL;
use crate::driver::language::{Language, Plan, Program, Then};
use crate::driver::machine::{Interrupt, Io};
use crate::source::Source;
use crate::tools::trace::{DEFAULT_STEPS, Recording, Stretch};
use crate::tools::web::Preset;

/// What the index tells people to give a demo that reads, as `echo` would.
pub(super) const INPUT: &str = "some input";
pub(super) const NUMERALS: [&str; 3] = ["12", "8", "3"];
/// The bounds that it suggests for a demo that does not end by itself.
pub(super) const MOST_OUTPUT: usize = 1024;
pub(super) const MOST_CYCLES: u64 = 100;
pub(super) const MOST_SECONDS: u64 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// It halts or faults.
    Soon,
    PrintsOn,
    ComputesOn,
}

pub(crate) struct DryRun {
    pub(super) output: Vec<u8>,
    pub(super) reads_input: bool,
    pub(super) ending: Ending,
    /// How many of `NUMERALS` it needs on its stack.
    pub(super) numerals: usize,
    underflows: bool,
}

/// A demo's replay page, and a picture with its extension.
pub(crate) struct Exhibit {
    pub(super) page: String,
    pub(super) picture: (&'static str, Vec<u8>),
}

impl Exhibit {
    pub(crate) fn of(
        language: &Language,
        source: &Source,
        program: &dyn Program,
        dry_run: &DryRun,
    ) -> Self {
        let pushed = &pushes()[..dry_run.numerals];
        let stretch = Stretch::opening(
            program.tracer(&Options { pushed, ..Options::DEFAULT }),
            DEFAULT_STEPS,
        );
        let recording = Recording::new(stretch, DEFAULT_STEPS, &mut DryRun::new(0));
        let picture =
            program.illustration().unwrap_or_else(|| ("svg", plot(&recording.log).into_bytes()));
        Self { page: recording.into_page(language, source), picture }
    }
}

fn pushes() -> [Push<'static>; NUMERALS.len()] {
    NUMERALS.map(|digits| Push::Numeral(digits.as_bytes()))
}

impl Io for DryRun {
    fn print(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        let room = MOST_OUTPUT - self.output.len();
        self.output.extend(bytes.iter().take(room));
        if bytes.len() > room { Err(Interrupt::Refused) } else { Ok(()) }
    }

    fn input(&mut self, offset: u64) -> Result<Option<u8>, Interrupt> {
        self.reads_input = true;
        Ok(INPUT.bytes().chain([b'\n']).nth(offset as usize))
    }
}

impl DryRun {
    fn new(numerals: usize) -> Self {
        Self {
            output: Vec::new(),
            reads_input: false,
            ending: Ending::Soon,
            numerals,
            underflows: false,
        }
    }

    /// What the fields of its page start with, so that a first click on Run does something.
    pub(crate) fn preset(&self) -> Preset<'static> {
        Preset {
            input: if self.reads_input { INPUT } else { "" },
            numerals: &NUMERALS[..self.numerals],
        }
    }

    /// The run is bounded by steps and not by time, so that bundles are reproducible.
    pub(crate) fn of(language: &Language, program: &dyn Program, plan: &Plan) -> Self {
        let mut tries =
            (0..=NUMERALS.len()).map(|numerals| Self::with(language, program, plan, numerals));
        tries
            .find(|dry_run| !dry_run.underflows)
            .unwrap_or_else(|| Self::with(language, program, plan, 0))
    }

    fn with(language: &Language, program: &dyn Program, plan: &Plan, numerals: usize) -> Self {
        let mut dry_run = Self::new(numerals);
        let pushed = &pushes()[..numerals];
        let (mut machine, mut cost) =
            (program.interpreter(&Options { pushed, ..Options::DEFAULT }), 0);
        while !machine.has_halted() && dry_run.ending == Ending::Soon {
            cost += machine.last_step_cost();
            dry_run.ending = match machine.step(&mut dry_run) {
                Err(Interrupt::Refused) => Ending::PrintsOn,
                Err(fault) => {
                    dry_run.underflows = matches!(fault, Interrupt::Stop(Stop::Underflow { .. }));
                    break;
                }
                Ok(()) if cost > FUEL => Ending::ComputesOn,
                Ok(()) => Ending::Soon,
            };
        }
        // It may yet come to read.
        let is_unknown = dry_run.ending == Ending::ComputesOn && matches!(plan.then, Then::Run(_));
        dry_run.reads_input |= language.reads_input && is_unknown;
        dry_run
    }
}
