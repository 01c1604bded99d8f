//! Natural numbers of any size, with only the operations that the Clue engine needs.
//!
//! The runtime is compiled without Cargo, so it cannot use a crate for this. Operands are plain
//! slices, which lets the engine pack millions of lengths into one array.

use alloc::vec::Vec;
use core::cmp::Ordering;
use core::fmt;
use core::ops::Deref;

use crate::contract::options::Count;

/// 64-bit limbs, lowest first. The highest is never zero, so zero has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Natural(Vec<u64>);

impl Deref for Natural {
    type Target = [u64];

    fn deref(&self) -> &[u64] {
        &self.0
    }
}

fn trimmed(mut limbs: &[u64]) -> &[u64] {
    while let [rest @ .., 0] = limbs {
        limbs = rest;
    }
    limbs
}

pub fn compare(left: &[u64], right: &[u64]) -> Ordering {
    let (left, right) = (trimmed(left), trimmed(right));
    left.len().cmp(&right.len()).then_with(|| left.iter().rev().cmp(right.iter().rev()))
}

/// The value, or `u64::MAX` if it is larger.
pub fn saturated(limbs: &[u64]) -> u64 {
    match trimmed(limbs) {
        [] => 0,
        [value] => *value,
        _ => u64::MAX,
    }
}

impl Natural {
    pub fn new(limbs: &[u64]) -> Self {
        Self(trimmed(limbs).to_vec())
    }

    /// The count, unless it is too large to hold.
    pub fn exact(count: Count) -> Option<Self> {
        Some(Self::from(count)).filter(|number| count.is_exact() || number.is_empty())
    }

    pub fn set(&mut self, limbs: &[u64]) {
        self.0.clear();
        self.0.extend(trimmed(limbs).iter().copied());
    }

    pub fn add(&mut self, other: &[u64]) {
        let other = trimmed(other);
        if self.0.len() < other.len() {
            self.0.resize(other.len(), 0);
        }
        let mut carry = false;
        for (index, limb) in self.0.iter_mut().enumerate() {
            (*limb, carry) = limb.carrying_add(other.get(index).copied().unwrap_or(0), carry);
        }
        if carry {
            self.0.push(1);
        }
    }

    /// `other` must not be the larger.
    pub fn subtract(&mut self, other: &[u64]) {
        debug_assert!(compare(self, other).is_ge());
        let mut borrow = false;
        for (index, limb) in self.0.iter_mut().enumerate() {
            (*limb, borrow) = limb.borrowing_sub(other.get(index).copied().unwrap_or(0), borrow);
        }
        self.0.truncate(trimmed(&self.0).len());
    }

    fn append_digit(&mut self, digit: u64) {
        let mut carry = digit;
        for limb in &mut self.0 {
            (*limb, carry) = limb.carrying_mul(10, carry);
        }
        if carry != 0 {
            self.0.push(carry);
        }
    }

    /// Divides, and returns the remainder. It goes by half limbs, because 128-bit division is a
    /// library call that the runtime does not have.
    pub fn divide(&mut self, divisor: u32) -> u64 {
        let (divisor, mut remainder) = (u64::from(divisor), 0);
        for limb in self.0.iter_mut().rev() {
            let high = remainder << 32 | *limb >> 32;
            let low = (high % divisor) << 32 | *limb & 0xFFFF_FFFF;
            (*limb, remainder) = ((high / divisor) << 32 | (low / divisor), low % divisor);
        }
        self.0.truncate(trimmed(&self.0).len());
        remainder
    }
}

impl From<Count<'_>> for Natural {
    fn from(count: Count) -> Self {
        let mut number = Self::default();
        for digit in count.whole.iter().chain(count.fraction) {
            number.append_digit((digit - b'0').into());
        }
        (0..count.zeros.min(Count::MOST_ZEROS)).for_each(|_| number.append_digit(0));
        number
    }
}

impl fmt::Display for Natural {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut rest = self.clone();
        let mut groups = Vec::new();
        while !rest.is_empty() {
            groups.push(rest.divide(1_000_000_000));
        }
        write!(f, "{}", groups.pop().unwrap_or(0))?;
        groups.iter().rev().try_for_each(|group| write!(f, "{group:09}"))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::contract::options::parse_count;

    fn natural(text: &str) -> Natural {
        parse_count(text.as_bytes()).unwrap().into()
    }

    #[test]
    fn carries_run_through_every_limb() {
        let mut number = natural("1e100");
        number.subtract(&[1]);
        assert_eq!(number.to_string(), "9".repeat(100));
        number.add(&[1]);
        assert_eq!(number, natural("0.1e101"));
    }

    #[test]
    fn a_count_that_would_be_cut_is_not_exact() {
        let exact = |text: &str| Natural::exact(parse_count(text.as_bytes()).unwrap());
        assert_eq!(exact("1e20000").unwrap().to_string(), format!("1{}", "0".repeat(20_000)));
        assert_eq!(exact("1e20001"), None);
        assert_eq!(exact("0e20001"), Some(Natural::default()));
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn agrees_with_machine_integers(a: u128, b: u128, shift in 1..128u32) {
            let (a, b) = (a >> 1, b >> shift);
            let (mut sum, other) = (natural(&a.to_string()), natural(&b.to_string()));
            prop_assert_eq!(compare(&sum, &other), a.cmp(&b));
            sum.add(&other);
            prop_assert_eq!(sum.to_string(), (a + b).to_string());
            sum.subtract(&natural(&a.to_string()));
            prop_assert_eq!(sum, other);
        }
    }
}
