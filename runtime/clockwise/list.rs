//! The steps of a maze that emit too much for an entry of its table.
//!
//! A step is a header and then a word for each 56 bits. Each word also has the 8 bits before its
//! own, so one shift makes it ready to store, wherever in a byte the output stands:
//!
//! ```text
//! the step's bits   aaaaaaa bbbbbbb cc          a letter is 8 bits
//! its words         0aaaaaaa  abbbbbbb  bcc00000
//! ```
//!
//! Every step stores as many words as the longest has, which costs less than a misprediction. The
//! next step overwrites what is too much.

use alloc::vec::Vec;

use super::machine::Machine;
use crate::contract::layout::MOST_EMITTED;

/// Some emitted bits, over a byte that says how many.
pub type Emitted = u64;

/// The most that one store emits, which is also the most for one read.
pub const STORE_BITS: u32 = MOST_EMITTED;
pub const MOST_STORES: usize = 8;

/// What up to 8 reads emit, in stores that are as full as they can be.
#[derive(Clone, Copy, Default)]
pub struct Stores {
    stores: [Emitted; MOST_STORES],
    last: usize,
}

impl Stores {
    #[inline(always)]
    pub fn append(&mut self, emitted: Emitted) {
        let (bits, count) = (emitted >> 8, u32::from(emitted as u8));
        assert!(count <= STORE_BITS);
        let store = &mut self.stores[self.last];
        let left_over = (count + u32::from(*store as u8)).saturating_sub(STORE_BITS);
        let fitting = count - left_over;
        let joined = *store >> 8 << fitting | bits >> left_over;
        *store = joined << 8 | ((*store & 0xFF) + u64::from(fitting));
        if left_over > 0 {
            self.last += 1;
            self.stores[self.last] = (bits & ((1 << left_over) - 1)) << 8 | u64::from(left_over);
        }
    }

    /// All the bits, if they are at most so many.
    pub fn within(&self, most: u32) -> Option<Emitted> {
        Some(self.stores[0]).filter(|&store| self.last == 0 && u32::from(store as u8) <= most)
    }
}

/// Each header is followed by at least `MOST_STORES` words, since the list ends in so many spare ones.
pub struct List {
    words: Vec<u64>,
    /// The most that any step needs.
    stores: usize,
}

impl List {
    pub fn new() -> Self {
        Self { words: alloc::vec![0; MOST_STORES], stores: 0 }
    }

    /// The most stores of any step, or zero if there are no steps.
    pub fn stores(&self) -> usize {
        self.stores
    }

    /// Returns the step's place.
    pub fn push(&mut self, Stores { stores, last }: Stores) -> usize {
        let place = self.words.len() - MOST_STORES;
        // The last bits of a store that is nearly full can lie in the first byte of the next word.
        let words = last + 1 + usize::from(u32::from(stores[last] as u8) > STORE_BITS - 7);
        self.words.resize(self.words.len() + 1 + words, 0);
        let (mut previous, mut tail, mut total) = (0, 0, 0);
        for (word, store) in self.words[place + 1..][..words].iter_mut().zip(stores) {
            let (bits, count) = (store >> 8, store & 0xFF);
            *word = previous << STORE_BITS | bits << (u64::from(STORE_BITS) - count);
            (previous, tail, total) = (*word, (tail << count | bits) & 0xFF, total + count);
        }
        self.words[place] = total << 16 | tail << 8 | total.min(8);
        self.stores = self.stores.max(last + 1);
        place
    }

    /// # Safety
    /// `push` must have given the place. `STORES` must be at least `stores()`, and the output must
    /// have room for so many.
    #[inline(always)]
    pub unsafe fn emit<const STORES: usize>(&self, place: usize, machine: &mut Machine) {
        const { assert!(STORES <= MOST_STORES) };
        debug_assert!(self.stores <= STORES && place + STORES < self.words.len());
        // SAFETY: the caller vouches for the place and the room.
        unsafe {
            let step = self.words.as_ptr().add(place);
            let (header, words) = (*step, *step.add(1).cast::<[u64; STORES]>());
            machine.emit_words(words, (header >> 16) as usize, header & 0xFFFF);
        }
    }
}
