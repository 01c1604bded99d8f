//! Checks a program's executables, and the proofs about it, against the reference interpreter.
//! The property tests and the fuzzer both use this.

use std::fmt;
use std::fs::File;
use std::hash::BuildHasher;
use std::process::Command;
use std::sync::LazyLock;

use rustc_hash::FxBuildHasher;

use super::runners::{Runner, find_runners, without_wine_noise};
use crate::backend::{Emitter, Role, Target, Unit};
use crate::contract::options::{Options, Push};
use crate::contract::stop::Stop;
use crate::diagnostic::Diagnostic;
use crate::driver::budget::{Budget, WHOLE_SHARE};
use crate::driver::compile::{Emit, compile};
use crate::driver::language::{Code, Language, Level, Plan, Program, Purpose, Then};
use crate::driver::machine::Interrupt;
use crate::driver::options::RunOptions;
use crate::driver::run;
use crate::driver::world::{Input, World};
use crate::host::ScratchFile;
use crate::source::Source;

/// One program in so many is also tried on another target, since emulators are slow to start.
const FOREIGN_SHARE: u64 = 3;
/// Names the one other target on which to try every program instead.
const FOREIGN_VARIABLE: &str = "ESOLC_TEST_TARGET";

pub(crate) static RUNNERS: LazyLock<Vec<Runner>> = LazyLock::new(|| {
    let halt = Plan::new(Then::Halt, None);
    find_runners(|name| {
        compile(&halt, Level::O0.settings(&name.parse().unwrap(), Role::Guest), Emit::Executable)
            .is_ok()
    })
});

#[derive(Clone, Copy, Debug)]
pub(crate) struct Trial<'a> {
    pub(crate) input: &'a [u8],
    pub(crate) options: Options<'static>,
    pub(crate) pushed: &'a [Push<'a>],
    /// The most steps for the interpreter.
    pub(crate) steps: u64,
    /// The budget at `-O2`. A small one makes the executable resume from an arbitrary state.
    pub(crate) fuel: u64,
    /// Scales the other budgets. A small one leaves code to be shared, or to the runtime.
    pub(crate) share: u32,
}

impl Trial<'_> {
    pub(crate) const DEFAULT: Self = Self {
        input: &[],
        options: Options { max_output: 300, ..Options::DEFAULT },
        pushed: &[],
        steps: 100_000,
        fuel: 1000,
        share: WHOLE_SHARE,
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Halted,
    Stopped(Stop),
    StillRunning,
}

/// The program must have its pushes already.
pub(crate) fn interpret(program: &dyn Program, trial: &Trial) -> (Vec<u8>, Ending) {
    let options = RunOptions::of(trial.options).max_steps(trial.steps);
    let (input, meter) = (Input::of(trial.input), options.meter(program));
    let mut world = World { input, meter, sink: Vec::new() };
    let ending = match run::to_end(&mut *program.machine(Purpose::Run, &options), &mut world) {
        Ok(()) => Ending::Halted,
        Err(Interrupt::Stop(stop)) => Ending::Stopped(stop),
        Err(Interrupt::StepLimit(_) | Interrupt::WorkLimit { .. }) => Ending::StillRunning,
        Err(other) => panic!("the interpreter failed: {other:?}"),
    };
    (world.sink, ending)
}

/// A program that is only `esolc_main`.
pub(crate) struct Main<F>(pub(crate) F);

impl<F> fmt::Display for Main<F> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "main")
    }
}

impl<F: Fn(&mut Emitter) + Sync> Code for Main<F> {
    fn lower(&self, unit: &mut Unit, _: &[u8]) -> Result<(), Diagnostic> {
        unit.define_main(&self.0)
    }
}

/// Builds and runs an executable, and returns its output, its standard error and its exit code.
pub(crate) fn execute(
    plan: &Plan,
    level: Level,
    runner: Option<&Runner>,
    &Trial { input, options, pushed, .. }: &Trial,
) -> (Vec<u8>, String, Option<i32>) {
    let target =
        runner.map_or_else(|| Target::host().unwrap(), |runner| runner.target.parse().unwrap());
    let executable =
        compile(plan, level.settings(&target, Role::Command), Emit::Executable).unwrap();
    let executable = match runner {
        Some(runner) if runner.is_wine() => ScratchFile::on_disk(&executable, ".exe"),
        _ => ScratchFile::new(&executable),
    };
    let input_length = input.len();
    let (executable, input) = (executable.unwrap(), ScratchFile::new(input).unwrap());
    let ran = runner
        .map_or_else(|| Command::new(executable.path()), |runner| runner.command(executable.path()))
        .args([
            format!("--max-output={}", options.max_output),
            format!("--max-memory={}", options.max_memory),
        ])
        .args(options.input_once.then_some("--input-once"))
        .args(pushed.iter().flat_map(|push| match *push {
            Push::Text(text) => ["--push", str::from_utf8(text).unwrap()],
            Push::Numeral(text) => ["--push-numeral", str::from_utf8(text).unwrap()],
        }))
        // Each level gets another of the kernels, and each program another pairing.
        .env(
            "ESOLC_CPU",
            ["", "avx2", "baseline"]
                [(level as usize + options.max_output as usize % 3 + input_length) % 3],
        )
        .stdin(File::open(input.path()).unwrap())
        .output()
        .unwrap();
    (ran.stdout, without_wine_noise(ran.stderr), ran.status.code())
}

