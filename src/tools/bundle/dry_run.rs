//! Runs a demo for a moment on the interpreter, so that a bundle says only what is true of it.

use super::plot::plot;
use crate::contract::options::Push;
use crate::contract::stop::Stop;
use crate::driver::budget::FUEL;
use crate::driver::language::{Language, Plan, Program, Purpose, Takes, Then};
use crate::driver::machine::Interrupt;
use crate::driver::options::RunOptions;
use crate::driver::run;
use crate::driver::world::{Input, World};
use crate::source::Source;
use crate::tools::trace::{DEFAULT_STEPS, Recording};
use crate::tools::web::Preset;

/// What the index tells people to give a demo that reads, as `echo` would, unless the
/// bundle has an input of its own.
pub(super) const INPUT: &str = "some input";
pub(super) const NUMERALS: [&str; 3] = ["12", "8", "3"];
/// The bounds that it suggests for a demo that does not end by itself.
pub(super) const MOST_OUTPUT: usize = 1024;
pub(super) const MOST_STEPS: u64 = 100;
pub(super) const MOST_SECONDS: u64 = 2;
/// Each core has a run of its own.
const MOST_MEMORY: u64 = 64 << 20;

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
    /// It has the input, and whether that is read once.
    pub(super) options: RunOptions,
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
        let recording =
            given(program, source, &dry_run.options, dry_run.numerals, |program, options| {
                Recording::of_opening(program, &options, DEFAULT_STEPS)
            });
        let picture =
            program.illustration().unwrap_or_else(|| ("svg", plot(&recording.log).into_bytes()));
        Self { page: recording.into_page(language, source), picture }
    }
}

/// Calls `run` with the program and the options of a demo that is given so many numerals.
fn given<T>(
    program: &dyn Program,
    source: &Source,
    options: &RunOptions,
    numerals: usize,
    run: impl FnOnce(&dyn Program, RunOptions) -> T,
) -> T {
    let pushes = NUMERALS.map(|digits| Push::Numeral(digits.as_bytes()));
    let with_pushes = (numerals > 0).then(|| program.with_pushes(source, &pushes[..numerals]));
    let options = options.clone().input(input_of(options));
    run(with_pushes.as_deref().unwrap_or(program), options)
}

pub(super) fn input_of(options: &RunOptions) -> Vec<u8> {
    options.input.clone().unwrap_or_else(|| format!("{INPUT}\n").into())
}

impl DryRun {
    pub(super) fn reads_once(&self) -> bool {
        self.reads_input && self.options.shared.input_once
    }

    /// What the fields of its page start with, so that a first click on Run does something.
    pub(crate) fn preset(&self) -> Preset {
        let input = self.options.input.as_deref().unwrap_or(INPUT.as_bytes());
        Preset {
            input: String::from_utf8_lossy(if self.reads_input { input } else { b"" }).into_owned(),
            reads_once: self.reads_once(),
            numerals: &NUMERALS[..self.numerals],
        }
    }

    /// The run is bounded by steps and not by time, so that bundles are reproducible.
    pub(crate) fn of(
        language: &Language,
        source: &Source,
        program: &dyn Program,
        plan: &Plan,
        options: &RunOptions,
    ) -> Self {
        let with = |count| {
            given(program, source, options, count, |own, options| Self::of_run(own, options, count))
        };
        let mut tries = (0..=NUMERALS.len()).map(with);
        let mut dry_run = tries.find(|own| !own.underflows).unwrap_or_else(|| with(0));
        dry_run.options = options.clone();
        // It may yet come to read.
        let is_unknown = dry_run.ending == Ending::ComputesOn && matches!(plan.then, Then::Run(_));
        dry_run.reads_input |= language.takes == Takes::Input && is_unknown;
        dry_run
    }

    fn of_run(program: &dyn Program, options: RunOptions, numerals: usize) -> Self {
        let options =
            options.max_steps(FUEL).max_output(MOST_OUTPUT as u64).max_memory(MOST_MEMORY);
        let (input, meter) = (Input::of(options.input_bytes()), options.meter(program));
        let mut world = World { input, meter, sink: Vec::new() };
        let result = run::to_end(&mut *program.machine(Purpose::Run, &options), &mut world);
        let ending = match &result {
            Err(Interrupt::Stop(Stop::OutputLimit(_))) => Ending::PrintsOn,
            Err(limit) if !limit.is_fault() => Ending::ComputesOn,
            _ => Ending::Soon,
        };
        let underflows = matches!(result, Err(Interrupt::Stop(Stop::Underflow { .. })));
        Self {
            output: world.sink,
            reads_input: world.input.asked > 0,
            options,
            ending,
            numerals,
            underflows,
        }
    }
}
