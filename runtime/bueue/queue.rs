//! Bueue's queue of bits, in three parts: a word at each end, and whole chunks between them.
//!
//! Generated code keeps both ends in registers, so a short queue never touches memory.

use alloc::collections::VecDeque;
use core::cell::{Cell, RefCell};

use super::pairs::Pair;
use crate::contract::checked::mark;
use crate::contract::layout::CHUNK_BITS;
use crate::contract::stop::Stop;
use crate::global::Global;
use crate::{exit, start, sys};

static CHUNKS: Global<RefCell<VecDeque<u32>>> = Global::new(RefCell::new(VecDeque::new()));

/// The length of `CHUNKS`, where generated code can see it.
#[unsafe(export_name = "esolc_queue_chunks")]
static CHUNK_COUNT: Global<Cell<u64>> = Global::new(Cell::new(0));

/// The most bits that `--max-memory` allows.
pub fn limit() -> u64 {
    start::max_memory().saturating_mul(8)
}

pub fn stored_bits() -> u64 {
    CHUNK_COUNT.get() * CHUNK_BITS as u64
}

#[inline]
pub fn store_chunk(chunk: u32) {
    let mut chunks = CHUNKS.borrow_mut();
    if chunks.len() == chunks.capacity() {
        grow(&mut chunks);
    }
    chunks.push_back(chunk);
    CHUNK_COUNT.set(chunks.len() as u64);
}

#[cold]
fn grow(chunks: &mut VecDeque<u32>) {
    // Where an array must be under 2 GiB, a queue of just that size has some bits at its ends.
    let allowed = ((limit() - u64::from(sys::IS_CRAMPED)) / CHUNK_BITS as u64)
        .saturating_sub(chunks.capacity() as u64);
    let more = allowed.clamp(1, chunks.capacity().max(1024) as u64);
    if chunks.try_reserve_exact(chunks.capacity() - chunks.len() + more as usize).is_err() {
        exit::stop(Stop::OutOfMemory);
    }
}

/// Removes the first chunk, which must exist.
#[unsafe(export_name = "esolc_queue_take")]
extern "C" fn take_chunk() -> u64 {
    CHUNK_COUNT.set(CHUNK_COUNT.get() - 1);
    CHUNKS.borrow_mut().pop_front().unwrap_or(0).into()
}

/// The last `length` bits of one chunk, which are fewer than all, and then the start of the next.
#[inline(always)]
fn straddling(first: u32, second: u32, length: usize) -> u32 {
    first << 1 << (CHUNK_BITS - 1 - length) | second >> length
}

/// The most digits that `run_straight` takes. They cannot empty a word of over a chunk, or overfill
/// one of under a chunk.
pub const STRAIGHT_DIGITS: usize = CHUNK_BITS - 2;

/// The ends of the queue. A copy is only for keeping them in registers.
#[derive(Clone, Copy)]
pub struct Queue {
    /// The front bit is the highest, and unused bits are zero.
    front: u64,
    front_length: usize,
    /// The back bit is the lowest, even when `back_length` is zero. Unused bits are arbitrary.
    back: u64,
    back_length: usize,
    length: u64,
    limit: u64,
}

impl Queue {
    pub fn new(front: u64, front_length: u64, back: u64, back_length: u64) -> Self {
        let length = stored_bits() + front_length + back_length;
        let (front_length, back_length) = (front_length as usize, back_length as usize);
        Self { front, front_length, back, back_length, length, limit: limit() }
    }

    pub fn len(&self) -> u64 {
        self.length
    }

    /// How many more bits `--max-memory` allows.
    pub fn room(&self) -> u64 {
        self.limit.saturating_sub(self.length)
    }

    /// The two words and their lengths, as generated code has them.
    pub fn ends(&self) -> [u64; 4] {
        [self.front, self.front_length as u64, self.back, self.back_length as u64]
    }

