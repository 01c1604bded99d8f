//! Packs files with no time, owner or path from the machine that made them.

use std::io::{self, Cursor, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use zip::write::SimpleFileOptions;
use zip::{DateTime, System, ZipWriter};

const FOLDER: &str = "esolc-demos";

/// A path within the bundle, its permissions, and its contents.
pub(super) type File<'a> = (String, u32, &'a [u8]);

#[derive(Clone, Copy)]
pub(crate) enum Format {
    Tar,
    Zip,
}

impl Format {
    pub(crate) fn of(path: &Path) -> Self {
        if path.extension().is_some_and(|own| own.eq_ignore_ascii_case("zip")) {
            Self::Zip
        } else {
            Self::Tar
        }
    }

    pub(super) fn write(self, files: &[File], out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Tar => write_tar(files, out),
            Self::Zip => write_zip(files, out),
        }
    }
}

fn write_tar(files: &[File], out: &mut dyn Write) -> io::Result<()> {
    let mut archive = tar::Builder::new(GzEncoder::new(out, Compression::default()));
    for &(ref name, mode, bytes) in files {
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

/// The writer goes back to fill in sizes, which a pipe would not allow.
fn write_zip(files: &[File], out: &mut dyn Write) -> io::Result<()> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let options =
        SimpleFileOptions::default().last_modified_time(DateTime::default()).system(System::Unix);
    for (name, mode, bytes) in files {
        archive.start_file(format!("{FOLDER}/{name}"), options.unix_permissions(*mode))?;
        archive.write_all(bytes)?;
    }
    out.write_all(archive.finish()?.get_ref())
}