/// Panics if a warning says something that the interpreter's ending contradicts.
fn check_proof(message: &str, ending: Ending) {
    let is_possible = match ending {
        Ending::Halted => false,
        Ending::Stopped(Stop::LeftGrid { .. }) => !message.contains("never halts"),
        Ending::Stopped(Stop::Underflow { .. }) => message.contains("must underflow"),
        Ending::Stopped(Stop::UnknownCommand { .. }) => message.contains("unknown command"),
        Ending::Stopped(_) | Ending::StillRunning => true,
    };
    assert!(is_possible, "the compiler warned that {message}, but the run ended as {ending:?}");
}

/// Panics on any disagreement. Returns how the interpreter's run ended, unless the text is invalid.
pub(crate) fn check(language: &Language, text: &str, trial: &Trial) -> Option<Ending> {
    let source = Source::new("trial", text);
    let program = (language.parse)(&source).ok()?;
    let given = (!trial.pushed.is_empty()).then(|| program.with_pushes(&source, trial.pushed));
    let (mut output, mut ending) = interpret(given.as_deref().unwrap_or(&*program), trial);
    // Compiled ropes take less memory than the interpreter's, so they would get further.
    if program.syntax_of_pushes().is_some()
        && matches!(ending, Ending::Stopped(Stop::MemoryLimit(_)))
    {
        ending = Ending::StillRunning;
    }
    let mut options = trial.options;
    let stop = match ending {
        Ending::Halted => Some(None),
        Ending::Stopped(stop) => Some(Some(stop)),
        // The executables are stopped by the last byte that the interpreter got to.
        Ending::StillRunning => output.pop().map(|_| {
            options.max_output = output.len() as u64;
            Some(Stop::OutputLimit(options.max_output))
        }),
    };
    let levels = [Level::O0, Level::O1, Level::O2];
    let choice = FxBuildHasher.hash_one(text) >> 8;
    let foreign = (choice.is_multiple_of(FOREIGN_SHARE) && !RUNNERS.is_empty()).then(|| {
        (levels[(choice >> 8) as usize % 3], RUNNERS.get((choice >> 16) as usize % RUNNERS.len()))
    });
    let chosen = std::env::var(FOREIGN_VARIABLE).ok().map(|name| {
        let runner = RUNNERS.iter().find(|runner| runner.target == name);
        (levels[(choice >> 8) as usize % 3], Some(runner.expect("that target can be run")))
    });
    let foreign = chosen.or(foreign);
    for (level, runner) in levels.map(|level| (level, None)).into_iter().chain(foreign) {
        // Pushes are tried as the samples of a build, as other than its samples, and with no samples.
        let samples =
            match (choice >> 24).wrapping_add(level as u64 + u64::from(runner.is_some())) % 4 {
                0 => &[][..],
                1 => trial.pushed.get(1..).unwrap_or_default(),
                _ => trial.pushed,
            };
        let sampled = (!samples.is_empty()).then(|| program.with_pushes(&source, samples));
        let plan = sampled
            .as_ref()
            .unwrap_or(&program)
            .plan_with(level, &Budget::new(trial.fuel, trial.share))
            .unwrap();
        plan.proof
            .iter()
            .filter(|_| trial.pushed.is_empty() && !trial.options.input_once)
            .for_each(|proof| check_proof(&proof.message, ending));
        let Some(stop) = stop else {
            compile(&plan, level.settings(&Target::host().unwrap(), Role::Guest), Emit::Object)
                .unwrap();
            continue;
        };
        let (printed, message, exit_code) =
            execute(&plan, level, runner, &Trial { options, ..*trial });
        assert_eq!(
            message,
            stop.map_or(String::new(), |stop| format!("error: {stop}\n")),
            "at {level:?} on {runner:?}"
        );
        assert_eq!(
            exit_code,
            Some(stop.map_or(0, Stop::exit_code).into()),
            "at {level:?} on {runner:?}"
        );
        let same =
            printed.iter().zip(&output).take_while(|(first, second)| first == second).count();
        assert!(
            printed == output,
            "at {level:?} on {runner:?}, the output differs from byte {same} of {}",
            output.len()
        );
    }
    Some(ending)
}