    /// Copies so many bytes of the front. It may write up to 8 more.
    pub fn copy_front(&self, bytes: &mut [u8], count: usize) {
        let (mut word, mut length, mut at) = (self.front, self.front_length, 0);
        let (chunks, back) =
            (CHUNKS.borrow(), (self.back << (CHUNK_BITS - self.back_length)) as u32);
        let (first, second) = chunks.as_slices();
        mark!(chunks_wrap_round if !second.is_empty() && count > 4 * first.len() + 8);
        // The word is kept from holding more than a chunk, so that the next always fits.
        while length >= CHUNK_BITS {
            if at >= count {
                mark!(copy_ends_within_the_front_word if length > CHUNK_BITS);
                return;
            }
            bytes[at..at + 4].copy_from_slice(&word.to_be_bytes()[..4]);
            (word, length, at) = (word << CHUNK_BITS, length - CHUNK_BITS, at + 4);
        }
        let mut places = bytes[at..count.next_multiple_of(4).max(at)].as_chunks_mut::<4>().0;
        let mut previous = (word >> CHUNK_BITS >> (CHUNK_BITS - length)) as u32;
        for part in [first, second, &[back, 0]] {
            let part = &part[..part.len().min(places.len())];
            let (Some(&last), [place, rest @ ..]) = (part.last(), &mut *places) else { continue };
            *place = straddling(previous, part[0], length).to_be_bytes();
            for (place, (&before, &chunk)) in rest.iter_mut().zip(part.iter().zip(&part[1..])) {
                *place = straddling(before, chunk, length).to_be_bytes();
            }
            (previous, places) = (last, &mut places[part.len()..]);
        }
    }

    pub fn clear(&mut self) {
        CHUNKS.borrow_mut().clear();
        CHUNK_COUNT.set(0);
        (self.front, self.front_length, self.back_length, self.length) = (0, 0, 0, 0);
    }

    /// There must be more bits than that.
    pub fn drop_front(&mut self, mut count: usize) {
        self.length -= count as u64;
        while count > 0 {
            if self.front_length == 0 {
                let whole = (count / CHUNK_BITS).min(CHUNK_COUNT.get() as usize);
                CHUNKS.borrow_mut().drain(..whole);
                CHUNK_COUNT.set(CHUNK_COUNT.get() - whole as u64);
                count -= whole * CHUNK_BITS;
                self.front();
            }
            let dropped = count.min(self.front_length).min(CHUNK_BITS);
            (self.front, self.front_length, count) =
                (self.front << dropped, self.front_length - dropped, count - dropped);
        }
    }

    /// Appends the first `count` bits of `bytes`, which has at least 4 more. They must fit the limit.
    pub fn append(&mut self, bytes: &[u8], count: usize) {
        let (words, mut chunks) = (bytes.as_chunks::<4>().0, CHUNKS.borrow_mut());
        while chunks.capacity() - chunks.len() <= count / CHUNK_BITS {
            grow(&mut chunks);
        }
        let (mut back, length, chunk) = (self.back, self.back_length, u32::from_be_bytes);
        if let whole @ [first, rest @ ..] = &words[..count / CHUNK_BITS] {
            chunks.push_back(straddling(back as u32, chunk(*first), length));
            let pairs = whole.iter().zip(rest);
            chunks.extend(
                pairs.map(|(&before, &word)| straddling(chunk(before), chunk(word), length)),
            );
            back = chunk(whole[rest.len()]).into();
        }
        let rest = count % CHUNK_BITS;
        self.back =
            back << rest | u64::from(chunk(words[count / CHUNK_BITS])) >> (CHUNK_BITS - rest);
        (self.back_length, self.length) =
            ((length + rest) % CHUNK_BITS, self.length + count as u64);
        if length + rest >= CHUNK_BITS {
            chunks.push_back((self.back >> self.back_length) as u32);
        }
        CHUNK_COUNT.set(chunks.len() as u64);
    }

    #[inline(always)]
    pub fn push(&mut self, bit: bool) {
        if self.length >= self.limit {
            exit::stop(Stop::MemoryLimit(start::max_memory()));
        }
        self.push_within_limit(bit);
    }

