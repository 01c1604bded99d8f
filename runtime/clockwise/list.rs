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

use super::emitted::{Emitted, MOST_STORES, STORE_BITS, Stores};
use super::machine::Machine;
use crate::contract::checked::mark;

/// A step as it lies in the list, with so many of the words from there on.
#[repr(C)]
#[derive(Clone, Copy)]
struct Listed<const STORES: usize> {
    /// How many bits it has, over its last 8 and their count.
    header: u64,
    words: [u64; STORES],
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
    pub fn push(&mut self, stores: &Stores) -> usize {
        let (place, stores) = (self.words.len() - MOST_STORES, stores.all());
        // The last bits of a store that is nearly full can lie in the first byte of the next word.
        let spills = stores.last().is_some_and(|last| last.count() > STORE_BITS - 7);
        let words = stores.len() + usize::from(spills);
        mark!(listed_step_spills_into_a_word if spills);
        self.words.resize(self.words.len() + 1 + words, 0);
        let (mut previous, mut last_byte, mut total) = (0, 0, 0);
        for (index, word) in self.words[place + 1..][..words].iter_mut().enumerate() {
            let store = stores.get(index).copied().unwrap_or_default();
            *word = previous << STORE_BITS | store.bits() << (STORE_BITS - store.count());
            last_byte = (last_byte << store.count() | store.bits()) & 0xFF;
            (previous, total) = (*word, total + store.count());
        }
        self.words[place] = total << 16 | last_byte << 8 | total.min(8);
        self.stores = self.stores.max(stores.len());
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
            let Listed { header, words } = *self.words.as_ptr().add(place).cast::<Listed<STORES>>();
            let last = Emitted::new(header >> 8 & 0xFF, header & 0xFF);
            machine.emit_words(words, (header >> 16) as usize, last);
        }
    }
}
