use std::ffi::OsStr;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, Args, Command};

use super::failure::Outcome;
use crate::api::{Diagnostic, Target};
use crate::host::output_file;

/// List the machines that executables can be built for
///
/// Each line has a name for --target, the machine, and "ready" or what is missing. A command that
/// enables a target is run in esolc's source folder.
#[derive(Args)]
#[command(after_help = "Examples:
  esolc targets
  esolc build hello.cw --target windows")]
pub(super) struct Arguments {}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let host = Target::host().ok();
        let line = |target: Target| {
            let default = if Some(&target) == host.as_ref() { " (the default)" } else { "" };
            format!("{target:23} {:33} {}{default}\n", target.description(), target.readiness())
        };
        Ok(output_file::print(Target::all().map(line).collect::<String>())?)
    }
}

/// Takes any triple that is right, and offers the usual names to the shell's completion.
#[derive(Clone)]
pub(super) struct TargetParser;

impl TypedValueParser for TargetParser {
    type Value = Target;

    fn parse_ref(
        &self,
        command: &Command,
        argument: Option<&Arg>,
        value: &OsStr,
    ) -> Result<Target, clap::Error> {
        // The message would only repeat clap's own, so the note is shown in its place.
        let parse = |name: &str| {
            name.parse().map_err(|error: Diagnostic| error.notes().collect::<String>())
        };
        parse.parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(Target::all().map(|target| PossibleValue::new(&*target.to_string().leak()))))
    }
}
