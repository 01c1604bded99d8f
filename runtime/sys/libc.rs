//! The calls that `posix` needs, through the C library, which is the only stable way into macOS.
//!
//! Only the numbers differ between systems, so Linux can run the very code that a Mac would.

use core::ffi::{CStr, c_char, c_int, c_long, c_ulong};
use core::ptr::{self, NonNull};
use core::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};

use super::Stream;
use super::posix::{self, Error, PollRequest};

/// A number on Linux, and on macOS and FreeBSD.
const fn either(linux: c_int, others: c_int) -> c_int {
    if cfg!(target_os = "linux") { linux } else { others }
}

pub const WOULD_BLOCK: i32 = either(11, 35);
pub const CONNECTION_RESET: i32 = either(104, 54);
pub const QUOTA_EXCEEDED: i32 = either(122, 69);
const SIGURG: c_int = either(23, 16);
const UNBLOCK: c_int = either(1, 2);
const PRIVATE_ANONYMOUS: c_int = either(0x22, 0x1002);
const MONOTONIC_CLOCK: c_int = either(1, if cfg!(target_vendor = "apple") { 6 } else { 4 });

/// At least as large as any system's `sigset_t`.
type Signals = [u64; 16];

mod c {
    use super::*;

    unsafe extern "C" {
        #[cfg_attr(target_os = "linux", link_name = "__errno_location")]
        #[cfg_attr(not(target_os = "linux"), link_name = "__error")]
        pub safe fn errno() -> *mut c_int;
        pub safe fn _exit(code: c_int) -> !;
        pub fn read(file: c_int, buffer: *mut u8, length: usize) -> isize;
        pub fn write(file: c_int, bytes: *const u8, length: usize) -> isize;
        pub fn poll(requests: *mut PollRequest, count: c_ulong, milliseconds: c_int) -> c_int;
        pub fn fcntl(file: c_int, command: c_int, ...) -> c_int;
        pub safe fn isatty(file: c_int) -> c_int;
        pub fn unlink(path: *const c_char) -> c_int;
        pub fn signal(signal: c_int, handler: usize) -> usize;
        pub fn sigemptyset(signals: &mut Signals) -> c_int;
        pub fn sigaddset(signals: &mut Signals, signal: c_int) -> c_int;
        pub fn pthread_sigmask(how: c_int, signals: &Signals, old: *mut Signals) -> c_int;
        pub safe fn pthread_self() -> usize;
        pub fn pthread_kill(thread: usize, signal: c_int) -> c_int;
        pub fn pthread_create(
            thread: &mut usize,
            attributes: *const u8,
            run: extern "C" fn(usize) -> usize,
            argument: usize,
        ) -> c_int;
        pub safe fn ualarm(first: u32, interval: u32) -> u32;
        pub safe fn usleep(microseconds: u32) -> c_int;
        pub fn clock_gettime(clock: c_int, time: &mut [c_long; 2]) -> c_int;
        pub fn mmap(
            at: *mut u8,
            bytes: usize,
            access: c_int,
            flags: c_int,
            file: c_int,
            offset: i64,
        ) -> *mut u8;
        pub fn munmap(pages: *mut u8, bytes: usize) -> c_int;
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn main(_count: c_int, arguments: *const *const u8) -> ! {
    // SAFETY: the C library passes the arguments as the kernel laid them out.
    unsafe { posix::enter(arguments) }
}

pub fn exit(code: u8) -> ! {
    c::_exit(code.into())
}

fn checked(result: isize) -> Result<usize, Error> {
    // SAFETY: every thread has an `errno`.
    usize::try_from(result).map_err(|_| Error(unsafe { *c::errno() }))
}

pub fn read(file: i32, buffer: &mut [u8]) -> Result<usize, Error> {
    // SAFETY: the call writes only within `buffer`.
    checked(unsafe { c::read(file, buffer.as_mut_ptr(), buffer.len()) })
}

pub fn write(file: i32, bytes: &[u8]) -> Result<usize, Error> {
    // macOS refuses a length that does not fit an `int`.
    let length = bytes.len().min(1 << 30);
    // SAFETY: the call reads only within `bytes`.
    checked(unsafe { c::write(file, bytes.as_ptr(), length) })
}

pub fn poll(request: &mut PollRequest, waits: bool) {
    // SAFETY: the call fills in the one request.
    unsafe { c::poll(request, 1, if waits { -1 } else { 0 }) };
}

pub fn is_open(file: i32) -> bool {
    const GET_FLAGS: c_int = 1;
    // SAFETY: this command takes no argument.
    unsafe { c::fcntl(file, GET_FLAGS) != -1 }
}

/// Writing to a pipe in pieces is known to pay only on Linux.
pub fn widen_output_pipe(_: usize) -> bool {
    false
}

pub fn is_terminal(stream: Stream) -> bool {
    c::isatty(stream as c_int) == 1
}

/// # Safety
/// `path` must end in a NUL.
pub unsafe fn remove_file(path: *const u8) {
    // SAFETY: the caller vouches for the path.
    unsafe { c::unlink(path.cast()) };
}

/// A process that is started from a file has that file's name, which is right already.
pub fn set_process_name(_: &CStr) {}

/// # Safety
/// The handler must be 1, which ignores the signal, or a C function that may run at any moment.
pub unsafe fn set_signal_action(signal: i32, handler: usize) -> bool {
    // SAFETY: the caller vouches for the handler.
    unsafe { c::signal(signal, handler) != usize::MAX }
}

static HANDLER: AtomicUsize = AtomicUsize::new(0);
static INTERVAL_MICROSECONDS: AtomicU32 = AtomicU32::new(0);

fn unblock(signal: c_int) {
    let mut signals = Signals::default();
    // SAFETY: the set is large enough.
    unsafe {
        c::sigemptyset(&mut signals);
        c::sigaddset(&mut signals, signal);
        c::pthread_sigmask(UNBLOCK, &signals, ptr::null_mut());
    }
}

extern "C" fn on_signal(signal: c_int) {
    // SAFETY: `start_timer` stored a function of this type, and every thread has an `errno`.
    unsafe {
        let interrupted_errno = *c::errno();
        unblock(signal);
        core::mem::transmute::<usize, extern "C" fn()>(HANDLER.load(Relaxed))();
        *c::errno() = interrupted_errno;
    }
}

extern "C" fn signal_regularly(thread: usize) -> usize {
    loop {
        c::usleep(INTERVAL_MICROSECONDS.load(Relaxed));
        // SAFETY: the main thread ends only with the process.
        unsafe { c::pthread_kill(thread, SIGURG) };
    }
}

/// macOS has no timer but the alarm, which belongs to the parent. So a second thread keeps time.
/// It signals the first instead of sending output itself, since on aarch64 it could see the
/// cursor move before the bytes that are under it.
///
/// # Safety
/// `tick` runs at any moment, so it must not touch a `Global` or allocate.
pub unsafe fn start_timer(milliseconds: u32, tick: extern "C" fn(), _: bool) -> bool {
    HANDLER.store(tick as usize, Relaxed);
    INTERVAL_MICROSECONDS.store(milliseconds * 1000, Relaxed);
    let listen = |signal| {
        // SAFETY: the handler calls only `tick`, and keeps `errno`.
        unsafe { set_signal_action(signal, on_signal as *const () as usize) }
            .then(|| unblock(signal))
            .is_some()
    };
    // SAFETY: null stands for the default attributes.
    let spawn =
        || unsafe { c::pthread_create(&mut 0, ptr::null(), signal_regularly, c::pthread_self()) };
    let interval = milliseconds * 1000;
    listen(SIGURG) && spawn() == 0
        || listen(posix::SIGALRM) && c::ualarm(interval, interval) != u32::MAX
}

pub fn milliseconds() -> u64 {
    let mut time = [0; 2];
    // SAFETY: the call fills in the seconds and the nanoseconds.
    unsafe { c::clock_gettime(MONOTONIC_CLOCK, &mut time) };
    (time[0] * 1000 + time[1] / 1_000_000) as u64
}

pub fn map(bytes: usize) -> Option<NonNull<u8>> {
    const READ_WRITE: c_int = 3;
    // SAFETY: the system picks an unused address.
    let pages = unsafe { c::mmap(ptr::null_mut(), bytes, READ_WRITE, PRIVATE_ANONYMOUS, -1, 0) };
    NonNull::new(pages).filter(|_| pages.addr() != usize::MAX)
}

/// # Safety
/// As on Linux, though there is no `mremap` here.
pub unsafe fn remap(_: *mut u8, _: usize, _: usize) -> Option<NonNull<u8>> {
    None
}

/// # Safety
/// `pages` must be a whole mapping of `bytes` bytes that is never used again.
pub unsafe fn unmap(pages: *mut u8, bytes: usize) {
    // SAFETY: the caller owns the mapping.
    unsafe { c::munmap(pages, bytes) };
}
