//! Checks a program's executables, and the proofs about it, against the reference interpreter.
//! The property tests and the fuzzer both use this.

use super::setup::{Ran, Setup};
use crate::backend::{Role, Target};
use crate::contract::options::{Options, Push};
use crate::contract::stop::Stop;
use crate::driver::budget::{Budget, WHOLE_SHARE};
use crate::driver::compile::{Emit, compile};
use crate::driver::language::{Language, Plan, Program, Purpose};
use crate::driver::machine::Interrupt;
use crate::driver::options::RunOptions;
use crate::driver::run;
use crate::driver::world::{Input, World};
use crate::source::Source;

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
        options: Options { max_output: 10_000, ..Options::DEFAULT },
        pushed: &[],
        steps: 100_000,
        fuel: 1000,
        share: WHOLE_SHARE,
    };

    pub(crate) fn execute(&self, plan: &Plan, setup: Setup) -> Ran {
        let Options { max_output, max_memory, input_once, .. } = self.options;
        let mut arguments =
            vec![format!("--max-output={max_output}"), format!("--max-memory={max_memory}")];
        arguments.extend(input_once.then(|| "--input-once".to_owned()));
        for push in self.pushed {
            let (Push::Text(text) | Push::Numeral(text)) = push;
            let name = if matches!(push, Push::Text(_)) { "--push" } else { "--push-numeral" };
            arguments.extend([name, str::from_utf8(text).unwrap()].map(str::to_owned));
        }
        setup.execute(plan, &arguments, self.input)
    }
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
    check_with(&Setup::all_for(language, text), language, text, trial)
}

pub(crate) fn check_with(
    setups: &[Setup],
    language: &Language,
    text: &str,
    trial: &Trial,
) -> Option<Ending> {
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
    for (index, &setup @ Setup { level, .. }) in setups.iter().enumerate() {
        // Pushes are tried as the samples of a build, as other than its samples, and with no samples.
        let samples = match (text.len() + trial.fuel as usize + index) % 4 {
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
        let ran = Trial { options, ..*trial }.execute(&plan, setup);
        let message = stop.map_or(String::new(), |stop| format!("error: {stop}\n"));
        assert_eq!(ran.message, message, "with {setup:?}");
        assert_eq!(ran.exit_code, Some(stop.map_or(0, Stop::exit_code).into()), "with {setup:?}");
        let same = ran.output.iter().zip(&output).take_while(|(own, other)| own == other).count();
        let length = output.len();
        assert!(
            ran.output == output,
            "with {setup:?}, the output differs from byte {same} of {length}"
        );
    }
    Some(ending)
}
