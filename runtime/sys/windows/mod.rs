//! The interface on x86-64 Windows, which imports only from `kernel32.dll` and `ntdll.dll`.
//!
//! There are no signals, so the timer runs on threads of its own. x86-64 shows a thread's
//! stores to others in order, so they never see the output cursor ahead of its bytes.

mod command_line;
mod streams;

use core::ptr::{self, NonNull};
use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};

use super::Stream;
use crate::global::Buffer;
pub use command_line::arguments;
pub use streams::{Error, is_terminal, output_has_no_reader, read_input, write_all};

#[link(name = "kernel32")]
unsafe extern "system" {
    safe fn ExitProcess(code: u32) -> !;
    safe fn Sleep(milliseconds: u32);
    safe fn GetTickCount64() -> u64;
    fn GetEnvironmentVariableA(name: *const u8, value: *mut u8, bytes: u32) -> u32;
    fn InitializeCriticalSection(lock: usize);
    fn EnterCriticalSection(lock: usize);
    fn TryEnterCriticalSection(lock: usize) -> i32;
    fn LeaveCriticalSection(lock: usize);
    fn CreateThread(
        security: usize,
        stack_bytes: usize,
        run: extern "system" fn(extern "C" fn()) -> u32,
        argument: extern "C" fn(),
        flags: u32,
        id: usize,
    ) -> usize;
    fn VirtualAlloc(at: *mut u8, bytes: usize, kind: u32, access: u32) -> *mut u8;
    fn VirtualFree(pages: *mut u8, bytes: usize, kind: u32) -> i32;
}

/// A `CRITICAL_SECTION`, which the thread that holds it may enter again.
static LOCK: Buffer<40> = Buffer::new();

#[unsafe(export_name = "_start")]
extern "C" fn enter() -> ! {
    // SAFETY: the buffer is large enough, and there is no other thread yet.
    unsafe { InitializeCriticalSection(LOCK.address()) };
    super::esolc_main()
}

pub fn exit(code: u8) -> ! {
    ExitProcess(code.into())
}

pub fn variable_is(name: &core::ffi::CStr, value: &[u8]) -> bool {
    let mut found = [0; 32];
    // SAFETY: the call writes only within `found`.
    let length = unsafe { GetEnvironmentVariableA(name.as_ptr().cast(), found.as_mut_ptr(), 32) };
    found.get(..length as usize) == Some(value)
}

/// A write that fails only ever returns an error here.
pub fn survive_failed_writes() {}

/// The compiler waits for the program here, and removes the file itself.
pub fn take_over_from_compiler() {}

/// Writing to a pipe in pieces is known to pay only on Linux.
pub fn widen_output_pipe(_: usize) -> bool {
    false
}

/// There are three threads, so that one still ticks while others are stuck in writes to both streams.
///
/// # Safety
/// `tick` runs at any moment, so it must not touch a `Global` or allocate.
pub unsafe fn start_timer(milliseconds: u32, tick: extern "C" fn(), _: bool) -> bool {
    static INTERVAL: AtomicU32 = AtomicU32::new(0);
    static RUNNING: AtomicU32 = AtomicU32::new(0);
    extern "system" fn keep_time(tick: extern "C" fn()) -> u32 {
        RUNNING.fetch_add(1, SeqCst);
        loop {
            Sleep(INTERVAL.load(SeqCst));
            tick();
        }
    }
    INTERVAL.store(milliseconds, SeqCst);
    // SAFETY: zeros ask for the defaults, and the function takes the argument that it is given.
    let started =
        (0..3).filter(|_| unsafe { CreateThread(0, 0, keep_time, tick, 0, 0) } != 0).count();
    // Wine can fail if a process ends while one of its threads is still starting.
    while RUNNING.load(SeqCst) < started as u32 {
        Sleep(0);
    }
    started > 0
}

pub fn milliseconds() -> u64 {
    GetTickCount64()
}

pub fn sleep() {
    Sleep(u32::MAX);
}

pub fn claim(flag: &AtomicBool) -> bool {
    !flag.swap(true, SeqCst)
}

pub fn hold<R>(work: impl FnOnce() -> R) -> R {
    // SAFETY: `enter` set the lock up, and this thread leaves it once for each time that it enters.
    unsafe {
        EnterCriticalSection(LOCK.address());
        let result = work();
        LeaveCriticalSection(LOCK.address());
        result
    }
}

pub fn hold_if_free(work: impl FnOnce()) {
    // SAFETY: as in `hold`.
    unsafe {
        if TryEnterCriticalSection(LOCK.address()) != 0 {
            work();
            LeaveCriticalSection(LOCK.address());
        }
    }
}

pub fn map(bytes: usize) -> Option<NonNull<u8>> {
    const RESERVE_AND_COMMIT: u32 = 0x3000;
    const READ_WRITE: u32 = 4;
    // SAFETY: the system picks an unused address.
    NonNull::new(unsafe { VirtualAlloc(ptr::null_mut(), bytes, RESERVE_AND_COMMIT, READ_WRITE) })
}

/// # Safety
/// As on Linux, though pages cannot be moved here.
pub unsafe fn remap(_: *mut u8, _: usize, _: usize) -> Option<NonNull<u8>> {
    None
}

/// # Safety
/// `pages` must be a whole mapping that is never used again.
pub unsafe fn unmap(pages: *mut u8, _: usize) {
    const RELEASE: u32 = 0x8000;
    // SAFETY: the caller owns the mapping.
    unsafe { VirtualFree(pages, 0, RELEASE) };
}
