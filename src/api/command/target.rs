//! What the command line says of a target, which may depend on the user's environment.

use crate::api::{Diagnostic, Target};
use crate::backend::{self, Role, cc_command};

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

    /// "ready", or what is missing for an executable.
    pub(crate) fn readiness(&self) -> String {
        match cc_command(&self.0, Role::Command) {
            _ if !self.has_runtime() => {
                format!("to enable: {}", self.0.enabling_command().unwrap_or_default())
            }
            _ if !self.needs_cc() => "ready".to_owned(),
            Some(words) => format!("ready, and links with {}", words[0]),
            None => "needs a C compiler for it, named by CC".to_owned(),
        }
    }
}
