//! Demo bundles: executables, sources, pictures, replay pages, two indexes and checksums.
//!
//! The files are in the order of their own names, so the same programs give the same bytes.

mod archive;
mod command;
mod dry_run;
mod gallery;
mod index;
mod plot;

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::PathBuf;

use rustc_hash::FxHashSet;
use sha2::{Digest, Sha256};

use crate::backend::Target;
use crate::driver::language::Language;
pub(crate) use archive::Format;
pub(crate) use dry_run::{DryRun, Exhibit};

/// Leaves room for a language and a number within the 255 bytes that file systems allow.
const LONGEST_STEM: usize = 200;

pub(crate) struct Demo {
    pub(crate) path: PathBuf,
    pub(crate) language: &'static Language,
    /// As it was saved, and as text.
    pub(crate) source: Vec<u8>,
    pub(crate) text: String,
    /// One for each target.
    pub(crate) executables: Vec<Vec<u8>>,
    pub(crate) dry_run: DryRun,
    pub(crate) exhibit: Exhibit,
    /// What the compiler proved about its ending.
    pub(crate) warning: Option<String>,
}

impl Demo {
    /// Without the characters that `sha256sum` would have to escape, that would break a line, or
    /// that Windows forbids, if the bundle is to be unpacked there.
    fn stem(&self, is_for_windows: bool) -> String {
        let forbidden = if is_for_windows { "\\<>:\"|?*" } else { "\\" };
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        let stem = stem.replace(
            |character: char| character.is_control() || forbidden.contains(character),
            "_",
        );
        let device = stem.split('.').next().unwrap_or_default().to_uppercase();
        let is_device = ["CON", "PRN", "AUX", "NUL"].contains(&&*device)
            || matches!(
                device.as_bytes(),
                [b'C', b'O', b'M', b'0'..=b'9'] | [b'L', b'P', b'T', b'0'..=b'9']
            );
        let prefix = if is_for_windows && is_device { "_" } else { "" };
        format!("{prefix}{}", &stem[..stem.floor_char_boundary(LONGEST_STEM)])
    }
}

/// A demo, and the paths of its files in the bundle.
struct Entry<'a> {
    demo: &'a Demo,
    name: String,
    source: String,
    executables: Vec<String>,
    picture: String,
    page: String,
    /// Demos with no input of their own share a file, for Windows, where `echo` would add a carriage return.
    input: String,
}

struct Bundle<'a> {
    targets: &'a [Target],
    entries: Vec<Entry<'a>>,
}

impl<'a> Bundle<'a> {
    fn new(demos: &'a [Demo], targets: &'a [Target]) -> Self {
        let is_for_windows = targets.iter().any(command::is_windows);
        let mut sorted: Vec<_> =
            demos.iter().map(|demo| (demo.stem(is_for_windows), demo)).collect();
        sorted.sort_by(|(a, first), (b, second)| {
            (a, first.language.name, &first.source).cmp(&(b, second.language.name, &second.source))
        });
        let (mut bundle, mut taken) = (Self { targets, entries: Vec::new() }, FxHashSet::default());
        for (stem, demo) in sorted {
            // Names that differ only in case would collide when unpacked on some file systems.
            let mut candidates = (1..)
                .map(|number| if number == 1 { stem.clone() } else { format!("{stem}-{number}") });
            let stem = candidates
                .find(|stem| taken.insert((stem.to_lowercase(), demo.language.name)))
                .unwrap_or_default();
            let name = format!("{stem}-{}", demo.language.name);
            let path =
                |target| format!("{}{name}{}", bundle.folder(target), target.executable_suffix());
            let executables = targets.iter().map(path).collect();
            let source = format!("src/{stem}.{}", demo.language.extensions[0]);
            let (picture, page) = (
                format!("pictures/{name}.{}", demo.exhibit.picture.0),
                format!("replays/{name}.html"),
            );
            let input = match demo.dry_run.input {
                Some((_, true)) => format!("inputs/{name}.txt"),
                _ => "input.txt".to_owned(),
            };
            bundle.entries.push(Entry { demo, name, source, executables, picture, page, input });
        }
        bundle
    }

    /// A launcher for each Windows executable, and each input that a command reads from a file.
    fn helper_files(&self) -> BTreeMap<String, Vec<u8>> {
        let (mut files, is_for_windows) =
            (BTreeMap::new(), self.targets.iter().any(command::is_windows));
        for entry in &self.entries {
            for stem in entry.executables.iter().filter_map(|path| path.strip_suffix(".exe")) {
                files.insert(format!("{stem}.cmd"), command::launcher(entry, stem).into());
            }
            let input = entry.demo.dry_run.input.as_ref().filter(|own| own.1 || is_for_windows);
            files.extend(input.map(|own| (entry.input.clone(), own.0.clone())));
        }
        files
    }

    fn folder(&self, target: &Target) -> String {
        if self.targets.len() == 1 { "bin/".to_owned() } else { format!("bin/{}/", target.name()) }
    }
}

pub(crate) fn write_archive(
    demos: &[Demo],
    targets: &[Target],
    format: Format,
    out: &mut dyn Write,
) -> io::Result<()> {
    let bundle = Bundle::new(demos, targets);
    let mut texts = vec![
        ("INDEX.txt".to_owned(), index::text(&bundle).into_bytes()),
        ("index.html".to_owned(), gallery::page(&bundle).into_bytes()),
    ];
    texts.extend(bundle.helper_files());
    let mut files: Vec<archive::File> =
        texts.iter().map(|(name, text)| (name.clone(), 0o644, &**text)).collect();
    for Entry { demo, source, executables, picture, page, .. } in &bundle.entries {
        let plain = [
            (source, &*demo.source),
            (picture, &*demo.exhibit.picture.1),
            (page, demo.exhibit.page.as_bytes()),
        ];
        files.extend(plain.map(|(path, bytes)| (path.clone(), 0o644, bytes)));
        files.extend(executables.iter().zip(&demo.executables).zip(targets).map(
            |((path, bytes), target)| {
                (path.clone(), if target.needs_host() { 0o644 } else { 0o755 }, &**bytes)
            },
        ));
    }
    files.sort();
    let mut sums = String::new();
    for (name, _, bytes) in &files {
        Sha256::digest(bytes).iter().for_each(|byte| _ = write!(sums, "{byte:02x}"));
        sums += &format!("  {name}\n");
    }
    files.push(("SHA256SUMS".to_owned(), 0o644, sums.as_bytes()));
    format.write(&files, out)
}
