//! The four registers of a Clockwise program, while the runtime has them.

use core::cell::Cell;

use super::emitted::Emitted;
use super::{input, output};
use crate::bits::{BitAddress, Recent};
use crate::contract::stop::Position;
use crate::global::Global;
use crate::kernels;

/// Only generated code makes one, and then both cursors lie in their buffers. They are private so
/// that this stays true. It cannot be copied, since waiting for input may move the buffer that a copy
/// would still point into.
#[repr(C)]
pub struct Machine {
    pub accumulator: i64,
    input: BitAddress,
    output: BitAddress,
    recent: Recent,
}

/// Where generated code leaves the registers for a call, and finds them afterwards.
#[unsafe(export_name = "esolc_clockwise_registers")]
static SAVED: Global<Cell<Machine>> = Global::new(Cell::new(Machine {
    accumulator: 0,
    input: BitAddress(0),
    output: BitAddress(0),
    recent: Recent(0),
}));

impl Machine {
    /// Works on the registers that generated code has saved.
    ///
    /// # Safety
    /// It must have saved them for this call.
    #[inline(always)]
    pub unsafe fn with_saved<R>(work: impl FnOnce(&mut Self) -> R) -> R {
        // SAFETY: generated code is waiting for this call, and nothing else uses `SAVED`.
        unsafe { &mut *SAVED.as_ptr() }.in_registers(work)
    }

    /// Works on a local copy, which no store to a buffer can change, and which can therefore stay in
    /// registers. The borrow keeps the original from being used meanwhile.
    #[inline(always)]
    pub fn in_registers<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let mut own = Self { ..*self };
        let result = work(&mut own);
        *self = own;
        result
    }

    #[inline(always)]
    pub fn input(&self) -> BitAddress {
        self.input
    }

    #[inline(always)]
    pub fn output(&self) -> BitAddress {
        self.output
    }

    /// How many bits can be read without a wait or a fault, or as many of them as `usize` counts.
    #[inline(always)]
    pub fn ready(&self) -> usize {
        input::limit().saturating_sub(self.input.0).try_into().unwrap_or(usize::MAX)
    }

    /// Waits until a bit is ready. `at` is the command that wants it.
    #[inline(always)]
    pub fn await_input(&mut self, at: Position) {
        while self.ready() == 0 {
            // SAFETY: these are the machine's own cursors.
            self.input = unsafe { input::starved(self.input, self.output, &[0], at) };
        }
    }

    /// The bit of input so far ahead. It is arbitrary unless it is ready.
    #[inline(always)]
    pub fn peek(&self, ahead: usize) -> u64 {
        let at = self.input.plus(ahead.min(self.ready()));
        // SAFETY: the packed input reaches at least 8 bytes past its limit.
        u64::from(unsafe { *at.byte() } << at.phase() >> 7)
    }

    /// The whole bytes of input that are ready, from the first that is not yet begun.
    #[inline(always)]
    pub fn ready_bytes(&self) -> &[u8] {
        let gap = self.input.gap();
        // SAFETY: these bits are ready, and they move only in `await_input`, which this borrow bars.
        unsafe {
            core::slice::from_raw_parts(
                self.input.plus(gap).byte(),
                self.ready().saturating_sub(gap) / 8,
            )
        }
    }

    /// Moves past bits of input, which must be ready.
    #[inline(always)]
    pub fn skip(&mut self, bits: usize) {
        assert!(bits <= self.ready());
        self.input = self.input.plus(bits);
    }

    /// Emits the low `count` bits.
    ///
    /// # Safety
    /// They must be at most 56, and at most `output::SLACK` bytes may be emitted between commits.
    #[inline(always)]
    pub unsafe fn emit(&mut self, bits: u64, count: u32) {
        debug_assert!(count <= 56 && output::has_room_at(self.output.plus(count as usize)));
        let bytes = self.recent.append(bits, count, self.output.phase());
        // SAFETY: the cursor was under the limit at the last commit, and the slack follows that.
        unsafe { *self.output.byte().cast() = bytes };
        self.output = self.output.plus(count as usize);
    }

    /// Emits `count` bits from words as a `List` has them. `last` has the last 8, or all if they are
    /// fewer.
    ///
    /// # Safety
    /// The words must have so many bits, and all must fit the same slack as for `emit`.
    #[inline(always)]
    pub unsafe fn emit_words<const N: usize>(
        &mut self,
        mut words: [u64; N],
        count: usize,
        last: Emitted,
    ) {
        debug_assert!(count <= 56 * N && output::has_room_at(self.output.plus(56 * N)));
        words[0] |= self.recent.0 << 56;
        // SAFETY: the caller vouches for the room.
        unsafe {
            kernels::store_shifted(words, 8 - self.output.phase() as u32, self.output.byte())
        };
        self.recent.0 = self.recent.0.wrapping_shl(last.count() as u32) | last.bits();
        self.output = self.output.plus(count);
        // The next step would mend an unfinished byte, but a commit may come first.
        let phase = self.output.phase();
        debug_assert!(
            // SAFETY: the cursor is within the room.
            u64::from(unsafe { *self.output.byte() }) >> (8 - phase)
                == self.recent.0 & ((1 << phase) - 1)
        );
    }

    /// Moves the output cursor to `end`.
    ///
    /// # Safety
    /// At least a byte must have been stored up to there, within the same slack as for `emit`.
    #[inline(always)]
    pub unsafe fn emitted_up_to(&mut self, end: BitAddress) {
        debug_assert!(output::has_room_at(end));
        // SAFETY: the caller vouches for the place.
        (self.output, self.recent) =
            (end, Recent::of_last_bytes(unsafe { *end.byte().sub(1).cast() }, end.phase()));
    }

    /// Shows the output to the timer, and sends it if the buffer is full.
    #[inline(always)]
    pub fn commit(&mut self) {
        // SAFETY: the cursor only ever moves on within the buffer.
        self.output = unsafe { output::commit(self.output) };
    }
}
