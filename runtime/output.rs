//! The byte buffer in front of standard output, which generated code writes to directly.
//!
//! It is a ring of several batches, so that text which was printed lately can be copied again.

use core::cell::{RefCell, RefMut};
use core::marker::PhantomData;
use core::ptr;
use core::sync::atomic::AtomicU64;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crate::contract::checked::{mark, or_when_checked};
use crate::contract::layout::OUTPUT_SLACK;
use crate::global::{Buffer, Global};
use crate::ticker::Drain;
use crate::{sink, ticker};

/// How much is gathered for one write.
pub const CAPACITY: usize = or_when_checked(64 << 10, 1 << 10);
/// How far back printed text can be copied from. A batch more keeps a copy clear of its source.
pub const WINDOW: usize = or_when_checked(256 << 10, 4 << 10);
const RING: usize = WINDOW + CAPACITY;

/// A writer stores its data at `next`, then moves `next`, and flushes once it reaches `limit`.
#[repr(C)]
pub struct Cursor {
    pub next: AtomicU64,
    pub limit: AtomicU64,
    /// The data before this has gone to the sink.
    pub sent: AtomicU64,
}

impl Cursor {
    pub const fn new() -> Self {
        Self { next: AtomicU64::new(0), limit: AtomicU64::new(0), sent: AtomicU64::new(0) }
    }
}

/// Until the first flush it is zeros, and from then on it holds addresses in the ring.
#[unsafe(export_name = "esolc_output")]
static CURSOR: Cursor = Cursor::new();

static BYTES: Buffer<{ RING + OUTPUT_SLACK }> = Buffer::new();
/// The position of the ring's first byte, on this lap.
static BASE: AtomicU64 = AtomicU64::new(0);

// SAFETY: it uses only atomics and the ring.
pub const DRAIN: Drain = unsafe { Drain::new(drain) };

fn drain() {
    let next = CURSOR.next.load(Acquire);
    let sent = CURSOR.sent.load(Relaxed);
    CURSOR.sent.store(next, Relaxed);
    if next > sent {
        // SAFETY: both are addresses in the buffer, and no writer touches bytes before `next`.
        sink::write(unsafe {
            core::slice::from_raw_parts(sent as *const u8, (next - sent) as usize)
        });
    }
}

/// Sends the batch and returns the new cursor. Generated code must call it before it writes.
#[cold]
#[unsafe(export_name = "esolc_flush")]
extern "C" fn flush() -> u64 {
    ticker::hold(|| {
        drain();
        let (start, end) = (BYTES.address(), BYTES.address() + RING);
        let mut next = (CURSOR.next.load(Relaxed) as usize).max(start);
        if next >= end {
            // SAFETY: the slack follows the ring. What ran over into it belongs to the next lap.
            unsafe { ptr::copy_nonoverlapping(end as *const u8, start as *mut u8, OUTPUT_SLACK) };
            mark!(output_ring_starts_a_lap);
            next -= RING;
            BASE.store(BASE.load(Relaxed) + RING as u64, Relaxed);
        }
        CURSOR.next.store(next as u64, Relaxed);
        CURSOR.sent.store(next as u64, Relaxed);
        CURSOR.limit.store((next + sink::batch_size(CAPACITY.min(end - next))) as u64, Relaxed);
        next as u64
    })
}

/// The right to write. There is only one, so no two writers can have their own idea of the cursor.
pub struct Output(());

static OUTPUT: Global<RefCell<Output>> = Global::new(RefCell::new(Output(())));

#[inline]
pub fn lock() -> RefMut<'static, Output> {
    OUTPUT.borrow_mut()
}

impl Output {
    #[inline]
    pub fn writer(&mut self) -> Writer<'_> {
        if CURSOR.limit.load(Relaxed) == 0 {
            flush();
        }
        let [next, limit] = [&CURSOR.next, &CURSOR.limit].map(|word| word.load(Relaxed) as usize);
        Writer { next, limit, _output: PhantomData }
    }

    pub fn flush(&mut self) {
        flush();
    }
}

/// The cursor, held in registers for a series of writes. They are shown to the timer when it drops.
pub struct Writer<'a> {
    next: usize,
    limit: usize,
    _output: PhantomData<&'a mut Output>,
}

