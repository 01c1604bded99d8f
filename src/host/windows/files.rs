use std::fs::{File, Metadata};
use std::io;
use std::path::{Component, Path, PathBuf, Prefix};

pub(crate) type Identity = same_file::Handle;

fn is_device(path: &Path) -> bool {
    std::path::absolute(path).is_ok_and(|path| {
        matches!(path.components().next(), Some(Component::Prefix(prefix)) if matches!(prefix.kind(), Prefix::DeviceNS(_)))
    })
}

/// Of a regular file only. Without a path, this looks at standard input.
pub(crate) fn identity(path: Option<&Path>) -> Option<Identity> {
    match path {
        // Even to look at a pipe would use up one of its connections.
        Some(path) if is_device(path) || !path.is_file() => None,
        Some(path) => Identity::from_path(path).ok(),
        None => Identity::stdin().ok(),
    }
}

/// A new file takes its permissions from its folder.
pub(crate) fn create(path: &Path, _mode: u32) -> io::Result<File> {
    File::create_new(path)
}

/// Whether a rename failed because some program, such as a virus scanner, has a file open.
pub(crate) fn is_held_by_another(error: &io::Error) -> bool {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    const LOCK_VIOLATION: i32 = 33;
    matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION | LOCK_VIOLATION))
}

pub(crate) fn may_write(path: &Path) -> bool {
    !File::options()
        .write(true)
        .open(path)
        .is_err_and(|error| error.kind() == io::ErrorKind::PermissionDenied)
}

pub(crate) fn inherit_permissions(_: &File, _: &Metadata, _is_executable: bool) -> io::Result<()> {
    Ok(())
}

/// Opens a device such as `NUL`, or a named pipe, if the path names one.
pub(crate) fn open_stream_named(path: &Path) -> Option<io::Result<File>> {
    is_device(path).then(|| File::options().write(true).open(path))
}

pub(crate) fn memory_file() -> Option<(File, PathBuf)> {
    None
}
