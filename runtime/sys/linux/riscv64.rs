//! riscv64 Linux: the entry point and system calls.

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
            "ecall",
            in("a7") number,
            inlateout("a0") a => result,
            in("a1") b, in("a2") c, in("a3") d, in("a4") e, in("a5") f,
            options(nostack),
        );
    }
    result
}

global_asm!(".globl _start", "_start:", "mv a0, sp", "call esolc_enter");
