//! Finds the files of cases, which lie beside a program `STEM.EXT`.
//!
//! A case is called `STEM` or `STEM.NAME`, and has files of that name and these extensions.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

pub(crate) const EXPECTED: &str = "out";
pub(crate) const INPUT: &str = "in";
pub(crate) const ARGUMENTS: &str = "args";

/// The path of a case's files, without their extension.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Case(pub(crate) PathBuf);

impl Case {
    /// The one with no name of its own.
    pub(crate) fn main(program: &Path) -> Self {
        Self(program.with_extension(""))
    }

    fn of_file(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        [EXPECTED, INPUT, ARGUMENTS].iter().any(|&own| extension == own).then(|| Self::main(path))
    }

    pub(crate) fn path(&self, extension: &str) -> PathBuf {
        self.0.with_added_extension(extension)
    }

    /// A link that leads nowhere counts, so that reading it gives an error.
    pub(crate) fn file(&self, extension: &str) -> Option<PathBuf> {
        Some(self.path(extension)).filter(|path| path.symlink_metadata().is_ok())
    }

    /// Its own stem, and then that without more and more of its dotted parts.
    fn stems(&self) -> impl Iterator<Item = &OsStr> {
        std::iter::successors(self.0.file_name(), |&name| {
            Path::new(name).extension().and(Path::new(name).file_stem())
        })
    }
}

fn beside(path: &Path) -> Vec<PathBuf> {
    let folder = path.parent().filter(|own| !own.as_os_str().is_empty()).unwrap_or(".".as_ref());
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.map(|entry| path.with_file_name(entry.file_name())).collect()
}

/// Every case of a program that has any file, in order. Those of `a.b.ul` are not also those of `a.ul`.
pub(crate) fn of(program: &Path, is_program: fn(&Path) -> bool) -> BTreeSet<Case> {
    let files = beside(program);
    let programs =
        files.iter().map(PathBuf::as_path).filter(|own| is_program(own)).chain([program]);
    let stems: BTreeSet<_> = programs.filter_map(Path::file_stem).collect();
    let is_own =
        |case: &Case| case.stems().find(|stem| stems.contains(stem)) == program.file_stem();
    files.iter().filter_map(|file| Case::of_file(file)).filter(is_own).collect()
}

pub(crate) fn is_part_of_case(path: &Path, is_program: fn(&Path) -> bool) -> bool {
    Case::of_file(path).is_some_and(|case| {
        let owns = |program: &PathBuf| case.stems().any(|stem| program.file_stem() == Some(stem));
        beside(path).iter().filter(|own| is_program(own)).any(owns)
    })
}
