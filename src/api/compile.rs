//! Compiling a program for a target.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::{Diagnostic, Emit, Level, Program};
use crate::backend::{self, Linking, Role, Settings};
use crate::diagnostic::Diagnostic as Finding;
use crate::driver::budget::Budget;
use crate::driver::compile::compile;
use crate::driver::language::{Plan, Then};
use crate::tools::web::{self, Preset};

/// A machine to compile for. It parses from any name that `--target` takes, and displays as the one
/// that `esolc targets` lists. `wasm` and `web` are for WebAssembly.
///
/// ```
/// let target: esolc::Target = "aarch64-unknown-linux-musl".parse()?;
/// assert_eq!(target.to_string(), "aarch64");
/// # Ok::<(), esolc::Diagnostic>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Target(pub(super) backend::Target);

impl Target {
    /// The machine that this code is running on.
    ///
    /// # Errors
    /// esolc cannot compile for it, as in a browser.
    pub fn native() -> Result<Self, Diagnostic> {
        backend::Target::native().map(Self).map_err(Diagnostic::new)
    }

    /// Every machine that has a runtime in some build of esolc.
    pub fn all() -> impl Iterator<Item = Self> {
        backend::Target::all().map(Self)
    }

    /// Whether this build of esolc has the runtime that an executable needs. It does if Rust's
    /// standard library for the target was installed then. Objects and listings need none.
    pub fn has_runtime(&self) -> bool {
        self.0.runtime().is_ok()
    }

    /// The runtime's object file, as `--emit runtime` writes it. An [`Emit::Object`] is linked with
    /// this, which is the same for every program.
    ///
    /// # Errors
    /// This build of esolc [has none](Self::has_runtime) for the target.
    ///
    /// ```
    /// let runtime = esolc::Target::native()?.runtime()?;
    /// assert!(runtime.windows(10).any(|bytes| bytes == b"esolc_main"));
    /// # Ok::<(), esolc::Diagnostic>(())
    /// ```
    pub fn runtime(&self) -> Result<&'static [u8], Diagnostic> {
        Ok(self.0.runtime()?)
    }

    /// Whether an executable is linked by the system's `cc`, as for macOS and FreeBSD.
    pub fn needs_cc(&self) -> bool {
        self.0.linking() == Some(Linking::Cc)
    }

    /// What the name of an executable ends in: `.exe`, `.wasm`, `.html`, or nothing.
    pub fn executable_suffix(&self) -> &'static str {
        self.0.executable_suffix()
    }
}

impl FromStr for Target {
    type Err = Diagnostic;

    fn from_str(name: &str) -> Result<Self, Diagnostic> {
        name.parse().map(Self).map_err(|known: String| {
            let message = format!("there is no target `{}`", name.escape_debug());
            Diagnostic::new(Finding::usage(message).help(known))
        })
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.0.name())
    }
}

impl fmt::Debug for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Target").field(&self.0.name()).finish()
    }
}

/// What to compile to. By default that is an executable for this machine, at [`Level::O2`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct CompileOptions {
    target: Option<Target>,
    level: Level,
    emit: Emit,
    debug: bool,
}

impl CompileOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self { target: None, level: Level::O2, emit: Emit::Executable, debug: false }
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
    /// There is no [runtime](Target::has_runtime) for an executable, `cc` fails, or the program is
    /// too large.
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
        self.plan_as(Role::Guest, options.level, debug_source)?.make(&target, options.emit)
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
        let preset = Preset::default();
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
    pub(super) takes_over: bool,
    /// What the fields of a page hold when it opens.
    pub(super) preset: Preset<'static>,
}

impl Build<'_> {
    /// What was proved on the way, as a warning.
    pub(crate) fn proof(&self) -> Option<Diagnostic> {
        self.plan.proof.clone().map(|proof| self.program.diagnostic(proof))
    }

    pub(crate) fn make(&self, Target(target): &Target, emit: Emit) -> Result<Vec<u8>, Diagnostic> {
        let &Self { program, role, debug_source, takes_over, preset, .. } = self;
        let settings = Settings { debug_source, takes_over, ..self.level.settings(target, role) };
        let bytes =
            compile(&self.plan, settings, emit).map_err(|error| program.diagnostic(error))?;
        if emit != Emit::Executable || !target.is_page() {
            return Ok(bytes);
        }
        let language = program.language().definition();
        Ok(web::page(&bytes, language, program.source(), program.parsed(), preset))
    }
}
