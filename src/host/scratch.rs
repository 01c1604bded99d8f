//! Files that esolc makes for a moment, which are gone however it ends, short of being killed outright.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::{TempDir, TempPath};

use super::system::{self, Leftover};

/// A new file with a name of its own, removed when this drops or a signal ends the process.
pub(super) struct Draft {
    pub(super) path: TempPath,
    _leftover: Leftover,
}

impl Draft {
    /// `mode` is the permissions before the umask.
    pub(super) fn new(folder: &Path, suffix: &str, mode: u32) -> io::Result<(File, Self)> {
        // The error is kept apart, or it would gain the draft's name, which means nothing to a user.
        let create = |path: &Path| {
            let leftover = Leftover::new(path);
            match system::create(path, mode) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Err(error),
                created => Ok(created.map(|file| (file, leftover))),
            }
        };
        let made =
            tempfile::Builder::new().prefix(".esolc-").suffix(suffix).make_in(folder, create);
        let (created, path) = made?.into_parts();
        created.map(|(file, _leftover)| (file, Self { path, _leftover }))
    }
}

/// A new folder in the temporary one, for files that must have certain names.
pub(crate) struct ScratchFolder {
    folder: TempDir,
    leftovers: Vec<Leftover>,
}

impl ScratchFolder {
    pub(crate) fn new() -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix(".esolc-").tempdir().map_err(|error| {
            io::Error::other(format!(
                "cannot write in {}: {}",
                std::env::temp_dir().display(),
                error.kind()
            ))
        })?;
        Ok(Self { leftovers: vec![Leftover::new(folder.path())], folder })
    }

    /// The path for a file in it.
    pub(crate) fn name(&mut self, name: &str) -> PathBuf {
        let path = self.folder.path().join(name);
        self.leftovers.push(Leftover::new(&path));
        path
    }
}

enum Storage {
    Memory { _open: File },
    Disk { _draft: Draft },
}

/// Bytes that a child process can read or execute by a path.
pub(crate) struct ScratchFile {
    path: PathBuf,
    storage: Storage,
}

impl ScratchFile {
    /// In memory if the system allows that, and otherwise in the temporary folder.
    pub(crate) fn new(bytes: &[u8]) -> io::Result<Self> {
        Self::in_memory(bytes).or_else(|_| Self::on_disk(bytes, std::env::consts::EXE_SUFFIX))
    }

    fn in_memory(bytes: &[u8]) -> io::Result<Self> {
        let unsupported = io::ErrorKind::Unsupported;
        let (mut file, path) =
            system::memory_file().filter(|_| !super::prefers_libc()).ok_or(unsupported)?;
        file.write_all(bytes)?;
        Ok(Self { path, storage: Storage::Memory { _open: file } })
    }

    pub(crate) fn on_disk(bytes: &[u8], suffix: &str) -> io::Result<Self> {
        let folder = std::env::temp_dir();
        let store = || {
            let (mut file, draft) = Draft::new(&folder, suffix, 0o700)?;
            file.write_all(bytes)?;
            Ok(Self { path: draft.path.to_path_buf(), storage: Storage::Disk { _draft: draft } })
        };
        store().map_err(|error: io::Error| {
            io::Error::new(error.kind(), format!("cannot write in {}: {error}", folder.display()))
        })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }
}

/// A file with no name, from which these bytes can be read.
pub(crate) fn unnamed_file(bytes: &[u8]) -> io::Result<File> {
    let mut file = system::memory_file().map_or_else(tempfile::tempfile, |own| Ok(own.0))?;
    file.write_all(bytes)?;
    file.rewind().map(|()| file)
}

/// Runs an executable in the place of this process. Where a process cannot be replaced, this waits
/// and returns the exit code. An `input` takes the place of standard input.
pub(crate) fn hand_over(
    executable: &[u8],
    arguments: &[OsString],
    input: Option<&File>,
) -> io::Result<u8> {
    let start = |file: ScratchFile| {
        system::become_program(
            &file.path,
            arguments,
            input,
            matches!(file.storage, Storage::Disk { .. }),
        )
    };
    ScratchFile::in_memory(executable)
        .and_then(start)
        .or_else(|_| start(ScratchFile::on_disk(executable, std::env::consts::EXE_SUFFIX)?))
}
