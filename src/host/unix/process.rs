use std::ffi::{CString, OsStr, OsString};
use std::fs::File;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

use crate::contract::options::SCRATCH_VARIABLE;

/// The most bytes that the process may map, if there is a limit.
pub(crate) fn memory_limit() -> Option<u64> {
    #[cfg(not(target_os = "openbsd"))]
    let addresses = getrlimit(Resource::As).current;
    #[cfg(target_os = "openbsd")]
    let addresses = None;
    addresses.into_iter().chain(getrlimit(Resource::Data).current).min()
}

/// Replaces this process, so that signals and the exit code need no forwarding. `Command::exec`
/// will not do: it gives a file that the kernel refuses to the shell, as a script.
pub(crate) fn become_program(
    path: &Path,
    arguments: &[OsString],
    input: Option<&File>,
    must_remove_itself: bool,
) -> io::Result<u8> {
    input.map(rustix::stdio::dup2_stdin).transpose()?;
    let scratch = OsStr::from_bytes(SCRATCH_VARIABLE.to_bytes());
    let inherited = std::env::vars_os().filter(|(name, _)| name != scratch);
    let own = must_remove_itself.then(|| (scratch.into(), path.into()));
    let variables = inherited.chain(own).map(|(name, value)| [name, value].join(OsStr::new("=")));
    let words = std::iter::once("esolc run".into()).chain(arguments.iter().cloned());
    let c_string = |text: OsString| CString::new(text.as_bytes());
    let words = words.map(c_string).collect::<Result<Vec<_>, _>>()?;
    let variables = variables.map(c_string).collect::<Result<Vec<_>, _>>()?;
    let [word_list, variable_list] = [&words, &variables].map(|strings| {
        strings.iter().map(|string| string.as_ptr()).chain([std::ptr::null()]).collect::<Vec<_>>()
    });
    let path = c_string(path.into())?;
    // SAFETY: both lists end in null, and their strings are alive.
    unsafe { libc::execve(path.as_ptr(), word_list.as_ptr(), variable_list.as_ptr()) };
    Err(io::Error::last_os_error())
}
