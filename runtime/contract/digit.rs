//! What each digit of Bueue does. Everything but the reference interpreter works from this.

/// The digit that a jump goes back to.
pub const MARKER: u8 = b'2';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Front,
    Back,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Prints {
    Nothing,
    /// The front bit, as a character.
    Bit,
    /// The bits that are popped, the first highest.
    Byte,
}

/// The parts happen in this order. No digit both flips and pops, and one that pushes a copy pops once.
#[derive(Clone, Copy)]
pub struct Digit {
    /// With fewer bits in the queue it does nothing, or ends the term if it is a jump.
    pub needs: u8,
    /// It jumps if the bit at this end is 1.
    pub tests: Option<End>,
    pub prints: Prints,
    pub flips: bool,
    pub pops: u8,
    pub pushes: bool,
    /// It pushes the bit that it popped, or else the constant.
    pub copies: bool,
    pub constant: bool,
}

/// By the low four bits of the character.
const DIGITS: [Digit; 16] = {
    let none = Digit {
        needs: 0,
        tests: None,
        prints: Prints::Nothing,
        flips: false,
        pops: 0,
        pushes: false,
        copies: false,
        constant: false,
    };
    let mut digits = [none; 16];
    digits[0] = Digit { pushes: true, ..none };
    digits[1] = Digit { pushes: true, constant: true, ..none };
    digits[3] = Digit { needs: 1, tests: Some(End::Front), ..none };
    digits[4] = Digit { needs: 1, tests: Some(End::Back), ..none };
    digits[5] = Digit { needs: 1, pops: 1, pushes: true, copies: true, ..none };
    digits[6] = Digit { needs: 1, flips: true, ..none };
    digits[7] = Digit { needs: 1, pops: 1, ..none };
    digits[8] = Digit { needs: 1, prints: Prints::Bit, ..none };
    digits[9] = Digit { needs: 8, pops: 8, prints: Prints::Byte, ..none };
    digits
};

impl Digit {
    #[inline(always)]
    pub const fn of(character: u8) -> Self {
        DIGITS[character as usize % 16]
    }

    /// The bit that it pushes, if this was at the front.
    #[inline(always)]
    pub const fn pushed(self, front: bool) -> bool {
        front & self.copies | self.constant
    }
}

#[inline(always)]
pub const fn is_jump(character: u8) -> bool {
    Digit::of(character).tests.is_some()
}
