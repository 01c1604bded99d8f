use std::io::{self, IsTerminal};

use clap::Args;
use serde_json::json;

use super::choices;
use super::failure::{Failure, Outcome};
use super::input::InputArguments;
use super::program_arguments::Loaded;
use super::programs::Programs;
use super::report::{say, warn};
use super::run_options::{self, Pushes};
use super::verdicts;
use crate::api::{Count, Diagnostic, Program, RunOptions, Severity, Takes};
use crate::host::{Origin, output_file, streams};

const VERDICT_MEMORY: u64 = 256 << 20;

/// Report errors and warnings, without building
#[derive(Args)]
#[command(after_help = "Examples:
  esolc check *.cw
  esolc check --deny-warnings demos
  esolc check --json hello.cw
  esolc check --verdict --lang bueue -e 3133847
  esolc check gcd.ul --push-numeral 12 --push-numeral 18
  esolc check --verdict parity.cw --input words.txt
  esolc check --unreachable --lang bueue -e 27")]
pub(super) struct Arguments {
    #[command(flatten)]
    programs: Programs,
    /// Exit with 1 if there is a warning
    #[arg(long)]
    deny_warnings: bool,
    /// Print each finding as a line of JSON on standard output, for editors
    #[arg(long)]
    json: bool,
    /// Print each program's verdict: halts, faults, repeats, endless or undecided
    #[arg(long, conflicts_with = "unreachable")]
    verdict: bool,
    /// How far to follow a run for its verdict
    #[arg(long, value_name = "N", value_parser = choices::count, default_value = "1e7", requires = "verdict")]
    steps: Count,
    /// Clockwise, Bueue: also warn of cells and sub-programs that can never run
    #[arg(long)]
    unreachable: bool,
    #[command(flatten)]
    input: InputArguments,
    #[command(flatten)]
    pushes: Pushes,
}

type Findings = Result<Vec<Diagnostic>, Diagnostic>;

impl Arguments {
    pub(super) fn execute(mut self) -> Outcome {
        let found = self.programs.find();
        let origins: Vec<_> = found.iter().map(|own| own.0.clone()).collect();
        let mut options = self.pushes.parse(Takes::Pushes, &origins)?;
        let is_stdin_free = options.pushed_stdin().is_none()
            && !origins.iter().any(|own| matches!(own, Origin::Stdin));
        if self.verdict && self.input.input_once && is_stdin_free && !io::stdin().is_terminal() {
            self.input.input.get_or_insert("-".into());
        }
        run_options::check_stdin(&options, self.input.origin().as_slice())?;
        run_options::read_stdin(&mut options)?;
        self.input.read_into(&mut options, VERDICT_MEMORY, "the 256 MiB that a verdict may use")?;
        let options = options.max_steps_as_count(self.steps.clone()).max_memory(VERDICT_MEMORY);
        if self.verdict {
            streams::end_with_the_reader();
        }
        let mut exit_codes = Vec::new();
        for (origin, chosen) in found {
            let name = origin.name();
            let loaded =
                chosen.and_then(|chosen| Loaded::new(origin, chosen, self.programs.options));
            let findings = match loaded.and_then(|own| own.parse_quietly()) {
                Ok(program) if self.verdict => {
                    let slips = program.slips();
                    exit_codes.extend((self.deny_warnings && !slips.is_empty()).then_some(1));
                    warn(slips);
                    Self::judge(&name, &program, &options, self.json)?
                }
                program => program.and_then(|program| self.check(&program, &options)),
            };
            for finding in findings.unwrap_or_else(|error| vec![error]) {
                let is_error = finding.severity() == Severity::Error;
                match self.json {
                    true => output_file::print(format!("{}\n", as_json(&name, &finding)))?,
                    false => say(&(finding.render_ansi() + if is_error { "" } else { "\n" })),
                }
                exit_codes.extend((is_error || self.deny_warnings).then(|| finding.exit_code()));
            }
        }
        // A file that is wrong counts for more than one whose language is unknown.
        exit_codes.into_iter().min().map_or(Ok(()), |code| Err(Failure::already_reported(code)))
    }

    /// Prints the verdict, as one line.
    fn judge(
        name: &str,
        program: &Program,
        options: &RunOptions,
        as_json: bool,
    ) -> Outcome<Findings> {
        let line = match program.verdict(options) {
            Ok(verdict) if as_json => verdicts::as_json("file", name, &verdict).to_string(),
            Ok(verdict) => format!("{name}: {verdict}"),
            Err(error) => return Ok(Err(error)),
        };
        output_file::print(line + "\n")?;
        Ok(Ok(Vec::new()))
    }

    fn check(&self, program: &Program, options: &RunOptions) -> Findings {
        let mut findings = program.check_with(options)?;
        if self.unreachable && findings.iter().all(|own| own.severity() == Severity::Warning) {
            program.find_unreachable().map_or_else(|note| say(&note), |own| findings.extend(own));
        }
        Ok(findings)
    }
}

fn as_json(file: &str, finding: &Diagnostic) -> serde_json::Value {
    let (start, end) = finding.range().map(|range| (range.start, range.end)).unzip();
    json!({
        "file": file,
        "severity": finding.severity().to_string(),
        "message": finding.message(),
        "line": start.map(|at| at.line()),
        "column": start.map(|at| at.column()),
        "end_line": end.map(|at| at.line()),
        "end_column": end.map(|at| at.column()),
        "notes": finding.notes().collect::<Vec<_>>(),
        "code": finding.code(),
    })
}
