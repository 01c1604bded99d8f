//! What Linux has in common on aarch64 and riscv64, and the memory functions that Rust expects.

use core::sync::atomic::{Ordering::SeqCst, compiler_fence};

pub mod number {
    pub const FCNTL: usize = 25;
    pub const IOCTL: usize = 29;
    pub const UNLINKAT: usize = 35;
    pub const READ: usize = 63;
    pub const WRITE: usize = 64;
    pub const PPOLL: usize = 73;
    pub const EXIT_GROUP: usize = 94;
    pub const SETITIMER: usize = 103;
    pub const TIMER_CREATE: usize = 107;
    pub const TIMER_SETTIME: usize = 110;
    pub const CLOCK_GETTIME: usize = 113;
    pub const SIGACTION: usize = 134;
    pub const SIGPROCMASK: usize = 135;
    pub const PRCTL: usize = 167;
    pub const MUNMAP: usize = 215;
    pub const MREMAP: usize = 216;
    pub const MMAP: usize = 222;
    pub const MADVISE: usize = 233;
}

/// Here the kernel provides the way back from a signal handler.
pub fn signal_return() -> (usize, usize) {
    (0, 0)
}

/// Visits the offsets of words while they fit, and then those of bytes. The fences keep the
/// optimiser from turning a loop into a call to the very function that it is in.
#[inline(always)]
fn by_pieces(length: usize, mut word: impl FnMut(usize), mut byte: impl FnMut(usize)) {
    let mut at = 0;
    while length - at >= 32 {
        [0, 8, 16, 24].into_iter().for_each(|offset| word(at + offset));
        compiler_fence(SeqCst);
        at += 32;
    }
    while length - at >= 8 {
        word(at);
        compiler_fence(SeqCst);
        at += 8;
    }
    while at < length {
        byte(at);
        compiler_fence(SeqCst);
        at += 1;
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn memcpy(to: *mut u8, from: *const u8, length: usize) -> *mut u8 {
    // SAFETY: the caller promises the same.
    unsafe { memmove(to, from, length) }
}

#[unsafe(no_mangle)]
#[inline(never)]
unsafe extern "C" fn memmove(to: *mut u8, from: *const u8, length: usize) -> *mut u8 {
    // SAFETY: the caller vouches for both ranges, and no byte is overwritten before it is read.
    unsafe {
        let word = |at| {
            to.add(at).cast::<u64>().write_unaligned(from.add(at).cast::<u64>().read_unaligned())
        };
        let byte = |at| to.add(at).write(from.add(at).read());
        if to.addr().wrapping_sub(from.addr()) >= length {
            by_pieces(length, word, byte);
        } else {
            by_pieces(length, |at| word(length - 8 - at), |at| byte(length - 1 - at));
        }
    }
    to
}

#[unsafe(no_mangle)]
unsafe extern "C" fn memset(to: *mut u8, value: i32, length: usize) -> *mut u8 {
    let (byte, word) = (value as u8, u64::from_ne_bytes([value as u8; 8]));
    // SAFETY: the caller vouches for the range.
    unsafe {
        let store_word = |at| to.add(at).cast::<u64>().write_unaligned(word);
        by_pieces(length, store_word, |at| to.add(at).write(byte));
    }
    to
}

#[unsafe(no_mangle)]
unsafe extern "C" fn memcmp(left: *const u8, right: *const u8, length: usize) -> i32 {
    // SAFETY: the caller vouches for both ranges.
    let byte = |side: *const u8, at| i32::from(unsafe { side.add(at).read_volatile() });
    (0..length).map(|at| byte(left, at) - byte(right, at)).find(|&order| order != 0).unwrap_or(0)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn bcmp(left: *const u8, right: *const u8, length: usize) -> i32 {
    // SAFETY: the caller promises the same.
    unsafe { memcmp(left, right, length) }
}