    #[inline(always)]
    fn push_within_limit(&mut self, bit: bool) {
        self.length += 1;
        self.back = self.back << 1 | u64::from(bit);
        self.back_length += 1;
        if self.back_length == CHUNK_BITS {
            if sys::IS_CRAMPED {
                // `grow` relies on the chunks never holding a whole queue.
                self.front();
            }
            if core::mem::take(&mut self.back_length) > 0 {
                store_chunk(self.back as u32);
            }
        }
    }

    /// Runs digits two at a time with no branch on what they are, as far as their pairs are
    /// plain. Returns how many it ran, and how many bytes it printed.
    #[inline(always)]
    pub fn run_straight(&mut self, digits: &[u8], text: &mut [u8; CHUNK_BITS]) -> (usize, usize) {
        if self.room() < STRAIGHT_DIGITS as u64 {
            return (0, 0);
        }
        if self.front_length <= CHUNK_BITS && CHUNK_COUNT.get() > 0 {
            self.front |= take_chunk() << (CHUNK_BITS - self.front_length);
            self.front_length += CHUNK_BITS;
        }
        // Two bits stay in the word, so that the front bit is never the back one too.
        let most = self.front_length.saturating_sub(2).min(STRAIGHT_DIGITS);
        let pairs = digits.as_chunks().0.iter().take(most / 2).map(|&digits| Pair::of(digits));
        let (mut count, mut printed, mut pops, mut pushes) = (0, 0, 0, 0);
        for pair in pairs.take_while(|pair| pair.is_plain) {
            let bits = (self.front >> 62) as usize;
            text[printed..printed + 2].copy_from_slice(&pair.printed[bits]);
            self.back = self.back << pair.pushes | u64::from(pair.pushed[bits]);
            self.front = self.front << pair.pops ^ u64::from(pair.flips) << 63;
            (count, printed) = (count + 2, printed + usize::from(pair.prints));
            (pops, pushes) = (pops + pair.pops, pushes + pair.pushes);
        }
        self.front_length -= usize::from(pops);
        self.back_length += usize::from(pushes);
        self.length = self.length + u64::from(pushes) - u64::from(pops);
        if self.back_length >= CHUNK_BITS {
            self.back_length -= CHUNK_BITS;
            store_chunk((self.back >> self.back_length) as u32);
        }
        (count, printed)
    }

    pub fn back(&self) -> bool {
        self.back & 1 == 1
    }

    /// The queue must not be empty, here or for `pop`, `rotate` and `flip`.
    #[inline(always)]
    pub fn front(&mut self) -> bool {
        if self.front_length == 0 {
            let (bits, count) = match CHUNK_COUNT.get() {
                0 => (self.back, core::mem::take(&mut self.back_length)),
                _ => (take_chunk(), CHUNK_BITS),
            };
            (self.front, self.front_length) = (bits << (64 - count), count);
        }
        self.front >> 63 == 1
    }

    #[inline(always)]
    pub fn pop(&mut self) -> bool {
        let bit = self.front();
        self.front <<= 1;
        self.front_length -= 1;
        self.length -= 1;
        bit
    }

    /// Moves the front bit to the back.
    #[inline(always)]
    pub fn rotate(&mut self) {
        let bit = self.pop();
        self.push_within_limit(bit);
    }

    /// There must be 8 bits.
    #[inline(always)]
    pub fn pop_byte(&mut self) -> u8 {
        if self.front_length < 8 {
            return (0..8).fold(0, |byte, _| byte << 1 | u8::from(self.pop()));
        }
        (self.front_length, self.length) = (self.front_length - 8, self.length - 8);
        let byte = self.front.to_be_bytes()[0];
        self.front <<= 8;
        byte
    }

    #[inline(always)]
    pub fn flip(&mut self) {
        self.front();
        self.front ^= 1 << 63;
        self.back ^= u64::from(self.length == 1);
    }
}
