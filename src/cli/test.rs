use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Instant;

use clap::{Args, ValueHint};
use rayon::prelude::*;
use serde_json::json;

use super::failure::{Failure, Outcome};
use super::program_arguments::{LanguageChoice, LevelChoice, SourceOptions, language_of};
use super::programs::{self, is_program};
use super::report::{say, warn};
use super::setup::Setup;
use crate::api::{CaseFailure, Diagnostic, Language, MOST_EXPECTED, Place, counted};
use crate::host::cases::{self, Case, EXPECTED};
use crate::host::output_file::{self, Destination, PLAIN};
use crate::host::streams::Stream;
use crate::host::{self, Origin};

const GREEN: &str = "\x1B[32m";
const RED: &str = "\x1B[31m";
const RESET: &str = "\x1B[0m";

/// Run the cases that lie beside programs, and say where any goes wrong
///
/// A case of STEM.EXT is a file STEM.out or STEM.NAME.out, with the exact output. Files of the same name
/// that end in .in and .args have its input and its options. It passes if it prints just that, and then
/// halts or reaches its own --max-output. It has 10 s, unless it has a --timeout.
#[derive(Args)]
#[command(after_help = "Examples:
  esolc test examples
  echo quiet > capitals.word.in && esolc test capitals.cw --bless")]
pub(super) struct Arguments {
    /// Programs, and folders to search for them
    #[arg(value_name = "PATH", required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    language: LanguageChoice,
    /// Write each output as the expected one, unless its run fails. A program with no case gets one
    #[arg(long)]
    bless: bool,
    /// Print an object for each case
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    optimisation: LevelChoice,
    /// Use the plain reference interpreter instead of compiling
    #[arg(long)]
    interpret: bool,
    #[command(flatten)]
    options: SourceOptions,
}

struct Job {
    program: PathBuf,
    language: Language,
    case: Case,
}

/// The output of a run that passed.
type Verdict = Result<Vec<u8>, Box<CaseFailure>>;

impl Job {
    fn title(&self) -> String {
        let (stem, name) = (
            self.program.file_stem().unwrap_or_default(),
            self.case.0.file_name().unwrap_or_default(),
        );
        let name = String::from_utf8_lossy(&name.as_encoded_bytes()[stem.len()..]);
        let name = name.strip_prefix('.').map_or(String::new(), |own| format!(" ({own})"));
        format!("{}{name}", self.program.display()).replace(char::is_control, "\u{FFFD}")
    }

    fn expected(&self) -> Result<Vec<u8>, Diagnostic> {
        Ok(Origin::File(self.case.path(EXPECTED))
            .read_input(MOST_EXPECTED, "the 64 MiB that a case may print")?)
    }
}

