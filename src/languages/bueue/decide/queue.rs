//! The decider's queue: a byte for each bit, with the bit lowest and its tag above.
//!
//! Which digit of a term comes next cannot be predicted, so all the plain digits are one piece of code
//! without branches, steered by the fields of its `Digit`.

use crate::contract::digit::{Digit, End};

/// A queue of up to this many bits fits a key.
pub(super) const KEY_BITS: usize = 16;
const LOWEST_BITS: u128 = u128::MAX / 0xFF;

/// The bits are `cells[start..end]`. Over `KEY_BITS` spare cells follow, which may be written at will.
pub(super) struct Queue {
    cells: Vec<u8>,
    start: usize,
    end: usize,
}

impl Queue {
    pub(super) fn new() -> Self {
        Self { cells: vec![0; 1024], start: 0, end: 0 }
    }

    pub(super) fn clear(&mut self) {
        (self.start, self.end) = (0, 0);
    }

    pub(super) fn len(&self) -> usize {
        self.end - self.start
    }

    /// The most memory that it may be taking, with its spare room and a snapshot of it.
    pub(super) fn bytes(&self) -> u64 {
        4 * self.len() as u64
    }

    pub(super) fn symbols(&self) -> &[u8] {
        &self.cells[self.start..self.end]
    }

    /// Runs a digit that is no jump.
    #[inline(always)]
    pub(super) fn run(&mut self, digit: Digit, tag: u8) {
        let can = usize::from(self.len() >= digit.needs.into()).wrapping_neg();
        let front = self.cells[self.start];
        self.cells[self.start] = front ^ u8::from(digit.flips);
        self.cells[self.end] = u8::from(digit.pushed(front & 1 == 1)) | tag;
        self.start += usize::from(digit.pops) & can;
        self.end += usize::from(digit.pushes) & can;
        if self.end + KEY_BITS >= self.cells.len() {
            self.make_room();
        }
    }

    #[cold]
    fn make_room(&mut self) {
        self.cells.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.len());
        self.cells.resize(self.cells.len().max(2 * (self.end + KEY_BITS)), 0);
    }

    #[inline(always)]
    pub(super) fn bit_at(&self, end: End) -> Option<bool> {
        let last = self.len().checked_sub(1)?;
        Some(self.cells[self.start + last * usize::from(end == End::Back)] & 1 == 1)
    }

    /// Returns a number that only this queue has, if it is short. Its tags are cleared, so that the
    /// number says all that a proof could see.
    pub(super) fn key(&mut self) -> Option<u128> {
        let length = Some(self.len()).filter(|&length| length < KEY_BITS)?;
        let cells = self.cells[self.start..].first_chunk_mut::<KEY_BITS>()?;
        let bits = u128::from_le_bytes(*cells) & LOWEST_BITS;
        *cells = bits.to_le_bytes();
        let end = 1 << (8 * length);
        Some(bits & (end - 1) | end)
    }
}
