//! The signals that esolc must not inherit as they are, and cleaning up when one ends it.

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr;
use std::sync::Once;
use std::sync::atomic::{AtomicI32, AtomicPtr, Ordering::SeqCst};

use libc::{
    SIG_DFL, SIG_IGN, SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU,
};

use crate::host::{farewell, interruption};

/// The first signal that has asked for the end.
static PUT_OFF: AtomicI32 = AtomicI32::new(0);
/// Paths that are never freed, since a handler on another thread may be reading one.
static LEFTOVERS: [AtomicPtr<c_char>; 256] = [const { AtomicPtr::new(ptr::null_mut()) }; 256];

pub(crate) fn prepare() {
    // SAFETY: neither action runs any code.
    unsafe {
        // A limit on file size becomes an error from `write`.
        libc::signal(libc::SIGXFSZ, SIG_IGN);
        // While this is ignored, the exit codes of children are thrown away.
        libc::signal(libc::SIGCHLD, SIG_DFL);
    }
}

/// While this lives, its file or empty folder is removed if the process ends abruptly.
pub(crate) struct Leftover(Option<&'static AtomicPtr<c_char>>);

impl Leftover {
    pub(crate) fn new(path: &Path) -> Self {
        catch_endings();
        let path = CString::new(path.as_os_str().as_bytes()).unwrap_or_default().into_raw();
        Self(
            LEFTOVERS
                .iter()
                .find(|slot| slot.compare_exchange(ptr::null_mut(), path, SeqCst, SeqCst).is_ok()),
        )
    }
}

impl Drop for Leftover {
    fn drop(&mut self) {
        self.0.inspect(|slot| slot.store(ptr::null_mut(), SeqCst));
    }
}

pub(super) fn catch_endings() {
    static CATCH: Once = Once::new();
    CATCH.call_once(|| {
        [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU]
            .into_iter()
            .for_each(catch)
    });
}

/// A signal that the parent ignores, as under `nohup`, stays ignored.
fn catch(signal: c_int) {
    // SAFETY: zeros are a valid `sigaction`, and the handler makes only calls that are safe in one.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        if libc::sigaction(signal, ptr::null(), &mut current) == 0
            && current.sa_sigaction == SIG_DFL
        {
            libc::signal(signal, clean_up_and_die as *const () as usize);
        }
    }
}

fn clean_up() {
    super::keyboard::restore_modes();
    for remove in [libc::unlink, libc::rmdir] {
        for path in LEFTOVERS.iter().map(|slot| slot.load(SeqCst)).filter(|path| !path.is_null()) {
            // SAFETY: the path is a C string that is never freed.
            unsafe { remove(path) };
        }
    }
}

/// Runs work, and only then takes a signal that had to wait for it.
pub(crate) fn put_off_endings<T>(work: impl FnOnce() -> T) -> T {
    catch_endings();
    let result = work();
    if let signal @ 1.. = PUT_OFF.load(SeqCst) {
        clean_up_and_die(signal);
    }
    result
}

extern "C" fn clean_up_and_die(mut signal: c_int) {
    if signal == SIGINT && interruption::note() {
        return;
    }
    // It is noted first, so that whoever is changing the last words finds it afterwards.
    let earlier = PUT_OFF.compare_exchange(0, signal, SeqCst, SeqCst).err();
    let is_overdue = earlier.is_some() && signal == SIGALRM;
    if !farewell::try_to_say() && !is_overdue {
        // SAFETY: no pointers.
        unsafe { libc::alarm(farewell::PATIENCE_SECONDS) };
        return;
    }
    signal = earlier.unwrap_or(signal);
    clean_up();
    // SAFETY: no pointers. The parent then sees the signal as the cause of death.
    unsafe {
        libc::signal(signal, SIG_DFL);
        libc::raise(signal);
    }
}

/// Ends the process from any thread, without allocating.
pub(crate) fn exit_at_once(code: u8) -> ! {
    clean_up();
    // SAFETY: no pointers.
    unsafe { libc::_exit(code.into()) }
}
