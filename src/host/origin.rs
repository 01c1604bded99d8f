//! Reads a program from a file, standard input or the command line, within the size limit.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::streams::Channel;
use super::system::{self, Identity};
use crate::diagnostic::Diagnostic;
use crate::source::MOST_SOURCE_MEBIBYTES;

/// Where a program's text comes from.
#[derive(Clone)]
pub(crate) enum Origin {
    File(PathBuf),
    Stdin,
    /// Bytes that are at hand, such as those of `-e`.
    Argument(Vec<u8>),
}

impl Origin {
    pub(crate) fn from_path(path: &Path) -> Self {
        if path == "-" { Self::Stdin } else { Self::File(path.to_owned()) }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            _ => None,
        }
    }

    pub(crate) fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::Stdin => "<stdin>".to_owned(),
            Self::Argument(_) => "<-e>".to_owned(),
        }
    }

    /// What tells the regular file that holds this source from others, under whatever name.
    pub(super) fn identity(&self) -> Option<Identity> {
        match self {
            Self::Argument(_) => None,
            _ => system::identity(self.path()),
        }
    }

    /// The contents, and their size if that is known in advance or else zero.
    pub(crate) fn open(&self) -> Result<(Box<dyn Read + '_>, u64), Diagnostic> {
        if let Self::Argument(bytes) = self {
            return Ok((Box::new(bytes.as_slice()), 0));
        }
        let Some(path) = self.path() else { return Ok((Box::new(Channel(None)), 0)) };
        let metadata = path.metadata().ok();
        if metadata.as_ref().is_some_and(|metadata| metadata.is_dir()) {
            return Err(Diagnostic::error(format!("{} is a folder, not a program", self.name()))
                .code("unreadable")
                .help(
                    "name a file in it; `check`, `test`, `bench` and `package` take a whole folder",
                ));
        }
        let file = File::open(path).map_err(|error| self.unreadable(&error))?;
        Ok((Box::new(Channel(Some(file))), metadata.map_or(0, |metadata| metadata.len())))
    }

    /// Whether it is a regular file, and so never has to be waited for.
    pub(crate) fn is_regular_file(&self) -> bool {
        self.identity().is_some()
    }

    pub(crate) fn unreadable(&self, error: &io::Error) -> Diagnostic {
        Diagnostic::error(format!("cannot read {}: {error}", self.name())).code("unreadable")
    }

    pub(crate) fn read(&self) -> Result<Vec<u8>, Diagnostic> {
        self.read_at_most(
            MOST_SOURCE_MEBIBYTES << 20,
            &format!("the source limit of {MOST_SOURCE_MEBIBYTES} MiB"),
        )
    }

    /// The same as `read_at_most`, of something that is no program.
    pub(crate) fn read_input(&self, limit: u64, limit_name: &str) -> Result<Vec<u8>, Diagnostic> {
        match self.path().is_some_and(Path::is_dir) {
            true => Err(self.unreadable(&io::ErrorKind::IsADirectory.into())),
            false => self.read_at_most(limit, limit_name),
        }
    }

    /// The contents, or only so many bytes of them.
    pub(crate) fn read_start(&self, most: u64) -> Result<Vec<u8>, Diagnostic> {
        self.take(self.open()?.0, most)
    }

    fn take(&self, reader: impl Read, most: u64) -> Result<Vec<u8>, Diagnostic> {
        let mut bytes = Vec::new();
        reader.take(most).read_to_end(&mut bytes).map_err(|error| self.unreadable(&error))?;
        Ok(bytes)
    }

    /// Refuses more than `limit` bytes at once, even from a stream that never ends.
    pub(crate) fn read_at_most(&self, limit: u64, limit_name: &str) -> Result<Vec<u8>, Diagnostic> {
        let (reader, size) = self.open()?;
        let bytes = self.take(reader, if size > limit { 0 } else { limit.saturating_add(1) })?;
        if size.max(bytes.len() as u64) > limit {
            return Err(Diagnostic::error(format!("{} is larger than {limit_name}", self.name()))
                .code("too-large"));
        }
        Ok(bytes)
    }
}
