//! What Clue's `1` computes from its two operands.

/// In the order of their results as binary numbers.
#[allow(dead_code, reason = "an executable never names its gate")]
pub const GATE_NAMES: [&str; 16] = [
    "false",
    "and",
    "a-not-b",
    "a",
    "b-not-a",
    "b",
    "xor",
    "or",
    "nor",
    "xnor",
    "not-b",
    "b-implies-a",
    "not-a",
    "a-implies-b",
    "nand",
    "true",
];

/// The results for AB = 00, 01, 10 and 11, from the highest of four bits to the lowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Gate(pub u8);

impl Gate {
    pub const NAND: Self = Self(0b1110);

    pub fn apply(self, a: bool, b: bool) -> bool {
        self.0 << (2 * u8::from(a) + u8::from(b)) & 0b1000 != 0
    }

    /// The same for each bit of two words.
    #[inline]
    pub fn apply_to_words(self, a: u64, b: u64) -> u64 {
        let all = |a, b| u64::from(self.apply(a, b)).wrapping_neg();
        let given = |a| !b & all(a, false) | b & all(a, true);
        !a & given(false) | a & given(true)
    }
}
