//! Whole numbers that are evenly spaced on a log scale, for `--samples`.
//!
//! The arithmetic is in fixed point, so every target chooses the same numbers.

use alloc::string::ToString;
use core::ops::RangeInclusive;

use super::natural::{self, Natural};
use crate::contract::options::Count;

/// The bits after the point in a mantissa, which is under 10, and in a logarithm.
const POINT: u32 = 29;
const LOG_POINT: usize = 24;
/// The later digits of a number are zeros.
const SIGNIFICANT_DIGITS: u64 = 6;

/// What each bit after the point of a logarithm multiplies by, from the lowest to the square root of 10.
const ROOTS: [u64; LOG_POINT] = {
    let (mut roots, mut root, mut bit) = ([0; LOG_POINT], 10u64 << POINT, LOG_POINT);
    while bit > 0 {
        (root, bit) = ((root << POINT).isqrt(), bit - 1);
        roots[bit] = root;
    }
    roots
};

/// The logarithm to base 10 of a positive number.
fn logarithm(number: &Natural) -> u64 {
    let digits = number.to_string();
    let first = digits.bytes().chain([b'0'; 9]).take(9);
    let first = first.fold(0, |sum, digit| 10 * sum + u64::from(digit - b'0'));
    let (mantissa, mut power) = ((first << POINT) / 100_000_000, 1 << POINT);
    let mut log = (digits.len() as u64 - 1) << LOG_POINT;
    for (bit, root) in ROOTS.iter().enumerate().rev() {
        if (power * root) >> POINT <= mantissa {
            (power, log) = ((power * root) >> POINT, log | 1 << bit);
        }
    }
    log
}

fn power_of_ten(log: u64) -> Natural {
    let bits = (0..LOG_POINT).filter(|bit| log >> bit & 1 == 1);
    let mantissa = bits.fold(1 << POINT, |power, bit| (power * ROOTS[bit]) >> POINT);
    let exponent = log >> LOG_POINT;
    let shift = exponent.min(SIGNIFICANT_DIGITS - 1);
    let digits = (mantissa * 10u64.pow(shift as u32) + (1 << (POINT - 1))) >> POINT;
    Count { whole: digits.to_string().as_bytes(), fraction: &[], zeros: exponent - shift }.into()
}

/// Each is worked out only when it is wanted.
#[derive(Clone)]
pub struct Samples {
    last: Natural,
    log: u64,
    next_free: Natural,
    indices: RangeInclusive<u64>,
}

/// Sample `i` of `count` is `last` to the power `i / count`, or else the next number that is free. There
/// are fewer if `last` is under `count`, but always one. `count` must be under 2^20.
pub fn samples(last: &Natural, count: u32) -> Samples {
    let indices = 1..=u64::from(count).min(natural::saturated(last)).max(1);
    Samples { last: last.clone(), log: logarithm(last), next_free: Natural::new(&[1]), indices }
}

impl Iterator for Samples {
    type Item = Natural;

    fn next(&mut self) -> Option<Natural> {
        let (index, count) = (self.indices.next()?, *self.indices.end());
        let mut latest = self.last.clone();
        latest.subtract(&[count - index]);
        let mut sample = power_of_ten(self.log * index / count);
        if natural::compare(&sample, &self.next_free).is_lt() {
            sample.set(&self.next_free);
        }
        if index == count || natural::compare(&sample, &latest).is_gt() {
            sample = latest;
        }
        self.next_free.set(&sample);
        self.next_free.add(&[1]);
        Some(sample)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn series(last: u64, count: u32) -> Vec<u64> {
        samples(&Natural::new(&[last]), count).map(|own| natural::saturated(&own)).collect()
    }

    #[test]
    fn powers_of_ten_are_exact_and_short_runs_have_fewer() {
        assert_eq!(series(1_000_000_000, 3), [1000, 1_000_000, 1_000_000_000]);
        assert_eq!(series(256, 4), [4, 16, 64, 256]);
        assert_eq!(series(3, 10), [1, 2, 3]);
        assert_eq!(series(0, 10), [0]);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn samples_rise_evenly_to_the_last(bits: u64, shift in 0..63u32, count in 1..300u32) {
            let last = (bits >> shift).max(1);
            let found = series(last, count);
            prop_assert_eq!(found.len() as u64, last.min(count.into()));
            prop_assert!(found.is_sorted_by(|a, b| a < b) && found.last() == Some(&last));
            for (index, &sample) in (1..).zip(&found) {
                let ideal = (last as f64).powf(f64::from(index) / found.len() as f64);
                prop_assert!((sample as f64 - ideal).abs() <= f64::from(index) + ideal / 1e5);
            }
        }
    }
}
