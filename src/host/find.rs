//! Finds the programs under some paths.

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::Origin;
use crate::diagnostic::Diagnostic;

/// A program, or a folder with the reason why it gave none.
type Found = (PathBuf, Result<(), Diagnostic>);

struct Search {
    is_program: fn(&Path) -> bool,
    found: Vec<Found>,
    /// Real paths, so that a file named twice counts once and a loop of links ends.
    seen: FxHashSet<PathBuf>,
}

/// A file that is named counts whatever it is. In a folder, those for which `is_program` holds
/// count, unless they are hidden.
pub(crate) fn programs(paths: &[PathBuf], is_program: fn(&Path) -> bool) -> Vec<Found> {
    let mut search = Search { is_program, found: Vec::new(), seen: FxHashSet::default() };
    for path in paths {
        if !search.visit(path) {
            let error = Diagnostic::error(format!("there are no programs in {}", path.display()));
            search.found.push((path.clone(), Err(error.code("unreadable"))));
        }
    }
    search.found
}

impl Search {
    /// Returns false for a folder that holds no program.
    fn visit(&mut self, path: &Path) -> bool {
        if !self.seen.insert(fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())) {
            return true;
        }
        if path == "-" || !path.is_dir() {
            self.found.push((path.to_owned(), Ok(())));
            return true;
        }
        let entries =
            fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut entries: Vec<PathBuf> = match entries {
            Ok(entries) => entries,
            Err(error) => {
                self.found.push((path.to_owned(), Err(Origin::from_path(path).unreadable(&error))));
                return true;
            }
        };
        entries.retain(|entry| {
            let is_hidden =
                entry.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
            !is_hidden && (entry.is_dir() || (self.is_program)(entry))
        });
        entries.sort();
        entries.iter().filter(|entry| self.visit(entry)).count() > 0
    }
}
