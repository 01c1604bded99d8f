//! Makes a table as small as it can be.

use rustc_hash::FxHashMap;

use super::explore::MOST_WORK;
use crate::languages::clockwise::cfg::Transition;

/// Merges the states that emit the same bits for every input, by Moore's method. Returns each old
/// state's new number, and the new transitions. Numbers are in order of first appearance.
pub(super) fn minimise(
    by_bit: &[Option<Transition>],
    work: &mut usize,
) -> (Vec<u16>, Vec<Option<Transition>>) {
    let mut numbers = vec![0; by_bit.len() / 2];
    loop {
        // A chain of states takes a round for each. The table is right without this, only larger.
        *work += numbers.len();
        if *work > 2 * MOST_WORK {
            return ((0..numbers.len() as u16).collect(), by_bit.to_vec());
        }
        let renumbered = |step: Option<Transition>| {
            step.map(|step| Transition { state: numbers[usize::from(step.state)], ..step })
        };
        let (mut rows, mut merged) = (FxHashMap::default(), Vec::new());
        let refined: Vec<u16> = (0..numbers.len())
            .map(|state| {
                let row = [0, 1].map(|bit| renumbered(by_bit[2 * state + bit]));
                // What follows a missing transition is unknown, so that state is like no other.
                *rows.entry((row, row.contains(&None).then_some(state))).or_insert_with(|| {
                    merged.extend(row);
                    (merged.len() / 2 - 1) as u16
                })
            })
            .collect();
        if refined == numbers {
            return (numbers, merged);
        }
        numbers = refined;
    }
}
