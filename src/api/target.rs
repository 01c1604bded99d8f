//! The machines that can be compiled for.

use std::fmt;
use std::str::FromStr;

use super::Diagnostic;
use crate::backend::{self, Linking};
use crate::diagnostic::Diagnostic as Finding;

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
        self.0.has_runtime()
    }

    /// The runtime's object file, as `--emit runtime` writes it. An [`Emit::Object`](super::Emit::Object) is linked with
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

    /// Whether an executable is linked by the system's `cc`, as for FreeBSD.
    pub fn needs_cc(&self) -> bool {
        self.0.linking() == Some(Linking::Cc)
    }

    /// What the name of an executable ends in: `.exe`, `.wasm`, `.html`, or nothing.
    pub fn executable_suffix(&self) -> &'static str {
        self.0.executable_suffix()
    }
}

/// What the command line says of a target, which may depend on the user's environment.
#[cfg(feature = "cli")]
impl Target {
    /// As `native`, but over libc if the environment asks for that.
    pub(crate) fn host() -> Result<Self, Diagnostic> {
        Ok(Self(backend::Target::host()?))
    }

    pub(crate) fn description(&self) -> &'static str {
        self.0.description()
    }

    /// Whether its executables are run by another program, and not by the system.
    pub(crate) fn needs_host(&self) -> bool {
        self.0.needs_host()
    }

    /// Says what is missing for an executable, before any is tried.
    pub(crate) fn check_ready(&self) -> Result<(), Diagnostic> {
        self.runtime()?;
        let linker = self.needs_cc().then(|| backend::cc_command(&self.0, backend::Role::Command));
        Ok(linker.transpose().map(drop)?)
    }

    /// "ready", or what is missing for an executable.
    pub(crate) fn readiness(&self) -> String {
        match backend::cc_command(&self.0, backend::Role::Command) {
            _ if !self.has_runtime() => {
                format!("to enable: {}", self.0.enabling_command().unwrap_or_default())
            }
            _ if !self.needs_cc() => "ready".to_owned(),
            Ok(words) => format!("ready, and links with {}", words[0]),
            Err(_) => "needs a C compiler for it, named by CC".to_owned(),
        }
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
