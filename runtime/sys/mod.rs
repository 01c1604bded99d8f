//! All that an executable asks of the system. Each system has a file, and provides these items.

#[cfg(unix)]
#[cfg_attr(libc, path = "libc.rs")]
#[cfg_attr(not(libc), path = "linux/mod.rs")]
mod calls;
#[cfg(not(windows))]
mod one_thread;
#[cfg(unix)]
mod posix;
#[cfg(target_arch = "wasm32")]
mod wasi;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
use posix as system;
#[cfg(target_arch = "wasm32")]
use wasi as system;
#[cfg(windows)]
use windows as system;

/// The words of the command line, the program's name first; the environment; the end of the process.
pub use system::{arguments, exit, variable_is};

/// For an executable that `esolc run` started: takes its name, and removes its file if it has one.
pub use system::take_over_from_compiler;

/// The standard streams. Transfers wait as long as they must, and translate nothing.
pub use system::{
    Error, is_terminal, output_has_no_reader, read_input, survive_failed_writes, widen_output_pipe,
    write_all,
};

/// `start_timer` calls a function at intervals, whatever the program is doing, and even if the last
/// call has not returned. While a transfer waits, it need only do so if it is told that the run has
/// a deadline. It returns whether the system allows a timer. `hold` runs work while `hold_if_free`
/// does nothing, and may nest.
pub use system::{hold, hold_if_free, milliseconds, sleep, start_timer};

/// Announces so many units of work, of under a microsecond each. Any loop that can run for long in
/// silence must call it, since without interrupts it is what makes the timer tick.
#[cfg(target_arch = "wasm32")]
pub use system::spend;
#[cfg(not(target_arch = "wasm32"))]
#[inline(always)]
pub fn spend(_: usize) {}

/// Whether one of esolc's own pages is the host.
#[cfg(target_arch = "wasm32")]
pub use system::is_in_page;
#[cfg(not(target_arch = "wasm32"))]
#[inline(always)]
pub fn is_in_page() -> bool {
    false
}

/// Sets a flag, and returns whether this call was the first to do so, even among ticks.
pub use system::claim;

/// Fresh pages of zeros. `remap` resizes them without a copy, where the system can.
pub use system::{map, remap, unmap};

/// Whether addresses are so few that a mapping may be in another's way.
pub const IS_CRAMPED: bool = usize::BITS < 64;

/// A mapping, its size now and to come, and how many of its first bytes must be kept.
#[derive(Clone, Copy)]
#[cfg_attr(not(target_arch = "wasm32"), expect(dead_code))]
pub struct Resizing {
    pub start: *mut u8,
    pub old: usize,
    pub new: usize,
    pub kept: usize,
}

/// Resizes several mappings, which slide to make room for each other, where the system needs that.
#[cfg(target_arch = "wasm32")]
pub use system::remap_together;
/// # Safety
/// As in WebAssembly, though nothing is done here.
#[cfg(not(target_arch = "wasm32"))]
#[inline(always)]
pub unsafe fn remap_together<const N: usize>(
    _: [Resizing; N],
) -> Option<[core::ptr::NonNull<u8>; N]> {
    None
}

#[derive(Clone, Copy)]
pub enum Stream {
    Output = 1,
    Errors = 2,
}

unsafe extern "C" {
    /// The generated code.
    safe fn esolc_main() -> !;
}

// The precompiled `alloc` mentions these, but a panic here never unwinds. They are in assembly
// because LLVM crashes on a personality function that is defined in the code it optimises.
#[cfg(not(any(libc, target_arch = "wasm32")))]
core::arch::global_asm!(".globl _Unwind_Resume", "_Unwind_Resume:");
#[cfg(not(any(target_vendor = "apple", target_arch = "wasm32")))]
core::arch::global_asm!(".globl rust_eh_personality", "rust_eh_personality:", "ret");
#[cfg(target_vendor = "apple")]
core::arch::global_asm!(".globl _rust_eh_personality", "_rust_eh_personality:", "ret");
