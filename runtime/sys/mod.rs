//! All that an executable asks of the system. Each system has a file, and provides these items.

#[cfg(unix)]
#[cfg_attr(libc, path = "libc.rs")]
#[cfg_attr(not(libc), path = "linux/mod.rs")]
mod calls;
#[cfg(unix)]
mod posix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
use posix as system;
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
/// call has not returned. It returns whether the system allows that. `hold` runs
/// work while `hold_if_free` does nothing, and may nest.
pub use system::{hold, hold_if_free, milliseconds, sleep, start_timer};

/// Sets a flag, and returns whether this call was the first to do so, even among ticks.
pub use system::claim;

/// Fresh pages of zeros. `remap` resizes them without a copy, where the system can.
pub use system::{map, remap, unmap};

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
#[cfg(not(libc))]
core::arch::global_asm!(".globl _Unwind_Resume", "_Unwind_Resume:");
#[cfg(not(target_vendor = "apple"))]
core::arch::global_asm!(".globl rust_eh_personality", "rust_eh_personality:", "ret");
#[cfg(target_vendor = "apple")]
core::arch::global_asm!(".globl _rust_eh_personality", "_rust_eh_personality:", "ret");
