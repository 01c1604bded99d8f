//! Demo bundles: executables, their sources, an index and checksums, in a `.tar.gz`.
//!
//! The archive holds no time, owner or path from the machine that made it, and its order is that of
//! its own names. So the same programs give the same bytes, from anywhere.

mod find;
mod index;
mod rehearse;

use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::PathBuf;

use flate2::Compression;
use flate2::write::GzEncoder;
use rustc_hash::FxHashSet;
use sha2::{Digest, Sha256};

use crate::backend::{Linking, Target};
use crate::driver::language::Language;
pub(crate) use find::find_programs;
pub(crate) use rehearse::Rehearsal;

const FOLDER: &str = "esolc-demos";
/// Leaves room for a language and a number within the 255 bytes that file systems allow.
const LONGEST_STEM: usize = 200;

pub(crate) struct Demo {
    pub(crate) path: PathBuf,
    pub(crate) language: &'static Language,
    pub(crate) source: Vec<u8>,
    /// One for each target.
    pub(crate) executables: Vec<Vec<u8>>,
    pub(crate) rehearsal: Rehearsal,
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
}

struct Bundle<'a> {
    targets: &'a [Target],
    entries: Vec<Entry<'a>>,
}

impl<'a> Bundle<'a> {
    fn new(demos: &'a [Demo], targets: &'a [Target]) -> Self {
        let is_for_windows = targets.iter().any(|target| target.linking() == Some(Linking::Pe));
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
            bundle.entries.push(Entry { demo, name, source, executables });
        }
        bundle
    }

    fn folder(&self, target: &Target) -> String {
        if self.targets.len() == 1 { "bin/".to_owned() } else { format!("bin/{}/", target.name()) }
    }
}

pub(crate) fn write_archive(
    demos: &[Demo],
    targets: &[Target],
    out: &mut dyn Write,
) -> io::Result<()> {
    let bundle = Bundle::new(demos, targets);
    let index = index::text(&bundle);
    let mut files: Vec<(String, u32, &[u8])> =
        vec![("INDEX.txt".to_owned(), 0o644, index.as_bytes())];
    for Entry { demo, source, executables, .. } in &bundle.entries {
        files.push((source.clone(), 0o644, &demo.source));
        files.extend(
            executables
                .iter()
                .zip(&demo.executables)
                .map(|(path, bytes)| (path.clone(), 0o755, &**bytes)),
        );
    }
    files.sort();
    let mut sums = String::new();
    for (name, _, bytes) in &files {
        Sha256::digest(bytes).iter().for_each(|byte| _ = write!(sums, "{byte:02x}"));
        sums += &format!("  {name}\n");
    }
    files.push(("SHA256SUMS".to_owned(), 0o644, sums.as_bytes()));

    let mut archive = tar::Builder::new(GzEncoder::new(out, Compression::default()));
    for (name, mode, bytes) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        header.set_mode(mode);
        header.set_uid(0);
        header.set_gid(0);
        header.set_mtime(tar::DETERMINISTIC_TIMESTAMP);
        archive.append_data(&mut header, format!("{FOLDER}/{name}"), bytes)?;
    }
    archive.into_inner()?.finish().map(drop)
}
