//! Compiling a program for a target.

use std::path::Path;

use super::{Diagnostic, Emit, Level, Program, RunOptions, Target};
use crate::backend::{Role, Settings};
use crate::contract::stop::Stop;
use crate::driver::budget::Budget;
use crate::driver::compile::compile;
use crate::driver::language::{Plan, Then};
use crate::driver::machine::Interrupt;
use crate::driver::world::{Input, Silence};
use crate::tools::web;

/// Smaller pushes than the first are always compiled, and larger ones than the second never are.
const MOST_UNTRIED_BYTES: u64 = 4 << 10;
const MOST_SAMPLED_BYTES: u64 = 8 << 20;
/// Those between are, if the interpreter does not end their run within these. That takes a fraction of
/// the time that compiling them would.
const STEPS_PER_SAMPLED_BYTE: u64 = 16;
const MOST_TRIAL_OUTPUT: u64 = 16 << 20;
const MOST_TRIAL_MEMORY: u64 = 64 << 20;

/// What to compile to. By default that is an executable for this machine, at [`Level::O2`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct CompileOptions {
    target: Option<Target>,
    level: Level,
    emit: Emit,
    debug: bool,
    sample: RunOptions,
}

impl CompileOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self {
            target: None,
            level: Level::O2,
            emit: Emit::Executable,
            debug: false,
            sample: RunOptions::new(),
        }
    }

    /// The machine to compile for.
    pub fn target(self, target: Target) -> Self {
        Self { target: Some(target), ..self }
    }

    /// How much to optimise.
    pub fn level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// What to make.
    pub fn emit(self, emit: Emit) -> Self {
        Self { emit, ..self }
    }

    /// As `-g`: adds symbols, and line tables that take the program's
    /// [name](super::ParseOptions::name) for the path of its source.
    pub fn debug(self, debug: bool) -> Self {
        Self { debug, ..self }
    }

    /// As the pushes of `esolc build`: the pushed quotes of a typical run, for which the executable is
    /// then tuned. It must still be given its pushes, and gives the same results on any. A web page
    /// opens with the sample's input, pushes and cycle in its fields.
    ///
    /// ```
    /// use esolc::{CompileOptions, Emit, Language, Program, RunOptions};
    ///
    /// let options = CompileOptions::new().sample(RunOptions::new().push("((ha)S:^):^"));
    /// let listing = Program::parse(Language::Underload, "^")?.compile(&options.emit(Emit::Ir))?;
    /// assert!(String::from_utf8_lossy(&listing).contains("of a pushed quote"));
    /// # Ok::<(), esolc::Diagnostic>(())
    /// ```
    pub fn sample(self, sample: RunOptions) -> Self {
        Self { sample, ..self }
    }
}

