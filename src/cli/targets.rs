use std::ffi::OsStr;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, Args, Command};

use super::report::Outcome;
use crate::backend::{Linking, Role, Target, cc_command};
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
            let status =
                match (target.runtime(), target.linking(), cc_command(&target, Role::Command)) {
                    (Err(_), ..) => {
                        format!("to enable: {}", target.enabling_command().unwrap_or_default())
                    }
                    (_, Some(Linking::Cc), Some(words)) => {
                        format!("ready, and links with {}", words[0])
                    }
                    (_, Some(Linking::Cc), None) => {
                        "needs a C compiler for it, named by CC".to_owned()
                    }
                    _ => "ready".to_owned(),
                };
            let default = if Some(&target) == host.as_ref() { " (the default)" } else { "" };
            format!("{:23} {:33} {status}{default}\n", target.name(), target.description())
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
        str::parse::<Target>.parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(Target::all().map(|target| PossibleValue::new(&*target.name().leak()))))
    }
}
