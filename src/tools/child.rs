//! Runs an executable, or `esolc run --interpret`, as a process of its own.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::exit::Exit;
use crate::diagnostic::Diagnostic;
use crate::driver::language::Language;
use crate::host::ScratchFile;
use crate::source::Source;

/// More than any message takes.
const KEPT_ERRORS: usize = 1024;

/// A child that started while an executable was being written would keep that from being run.
static WRITING_OR_STARTING: Mutex<()> = Mutex::new(());

fn alone<T>(work: impl FnOnce() -> T) -> T {
    let _held = WRITING_OR_STARTING.lock().unwrap_or_else(PoisonError::into_inner);
    work()
}

fn failed(error: io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot run the program: {error}"))
}

/// What takes the output of a run as it comes, and what takes its standard error.
pub(crate) type Readers<'a> = (&'a mut dyn FnMut(&[u8]), &'a (dyn Fn(&[u8]) + Sync));

pub(crate) struct Runnable {
    program: PathBuf,
    words: Vec<OsString>,
    _file: ScratchFile,
}

impl Runnable {
    pub(crate) fn executable(bytes: &[u8]) -> Result<Self, Diagnostic> {
        let file = alone(|| ScratchFile::new(bytes)).map_err(failed)?;
        Ok(Self { program: file.path().to_owned(), words: Vec::new(), _file: file })
    }

    pub(crate) fn interpreter(language: &Language, source: &Source) -> Result<Self, Diagnostic> {
        // The mark keeps the text from being decoded in any other way the second time.
        let mark = if source.options.is_raw { "" } else { "\u{FEFF}" };
        let file =
            ScratchFile::new(&[mark.as_bytes(), &source.bytes()].concat()).map_err(failed)?;
        // Without /proc, Linux does not say where this executable is.
        let esolc = std::env::current_exe()
            .or_else(|error| std::env::args_os().next().map(PathBuf::from).ok_or(error));
        let mut words =
            ["run", "--interpret", "--quiet", "--lang", language.name].map(OsString::from).to_vec();
        words.push(file.path().into());
        words.extend(source.options.words().map(OsString::from));
        Ok(Self { program: esolc.map_err(failed)?, words, _file: file })
    }

    /// With no `input` it reads this process's. With no `readers` its output is dropped, which is the
    /// fastest way, and its exit has no message.
    pub(crate) fn run(
        &self,
        words: &[OsString],
        input: Option<File>,
        readers: Option<Readers>,
    ) -> Result<(Exit, Duration), Diagnostic> {
        let stream = || if readers.is_some() { Stdio::piped() } else { Stdio::null() };
        let mut command = Command::new(&self.program);
        command.args(&self.words).args(words).stdout(stream()).stderr(stream());
        command.stdin(input.map_or_else(Stdio::inherit, Stdio::from)).env("NO_COLOR", "1");
        let (start, mut errors) = (Instant::now(), Vec::new());
        let mut child = alone(|| command.spawn()).map_err(failed)?;
        if let (Some((take_output, take_errors)), Some(output), Some(stream)) =
            (readers, child.stdout.take(), child.stderr.take())
        {
            let mut keep_end = |bytes: &[u8]| {
                take_errors(bytes);
                errors.extend(bytes);
                errors.drain(..errors.len().saturating_sub(KEPT_ERRORS));
            };
            let read = std::thread::scope(|scope| {
                std::thread::Builder::new().spawn_scoped(scope, || drain(stream, &mut keep_end))?;
                drain(output, take_output)
            });
            read.map_err(failed)?;
        }
        let status = child.wait().map_err(failed)?;
        let code = status.code().and_then(|code| u8::try_from(code).ok());
        let code =
            code.ok_or_else(|| Diagnostic::error(format!("the run was ended by {status}")))?;
        Ok((Exit::new(code, &String::from_utf8_lossy(&errors)), start.elapsed()))
    }
}

fn drain(mut stream: impl Read, take: &mut dyn FnMut(&[u8])) -> io::Result<()> {
    let mut buffer = vec![0; 1 << 16];
    while let count @ 1.. = stream.read(&mut buffer)? {
        take(&buffer[..count]);
    }
    Ok(())
}
