//! Turns the packed bits that generated code emits into bytes of 7 bits each.

use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::CHARACTER_BITS;
use crate::bits::BitAddress;
use crate::global::Buffer;
use crate::kernels::{self, OVERRUN};
use crate::output::{CAPACITY, CURSOR};
use crate::{sink, ticker};

/// A kernel may emit so many bytes past the limit before it looks at that.
pub const SLACK: usize = 32 << 10;

const PACKED_BYTES: usize = CAPACITY / 8 * CHARACTER_BITS + SLACK;

static BITS: Buffer<{ PACKED_BYTES + OVERRUN }> = Buffer::new();
static CHARACTERS: Buffer<{ CAPACITY + 2 * SLACK + OVERRUN }> = Buffer::new();

pub fn has_room_at(cursor: BitAddress) -> bool {
    (BITS.address()..=BITS.address() + PACKED_BYTES).contains(&(cursor.byte() as usize))
}

/// Sends every whole character.
pub fn drain() {
    let sent = CURSOR.sent.load(Relaxed);
    let count = (CURSOR.next.load(Acquire) - sent) / CHARACTER_BITS;
    CURSOR.sent.store(sent + count * CHARACTER_BITS, Relaxed);
    let (packed, characters) = ((sent / 8) as *const u8, CHARACTERS.address() as *mut u8);
    // SAFETY: the cursors lie in `BITS`, and both buffers have room for the overrun. The timer is
    // held, so nothing else uses `CHARACTERS`.
    unsafe {
        kernels::unpack(packed, sent % 8, characters, count.div_ceil(8));
        sink::write(core::slice::from_raw_parts(characters, count));
    }
}

/// Sends the output up to `cursor`, which generated code has stored but not yet moved past.
pub fn send_up_to(cursor: usize) {
    CURSOR.next.store(cursor, Release);
    ticker::drain();
}

/// Empties the buffer and returns the new cursor, which is just past the bits of an unfinished
/// character. Those need no copying: generated code has them, and stores them again with the next.
#[unsafe(no_mangle)]
pub extern "C" fn esolc_clockwise_flush() -> usize {
    ticker::hold(|| {
        drain();
        let start = BITS.address() * 8;
        let next = start + CURSOR.next.load(Relaxed) - CURSOR.sent.load(Relaxed);
        CURSOR.sent.store(start, Relaxed);
        CURSOR.next.store(next, Relaxed);
        CURSOR.limit.store(start + sink::batch_size(CAPACITY) * CHARACTER_BITS, Relaxed);
        next
    })
}
