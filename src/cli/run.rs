use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal};

use clap::Args;

use super::choices;
use super::failure::{Failure, Outcome};
use super::program_arguments::{LevelChoice, ProgramArguments};
use super::report::{say, warn};
use super::run_json;
use super::run_options::{self, RunArguments};
use crate::api::values::ONLY_CLOCKWISE;
use crate::api::{Console, Diagnostic, Emit, Input, Level, Program, RunOptions, Takes, Target};
use crate::host::streams::Channel;
use crate::host::{self, Origin, memory};

/// Compile and run a program, leaving no file
#[derive(Args)]
#[command(after_help = "Examples:
  esolc run hello.cw
  esolc run capitals.cw --input-once < book.txt
  esolc run --lang underload -e '(Hi)S'
  esolc run --json --timeout 1 stranger.ul
  esolc run --lang clue -e 110 --cycles 1e30 --summary")]
pub(super) struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    optimisation: LevelChoice,
    /// Use the plain reference interpreter instead of compiling
    #[arg(long)]
    interpret: bool,
    /// Stop, with exit code 124, rather than take more steps than this. It implies --interpret
    #[arg(long, value_name = "N", value_parser = choices::steps, overrides_with = "max_steps")]
    max_steps: Option<u64>,
    /// Print one object with the output and the ending. --max-output is then 16M by default
    #[arg(long)]
    json: bool,
    /// Do not warn of slips in the program's text
    #[arg(long)]
    quiet: bool,
    #[command(flatten)]
    options: RunArguments,
    /// Clue: the same as --cycles N
    #[arg(value_name = "N", conflicts_with = "cycles", help_heading = "Run options")]
    bare_cycles: Option<OsString>,
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let (loaded, mut options) = self.options.load(self.program, self.bare_cycles)?;
        let program = if self.quiet { loaded.parse_quietly() } else { loaded.parse() };
        let program = program.and_then(|own| own.check_pushes(&options).map(|()| own));
        let program =
            program.inspect_err(|error| _ = self.json.then(|| run_json::refuse(error)))?;
        if self.options.input.input.is_some() && loaded.language.takes() != Takes::Input {
            return Err(Diagnostic::usage(format!("`--input` {ONLY_CLOCKWISE}")).into());
        }
        let input = self.options.input.open()?;
        let compiles = !self.interpret && self.max_steps.is_none();
        // A timeout must cover the wait for a push, and only the run itself has a clock.
        let is_pushed_early = compiles
            && options.pushed_stdin().is_some()
            && (options.shared.timeout_ms == u64::MAX || Origin::Stdin.is_regular_file());
        if is_pushed_early {
            run_options::read_stdin(&mut options)?;
        }
        if self.json {
            let input = if is_pushed_early { Some(options.standard_input()?) } else { input };
            let level = compiles.then_some(self.optimisation.level);
            return run_json::run(&program, level, &options, self.max_steps, input);
        } else if compiles {
            let pushed = options.pushed_stdin().filter(|_| is_pushed_early);
            let level = self.optimisation.level;
            match run_compiled(&program, level, &options, input.as_ref(), pushed)? {
                Ok(0) => return Ok(()),
                Ok(exit_code) => return Err(Failure::already_reported(exit_code)),
                Err(obstacle) => say(&format!("note: using the interpreter: {obstacle}")),
            }
        }
        let console = Console::new(options.shared.timeout_ms);
        if !is_pushed_early {
            run_options::read_stdin(&mut options)?;
        }
        let options = options.max_steps(self.max_steps.unwrap_or(u64::MAX));
        let input = Input::reading(Channel(input)).forgetting(options.shared.input_once);
        memory::begin_run();
        let (_, result) = program.run_with(&options, input, console)?;
        result.map_err(|interrupt| Failure::of_run(interrupt, "--max-steps"))
    }
}

/// Compiles the program for its pushes, and hands the process over to it. Returns only with its exit code,
/// or with the reason why this machine cannot run an executable. `pushed` is standard input, if that has
/// been read.
fn run_compiled(
    program: &Program,
    level: Level,
    options: &RunOptions,
    input: Option<&File>,
    pushed: Option<&Vec<u8>>,
) -> Outcome<Result<u8, Diagnostic>> {
    let target = match Target::host().and_then(|target| target.runtime().map(|_| target)) {
        Ok(target) => target,
        Err(obstacle) => return Ok(Err(obstacle)),
    };
    let sampled = program.sampling(options)?;
    let mut build = sampled.plan(level, None)?;
    // A person wants to know why nothing more appears; a script wants the program's own messages.
    match io::stderr().is_terminal() {
        true if options.pushed.is_empty() && !options.shared.input_once => warn(build.proof()),
        true if level == Level::O2 && options.pushed_stdin().is_none() => {
            warn(program.proof_with(options)?)
        }
        _ => {}
    }
    build.takes_over = true;
    Ok(build.make(&target, Emit::Executable).and_then(|executable| {
        let again = pushed.map(|text| host::unnamed_file(text)).transpose();
        again
            .and_then(|again| host::hand_over(&executable, options.words, again.as_ref().or(input)))
            .map_err(|error| Diagnostic::error(format!("cannot start the executable: {error}")))
    }))
}
