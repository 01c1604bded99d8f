//! Times an executable against the interpreter, each as a process of its own.

mod probe;

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use sha2::{Digest, Sha256};

use crate::contract::stop::LIMIT_EXIT_CODE;
use crate::diagnostic::Diagnostic;
use crate::driver::language::Language;
use crate::driver::options::RunOptions;
use crate::host::ScratchFile;
use crate::source::Source;
pub(crate) use probe::{Bound, Probe};

/// Each side runs at least this often, and until this much time has gone by. The best run counts.
const LEAST_RUNS: usize = 3;
const LEAST_TOTAL: Duration = Duration::from_millis(200);
/// How long a program that prints nothing and never stops is watched.
const WATCH_TIME: Duration = Duration::from_millis(500);
/// An executable is given up after so long, and so many times as long as the interpreter took.
const LEAST_PATIENCE: Duration = Duration::from_secs(5);
const PATIENCE_FACTOR: u32 = 4;
/// It lifts a timeout that comes before it.
const NO_TIMEOUT: &str = "--timeout=99999999999999999999";

/// What a run printed, and how it ended.
#[derive(PartialEq, Eq)]
pub(crate) struct Observed {
    pub(crate) bytes: u64,
    digest: Vec<u8>,
    /// None if it had to be killed.
    pub(crate) exit_code: Option<i32>,
}

pub(crate) struct Timings {
    pub(crate) observed: Observed,
    /// The executable's and the interpreter's, unless the run has no end to time.
    pub(crate) times: Option<[Duration; 2]>,
}

/// Input for a program that reads, when the user gives none: a mebibyte of scrambled ASCII text.
pub(crate) fn sample_input() -> Vec<u8> {
    let blocks = (0..1u32 << 15).flat_map(|index| Sha256::digest(index.to_le_bytes()));
    blocks.map(|byte| b' ' + byte % 95).collect()
}

/// Runs an executable and `esolc run --interpret`, each as a process, up to the probe's bound.
pub(crate) fn race(
    executable: &[u8],
    (language, source): (&Language, &Source),
    options: &RunOptions,
    probe: &Probe,
) -> Result<Timings, Diagnostic> {
    let failed = |error| Diagnostic::error(format!("cannot prepare the benchmark: {error}"));
    // The mark keeps the text from being decoded in any other way the second time.
    let mark = if source.options.is_raw { "" } else { "\u{FEFF}" };
    let text = [mark.as_bytes(), &source.bytes()].concat();
    let input = options.pushed_stdin().map_or(options.input_bytes(), Vec::as_slice);
    let [binary, text, input] =
        [executable, &text, input].map(|bytes| ScratchFile::new(bytes).map_err(failed));
    let (binary, text) = (binary?, text?);
    // Without /proc, Linux does not say where this executable is.
    let esolc = std::env::current_exe()
        .or_else(|error| std::env::args_os().next().map(PathBuf::from).ok_or(error));
    let mut sides = [binary.path(), &esolc.map_err(failed)?].map(Command::new);
    sides[1].args(["run", "--interpret", "--lang", language.name]).arg(text.path());
    sides[1].args(source.options.words());
    // The two would stop at different places, so a timeout only shortens the search for a bound.
    let patience = LEAST_PATIENCE + PATIENCE_FACTOR * probe.time;
    for (side, timeout) in
        sides.iter_mut().zip([&format!("--timeout={}", patience.as_secs()), NO_TIMEOUT])
    {
        side.args(options.words).args(probe.bound.words().into_iter().flatten()).arg(timeout);
    }
    compare(sides, &input?, probe.bound == Bound::Silent)
}

/// `sides` are the executable's command and the interpreter's.
fn compare(
    mut sides: [Command; 2],
    input: &ScratchFile,
    is_endless: bool,
) -> Result<Timings, Diagnostic> {
    let failed = |error| Diagnostic::error(format!("cannot run the benchmark: {error}"));
    let start = Instant::now();
    let observed = observe(&mut sides[0], input, is_endless).map_err(failed)?;
    let time = start.elapsed();
    let expected = observe(&mut sides[1], input, is_endless).map_err(failed)?;
    if observed != expected
        && time > LEAST_PATIENCE
        && observed.exit_code == Some(LIMIT_EXIT_CODE.into())
    {
        return Err(Diagnostic::error(format!("the executable was given up after {time:.0?}"))
            .note("it takes many times as long as the interpreter"));
    } else if observed != expected {
        let describe = |side, Observed { bytes, exit_code, .. }| {
            let ending =
                exit_code.map_or("was killed".to_owned(), |code| format!("exited with {code}"));
            format!("the {side} printed {bytes} bytes and {ending}")
        };
        return Err(Diagnostic::error("the executable and the interpreter disagree")
            .note(describe("executable", observed))
            .note(describe("interpreter", expected)));
    }
    if is_endless {
        return Ok(Timings { observed, times: None });
    }
    let [compiled, interpreted] =
        sides.each_mut().map(|side| best_time(side, input).map_err(failed));
    Ok(Timings { observed, times: Some([compiled?, interpreted?]) })
}

fn observe(command: &mut Command, input: &ScratchFile, is_endless: bool) -> io::Result<Observed> {
    let mut child = command
        .stdin(File::open(input.path())?)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    let mut output = child.stdout.take().expect("the output is piped");
    if is_endless {
        std::thread::sleep(WATCH_TIME);
        child.kill()?;
    }
    let (mut digest, mut bytes, mut buffer) = (Sha256::new(), 0, vec![0; 1 << 16]);
    while let count @ 1.. = output.read(&mut buffer)? {
        digest.update(&buffer[..count]);
        bytes += count as u64;
    }
    // Whether a silent program reaches the memory limit before it is killed is only a race.
    let exit_code = child.wait()?.code().filter(|_| !is_endless);
    Ok(Observed { bytes, digest: digest.finalize().to_vec(), exit_code })
}

fn best_time(command: &mut Command, input: &ScratchFile) -> io::Result<Duration> {
    let mut times = Vec::new();
    while times.len() < LEAST_RUNS || times.iter().sum::<Duration>() < LEAST_TOTAL {
        command.stdin(File::open(input.path())?).stdout(Stdio::null());
        let start = Instant::now();
        command.status()?;
        times.push(start.elapsed());
    }
    Ok(times.into_iter().min().unwrap_or_default())
}
