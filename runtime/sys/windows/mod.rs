//! The interface on x86-64 Windows, which imports only from `kernel32.dll` and `ntdll.dll`.
//!
//! There are no signals, so the timer runs on threads of the system's. x86-64 shows a thread's
//! stores to others in order, so they never see the output cursor ahead of its bytes.

mod command_line;
mod streams;

use core::ptr::{self, NonNull};

use super::Stream;
use crate::global::Buffer;
pub use command_line::arguments;
pub use streams::{Error, is_terminal, output_has_no_reader, read_input, write_all};

type Callback = extern "system" fn(extern "C" fn(), u8);

#[link(name = "kernel32")]
unsafe extern "system" {
    safe fn ExitProcess(code: u32) -> !;
    safe fn Sleep(milliseconds: u32);
    safe fn GetTickCount64() -> u64;
    fn InitializeCriticalSection(lock: usize);
    fn EnterCriticalSection(lock: usize);
    fn TryEnterCriticalSection(lock: usize) -> i32;
    fn LeaveCriticalSection(lock: usize);
    fn CreateTimerQueueTimer(
        timer: &mut usize,
        queue: usize,
        callback: Callback,
        argument: extern "C" fn(),
        first: u32,
        interval: u32,
        flags: u32,
    ) -> i32;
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

/// The compiler waits for the program here, and removes the file itself.
pub fn take_over_from_compiler() {}

/// Writing to a pipe in pieces is known to pay only on Linux.
pub fn output_is_pipe() -> bool {
    false
}

pub fn start_timer(milliseconds: u32, tick: extern "C" fn()) {
    const MAY_WAIT_LONG: u32 = 0x10;
    extern "system" fn call(tick: extern "C" fn(), _: u8) {
        tick();
    }
    // SAFETY: zero is the default queue, and the callback takes the argument that it is given.
    unsafe {
        CreateTimerQueueTimer(&mut 0, 0, call, tick, milliseconds, milliseconds, MAY_WAIT_LONG)
    };
}

pub fn milliseconds() -> u64 {
    GetTickCount64()
}

pub fn sleep() {
    Sleep(u32::MAX);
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
