//! What each two digits do to a queue of three bits or more, as numbers that need no branch.

#[derive(Clone, Copy)]
pub struct Pair {
    /// Neither digit marks, jumps or takes a byte. Otherwise the rest means nothing.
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
        all[index / 10][index % 10] = Pair::NOTHING.then(index / 10).then(index % 10);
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

    const fn then(mut self, digit: usize) -> Self {
        let (pushes, pops) = (matches!(digit, 0 | 1 | 5), matches!(digit, 5 | 7));
        let mut front = 0;
        while front < 4 {
            let bit = (front >> (1 - self.pops) & 1) as u8 ^ self.flips as u8;
            self.printed[front][self.prints as usize] = b'0' + bit;
            if pushes {
                self.pushed[front] = self.pushed[front] << 1 | if pops { bit } else { digit as u8 };
            }
            front += 1;
        }
        Self {
            is_plain: self.is_plain && !matches!(digit, 2..=4 | 9),
            pops: self.pops + pops as u8,
            pushes: self.pushes + pushes as u8,
            prints: self.prints + (digit == 8) as u8,
            flips: !pops && self.flips != (digit == 6),
            ..self
        }
    }
}
