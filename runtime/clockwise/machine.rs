//! The four registers of a Clockwise program, while the runtime has them.

use core::cell::Cell;
use core::sync::atomic::Ordering::{Relaxed, Release};

use super::{input, output};
use crate::global::Global;
use crate::output::CURSOR;

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Machine {
    pub accumulator: i64,
    /// Bit addresses in the packed buffers.
    pub input: usize,
    pub output: usize,
    /// The last 64 bits emitted, the newest lowest.
    pub recent: u64,
}

/// Where generated code leaves them for a call, and finds them afterwards.
#[unsafe(export_name = "esolc_clockwise_registers")]
pub static SAVED: Global<Cell<Machine>> =
    Global::new(Cell::new(Machine { accumulator: 0, input: 0, output: 0, recent: 0 }));

impl Machine {
    /// How many bits can be read without a wait or a fault.
    #[inline(always)]
    pub fn ready(&self) -> usize {
        input::limit().saturating_sub(self.input)
    }

    /// At least 57 bits of input from `ahead` on, the first highest. Only the ready ones are right.
    ///
    /// # Safety
    /// `ahead` must be no more than are ready.
    #[inline(always)]
    pub unsafe fn peek(&self, ahead: usize) -> u64 {
        let cursor = self.input + ahead;
        // SAFETY: the packed input reaches at least 8 bytes past its limit.
        u64::from_be_bytes(unsafe { *((cursor / 8) as *const [u8; 8]) }) << (cursor % 8)
    }

    /// The next bits of input, 8 to a byte.
    ///
    /// # Safety
    /// They must be ready.
    #[inline(always)]
    pub unsafe fn peek_bytes(&self, bytes: &mut [u8]) {
        // SAFETY: as in `peek`.
        let packed =
            unsafe { core::slice::from_raw_parts((self.input / 8) as *const u8, bytes.len() + 1) };
        let phase = self.input % 8;
        for (byte, (first, second)) in bytes.iter_mut().zip(packed.iter().zip(&packed[1..])) {
            *byte = first << phase | second >> 1 >> (7 - phase);
        }
    }

    /// Emits the low `count` bits, at most 56.
    ///
    /// # Safety
    /// No more than `output::SLACK` bytes may be emitted between two calls to `commit`.
    #[inline(always)]
    pub unsafe fn emit(&mut self, bits: u64, count: u32) {
        self.recent = self.recent.wrapping_shl(count) | bits;
        let aligned = self.recent.rotate_right(count + self.output as u32 % 8);
        // SAFETY: the cursor was under the limit at the last commit, and the slack follows that.
        unsafe { *((self.output / 8) as *mut [u8; 8]) = aligned.to_be_bytes() };
        self.output += count as usize;
    }

    /// Shows the output to the timer, and sends it if the buffer is full.
    #[inline(always)]
    pub fn commit(&mut self) {
        CURSOR.next.store(self.output, Release);
        if self.output >= CURSOR.limit.load(Relaxed) {
            self.output = output::esolc_clockwise_flush();
        }
    }
}
