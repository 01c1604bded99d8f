use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};
use serde_json::json;

use super::program_arguments::{LevelChoice, Loaded, ProgramArguments};
use super::report::Outcome;
use super::run_options::RunOptions;
use crate::backend::{Role, Target};
use crate::contract::options::Options;
use crate::contract::stop::Stop;
use crate::diagnostic::Diagnostic;
use crate::driver::compile::{Emit, compile};
use crate::driver::language::{Level, Then};
use crate::host::output_file;
use crate::host::{Origin, ScratchFile};
use crate::tools::bench::{self, Bound, Probe, Timings, WATCH_TIME};

/// Time the executable against the interpreter, once they agree on the output
///
/// A program that runs for more than about a second is cut short, and the report says how.
#[derive(Args)]
#[command(after_help = "Examples:
  esolc bench rot.cw --input book.txt
  esolc bench ones.bueue -O1 --max-output 100M --json")]
pub(super) struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    optimisation: LevelChoice,
    /// The program's input, or - for standard input [default: 1 MiB of random ASCII text]
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    input: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: RunOptions,
}

struct Report {
    probe: Probe,
    /// Whether the program is proved never to end.
    is_endless: bool,
    build_time: Duration,
    size: usize,
    timings: Timings,
}

impl Arguments {
    pub(super) fn execute(mut self) -> Outcome {
        self.options.take_bare_count(&mut self.program);
        let loaded = self.program.load()?;
        let report = self.measure(&loaded)?;
        let text =
            if self.json { self.as_json(&loaded, &report) } else { self.as_text(&loaded, &report) };
        Ok(output_file::print(text + "\n")?)
    }

    fn measure(&self, loaded: &Loaded) -> Outcome<Report> {
        let (options, level) =
            (self.options.for_language(loaded.language)?, self.optimisation.level);
        let input = match &self.input {
            Some(path) => {
                Origin::from_path(path).read_at_most(options.max_memory, "--max-memory")?
            }
            None if loaded.language.reads_input => bench::sample_input(),
            None => Vec::new(),
        };
        let start = Instant::now();
        let program = loaded.parse()?;
        let pushed = self.options.pushes.for_program(program.parsed())?;
        let options = Options { pushed: &pushed, ..options };
        let mut plan = loaded.plan(&program, level)?;
        let executable =
            compile(&plan, level.settings(&Target::host()?, Role::Command), Emit::Exe)?;
        let build_time = start.elapsed();

        if level != Level::Evaluated {
            plan = loaded.plan(&program, Level::Evaluated)?;
        }
        let total_output = matches!(&plan.then, Then::Repeat(block) if block.is_empty())
            .then_some(plan.printed.len() as u64);
        let counts_cycles = loaded.language.counts_cycles;
        let is_endless = matches!(plan.then, Then::Repeat(_));
        let probe = bench::find_bound(
            &mut *program.parsed().interpreter(&options),
            &options,
            &input,
            counts_cycles,
            total_output,
        );
        let mut bounded = self.options.clone();
        // The two would stop at different places, so a timeout only shortens the search for a bound.
        bounded.timeout_ms = None;
        match probe.bound {
            Bound::Output(bytes) => bounded.max_output = Some(bytes),
            Bound::Cycles(cycles) => bounded.cycles = Some(cycles.to_string()),
            Bound::None | Bound::Silent => {}
        }

        let failed = |error| Diagnostic::error(format!("cannot prepare the benchmark: {error}"));
        // The mark keeps the text from being decoded in any other way the second time.
        let mark = if loaded.source.options.is_raw { "" } else { "\u{FEFF}" };
        let source = [mark.as_bytes(), &loaded.source.bytes()].concat();
        let [binary, source, input] =
            [&executable, &source, &input].map(|bytes| ScratchFile::new(bytes).map_err(failed));
        let (binary, source) = (binary?, source?);
        // Without /proc, Linux does not say where this executable is.
        let esolc = std::env::current_exe()
            .or_else(|error| std::env::args_os().next().map(PathBuf::from).ok_or(error));
        let mut sides = [binary.path(), &esolc.map_err(failed)?].map(Command::new);
        sides[1]
            .args(["run", "--interpret", "--lang", loaded.language.name])
            .arg(source.path())
            .args(loaded.source.options.words());
        sides.iter_mut().for_each(|side| _ = side.args(bounded.words()));
        let timings = bench::compare(sides, &input?, probe.bound == Bound::Silent)?;
        Ok(Report { probe, is_endless, build_time, size: executable.len(), timings })
    }

    fn input_name(&self, report: &Report) -> Option<String> {
        let given = self.input.as_ref().map(|path| path.display().to_string());
        report
            .probe
            .reads_input
            .then(|| given.unwrap_or_else(|| "1 MiB of random ASCII text".to_owned()))
    }

    fn as_json(&self, loaded: &Loaded, report: &Report) -> String {
        let seconds = |side: usize| report.timings.times.map(|times| times[side].as_secs_f64());
        json!({
            "file": loaded.source.name(),
            "language": loaded.language.name,
            "level": self.optimisation.level as u8,
            "input": self.input_name(report),
            "bound": describe_bound(report),
            "fault": report.probe.fault.map(|fault| fault.to_string()),
            "output_bytes": report.timings.observed.bytes,
            "exit_code": report.timings.observed.exit_code,
            "build_seconds": report.build_time.as_secs_f64(),
            "executable_bytes": report.size,
            "executable_seconds": seconds(0),
            "interpreter_seconds": seconds(1),
            "speedup": seconds(1).zip(seconds(0)).map(|(slow, fast)| slow / fast),
        })
        .to_string()
    }

    fn as_text(&self, loaded: &Loaded, report: &Report) -> String {
        let observed = &report.timings.observed;
        let ending =
            observed.exit_code.map_or(String::new(), |code| format!(" and exit code {code}"));
        let mut rows = vec![(
            "program",
            format!("{} at -O{}", loaded.source.name(), self.optimisation.level as u8),
        )];
        rows.extend(self.input_name(report).map(|name| ("input", name)));
        rows.extend(describe_bound(report).map(|bound| ("bound", bound)));
        rows.push(("output", format!("both agree on {} bytes{ending}", observed.bytes)));
        if let Some(fault) = report.probe.fault {
            rows.push(("fault", fault.to_string()));
            if matches!(fault, Stop::Underflow { .. }) {
                rows.push((
                    "help",
                    "if that is its input, give it with --push or --push-numeral".to_owned(),
                ));
            }
        }
        if let Some([compiled, interpreted]) = report.timings.times {
            rows.push(("interpreter", format!("{interpreted:.2?}")));
            rows.push(("executable", format!("{compiled:.2?}")));
            rows.push(("speed-up", format!("{:.1}x", interpreted.div_duration_f64(compiled))));
        }
        rows.push(("build time", format!("{:.2?}", report.build_time)));
        rows.push(("size", format!("{} bytes", report.size)));
        rows.iter()
            .map(|(label, value)| format!("{label:12} {value}"))
            .collect::<Vec<_>>()
            .join("\n")
    }
}

fn describe_bound(report: &Report) -> Option<String> {
    let why = match report.is_endless {
        true => "the program never stops",
        false => "the interpreter was cut short",
    };
    match report.probe.bound {
        Bound::None => None,
        Bound::Output(bytes) => Some(format!("--max-output {bytes}, as {why}")),
        Bound::Cycles(cycles) => Some(format!("--cycles {cycles}, as {why}")),
        Bound::Silent => Some(format!(
            "killed after {WATCH_TIME:?}, as {why} and nothing was printed: there is no work to time"
        )),
    }
}
