//! Compiling a program for a target.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::{Diagnostic, Program};
use crate::backend::{self, Linking, Role, Settings};
use crate::diagnostic::Diagnostic as Finding;
use crate::driver::budget::Budget;
use crate::driver::compile::{self, compile};
use crate::driver::language::{self, Then};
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
pub struct Target(backend::Target);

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

/// How much to optimise. Every level gives the same output and exit code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Direct lowering.
    O0,
    /// Every optimisation that does not run the program at compile time.
    O1,
    /// The program is also run at compile time, within a fixed budget.
    #[default]
    O2,
}

/// What [`Program::compile`] makes. The three listings are UTF-8 text for people, whose form may
/// change in any release.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Emit {
    /// A standalone executable. For `wasm` that is a WASI command, and for `web` a page that runs one.
    #[default]
    Executable,
    /// An object file, without the runtime.
    Object,
    /// A listing of machine instructions.
    Assembly,
    /// A listing of Cranelift IR.
    Clif,
    /// A listing of the language's own IR, after its passes.
    Ir,
}

/// What to compile to. By default that is an executable for this machine, at [`Level::O2`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct CompileOptions {
    pub(crate) target: Option<backend::Target>,
    pub(crate) level: language::Level,
    pub(crate) emit: compile::Emit,
    pub(crate) debug: bool,
}

impl CompileOptions {
    /// The defaults.
    pub fn new() -> Self {
        let (level, emit) = (language::Level::Evaluated, compile::Emit::Exe);
        Self { target: None, level, emit, debug: false }
    }

    /// The machine to compile for.
    pub fn target(self, target: Target) -> Self {
        Self { target: Some(target.0), ..self }
    }

    /// How much to optimise.
    pub fn level(self, level: Level) -> Self {
        let level = match level {
            Level::O0 => language::Level::Direct,
            Level::O1 => language::Level::Optimised,
            Level::O2 => language::Level::Evaluated,
        };
        Self { level, ..self }
    }

    /// What to make.
    pub fn emit(self, emit: Emit) -> Self {
        let emit = match emit {
            Emit::Executable => compile::Emit::Exe,
            Emit::Object => compile::Emit::Obj,
            Emit::Assembly => compile::Emit::Asm,
            Emit::Clif => compile::Emit::Clif,
            Emit::Ir => compile::Emit::Ir,
        };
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
        self.compile_as(Role::Guest, options, self.source().name().as_ref(), drop)
    }

    /// `planned` gets what was proved, before the long part begins.
    pub(crate) fn compile_as(
        &self,
        role: Role,
        &CompileOptions { ref target, level, emit, debug }: &CompileOptions,
        source_path: &Path,
        planned: impl FnOnce(Option<Diagnostic>),
    ) -> Result<Vec<u8>, Diagnostic> {
        let plan_at = |level| {
            let mut budget = Budget::default();
            budget.keeps_places = debug;
            self.parsed().plan_with(level, &budget)
        };
        let product = || {
            let target = target.clone().map_or_else(backend::Target::native, Ok)?;
            let mut plan = plan_at(level)?;
            planned(plan.proof.take().map(|proof| self.diagnostic(proof)));
            // A program that was run to its end at compile time would leave no line to stop on.
            if debug && !matches!(plan.then, Then::Run(_)) {
                plan = plan_at(language::Level::Optimised)?;
            }
            let debug_source = debug.then_some(source_path);
            let bytes =
                compile(&plan, Settings { debug_source, ..level.settings(&target, role) }, emit)?;
            Ok(match emit {
                compile::Emit::Exe => self.executable_for(&target, bytes, Preset::default()),
                _ => bytes,
            })
        };
        product().map_err(|error| self.diagnostic(error))
    }

    /// What was linked, or for `web` the page that holds it.
    pub(crate) fn executable_for(
        &self,
        target: &backend::Target,
        linked: Vec<u8>,
        preset: Preset,
    ) -> Vec<u8> {
        match target.is_page() {
            true => web::page(
                &linked,
                self.language().definition(),
                self.source(),
                self.parsed(),
                preset,
            ),
            false => linked,
        }
    }
}
