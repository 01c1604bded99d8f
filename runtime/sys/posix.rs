//! The interface on Linux, macOS and FreeBSD, over the plain calls in `linux` or `libc`.
//!
//! The timer is a signal, whose handler runs on the only thread that computes.

use core::ffi::CStr;
use core::ptr;
use core::sync::atomic::{AtomicPtr, Ordering::Relaxed};

pub use super::one_thread::{claim, hold, hold_if_free};
use super::{Stream, calls};
pub use calls::{
    exit, is_terminal, map, milliseconds, remap, start_timer, unmap, widen_output_pipe,
};

use crate::contract::options::SCRATCH_VARIABLE;

pub const SIGALRM: i32 = 14;

const STANDARD_INPUT: i32 = 0;
const POLLIN: i16 = 1;
const POLLOUT: i16 = 4;
const POLLERR: i16 = 8;
const POLLHUP: i16 = 16;

/// The addresses of the arguments and then of the variables, each list ending in null.
static STRINGS: AtomicPtr<*const u8> = AtomicPtr::new(ptr::null_mut());

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Error(pub i32);

impl Error {
    const INTERRUPTED: Self = Self(4);
    const WOULD_BLOCK: Self = Self(calls::WOULD_BLOCK);

    pub fn is_reader_gone(self) -> bool {
        const BROKEN_PIPE: i32 = 32;
        matches!(self.0, BROKEN_PIPE | calls::CONNECTION_RESET)
    }

    pub fn description(self) -> &'static str {
        match self.0 {
            5 => "Input/output error",
            9 => "Bad file descriptor",
            21 => "Is a directory",
            27 => "File too large",
            28 => "No space left on device",
            calls::QUOTA_EXCEEDED => "Disk quota exceeded",
            _ => "System error",
        }
    }
}

/// # Safety
/// `arguments` must be the process's own.
pub unsafe fn enter(arguments: *const *const u8) -> ! {
    STRINGS.store(arguments.cast_mut(), Relaxed);
    super::esolc_main()
}

/// A closed pipe or a limit on file size becomes an error from `write`.
pub fn survive_failed_writes() {
    const SIGPIPE: i32 = 13;
    const SIGXFSZ: i32 = 25;
    const IGNORE: usize = 1;
    // SAFETY: ignoring a signal runs no code.
    unsafe {
        calls::set_signal_action(SIGPIPE, IGNORE);
        calls::set_signal_action(SIGXFSZ, IGNORE);
    }
}

/// # Safety
/// `skipped` must be the start of one of the two lists.
unsafe fn strings(skipped: usize) -> impl Iterator<Item = &'static [u8]> {
    // SAFETY: the lists and their strings outlive the program. The volatile read keeps the loop
    // from becoming a call to `strlen`.
    (skipped..).map_while(|index| unsafe {
        let text = *STRINGS.load(Relaxed).add(index);
        (!text.is_null()).then(|| {
            let length = (0..).take_while(|&at| text.add(at).read_volatile() != 0).count();
            core::slice::from_raw_parts(text, length)
        })
    })
}

pub fn arguments() -> impl Iterator<Item = &'static [u8]> {
    // SAFETY: the arguments come first.
    unsafe { strings(0) }
}

fn variable(name: &CStr) -> Option<&'static [u8]> {
    // SAFETY: the variables follow the null after the arguments.
    unsafe { strings(arguments().count() + 1) }
        .find_map(|entry| entry.strip_prefix(name.to_bytes())?.strip_prefix(b"="))
}

pub fn variable_is(name: &CStr, value: &[u8]) -> bool {
    variable(name) == Some(value)
}

pub fn take_over_from_compiler() {
    calls::set_process_name(c"esolc");
    if let Some(path) = variable(SCRATCH_VARIABLE) {
        // SAFETY: a variable's value ends in a NUL.
        unsafe { calls::remove_file(path.as_ptr()) };
    }
}

#[repr(C)]
pub struct PollRequest {
    file: i32,
    events: i16,
    happened: i16,
}

#[inline(never)]
fn poll(file: i32, events: i16, waits: bool) -> i16 {
    let mut request = PollRequest { file, events, happened: 0 };
    calls::poll(&mut request, waits);
    request.happened
}

/// Repeats a transfer that a signal interrupted, or that a non-blocking file was not ready for.
/// A stream that is closed gives `if_closed`, so that it acts as the null device does.
fn retry(
    file: i32,
    ready: i16,
    if_closed: usize,
    mut transfer: impl FnMut() -> Result<usize, Error>,
) -> Result<usize, Error> {
    loop {
        match transfer() {
            Err(Error::INTERRUPTED) => {}
            Err(Error::WOULD_BLOCK) => _ = poll(file, ready, true),
            Err(_) if !calls::is_open(file) => return Ok(if_closed),
            result => return result,
        }
    }
}

pub fn read_input(buffer: &mut [u8]) -> Result<usize, Error> {
    retry(STANDARD_INPUT, POLLIN, 0, || calls::read(STANDARD_INPUT, buffer))
}

#[inline(never)]
pub fn write_all(stream: Stream, mut bytes: &[u8]) -> Result<(), Error> {
    let file = stream as i32;
    while !bytes.is_empty() {
        let written = retry(file, POLLOUT, bytes.len(), || calls::write(file, bytes))?;
        bytes = bytes.get(written..).unwrap_or_default();
    }
    Ok(())
}

pub fn output_has_no_reader() -> bool {
    // macOS reports a hang-up only along with an event that was asked for.
    poll(Stream::Output as i32, POLLOUT, false) & (POLLERR | POLLHUP) != 0
}

pub fn sleep() {
    poll(-1, 0, true);
}
