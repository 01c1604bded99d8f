//! The command line: one file a subcommand, with only argument parsing and printing. All the
//! work is done by `api`.

mod bench;
mod bench_report;
mod build;
mod check;
mod choices;
mod completions;
mod failure;
mod find;
mod generate;
mod input;
mod man;
mod package;
mod profile;
mod program_arguments;
mod programs;
mod render;
mod report;
mod run;
mod run_json;
mod run_options;
mod search;
mod search_list;
mod setup;
mod targets;
mod test;
#[cfg(test)]
mod tests;
mod trace;
mod translate;
mod verdicts;

use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Parser, Subcommand};

use crate::api::{Diagnostic, Language};
use crate::host::streams::Stream;
use crate::host::{self, output_file};
use failure::{Failure, Outcome};

const AFTER_HELP: &str = "\
Examples:
  esolc run hello.cw
  esolc build hello.cw -o hello

Exit codes:
  0    Halted, or reached --cycles
  1    An invalid program, a fault, or a file that cannot be read or written
  2    A wrong command line
  124  A run-time limit was reached";

/// Compiles Clockwise, Bueue, Clue, Clementine and Underload to small, fast executables
#[derive(Parser)]
#[command(name = "esolc", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Build(build::Arguments),
    Run(run::Arguments),
    Check(check::Arguments),
    Test(test::Arguments),
    Bench(bench::Arguments),
    Profile(profile::Arguments),
    Trace(trace::Arguments),
    Render(render::Arguments),
    Search(search::Arguments),
    Find(find::Arguments),
    Translate(translate::Arguments),
    Generate(generate::Arguments),
    Package(package::Arguments),
    Targets(targets::Arguments),
    Completions(completions::Arguments),
    Man(man::Arguments),
}

pub(crate) fn main() -> ExitCode {
    host::prepare();
    let outcome = Cli::try_parse().map_or_else(explain, |cli| execute(cli.command));
    outcome.map_or_else(|failure| report::report(failure).into(), |()| ExitCode::SUCCESS)
}

/// Shows the help, the version, or what is wrong with the command line.
fn explain(error: clap::Error) -> Outcome {
    if let (ErrorKind::InvalidSubcommand, Some(ContextValue::String(word))) =
        (error.kind(), error.get(ContextKind::InvalidSubcommand))
        && Language::of_path(word).is_some()
    {
        let file = shlex::try_quote(word).unwrap_or_default();
        return Err(Diagnostic::usage(format!("{word} is a program, not a command"))
            .help(format!("to run it: esolc run {file}"))
            .help(format!("to compile it: esolc build {file}"))
            .into());
    }
    let text = error.render().ansi().to_string();
    if error.use_stderr() {
        return Err(Failure::of_command_line(text.trim_end().to_owned()));
    }
    Ok(output_file::print(Stream::Output.styled(&text))?)
}

fn execute(command: Command) -> Outcome {
    match command {
        Command::Build(arguments) => arguments.execute(),
        Command::Run(arguments) => arguments.execute(),
        Command::Check(arguments) => arguments.execute(),
        Command::Test(arguments) => arguments.execute(),
        Command::Bench(arguments) => arguments.execute(),
        Command::Profile(arguments) => arguments.execute(),
        Command::Trace(arguments) => arguments.execute(),
        Command::Render(arguments) => arguments.execute(),
        Command::Search(arguments) => arguments.execute(),
        Command::Find(arguments) => arguments.execute(),
        Command::Translate(arguments) => arguments.execute(),
        Command::Generate(arguments) => arguments.execute(),
        Command::Package(arguments) => arguments.execute(),
        Command::Targets(arguments) => arguments.execute(),
        Command::Completions(arguments) => arguments.execute(),
        Command::Man(arguments) => arguments.execute(),
    }
}
