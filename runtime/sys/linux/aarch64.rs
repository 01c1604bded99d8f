//! aarch64 Linux: the entry point and system calls.

use core::arch::{asm, global_asm};

pub use super::generic::{number, signal_return};

/// # Safety
/// Any pointer among the arguments must be valid for what the call does with it.
#[inline(always)]
pub unsafe fn syscall(number: usize, [a, b, c, d, e, f]: [usize; 6]) -> isize {
    let result;
    // SAFETY: this is the kernel's calling convention, and the caller vouches for the arguments.
    unsafe {
        asm!(
            "svc 0",
            in("x8") number,
            inlateout("x0") a => result,
            in("x1") b, in("x2") c, in("x3") d, in("x4") e, in("x5") f,
            options(nostack),
        );
    }
    result
}

global_asm!(".globl _start", "_start:", "mov x0, sp", "bl esolc_enter");
