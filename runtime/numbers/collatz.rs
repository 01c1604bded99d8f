//! The Collatz sequence of an integer of any size.
//!
//! Bueue runs every term digit by digit, so terms are kept in decimal and never converted.

use alloc::vec::Vec;

/// A positive integer as ASCII digits, without leading zeros.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term(Vec<u8>);

impl Term {
    pub fn new(digits: &[u8]) -> Self {
        Self(digits.to_vec())
    }

    /// The same as `new`, in the memory of this one.
    #[allow(dead_code, reason = "only the library starts over")]
    pub fn set(&mut self, digits: &[u8]) {
        self.0.clear();
        self.0.extend_from_slice(digits);
    }

    pub fn digits(&self) -> &[u8] {
        &self.0
    }

    /// Becomes the next term, or returns false if this is the last.
    pub fn advance(&mut self) -> bool {
        match *self.0 {
            [b'1'] | [] => return false,
            [.., last] if last % 2 == 0 => self.halve(),
            _ => self.triple_and_add_one(),
        }
        true
    }

    fn halve(&mut self) {
        let mut carry = 0;
        for digit in &mut self.0 {
            let value = *digit - b'0';
            *digit = b'0' + 5 * carry + value / 2;
            carry = value % 2;
        }
        if self.0[0] == b'0' {
            self.0.remove(0);
        }
    }

    fn triple_and_add_one(&mut self) {
        let mut carry = 1;
        for digit in self.0.iter_mut().rev() {
            let value = 3 * (*digit - b'0') + carry;
            *digit = b'0' + value % 10;
            carry = value / 10;
        }
        if carry > 0 {
            self.0.insert(0, b'0' + carry);
        }
    }
}

/// The index of the nearest `2` to the left of digit `at`.
pub fn marker_before(digits: &[u8], at: usize) -> Option<usize> {
    digits[..at].iter().rposition(|&digit| digit == b'2')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_machine_integers() {
        for mut number in [1u128, 2, 27, 999, 1000, 989_345_275_647, 10u128.pow(30) - 1] {
            let mut term = Term::new(number.to_string().as_bytes());
            while term.advance() {
                number = if number % 2 == 0 { number / 2 } else { 3 * number + 1 };
                assert_eq!(term.digits(), number.to_string().as_bytes());
            }
            assert_eq!(number, 1);
        }
    }
}
