//! x86-64 Linux: the entry point, system calls, and the memory functions that Rust expects.

use core::arch::{asm, global_asm};

pub mod number {
    pub const READ: usize = 0;
    pub const WRITE: usize = 1;
    pub const MMAP: usize = 9;
    pub const MUNMAP: usize = 11;
    pub const SIGACTION: usize = 13;
    pub const SIGPROCMASK: usize = 14;
    pub const IOCTL: usize = 16;
    pub const MREMAP: usize = 25;
    pub const MADVISE: usize = 28;
    pub const SETITIMER: usize = 38;
    pub const FCNTL: usize = 72;
    pub const PRCTL: usize = 157;
    pub const TIMER_CREATE: usize = 222;
    pub const TIMER_SETTIME: usize = 223;
    pub const CLOCK_GETTIME: usize = 228;
    pub const EXIT_GROUP: usize = 231;
    pub const UNLINKAT: usize = 263;
    pub const PPOLL: usize = 271;
}

/// The flag and the function with which a signal handler returns.
pub fn signal_return() -> (usize, usize) {
    unsafe extern "C" {
        fn esolc_signal_return();
    }
    (0x0400_0000, esolc_signal_return as *const () as usize)
}

/// # Safety
/// Any pointer among the arguments must be valid for what the call does with it.
#[inline(always)]
pub unsafe fn syscall(number: usize, [a, b, c, d, e, f]: [usize; 6]) -> isize {
    let result;
    // SAFETY: this is the kernel's calling convention, and the caller vouches for the arguments.
    unsafe {
        asm!(
            "syscall",
            inlateout("rax") number => result,
            in("rdi") a, in("rsi") b, in("rdx") c, in("r10") d, in("r8") e, in("r9") f,
            lateout("rcx") _, lateout("r11") _,
            options(nostack),
        );
    }
    result
}

global_asm!(
    ".globl _start, esolc_signal_return",
    "_start:",
    "    mov rdi, rsp",
    "    and rsp, -16",
    "    call esolc_enter",
    "esolc_signal_return:",
    "    mov eax, 15",
    "    syscall",
    ".globl memcpy, memmove, memset, memcmp, bcmp",
    "memmove:",
    "    mov rax, rdi",
    "    sub rax, rsi",
    "    cmp rax, rdx",
    "    jb 2f",
    // By blocks, words and bytes. On some CPUs `rep movsb` goes by bytes unless both are aligned.
    "memcpy:",
    "    mov rax, rdi",
    "    jmp 21f",
    "20: movups xmm0, [rsi]",
    "    movups xmm1, [rsi + 16]",
    "    movups xmm2, [rsi + 32]",
    "    movups xmm3, [rsi + 48]",
    "    movups [rdi], xmm0",
    "    movups [rdi + 16], xmm1",
    "    movups [rdi + 32], xmm2",
    "    movups [rdi + 48], xmm3",
    "    add rsi, 64",
    "    add rdi, 64",
    "21: sub rdx, 64",
    "    jae 20b",
    "    add rdx, 64",
    "    jmp 23f",
    "22: mov rcx, [rsi]",
    "    mov [rdi], rcx",
    "    add rsi, 8",
    "    add rdi, 8",
    "23: sub rdx, 8",
    "    jae 22b",
    "    add rdx, 8",
    "    jz 5f",
    "24: mov cl, [rsi]",
    "    mov [rdi], cl",
    "    inc rsi",
    "    inc rdi",
    "    dec rdx",
    "    jnz 24b",
    "    ret",
    // The destination overlaps the end of the source: copy backwards, by words and then by bytes.
    "2:  mov rax, rdi",
    "3:  cmp rdx, 8",
    "    jb 4f",
    "    sub rdx, 8",
    "    mov rcx, [rsi + rdx]",
    "    mov [rdi + rdx], rcx",
    "    jmp 3b",
    "4:  sub rdx, 1",
    "    jb 5f",
    "    mov cl, [rsi + rdx]",
    "    mov [rdi + rdx], cl",
    "    jmp 4b",
    "5:  ret",
    "memset:",
    "    mov r8, rdi",
    "    mov eax, esi",
    "    mov rcx, rdx",
    "    rep stosb",
    "    mov rax, r8",
    "    ret",
    "memcmp:",
    "bcmp:",
    "    xor eax, eax",
    "    mov rcx, rdx",
    "    repe cmpsb",
    "    je 6f",
    "    sbb eax, eax",
    "    or eax, 1",
    "6:  ret",
);
