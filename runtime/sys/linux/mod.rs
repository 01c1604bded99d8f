//! The calls that `posix` needs, made straight to the Linux kernel, so that executables are static.

#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
#[cfg_attr(target_arch = "riscv64", path = "riscv64.rs")]
mod cpu;
#[cfg(not(target_arch = "x86_64"))]
mod generic;

use core::ptr::NonNull;

use super::Stream;
use super::posix::{self, Error, PollRequest};
use cpu::number::*;

pub const WOULD_BLOCK: i32 = 11;
pub const CONNECTION_RESET: i32 = 104;
pub const QUOTA_EXCEEDED: i32 = 122;

const MONOTONIC_CLOCK: usize = 1;

/// `stack` holds the number of arguments, and then their addresses.
///
/// # Safety
/// Only `_start` may call it.
#[unsafe(no_mangle)]
unsafe extern "C" fn esolc_enter(stack: *const *const u8) -> ! {
    // SAFETY: `_start` passes the stack as the kernel laid it out.
    unsafe { posix::enter(stack.add(1)) }
}

/// # Safety
/// Any pointer among the arguments must be valid for what the call does with it.
unsafe fn syscall<const N: usize>(number: usize, arguments: [usize; N]) -> Result<usize, Error> {
    let padded = core::array::from_fn(|index| arguments.get(index).copied().unwrap_or(0));
    // SAFETY: the caller vouches for the arguments.
    let result = unsafe { cpu::syscall(number, padded) };
    if (-4095..0).contains(&result) { Err(Error(-result as i32)) } else { Ok(result as usize) }
}

pub fn exit(code: u8) -> ! {
    loop {
        // SAFETY: no pointers.
        let _ = unsafe { syscall(EXIT_GROUP, [code.into()]) };
    }
}

pub fn read(file: i32, buffer: &mut [u8]) -> Result<usize, Error> {
    // SAFETY: the kernel writes only within `buffer`.
    unsafe { syscall(READ, [file as usize, buffer.as_mut_ptr() as usize, buffer.len()]) }
}

pub fn write(file: i32, bytes: &[u8]) -> Result<usize, Error> {
    // SAFETY: the kernel reads only within `bytes`.
    unsafe { syscall(WRITE, [file as usize, bytes.as_ptr() as usize, bytes.len()]) }
}

pub fn poll(request: &mut PollRequest, waits: bool) {
    let mut no_time = [0usize; 2];
    let timeout = if waits { 0 } else { &raw mut no_time as usize };
    // SAFETY: the kernel fills in the one request, and the time that is left.
    let _ = unsafe { syscall(PPOLL, [&raw mut *request as usize, 1, timeout]) };
}

pub fn is_open(file: i32) -> bool {
    const GET_FLAGS: usize = 1;
    // SAFETY: no pointers.
    unsafe { syscall(FCNTL, [file as usize, GET_FLAGS]) }.is_ok()
}

/// If standard output is a pipe, says so and gives it at least so many bytes of room.
pub fn widen_output_pipe(room: usize) -> bool {
    const SET_PIPE_SIZE: usize = 1031;
    const GET_PIPE_SIZE: usize = 1032;
    // SAFETY: no pointers.
    let control =
        |command, size| unsafe { syscall(FCNTL, [Stream::Output as usize, command, size]) };
    let Ok(size) = control(GET_PIPE_SIZE, 0) else { return false };
    if size < room {
        let _ = control(SET_PIPE_SIZE, room);
    }
    true
}

pub fn is_terminal(stream: Stream) -> bool {
    const TCGETS: usize = 0x5401;
    let mut settings = [0u32; 16];
    // SAFETY: `settings` is larger than the kernel's `termios`.
    unsafe { syscall(IOCTL, [stream as usize, TCGETS, &raw mut settings as usize]) }.is_ok()
}

/// # Safety
/// `path` must end in a NUL.
pub unsafe fn remove_file(path: *const u8) {
    const FROM_CURRENT_FOLDER: isize = -100;
    // SAFETY: the caller vouches for the path.
    let _ = unsafe { syscall(UNLINKAT, [FROM_CURRENT_FOLDER as usize, path as usize]) };
}

pub fn set_process_name(name: &core::ffi::CStr) {
    const SET_NAME: usize = 15;
    // SAFETY: the kernel reads the name up to its NUL.
    let _ = unsafe { syscall(PRCTL, [SET_NAME, name.as_ptr() as usize]) };
}

