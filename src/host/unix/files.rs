use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::os::fd::{FromRawFd, RawFd};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use rustix::fs::{Access, access};

/// A device and an inode.
pub(crate) type Identity = (u64, u64);

/// Of a regular file only. Without a path, this looks at standard input.
pub(crate) fn identity(path: Option<&Path>) -> Option<Identity> {
    let of_input = || File::from(rustix::stdio::stdin().try_clone_to_owned()?).metadata();
    // On macOS a path such as `/dev/fd/3` has the device of `/dev` until it is opened.
    let of_path = |path: &Path| {
        let named = fs::metadata(path)?;
        let open = || File::open(path).or_else(|_| File::options().append(true).open(path)).ok();
        named.is_file().then(open).flatten().map_or(Ok(named), |file| file.metadata())
    };
    let metadata = path.map_or_else(of_input, of_path).ok()?;
    metadata.is_file().then(|| (metadata.dev(), metadata.ino()))
}

pub(crate) fn create(path: &Path, mode: u32) -> io::Result<File> {
    File::options().write(true).create_new(true).mode(mode).open(path)
}

pub(crate) fn is_held_by_another(_: &io::Error) -> bool {
    false
}

pub(crate) fn may_write(path: &Path) -> bool {
    access(path, Access::WRITE_OK).is_ok()
}

/// Whoever could read the old file may run an executable. Bits such as set-user-ID are dropped.
pub(crate) fn inherit_permissions(
    file: &File,
    old: &Metadata,
    is_executable: bool,
) -> io::Result<()> {
    let mut mode = old.mode() & 0o777;
    if is_executable && mode & 0o111 == 0 {
        mode |= (mode & 0o444) >> 2;
    }
    // Only root can give a file away. If not even the group can be kept, its rights must not pass
    // to another.
    let group = Some(old.gid());
    if fchown(file, Some(old.uid()), group).or_else(|_| fchown(file, None, group)).is_err() {
        mode = mode & !0o070 | (mode & 0o007) << 3;
    }
    match file.set_permissions(Permissions::from_mode(mode)) {
        // Some file systems have no permissions to set.
        Err(error) if matches!(error.raw_os_error(), Some(libc::EPERM | libc::ENOTSUP)) => Ok(()),
        result => result,
    }
}

/// Opens the descriptor that a path such as `/dev/fd/1` or `/proc/self/fd/1` names, if it names one.
pub(crate) fn open_stream_named(path: &Path) -> Option<io::Result<File>> {
    let number: RawFd = path.file_name()?.to_str()?.parse().ok()?;
    let folder = fs::canonicalize(path.parent()?).ok()?;
    if !(folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")) {
        return None;
    }
    if fs::canonicalize("/proc/self")
        .is_ok_and(|own| folder.starts_with("/proc") && !folder.starts_with(own))
    {
        return Some(File::options().append(true).open(path));
    }
    // A copy shares the position, so what is written before and after stays in order.
    // SAFETY: the call takes any number, and a descriptor that it returns is new.
    Some(match unsafe { libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 3) } {
        -1 => Err(io::Error::last_os_error()),
        // SAFETY: as above.
        copy => Ok(unsafe { File::from_raw_fd(copy) }),
    })
}

/// An empty file in memory, and a path by which this process and its children can execute it.
#[cfg(target_os = "linux")]
pub(crate) fn memory_file() -> Option<(File, PathBuf)> {
    use std::os::fd::AsRawFd;

    use rustix::fs::{MemfdFlags, memfd_create};

    // Kernels before 6.3 do not know the flag, and later ones may insist on it.
    let created = memfd_create("esolc", MemfdFlags::EXEC)
        .or_else(|_| memfd_create("esolc", MemfdFlags::empty()));
    let file = File::from(created.ok()?);
    let path = PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd()));
    access(&path, Access::EXEC_OK).is_ok().then_some((file, path))
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn memory_file() -> Option<(File, PathBuf)> {
    None
}
