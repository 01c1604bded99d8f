//! Runs a demo for a moment on the interpreter, so that a bundle says only what is true of it.

use super::plot::plot;
use crate::contract::stop::Stop;
use crate::driver::budget::FUEL;
use crate::driver::language::{Language, Plan, Program, Purpose, Takes, Then};
use crate::driver::machine::Interrupt;
use crate::driver::options::{Pushed, RunOptions};
use crate::driver::run;
use crate::driver::world::{Input, World};
use crate::numbers::natural::Natural;
use crate::source::Source;
use crate::tools::trace::{DEFAULT_STEPS, Recording};

/// What a demo is given whose author chose no input, with a line end as from `echo`; or no pushes.
pub(super) const INPUT: &str = "some input";
const NUMERALS: [&str; 3] = ["12", "8", "3"];
/// The bounds for a demo that does not end by itself, and has none from its author.
const SHOWN_OUTPUT: usize = 1024;
const MOST_STEPS: u64 = 100;
const MOST_SECONDS: u64 = 2;
/// One that prints more than this is taken not to end.
const MOST_OUTPUT: u64 = 256 << 10;
/// Each core has a run of its own.
const MOST_MEMORY: u64 = 64 << 20;

pub(crate) struct DryRun {
    /// Its start.
    pub(super) output: Vec<u8>,
    /// With whatever it was found to need.
    options: RunOptions,
    /// The options of its command.
    pub(super) words: Vec<String>,
    /// What its command reads, and whether its author chose that.
    pub(super) input: Option<(Vec<u8>, bool)>,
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
        let options = &dry_run.options;
        let recording = given(program, source, options, |own| {
            Recording::of_opening(own, options, DEFAULT_STEPS)
        });
        let picture =
            program.illustration().unwrap_or_else(|| ("svg", plot(&recording.log).into_bytes()));
        Self { page: recording.into_page(language, source), picture }
    }
}

/// Calls `run` with the program that has the pushes of these options.
fn given<T>(
    program: &dyn Program,
    source: &Source,
    options: &RunOptions,
    run: impl FnOnce(&dyn Program) -> T,
) -> T {
    let pushes = options.pushes_for(program).expect("the build has checked them");
    let with_pushes = (!pushes.is_empty()).then(|| program.with_pushes(source, &pushes));
    run(with_pushes.as_deref().unwrap_or(program))
}

/// It is bounded by steps and not by time, so that bundles are reproducible.
fn attempt(program: &dyn Program, options: &RunOptions) -> (World<Vec<u8>>, Result<(), Interrupt>) {
    let most_output = options.shared.max_output.min(MOST_OUTPUT);
    let options = options.clone().max_steps(FUEL).max_output(most_output).max_memory(MOST_MEMORY);
    let (input, meter) = (Input::of(options.input_bytes()), options.meter(program));
    let mut world = World { input, meter, sink: Vec::new() };
    let result = run::to_end(&mut *program.machine(Purpose::Run, &options), &mut world);
    (world, result)
}

impl DryRun {
    pub(crate) fn of(
        language: &Language,
        source: &Source,
        program: &dyn Program,
        plan: &Plan,
        chosen: &RunOptions,
    ) -> Self {
        let with_numerals = |count: usize| {
            let mut options = chosen.clone();
            options.input.get_or_insert_with(|| format!("{INPUT}\n").into());
            options
                .pushed
                .extend(NUMERALS[..count].iter().map(|&own| (Pushed::Numeral, own.into())));
            (given(program, source, &options, |own| attempt(own, &options)), options, count)
        };
        let mut tries =
            (0..=if chosen.pushed.is_empty() { NUMERALS.len() } else { 0 }).map(with_numerals);
        let enough =
            tries.find(|own| !matches!(own.0.1, Err(Interrupt::Stop(Stop::Underflow { .. }))));
        let ((world, result), options, numerals) = enough.unwrap_or_else(|| with_numerals(0));
        let (goes_on, prints_on) =
            (result.is_err_and(|own| !own.is_fault()), world.sink.len() > SHOWN_OUTPUT);
        // One that is still computing may yet come to read.
        let may_read = language.takes == Takes::Input
            && goes_on
            && !prints_on
            && matches!(plan.then, Then::Run(_));
        let reads = world.input.asked > 0 || may_read;

        let mut words: Vec<_> =
            chosen.words.iter().map(|word| word.to_string_lossy().into_owned()).collect();
        words.extend(
            NUMERALS[..numerals].iter().flat_map(|&own| ["--push-numeral".into(), own.into()]),
        );
        let once = "--input-once".to_owned();
        words.extend((reads && chosen.shared.input_once && !words.contains(&once)).then_some(once));
        let limits = chosen.shared;
        if goes_on
            && limits.max_output == u64::MAX
            && limits.timeout_ms == u64::MAX
            && limits.cycles.is_none()
        {
            words.extend(match language.step_option {
                Some(option) => [option.into(), MOST_STEPS.to_string()],
                None if prints_on => ["--max-output".into(), format!("{}K", SHOWN_OUTPUT >> 10)],
                None => ["--timeout".into(), MOST_SECONDS.to_string()],
            });
        }
        let pushed = options.pushed_stdin().map(|text| (text.clone(), true));
        let input = pushed
            .or_else(|| reads.then(|| (options.input_bytes().to_vec(), chosen.input.is_some())));
        Self { output: world.sink.into_iter().take(SHOWN_OUTPUT).collect(), options, words, input }
    }

    /// Whether its run is one that the compiler's proofs speak of.
    pub(super) fn is_as_proved(&self) -> bool {
        self.options.pushed.is_empty() && !(self.input.is_some() && self.options.shared.input_once)
    }

    /// What the fields of its page start with, so that a first click on Run gives the first output.
    pub(crate) fn preset(&self) -> RunOptions {
        let mut preset = self.options.clone();
        preset.input = preset.input.filter(|_| self.input.is_some());
        // A Clue program that needs no bound has halted within so many cycles.
        let halts = !self.words.contains(&"--cycles".to_owned());
        preset.last_cycle = preset.last_cycle.or(halts.then(|| Natural::new(&[FUEL])));
        preset
    }
}
