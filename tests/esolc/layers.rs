//! The rules of the tree: imports point down the layers, and only some folders know the system.

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 8] =
    ["cli", "api", "languages", "tools", "driver", "backend", "host", "source"];

/// The paths and texts of the Rust files under a folder, apart from tests.
fn files(folder: impl AsRef<Path>) -> Vec<(PathBuf, String)> {
    files_ending(folder, &["rs"])
}

fn files_ending(folder: impl AsRef<Path>, extensions: &[&str]) -> Vec<(PathBuf, String)> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let read = |path: PathBuf| match path.is_dir() {
        true => files_ending(path, extensions),
        false => vec![(path.clone(), fs::read_to_string(path).unwrap())],
    };
    let paths = entries.map(|entry| entry.unwrap().path());
    paths
        .filter(|path| {
            !path.ends_with("tests.rs")
                && (path.is_dir()
                    || path
                        .extension()
                        .is_some_and(|own| extensions.iter().any(|wanted| own == *wanted)))
        })
        .flat_map(read)
        .collect()
}

#[test]
fn imports_point_down() {
    for (depth, layer) in LAYERS.into_iter().enumerate() {
        for (path, text) in files(format!("src/{layer}")) {
            for above in &LAYERS[..depth] {
                assert!(!text.contains(&format!("crate::{above}")), "{path:?} imports {above}");
            }
        }
    }
    let folders = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/languages")).unwrap();
    let folders = folders.map(Result::unwrap).filter(|entry| entry.path().is_dir());
    for language in folders.map(|entry| entry.file_name().into_string().unwrap()) {
        for (path, text) in files(format!("src/languages/{language}")) {
            let others = text
                .split("crate::languages")
                .skip(1)
                .filter(|rest| !rest.starts_with(&format!("::{language}")));
            assert_eq!(others.count(), 0, "{path:?} imports another language");
        }
    }
}

#[test]
fn the_command_line_takes_only_the_library_and_the_host() {
    for (path, text) in files("src/cli") {
        for import in text.split("crate::").skip(1) {
            let line = import.lines().next().unwrap();
            assert!(
                ["api::", "host::"].iter().any(|own| line.starts_with(own)),
                "{path:?}: {line}"
            );
        }
        assert!(!text.contains("super::super"), "{path:?}");
    }
}

#[test]
fn only_the_run_loop_steps_a_machine() {
    for (path, text) in
        ["cli", "api", "tools", "driver"].into_iter().flat_map(|own| files(format!("src/{own}")))
    {
        let has_step = text
            .match_indices(".step(")
            .any(|(at, call)| !text[at + call.len()..].starts_with(')'));
        assert_eq!(has_step, path.ends_with("driver/run.rs"), "{path:?}");
    }
}

#[test]
fn the_playground_takes_only_the_shared_scripts_and_the_languages_cards() {
    for (path, text) in files_ending("web/page", &["ts", "css"]) {
        for line in text.split("../src/").skip(1).map(|rest| rest.lines().next().unwrap()) {
            let is_card = path.ends_with("cards.ts") && line.starts_with("languages/");
            assert!(is_card || line.starts_with("browser/"), "{path:?}: {line}");
        }
    }
}

#[test]
fn what_lies_under_a_file_does_not_import_it() {
    for (file, above) in [
        ("src/diagnostic.rs", "crate::source"),
        ("backend/emitter.rs", "unit::"),
        ("languages/bueue/interpret.rs", "proofs"),
    ] {
        let (_, text) = files("src").into_iter().find(|(path, _)| path.ends_with(file)).unwrap();
        assert!(!text.contains(above), "{file} imports {above}");
    }
}

#[test]
fn only_the_system_folders_depend_on_the_system() {
    for (path, text) in files("src").into_iter().chain(files("runtime")) {
        let may = path.ancestors().any(|folder| {
            ["src/host", "runtime/sys", "runtime/kernels"].iter().any(|own| folder.ends_with(own))
        });
        let marks = ["cfg(unix", "cfg(windows", "target_arch", "target_os", "std::os::"];
        assert!(may || !marks.iter().any(|mark| text.contains(mark)), "{path:?}");
    }
}
