//! The decider's queue: a byte for each bit, with the bit lowest and its tag above.
//!
//! Which digit of a term comes next cannot be predicted, so all the plain digits are one piece of code
//! without branches, steered by a row of a table.

/// A queue of up to this many bits fits a key.
pub(super) const KEY_BITS: usize = 16;
const LOWEST_BITS: u128 = u128::MAX / 0xFF;

#[derive(Clone, Copy)]
struct Effect {
    /// With fewer bits than this, the digit does nothing.
    needs: u8,
    pops: u8,
    pushes: u8,
    flips: u8,
    /// The bit that is pushed is `front & copies | constant`.
    copies: u8,
    constant: u8,
}

/// By the low four bits of a digit's character.
const EFFECTS: [Effect; 16] = {
    let none = Effect { needs: 0, pops: 0, pushes: 0, flips: 0, copies: 0, constant: 0 };
    let mut effects = [none; 16];
    effects[0] = Effect { pushes: 1, ..none };
    effects[1] = Effect { pushes: 1, constant: 1, ..none };
    effects[5] = Effect { needs: 1, pops: 1, pushes: 1, copies: 1, ..none };
    effects[6] = Effect { flips: 1, ..none };
    effects[7] = Effect { needs: 1, pops: 1, ..none };
    effects[9] = Effect { needs: 8, pops: 8, ..none };
    effects
};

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
    pub(super) fn run(&mut self, digit: u8, tag: u8) {
        let effect = EFFECTS[usize::from(digit % 16)];
        let can = usize::from(self.len() >= effect.needs.into()).wrapping_neg();
        let front = self.cells[self.start];
        self.cells[self.start] = front ^ effect.flips;
        self.cells[self.end] = front & effect.copies | effect.constant | tag;
        self.start += usize::from(effect.pops) & can;
        self.end += usize::from(effect.pushes) & can;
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

    /// The bit that a `3` or a `4` tests, if there is one.
    #[inline(always)]
    pub(super) fn tested_by(&self, jump: u8) -> Option<bool> {
        let last = self.len().checked_sub(1)?;
        Some(self.cells[self.start + last * usize::from(jump == b'4')] & 1 == 1)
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