impl Drop for Writer<'_> {
    fn drop(&mut self) {
        CURSOR.next.store(self.next as u64, Release);
    }
}

impl Writer<'_> {
    /// Lends a copy to a function that is not inlined, so that this one can stay in registers.
    #[inline(always)]
    pub fn aside<R>(&mut self, work: impl FnOnce(&mut Writer) -> R) -> R {
        let mut copy = Writer { ..*self };
        let result = work(&mut copy);
        (self.next, self.limit) = (copy.next, copy.limit);
        result
    }

    #[inline(always)]
    fn flush(&mut self) {
        CURSOR.next.store(self.next as u64, Release);
        (self.next, self.limit) = (flush() as usize, CURSOR.limit.load(Relaxed) as usize);
    }

    #[inline(always)]
    fn advance(&mut self, length: usize) {
        self.next += length;
        if self.next >= self.limit {
            self.flush();
        }
    }

    /// # Safety
    /// The bytes must be readable. If they are in the ring, they must be within the window.
    #[inline(always)]
    unsafe fn append(&mut self, mut source: *const u8, mut length: usize) {
        while length > 0 {
            let piece = length.min(self.limit - self.next);
            debug_assert!(self.next + piece <= BYTES.address() + RING);
            // SAFETY: the piece ends by the limit, and a batch holds nothing that is in the window.
            unsafe {
                ptr::copy_nonoverlapping(source, self.next as *mut u8, piece);
                source = source.add(piece);
            }
            length -= piece;
            self.advance(piece);
        }
    }

    #[inline(always)]
    pub fn write(&mut self, bytes: &[u8]) {
        if bytes.len() <= CAPACITY / 2 {
            // SAFETY: no reference into the ring is ever given out.
            return unsafe { self.append(bytes.as_ptr(), bytes.len()) };
        }
        mark!(long_text_bypasses_the_ring);
        self.flush();
        ticker::hold(|| sink::write(bytes));
        // These bytes are not in the ring, so no copy may reach back past them.
        BASE.store(BASE.load(Relaxed) + RING as u64, Relaxed);
        self.flush();
    }

    /// Writes the first `length` bytes of `block`, with a copy of fixed size.
    #[inline(always)]
    pub fn write_short<const N: usize>(&mut self, block: &[u8; N], length: usize) {
        const { assert!(N <= OUTPUT_SLACK) };
        debug_assert!((BYTES.address()..BYTES.address() + RING).contains(&self.next));
        // SAFETY: `next` is before the limit, and the slack follows that.
        unsafe { (self.next as *mut [u8; N]).write(*block) };
        self.advance(length.min(N));
    }

    #[inline(always)]
    pub fn write_byte(&mut self, byte: u8) {
        self.write_short(&[byte], 1);
    }

    /// A mark for `try_repeat`. It grows by at least the bytes that are printed.
    #[inline(always)]
    pub fn position(&self) -> u64 {
        BASE.load(Relaxed) + self.next as u64 - BYTES.address() as u64
    }

    /// Prints the bytes between two earlier positions again, if the ring still has them.
    #[inline(always)]
    pub fn try_repeat(&mut self, start: u64, end: u64) -> bool {
        let (base, position) = (BASE.load(Relaxed), self.position());
        if !(start <= end && end <= position && position - start < WINDOW as u64) {
            mark!(text_is_too_far_back_to_copy);
            return false;
        }
        let address = |position: u64| (BYTES.address() as u64 + position - base) as *const u8;
        let length = (end - start) as usize;
        // SAFETY: the range was just found to be within the window, and the slack follows the ring.
        unsafe {
            if base <= start && length <= OUTPUT_SLACK {
                mark!(short_text_is_copied_with_one_store);
                self.write_short(&address(start).cast::<[u8; OUTPUT_SLACK]>().read(), length);
            } else {
                let this_lap = base.clamp(start, end);
                mark!(copy_spans_two_laps if start < base && base < end);
                self.append(address(start + RING as u64), (this_lap - start) as usize);
                self.append(address(this_lap.max(base)), (end - this_lap) as usize);
            }
        }
        true
    }
}
