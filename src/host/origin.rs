//! Reads a program from a file, standard input or the command line, within the size limit.

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::diagnostic::Diagnostic;
use crate::source::{Source, decode};

const MOST_MEBIBYTES: u64 = 64;

/// Where a program's text comes from.
#[derive(Clone)]
pub(crate) enum Origin {
    File(PathBuf),
    Stdin,
    Argument(Vec<u8>),
}

fn stdin() -> io::Result<File> {
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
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

    /// Whether `other` describes the regular file that holds this source, under whatever name.
    pub(crate) fn is_stored_in(&self, other: &Metadata) -> bool {
        let own = match self {
            Self::File(path) => fs::metadata(path),
            Self::Stdin => stdin().and_then(|file| file.metadata()),
            Self::Argument(_) => return false,
        };
        own.is_ok_and(|own| own.is_file() && (own.dev(), own.ino()) == (other.dev(), other.ino()))
    }

    /// The contents, and their size if that is known in advance or else zero.
    pub(crate) fn open(&self) -> Result<(Box<dyn Read + '_>, u64), Diagnostic> {
        if let Self::Argument(bytes) = self {
            return Ok((Box::new(bytes.as_slice()), 0));
        }
        let file =
            self.path().map_or_else(stdin, File::open).map_err(|error| self.unreadable(&error))?;
        let metadata = file.metadata().map_err(|error| self.unreadable(&error))?;
        if metadata.is_dir() {
            return Err(Diagnostic::error(format!("{} is a folder, not a program", self.name()))
                .help("name a file in it; `esolc package` builds a whole folder"));
        }
        Ok((Box::new(file), metadata.len()))
    }

    pub(crate) fn unreadable(&self, error: &io::Error) -> Diagnostic {
        Diagnostic::error(format!("cannot read {}: {error}", self.name()))
    }

    pub(crate) fn read(&self) -> Result<Vec<u8>, Diagnostic> {
        self.read_at_most(
            MOST_MEBIBYTES << 20,
            &format!("the source limit of {MOST_MEBIBYTES} MiB"),
        )
    }

    /// Refuses more than `limit` bytes at once, even from a stream that never ends.
    pub(crate) fn read_at_most(&self, limit: u64, limit_name: &str) -> Result<Vec<u8>, Diagnostic> {
        let (reader, size) = self.open()?;
        let mut bytes = Vec::new();
        if size <= limit {
            reader
                .take(limit.saturating_add(1))
                .read_to_end(&mut bytes)
                .map_err(|error| self.unreadable(&error))?;
        }
        if size.max(bytes.len() as u64) > limit {
            return Err(Diagnostic::error(format!("{} is larger than {limit_name}", self.name())));
        }
        Ok(bytes)
    }

    pub(crate) fn decode(&self, bytes: &[u8]) -> Result<Source, Diagnostic> {
        let name = self.name();
        let text = decode(bytes).map_err(|error| error.about(&name))?;
        Ok(Source::new(name, text))
    }
}
