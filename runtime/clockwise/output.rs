//! Turns the packed bits that generated code emits into bytes of 7 bits each.

use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::CHARACTER_BITS;
use crate::contract::layout::OUTPUT_SLACK;
use crate::global::Buffer;
use crate::output::{CAPACITY, CURSOR};
use crate::{sink, ticker};

static BITS: Buffer<{ CAPACITY / 8 * CHARACTER_BITS + OUTPUT_SLACK }> = Buffer::new();
static CHARACTERS: Buffer<{ CAPACITY + OUTPUT_SLACK }> = Buffer::new();

/// Spreads the low 56 bits over 8 bytes, in three halvings.
fn spread(bits: u64) -> u64 {
    let halves = bits & 0x0FFF_FFFF | (bits & 0x00FF_FFFF_F000_0000) << 4;
    let quarters = halves + (halves & 0x0FFF_C000_0FFF_C000) * 3;
    quarters + (quarters & 0x3F80_3F80_3F80_3F80)
}

/// Sends every whole character.
pub fn drain() {
    let sent = CURSOR.sent.load(Relaxed);
    let count = (CURSOR.next.load(Acquire) - sent) / CHARACTER_BITS;
    CURSOR.sent.store(sent + count * CHARACTER_BITS, Relaxed);
    let (source, characters) = ((sent / 8) as *const u8, CHARACTERS.address() as *mut [u8; 8]);
    // SAFETY: the cursors lie in `BITS`, whose slack covers the last load as that of `CHARACTERS`
    // covers the last store. The timer is held, so nothing else uses `CHARACTERS`.
    unsafe {
        for group in 0..count.div_ceil(8) {
            let word =
                u64::from_be_bytes(source.add(group * CHARACTER_BITS).cast::<[u8; 8]>().read());
            characters.add(group).write(spread(word >> (8 - sent % 8)).to_be_bytes());
        }
        sink::write(core::slice::from_raw_parts(characters.cast(), count));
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
extern "C" fn esolc_clockwise_flush() -> usize {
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
