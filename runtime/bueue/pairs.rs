//! What each two digits do to a queue of three bits or more, as numbers that need no branch.

use crate::contract::digit::{Digit, Prints};

#[derive(Clone, Copy)]
pub struct Pair {
    /// Neither digit jumps or takes a byte. Otherwise the rest means nothing.
    pub is_plain: bool,
    pub pops: u8,
    pub pushes: u8,
    pub prints: u8,
    /// Whether the bit that is then at the front is flipped.
    pub flips: bool,
    /// By the first two bits of the queue: the bits that are appended, and the text.
    pub pushed: [u8; 4],
    pub printed: [[u8; 2]; 4],
}

/// By the low halves of the two characters.
static PAIRS: [[Pair; 10]; 10] = {
    let (mut all, mut index) = ([[Pair::NOTHING; 10]; 10], 0);
    while index < 100 {
        all[index / 10][index % 10] =
            Pair::NOTHING.then(b'0' + index as u8 / 10).then(b'0' + index as u8 % 10);
        index += 1;
    }
    all
};

impl Pair {
    const NOTHING: Self = Self {
        is_plain: true,
        pops: 0,
        pushes: 0,
        prints: 0,
        flips: false,
        pushed: [0; 4],
        printed: [[0; 2]; 4],
    };

    #[inline(always)]
    pub fn of([first, second]: [u8; 2]) -> &'static Self {
        &PAIRS[usize::from(first & 15)][usize::from(second & 15)]
    }

    const fn then(mut self, character: u8) -> Self {
        let (digit, mut bits) = (Digit::of(character), 0);
        while bits < 4 {
            let front = (bits >> (1 - self.pops % 2) & 1 == 1) != self.flips;
            self.printed[bits][self.prints as usize] = b'0' + front as u8;
            if digit.pushes {
                self.pushed[bits] = self.pushed[bits] << 1 | digit.pushed(front) as u8;
            }
            bits += 1;
        }
        Self {
            is_plain: self.is_plain && digit.tests.is_none() && digit.pops <= 1,
            pops: self.pops + digit.pops,
            pushes: self.pushes + digit.pushes as u8,
            prints: self.prints + matches!(digit.prints, Prints::Bit) as u8,
            flips: digit.pops == 0 && self.flips != digit.flips,
            ..self
        }
    }
}