/// Reports the cases in their own order, whichever ends first.
#[derive(Default)]
struct Progress {
    waiting: BTreeMap<usize, Verdict>,
    reported: usize,
    /// The program that each blessed file is from.
    blessed: HashMap<PathBuf, PathBuf>,
    written: u64,
    failures: Vec<String>,
    write_error: Option<Diagnostic>,
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let (started, (jobs, problems)) = (Instant::now(), self.find_jobs());
        let exit_code = problems.iter().map(Diagnostic::exit_code).min();
        let unread = (!problems.is_empty()).then(|| format!("{} not read; ", problems.len()));
        warn(problems);
        if jobs.is_empty() {
            let error = Diagnostic::error("there is no case to run")
                .help("with --bless, each program's output becomes its first case");
            return Err(exit_code.map_or(error.into(), Failure::already_reported));
        }
        self.print(&format!("running {}\n", counted(jobs.len() as u64, "case")))?;
        let progress = Mutex::new(Progress::default());
        host::in_parallel(|| {
            jobs.iter().enumerate().par_bridge().for_each(|(index, job)| {
                let verdict = self.run(job);
                let progress = &mut *progress.lock().expect("no holder panics");
                progress.waiting.insert(index, verdict);
                while let Some(verdict) = progress.waiting.remove(&progress.reported) {
                    let reported = self.report(&jobs[progress.reported], verdict, progress);
                    progress.write_error = progress.write_error.take().or(reported.err());
                    progress.reported += 1;
                }
            });
        });
        let Progress { failures, written, write_error, .. } =
            progress.into_inner().expect("no holder panics");
        write_error.map_or(Ok(()), Err)?;
        let exit_code = (!failures.is_empty()).then_some(1).or(exit_code);
        if !failures.is_empty() {
            self.print(&format!("\nfailures:\n\n{}\n", failures.join("\n\n")))?;
        }
        self.print(&format!(
            "\ntest result: {}{RESET}. {} passed; {} failed; {}{}finished in {:.2}s\n",
            if exit_code.is_none() { format!("{GREEN}ok") } else { format!("{RED}FAILED") },
            jobs.len() - failures.len(),
            failures.len(),
            unread.unwrap_or_default(),
            if self.bless { format!("{written} written; ") } else { String::new() },
            started.elapsed().as_secs_f64()
        ))?;
        exit_code.map_or(Ok(()), |code| Err(Failure::already_reported(code)))
    }

    fn print(&self, text: &str) -> Result<(), Diagnostic> {
        Ok(if self.json { Ok(()) } else { output_file::print(Stream::Output.styled(text)) }?)
    }

    fn find_jobs(&self) -> (Vec<Job>, Vec<Diagnostic>) {
        let (mut jobs, mut problems) = (Vec::new(), Vec::new());
        for (origin, chosen) in programs::find(&self.paths, self.language.chosen) {
            let found = chosen.and_then(|chosen| {
                let path = origin.path().ok_or_else(|| {
                    Diagnostic::usage("cases lie beside a file, so a program cannot be `-`")
                })?;
                path.metadata().map_err(|error| origin.unreadable(&error))?;
                Ok((path.to_owned(), language_of(&origin, chosen)?))
            });
            let Ok((program, language)) = found.map_err(|error| problems.push(error)) else {
                continue;
            };
            let (mut cases, main) = (cases::of(&program, is_program), Case::main(&program));
            cases.extend((cases.is_empty() && self.bless).then(|| main.clone()));
            for case in cases {
                if self.bless || case.file(EXPECTED).is_some() {
                    jobs.push(Job { program: program.clone(), language, case });
                } else if case != main {
                    say(&format!(
                        "note: there is no {} yet; --bless writes it",
                        case.path(EXPECTED).display()
                    ));
                }
            }
        }
        (jobs, problems)
    }

    fn run(&self, job: &Job) -> Verdict {
        let prepare = || {
            let mut setup = Setup::of_case(&job.case)?;
            setup.source = self.options.or(setup.source);
            let (loaded, options) =
                setup.load((&Origin::File(job.program.clone()), Some(job.language)), None)?;
            Ok::<_, Diagnostic>((
                loaded.parse_quietly()?,
                options,
                (!self.bless).then(|| job.expected()).transpose()?,
            ))
        };
        let (program, options, expected) = prepare().map_err(|error| Box::new(error.into()))?;
        program.run_case(
            (!self.interpret).then_some(self.optimisation.level),
            &options,
            expected.as_deref(),
        )
    }

    /// Writes an output as the expected one, and returns whether that changed.
    fn bless(job: &Job, output: &[u8], progress: &mut Progress) -> Result<bool, Diagnostic> {
        let (path, is_new) =
            (job.case.path(EXPECTED), job.expected().ok().as_deref() != Some(output));
        let first = progress.blessed.entry(path.clone()).or_insert_with(|| job.program.clone());
        if is_new && *first != job.program {
            let message =
                format!("{} shares {}, and prints something else", first.display(), path.display());
            return Err(Diagnostic::error(message));
        } else if is_new {
            Destination::File(path).write(PLAIN, output)?;
            progress.written += 1;
        }
        Ok(is_new)
    }

    fn report(
        &self,
        job: &Job,
        verdict: Verdict,
        progress: &mut Progress,
    ) -> Result<(), Diagnostic> {
        let is_written = verdict.and_then(|output| match self.bless {
            true => Self::bless(job, &output, progress).map_err(|error| Box::new(error.into())),
            false => Ok(false),
        });
        let mut object = json!({
            "file": job.program.display().to_string(),
            "case": job.case.path(EXPECTED).display().to_string(),
            "passed": is_written.is_ok(),
        });
        let word = match is_written {
            Ok(false) => format!("{GREEN}ok"),
            Ok(true) => format!("{GREEN}written"),
            Err(failure) => {
                progress.failures.push(format!(
                    "---- {} ----\n{}",
                    job.title(),
                    failure.report.render_ansi()
                ));
                object["message"] = failure.report.message().into();
                if let Some(offset) = failure.offset() {
                    object["offset"] = offset.into();
                    object["step"] = failure.step().into();
                    object["line"] = failure.position.map(|at| at.line()).into();
                    object["column"] = failure.position.map(|at| at.column()).into();
                }
                if let Some(Place::Digit { term, position }) = failure.place() {
                    (object["term"], object["position"]) = (term.into(), position.into());
                }
                format!("{RED}FAILED")
            }
        };
        if self.json {
            output_file::print(format!("{object}\n"))?;
        }
        self.print(&format!("test {} ... {word}{RESET}\n", job.title()))
    }
}
