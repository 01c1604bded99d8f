//! Turns the packed bits that generated code emits into bytes of 7 bits each.

use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::CHARACTER_BITS;
use crate::bits::BitAddress;
use crate::contract::checked::or_when_checked;
use crate::global::Buffer;
use crate::kernels::{self, OVERRUN};
use crate::output::{CAPACITY, Cursor};
use crate::ticker::Drain;
use crate::{sink, ticker};

/// A kernel may emit so many bytes past the limit before it looks at that.
pub const SLACK: usize = or_when_checked(32 << 10, 8 << 10);

const PACKED_BYTES: usize = CAPACITY / 8 * CHARACTER_BITS + SLACK;

/// Until the first flush it is zeros, and from then on it holds bit addresses in `BITS`.
#[unsafe(export_name = "esolc_clockwise_output")]
static CURSOR: Cursor = Cursor::new();
static BITS: Buffer<{ PACKED_BYTES + OVERRUN }> = Buffer::new();
static CHARACTERS: Buffer<{ CAPACITY + 2 * SLACK + OVERRUN }> = Buffer::new();

pub fn has_room_at(cursor: BitAddress) -> bool {
    (BITS.address()..=BITS.address() + PACKED_BYTES).contains(&(cursor.byte() as usize))
}

// SAFETY: it uses only atomics and the two buffers, and the timer is held whenever it is called.
pub const DRAIN: Drain = unsafe { Drain::new(|| drain()) };

/// Sends every whole character.
///
/// # Safety
/// The timer must be held, so that nothing else uses `CHARACTERS`.
unsafe fn drain() {
    let sent = BitAddress(CURSOR.sent.load(Relaxed));
    let count = (CURSOR.next.load(Acquire) - sent.0) as usize / CHARACTER_BITS;
    CURSOR.sent.store(sent.plus(count * CHARACTER_BITS).0, Relaxed);
    let (packed, characters) = (sent.byte(), CHARACTERS.address() as *mut u8);
    // SAFETY: the cursors lie in `BITS`, and both buffers have room for the overrun.
    unsafe {
        kernels::unpack(packed, sent.phase(), characters, count.div_ceil(8));
        sink::write(core::slice::from_raw_parts(characters, count));
    }
}

/// Sends the output up to `cursor`, which generated code has stored but not yet moved past.
///
/// # Safety
/// As for `commit`.
pub unsafe fn send_up_to(cursor: BitAddress) {
    CURSOR.next.store(cursor.0, Release);
    ticker::drain();
}

/// Shows the output to the timer, and sends it if the buffer is full. Returns the cursor then.
///
/// # Safety
/// The cursor must be in the buffer, and no earlier than the last that was shown.
#[inline(always)]
pub unsafe fn commit(cursor: BitAddress) -> BitAddress {
    CURSOR.next.store(cursor.0, Release);
    if cursor.0 >= CURSOR.limit.load(Relaxed) { esolc_clockwise_flush() } else { cursor }
}

/// Empties the buffer and returns the new cursor, which is just past the bits of an unfinished
/// character. Those need no copying: generated code has them, and stores them again with the next.
#[unsafe(no_mangle)]
extern "C" fn esolc_clockwise_flush() -> BitAddress {
    ticker::hold(|| {
        // SAFETY: the timer is held.
        unsafe { drain() };
        let start = BitAddress::of_byte(BITS.address());
        let next = start.0 + CURSOR.next.load(Relaxed) - CURSOR.sent.load(Relaxed);
        CURSOR.sent.store(start.0, Relaxed);
        CURSOR.next.store(next, Relaxed);
        CURSOR.limit.store(start.plus(sink::batch_size(CAPACITY) * CHARACTER_BITS).0, Relaxed);
        BitAddress(next)
    })
}
