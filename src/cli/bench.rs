use std::time::Instant;

use clap::Args;
use serde_json::json;

use super::failure::Outcome;
use super::program_arguments::{LevelChoice, ProgramArguments};
use super::run_options::{self, RunArguments};
use crate::api::{Benchmark, Language, Level};
use crate::host::output_file;

/// Time the executable against the interpreter, once they agree on the output
///
/// A program that runs for more than about a second is cut short, and the report says how. Without
/// --input, a program that reads is given 1 MiB of random ASCII text.
#[derive(Args)]
#[command(after_help = "Examples:
  esolc bench rot.cw --input book.txt
  esolc bench ones.bueue -O1 --max-output 100M --json")]
pub(super) struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    optimisation: LevelChoice,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: RunArguments,
}

struct Report {
    file: String,
    language: Language,
    level: Level,
    /// The name of the input, if any was read.
    input: Option<String>,
    measured: Benchmark,
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let (loaded, mut options) = self.options.load(self.program)?;
        let given = &self.options.input;
        run_options::check_stdin(&options, given.origin().as_slice())?;
        run_options::read_stdin(&mut options)?;
        let (most, level) = (options.shared.max_memory, self.optimisation.level);
        given.read_into(&mut options, most, "--max-memory")?;
        let start = Instant::now();
        let measured = loaded.parse()?.bench(level, options, start)?;
        let input = measured.reads_input.then(|| match &given.input {
            Some(path) => path.display().to_string(),
            None => "1 MiB of random ASCII text".to_owned(),
        });
        let report = Report {
            file: loaded.origin.name(),
            language: loaded.language,
            level,
            input,
            measured,
        };
        Ok(output_file::print(
            if self.json { report.into_json() } else { report.into_text() } + "\n",
        )?)
    }
}

impl Report {
    fn into_json(self) -> String {
        let measured = self.measured;
        let observed = &measured.timings.observed;
        let seconds = |side: usize| measured.timings.times.map(|times| times[side].as_secs_f64());
        json!({
            "file": self.file,
            "language": self.language.name(),
            "level": self.level as u8,
            "input": self.input,
            "bound": measured.bound,
            "fault": measured.fault,
            "output_bytes": observed.bytes,
            "exit_code": observed.exit_code,
            "build_seconds": measured.build_time.as_secs_f64(),
            "executable_bytes": measured.executable_bytes,
            "executable_seconds": seconds(0),
            "interpreter_seconds": seconds(1),
            "speedup": seconds(1).zip(seconds(0)).map(|(slow, fast)| slow / fast),
        })
        .to_string()
    }

    fn into_text(self) -> String {
        let measured = self.measured;
        let observed = &measured.timings.observed;
        let ending =
            observed.exit_code.map_or(String::new(), |code| format!(" and exit code {code}"));
        let mut rows = vec![("program", format!("{} at -O{}", self.file, self.level as u8))];
        rows.extend(self.input.map(|name| ("input", name)));
        rows.extend(measured.bound.map(|bound| ("bound", bound)));
        rows.push(("output", format!("both agree on {} bytes{ending}", observed.bytes)));
        rows.extend(measured.fault.map(|fault| ("fault", fault)));
        if measured.lacks_quotes {
            let advice = "if that is its input, give it with --push or --push-numeral";
            rows.push(("help", advice.to_owned()));
        }
        if let Some([compiled, interpreted]) = measured.timings.times {
            rows.push(("interpreter", format!("{interpreted:.2?}")));
            rows.push(("executable", format!("{compiled:.2?}")));
            rows.push(("speed-up", format!("{:.1}x", interpreted.div_duration_f64(compiled))));
        }
        rows.push(("build time", format!("{:.2?}", measured.build_time)));
        rows.push(("size", format!("{} bytes", measured.executable_bytes)));
        let lines = rows.iter().map(|(label, value)| format!("{label:12} {value}"));
        lines.collect::<Vec<_>>().join("\n")
    }
}
