//! Writes a result so that the old file stays whole until the new one is.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use crate::diagnostic::Diagnostic;
use crate::host::Origin;

/// Permissions before the umask.
pub(crate) const EXECUTABLE: u32 = 0o777;
pub(crate) const PLAIN: u32 = 0o666;

/// A place for output that is known not to be one of the sources.
pub(crate) enum Destination {
    Stdout,
    File(PathBuf),
}

impl Destination {
    pub(crate) fn new<'a>(
        path: &Path,
        sources: impl IntoIterator<Item = &'a Origin>,
    ) -> Result<Self, Diagnostic> {
        if path == "-" {
            return Ok(Self::Stdout);
        }
        if let Ok(existing) = fs::metadata(path) {
            let problem = match sources.into_iter().find(|source| source.is_stored_in(&existing)) {
                Some(source) => Some(format!("it would overwrite the source {}", source.name())),
                None => existing.is_dir().then(|| "it is a folder".to_owned()),
            };
            if let Some(problem) = problem {
                let message = format!("cannot write {}: {problem}", path.display());
                return Err(Diagnostic::error(message).help("name another output with -o"));
            }
        }
        Ok(Self::File(path.to_owned()))
    }

    pub(crate) fn write(&self, mode: u32, bytes: &[u8]) -> Result<(), Diagnostic> {
        self.write_with(mode, |out| out.write_all(bytes))
    }

    pub(crate) fn write_with(
        &self,
        mode: u32,
        produce: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Diagnostic> {
        let (result, name) = match self {
            Self::Stdout => (fill(io::stdout().lock(), produce), "to standard output".to_owned()),
            Self::File(path) => (replace(path, mode, produce), path.display().to_string()),
        };
        match result {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Diagnostic::error(format!("cannot write {name}: {error}")))
            }
            _ => Ok(()),
        }
    }
}

/// Writes text to standard output. A closed pipe is no error.
pub(crate) fn print(text: impl AsRef<[u8]>) -> Result<(), Diagnostic> {
    Destination::Stdout.write(PLAIN, text.as_ref())
}

fn fill(
    file: impl Write,
    produce: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut buffered = BufWriter::new(file);
    produce(&mut buffered)?;
    buffered.flush()
}

fn replace(
    path: &Path,
    mode: u32,
    produce: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    // A device or a pipe must be written to, not replaced.
    if fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
        return fill(File::options().write(true).open(path)?, produce);
    }
    // Through a symbolic link, it is the file at the other end that is replaced.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let create = |draft: &Path| File::options().write(true).create_new(true).mode(mode).open(draft);
    let draft = tempfile::Builder::new()
        .prefix(".esolc-")
        .make_in(path.parent().unwrap_or(&path), create)?;
    fill(draft.as_file(), produce)?;
    draft.persist(&path)?;
    Ok(())
}
