//! Demo bundles: executables, their sources, an index and checksums, in a `.tar.gz`.
//!
//! The archive holds no time, owner or path from the machine that made it, and its order is that of
//! its own names. So the same programs give the same bytes, from anywhere.

mod find;

use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::PathBuf;

use flate2::Compression;
use flate2::write::GzEncoder;
use rustc_hash::FxHashSet;
use sha2::{Digest, Sha256};

use crate::driver::language::Language;
pub(crate) use find::find_programs;

const FOLDER: &str = "esolc-demos";
/// Leaves room for a language and a number within the 255 bytes that file systems allow.
const LONGEST_STEM: usize = 200;

const INDEX_HEAD: &str = "\
Demos compiled by esolc
=======================

Each file in bin/ is a static Linux executable that needs nothing else. Run them
from this folder. All take --help, --max-output BYTES and --max-memory BYTES.
To check the files: sha256sum --check SHA256SUMS
";

pub(crate) struct Demo {
    pub(crate) path: PathBuf,
    pub(crate) language: &'static Language,
    pub(crate) source: Vec<u8>,
    pub(crate) executable: Vec<u8>,
    /// What the compiler proved about its ending.
    pub(crate) warning: Option<String>,
}

impl Demo {
    /// Without the characters that `sha256sum` would have to escape, or that would break a line.
    fn stem(&self) -> String {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        let stem = stem.replace(|character: char| character.is_control() || character == '\\', "_");
        stem[..stem.floor_char_boundary(LONGEST_STEM)].to_owned()
    }

    fn index_entry(&self, executable: &str, source: &str) -> String {
        let program = format!("./{executable}");
        let program = shlex::try_quote(&program).expect("a name has no control characters");
        let command = match self.language {
            Language { counts_cycles: true, .. } => format!("{program} --cycles 100"),
            Language { reads_input: true, .. } => {
                format!("echo 'some input' | {program} --max-output 1K")
            }
            _ => format!("{program} --max-output 1K"),
        };
        let note = self
            .warning
            .as_ref()
            .map_or(String::new(), |warning| format!("  note:     {warning}\n"));
        format!(
            "\n{executable}\n  language: {}\n  source:   {source}\n  run:      {command}\n{note}",
            self.language.name
        )
    }
}

pub(crate) fn write_archive(demos: &[Demo], out: &mut dyn Write) -> io::Result<()> {
    let mut sorted: Vec<_> = demos.iter().map(|demo| (demo.stem(), demo)).collect();
    sorted.sort_by(|(a, first), (b, second)| {
        (a, first.language.name, &first.source).cmp(&(b, second.language.name, &second.source))
    });

    let mut files: Vec<(String, u32, &[u8])> = Vec::new();
    let (mut index, mut taken) = (INDEX_HEAD.to_owned(), FxHashSet::default());
    for (stem, demo) in sorted {
        // Names that differ only in case would collide when unpacked on some file systems.
        let mut candidates =
            (1..).map(|number| if number == 1 { stem.clone() } else { format!("{stem}-{number}") });
        let stem = candidates
            .find(|stem| taken.insert((stem.to_lowercase(), demo.language.name)))
            .unwrap_or_default();
        let executable = format!("bin/{stem}-{}", demo.language.name);
        let source = format!("src/{stem}.{}", demo.language.extensions[0]);
        index += &demo.index_entry(&executable, &source);
        files.extend([(executable, 0o755, &*demo.executable), (source, 0o644, &*demo.source)]);
    }
    files.push(("INDEX.txt".to_owned(), 0o644, index.as_bytes()));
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
