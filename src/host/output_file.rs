//! Writes a result so that the old file stays whole until the new one is.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::scratch::Draft;
use super::streams::{Channel, is_reader_gone};
use super::{Origin, system};
use crate::diagnostic::Diagnostic;

/// Permissions before the umask.
pub(crate) const EXECUTABLE: u32 = 0o777;
pub(crate) const PLAIN: u32 = 0o666;

/// A virus scanner may hold a new executable for a moment.
const RENAME_PATIENCE: Duration = Duration::from_secs(3);
/// As many as Linux follows.
const MOST_LINKS: usize = 40;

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
        let existing = system::identity(Some(path));
        let is_it = |source: &&Origin| existing.is_some() && source.identity() == existing;
        let problem = match sources.into_iter().find(is_it) {
            Some(source) => Some(format!("it would overwrite the source {}", source.name())),
            None => path.is_dir().then(|| "it is a folder".to_owned()),
        };
        if let Some(problem) = problem {
            let message = format!("cannot write {}: {problem}", path.display());
            return Err(Diagnostic::error(message).help("name another output with -o"));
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
            Self::Stdout => (fill(None, produce), "to standard output".to_owned()),
            Self::File(path) => (replace(path, mode, produce), path.display().to_string()),
        };
        result.map_err(|error| Diagnostic::error(format!("cannot write {name}: {error}")))
    }
}

/// Writes text to standard output. A closed pipe is no error.
pub(crate) fn print(text: impl AsRef<[u8]>) -> Result<(), Diagnostic> {
    Destination::Stdout.write(PLAIN, text.as_ref())
}

/// Remembers a write that failed, since its producer may drop the error or change its form.
struct Watched {
    channel: Channel,
    has_no_reader: bool,
    failure: Option<io::Error>,
}

impl Write for Watched {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.channel.write(bytes).inspect_err(|error| {
            self.has_no_reader |= is_reader_gone(error);
            self.failure = Some(io::Error::other(error.to_string()));
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn fill(
    file: Option<File>,
    produce: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut buffered =
        BufWriter::new(Watched { channel: Channel(file), has_no_reader: false, failure: None });
    let result = produce(&mut buffered).and_then(|()| buffered.flush());
    let (Watched { has_no_reader, failure, .. }, _) = buffered.into_parts();
    if has_no_reader { Ok(()) } else { failure.map_or(result, Err) }
}

/// What a path leads to, through any links.
enum End {
    /// An open descriptor, a device or a pipe, which must be written to and not replaced.
    Stream(File),
    /// The name of a regular file, which need not exist.
    Name(PathBuf),
}

fn follow(path: &Path) -> io::Result<End> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        if let Some(stream) = system::open_stream_named(&path) {
            return stream.map(End::Stream);
        }
        // This makes the system apply its own rules on which links may be followed.
        match fs::metadata(&path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => {}
        }
        match fs::symlink_metadata(&path) {
            Ok(entry) if entry.is_symlink() => path = path.with_file_name(fs::read_link(&path)?),
            Ok(entry) if !entry.is_file() => {
                return File::options().write(true).open(path).map(End::Stream);
            }
            _ => return Ok(End::Name(path)),
        }
    }
    Err(io::Error::other("it is a loop of links"))
}

fn replace(
    path: &Path,
    mode: u32,
    produce: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let path = match follow(path)? {
        End::Stream(file) => return fill(Some(file), produce),
        End::Name(path) => path,
    };
    let old = fs::metadata(&path).ok();
    // Renaming would get past the file's own protection.
    if old.as_ref().is_some_and(|old| old.permissions().readonly() || !system::may_write(&path)) {
        return Err(io::Error::other("it is read-only"));
    }
    let folder = path.parent().unwrap_or(&path);
    // Until it has the old file's permissions, nobody else may open the draft.
    let draft_mode = if old.is_some() { 0o600 } else { mode };
    let (file, draft) = Draft::new(folder, "", draft_mode).map_err(|error| {
        io::Error::other(format!("cannot make a file in the folder {}: {error}", folder.display()))
    })?;
    if let Some(old) = &old {
        system::inherit_permissions(&file, old, mode == EXECUTABLE)?;
    }
    fill(Some(file), produce)?;
    let (mut draft_path, started) = (draft.path, Instant::now());
    loop {
        let Err(failure) = draft_path.persist(&path) else { return Ok(()) };
        if !system::is_held_by_another(&failure.error) || started.elapsed() > RENAME_PATIENCE {
            return Err(failure.error);
        }
        draft_path = failure.path;
        std::thread::sleep(Duration::from_millis(20));
    }
}