impl Default for CompileOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl Program {
    /// Compiles the program, on the calling thread, to the bytes that `esolc build` would write.
    ///
    /// This is the one function that may touch files. For an executable whose target
    /// [needs `cc`](Target::needs_cc), it starts that from the `PATH`, on files in a new folder in
    /// the temporary one, which it then removes. Everything else is made in memory.
    ///
    /// # Errors
    /// There is no [runtime](Target::has_runtime) for an executable, `cc` fails, a sample is not
    /// valid, or the program is too large.
    ///
    /// ```
    /// use esolc::{CompileOptions, Emit, Language, Program};
    ///
    /// let program = Program::parse(Language::Underload, "(Hi)S")?;
    /// let executable = program.compile(&CompileOptions::new())?;
    /// assert!(executable.windows(2).any(|bytes| bytes == b"Hi"));
    ///
    /// let for_arm = CompileOptions::new().target("aarch64".parse()?).emit(Emit::Assembly);
    /// assert!(String::from_utf8(program.compile(&for_arm)?)?.contains("esolc_main:"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn compile(&self, options: &CompileOptions) -> Result<Vec<u8>, Diagnostic> {
        let target = options.target.clone().map_or_else(Target::native, Ok)?;
        let debug_source = options.debug.then_some(self.source().name().as_ref());
        let program = self.sampling(&options.sample)?;
        let build = program.plan_as(Role::Guest, options.level, debug_source)?;
        Build { preset: options.sample.clone(), ..build }.make(&target, options.emit)
    }

    /// The program to plan for runs like this one. It has their pushes unless those are so large that
    /// compiling them would take longer than it saves.
    pub(crate) fn sampling(&self, options: &RunOptions) -> Result<Self, Diagnostic> {
        let bytes = options.pushed_bytes(self.parsed())?;
        let given = if bytes <= MOST_SAMPLED_BYTES { self.given(options)? } else { self.clone() };
        if !(MOST_UNTRIED_BYTES..=MOST_SAMPLED_BYTES).contains(&bytes) {
            return Ok(given);
        }
        let trial = RunOptions::of(options.shared).max_steps(STEPS_PER_SAMPLED_BYTE * bytes);
        let trial = trial
            .max_output(options.shared.max_output.min(MOST_TRIAL_OUTPUT))
            .max_memory(MOST_TRIAL_MEMORY);
        let is_short = match given.run_with(&trial, Input::UNKNOWN, Silence)?.1 {
            Err(Interrupt::Stop(Stop::OutputLimit(most))) => most == options.shared.max_output,
            Err(interrupt) => interrupt.is_fault(),
            Ok(()) => true,
        };
        Ok(if is_short { self.clone() } else { given })
    }

    /// Starts a build that uses every core. `debug_source` is the path that `-g` shows a debugger.
    #[cfg(feature = "cli")]
    pub(crate) fn plan<'a>(
        &'a self,
        level: Level,
        debug_source: Option<&'a Path>,
    ) -> Result<Build<'a>, Diagnostic> {
        self.plan_as(Role::Command, level, debug_source)
    }

    /// Does the part of a build that is the same for every target. `debug_source` is for `-g`.
    pub(super) fn plan_as<'a>(
        &'a self,
        role: Role,
        level: Level,
        debug_source: Option<&'a Path>,
    ) -> Result<Build<'a>, Diagnostic> {
        let plan_at = |level| {
            let mut budget = Budget::default();
            budget.keeps_places = debug_source.is_some();
            self.parsed().plan_with(level, &budget).map_err(|error| self.diagnostic(error))
        };
        let mut plan = plan_at(level)?;
        // A program that was run to its end at compile time would leave no line to stop on.
        if debug_source.is_some() && !matches!(plan.then, Then::Run(_)) {
            plan = Plan { proof: plan.proof, ..plan_at(Level::O1)? };
        }
        let preset = RunOptions::new();
        Ok(Build { program: self, plan, level, role, debug_source, takes_over: false, preset })
    }
}

/// A program that has been planned. Every executable, object and listing is made from one of these.
pub(crate) struct Build<'a> {
    program: &'a Program,
    pub(super) plan: Plan<'a>,
    level: Level,
    role: Role,
    debug_source: Option<&'a Path>,
    /// Whether an executable takes the place of `esolc run`.
    pub(crate) takes_over: bool,
    /// What the fields of a page hold when it opens.
    pub(crate) preset: RunOptions,
}

impl Build<'_> {
    /// What was proved on the way, as a warning.
    pub(crate) fn proof(&self) -> Option<Diagnostic> {
        self.plan.proof.clone().map(|proof| self.program.diagnostic(proof))
    }

    pub(crate) fn make(&self, Target(target): &Target, emit: Emit) -> Result<Vec<u8>, Diagnostic> {
        let &Self { program, role, debug_source, takes_over, ref preset, .. } = self;
        let settings = Settings { debug_source, takes_over, ..self.level.settings(target, role) };
        let bytes =
            compile(&self.plan, settings, emit).map_err(|error| program.diagnostic(error))?;
        if emit != Emit::Executable || !target.is_page() {
            return Ok(bytes);
        }
        let language = program.language().definition();
        Ok(web::page(&bytes, language, program.source(), preset))
    }
}
