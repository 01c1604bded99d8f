//! Starting a program, and removing drafts when Ctrl-C ends esolc.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{fs, io, ptr};

use windows_sys::Win32::System::Console::{CTRL_C_EVENT, SetConsoleCtrlHandler};
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE,
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION, JobObjectExtendedLimitInformation,
    SetInformationJobObject,
};
use windows_sys::Win32::System::Threading::{ExitProcess, GetCurrentProcess};

use super::{Stream, understands_escapes};
use crate::contract::stop::FAULT_EXIT_CODE;
use crate::host::{farewell, interruption};

static LEFTOVERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn leftovers() -> MutexGuard<'static, Vec<PathBuf>> {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn prepare() {
    extern "system" fn on_control_event(event: u32) -> i32 {
        if event == CTRL_C_EVENT && interruption::note() {
            return 1;
        }
        let deadline = Instant::now() + Duration::from_secs(farewell::PATIENCE_SECONDS.into());
        while !farewell::try_to_say() && Instant::now() < deadline {
            std::thread::yield_now();
        }
        leftovers().iter().for_each(|path| remove(path));
        // The next handler ends the process.
        0
    }
    understands_escapes(Stream::Output);
    // SAFETY: the handler has the right type, and runs on a thread of its own.
    unsafe { SetConsoleCtrlHandler(Some(on_control_event), 1) };
}

/// Here the handler has a thread of its own, and does the waiting.
pub(crate) fn put_off_endings<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// An executable stays locked for a moment after it ends.
fn remove(path: &Path) {
    for _ in 0..50 {
        match if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) } {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                std::thread::sleep(Duration::from_millis(10))
            }
            _ => return,
        }
    }
}

/// While this lives, its file is removed if the process ends abruptly.
pub(crate) struct Leftover(PathBuf);

impl Leftover {
    pub(crate) fn new(path: &Path) -> Self {
        leftovers().push(path.to_owned());
        Self(path.to_owned())
    }
}

impl Drop for Leftover {
    fn drop(&mut self) {
        leftovers().retain(|path| *path != self.0);
    }
}

/// Ends the process from any thread.
pub(crate) fn exit_at_once(code: u8) -> ! {
    // Removing a file may run out of memory and come back here, and then finds the list locked.
    if let Ok(paths) = LEFTOVERS.try_lock() {
        paths.iter().for_each(|path| remove(path));
    }
    // SAFETY: no pointers.
    unsafe { ExitProcess(code.into()) }
}

pub(crate) fn memory_limit() -> Option<u64> {
    None
}

/// Runs the program as a child, which ends if this process does.
pub(crate) fn become_program(
    path: &Path,
    arguments: &[OsString],
    input: Option<&File>,
    must_be_removed: bool,
) -> io::Result<u8> {
    let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
    limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
    // SAFETY: `limits` has the size that is given. The job is closed only by this process's end.
    unsafe {
        let job = CreateJobObjectW(ptr::null(), ptr::null());
        let bytes = size_of_val(&limits) as u32;
        SetInformationJobObject(
            job,
            JobObjectExtendedLimitInformation,
            (&raw const limits).cast(),
            bytes,
        );
        AssignProcessToJobObject(job, GetCurrentProcess());
    }
    let input = input.map(File::try_clone).transpose()?.map_or_else(Stdio::inherit, Stdio::from);
    let status = Command::new(path).args(arguments).stdin(input).status()?;
    if must_be_removed {
        remove(path);
    }
    Ok(status.code().and_then(|code| code.try_into().ok()).unwrap_or(FAULT_EXIT_CODE))
}