/// # Safety
/// The handler must be 1, which ignores the signal, or a C function that may run at any moment.
#[inline(never)]
pub unsafe fn set_signal_action(signal: i32, handler: usize) -> bool {
    const RESTART_AND_NEST: usize = 0x5000_0000;
    let (flag, restorer) = cpu::signal_return();
    let action = [handler, RESTART_AND_NEST | flag, restorer, 0];
    // SAFETY: `action` has the layout of the kernel's `sigaction`, and is only read.
    unsafe { syscall(SIGACTION, [signal as usize, &raw const action as usize, 0, 8]) }.is_ok()
}

/// The timer's signal is one that does nothing by default. An alarm that the parent set, or sends,
/// therefore ends the process as it would end any other.
///
/// # Safety
/// `tick` runs at any moment, so it must not touch a `Global` or allocate.
pub unsafe fn start_timer(milliseconds: u32, tick: extern "C" fn(), _: bool) -> bool {
    const SIGURG: i32 = 23;
    const UNBLOCK: usize = 1;
    let (mut event, mut timer) = ([0i32; 16], 0i32);
    event[2] = SIGURG;
    let every = |unit: usize| [0, milliseconds as usize * unit, 0, milliseconds as usize * unit];
    // SAFETY: each argument has the layout that the kernel expects, and only `timer` is written.
    unsafe {
        let creation = [MONOTONIC_CLOCK, &raw const event as usize, &raw mut timer as usize];
        // A limit on pending signals can forbid a timer, and then only the alarm is left.
        let has_timer = syscall(TIMER_CREATE, creation).is_ok();
        let signal = if has_timer { SIGURG } else { posix::SIGALRM };
        if !set_signal_action(signal, tick as usize) {
            return false;
        }
        // The parent may have left the signal blocked.
        let signals = 1usize << (signal - 1);
        let _ = syscall(SIGPROCMASK, [UNBLOCK, &raw const signals as usize, 0, 8]);
        match has_timer {
            true => syscall(TIMER_SETTIME, [timer as usize, 0, every(1_000_000).as_ptr() as usize]),
            false => syscall(SETITIMER, [0, every(1000).as_ptr() as usize]),
        }
        .is_ok()
    }
}

pub fn milliseconds() -> u64 {
    let mut time = [0u64; 2];
    // SAFETY: the kernel fills in the seconds and the nanoseconds.
    let _ = unsafe { syscall(CLOCK_GETTIME, [MONOTONIC_CLOCK, &raw mut time as usize]) };
    time[0] * 1000 + time[1] / 1_000_000
}

pub fn map(bytes: usize) -> Option<NonNull<u8>> {
    const READ_WRITE: usize = 3;
    const PRIVATE_ANONYMOUS: usize = 0x22;
    // SAFETY: the kernel picks an unused address.
    let pages = unsafe { syscall(MMAP, [0, bytes, READ_WRITE, PRIVATE_ANONYMOUS, usize::MAX]) };
    Some(advised(NonNull::new(pages.ok()? as *mut u8)?, bytes))
}

/// # Safety
/// `pages` must be a whole mapping of `old` bytes, to which no reference is held.
pub unsafe fn remap(pages: *mut u8, old: usize, new: usize) -> Option<NonNull<u8>> {
    const MAY_MOVE: usize = 1;
    // SAFETY: the caller owns the mapping.
    let moved = unsafe { syscall(MREMAP, [pages as usize, old, new, MAY_MOVE]) };
    Some(advised(NonNull::new(moved.ok()? as *mut u8)?, new))
}

/// # Safety
/// `pages` must be `bytes` bytes of a mapping that are never used again.
pub unsafe fn unmap(pages: *mut u8, bytes: usize) {
    // SAFETY: the caller owns the mapping.
    let _ = unsafe { syscall(MUNMAP, [pages as usize, bytes]) };
}

fn advised(pages: NonNull<u8>, bytes: usize) -> NonNull<u8> {
    const HUGE_PAGES: usize = 14;
    // From this size on, huge pages save more in faults than they waste in memory.
    if bytes >= 6 << 20 {
        // SAFETY: this advice changes no contents.
        let _ = unsafe { syscall(MADVISE, [pages.addr().get(), bytes, HUGE_PAGES]) };
    }
    pages
}
