//! The interface in a WebAssembly module, over WASI preview 1.

mod calls;
mod clock;
mod pages;
mod streams;
mod wait;

use core::ffi::CStr;

pub use super::one_thread::{claim, hold, hold_if_free};
pub use clock::{milliseconds, spend, start_timer};
pub use pages::{map, remap, remap_together, unmap};
pub use streams::{Error, is_terminal, output_has_no_reader, read_input, write_all};
pub use wait::sleep;

use crate::contract::stop::{LIMIT_EXIT_CODE, OUT_OF_MEMORY, Plain};
use crate::global::Global;

#[unsafe(export_name = "_start")]
extern "C" fn enter() {
    read_arguments();
    super::esolc_main()
}

pub fn exit(code: u8) -> ! {
    calls::proc_exit(code.into())
}

/// Where each argument starts, and then where the last ends.
static BOUNDS: Global<core::cell::Cell<&[*const u8]>> = Global::new(core::cell::Cell::new(&[]));

fn read_arguments() {
    let (mut count, mut bytes) = (0, 0);
    if calls::args_sizes_get(&mut count, &mut bytes) != 0 || count == 0 {
        return;
    }
    let list_bytes = (count + 1) * size_of::<*const u8>();
    let Some(room) = pages::reserve(list_bytes + bytes) else {
        crate::exit::complain(format_args!("error: {}\n", Plain(OUT_OF_MEMORY)));
        exit(LIMIT_EXIT_CODE)
    };
    // SAFETY: the room is ours for good, and is as much as the host asked for.
    unsafe {
        let (starts, text) = (room.cast::<*const u8>(), room.add(list_bytes));
        if calls::args_get(starts, text) == 0 {
            starts.add(count).write(text.add(bytes));
            BOUNDS.set(core::slice::from_raw_parts(starts, count + 1));
        }
    }
}

/// Hosts write each argument just after the NUL of the one before. Going by that, and not by the
/// NUL, lets a page push any text.
pub fn arguments() -> impl Iterator<Item = &'static [u8]> {
    // SAFETY: both bounds lie in the text that the host wrote.
    let between = |bounds: &[*const u8]| unsafe {
        core::slice::from_raw_parts(
            bounds[0],
            bounds[1].addr().saturating_sub(bounds[0].addr() + 1),
        )
    };
    BOUNDS.get().windows(2).map(between)
}

/// A page gives the program this name, which no host would take from a file.
#[inline(never)]
pub fn is_in_page() -> bool {
    arguments().next() == Some(b"/page/")
}

/// A module reads no variable.
pub fn variable_is(_: &CStr, _: &[u8]) -> bool {
    false
}

/// A write that fails only ever returns an error here.
pub fn survive_failed_writes() {}

/// `esolc run` never starts a module.
pub fn take_over_from_compiler() {}

pub fn widen_output_pipe(_: usize) -> bool {
    false
}

/// Rust expects this of the system. Copying and filling are instructions.
#[unsafe(no_mangle)]
unsafe extern "C" fn memcmp(left: *const u8, right: *const u8, length: usize) -> i32 {
    // SAFETY: the caller vouches for both ranges.
    let byte = |side: *const u8, at| i32::from(unsafe { side.add(at).read_volatile() });
    (0..length).map(|at| byte(left, at) - byte(right, at)).find(|&order| order != 0).unwrap_or(0)
}

/// The same for a product of 128 bits, which Rust also uses to see whether one of 64 overflows.
#[unsafe(no_mangle)]
extern "C" fn __multi3(left: u128, right: u128) -> u128 {
    let halves = |word: u128| [word as u64, (word >> 64) as u64];
    let ([a, a_high], [b, b_high]) = (halves(left), halves(right));
    let ([a0, a1], [b0, b1]) = ([a & 0xFFFF_FFFF, a >> 32], [b & 0xFFFF_FFFF, b >> 32]);
    // If the optimiser saw what this works out, it would make it a call of this very function.
    let middle = core::hint::black_box(a1 * b0 + ((a0 * b0) >> 32));
    let carried = a1 * b1 + (middle >> 32) + ((a0 * b1 + (middle & 0xFFFF_FFFF)) >> 32);
    let high = carried.wrapping_add(a.wrapping_mul(b_high)).wrapping_add(a_high.wrapping_mul(b));
    u128::from(high) << 64 | u128::from(a.wrapping_mul(b))
}
