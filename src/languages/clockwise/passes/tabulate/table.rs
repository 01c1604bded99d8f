//! Makes a small, wide table from the transitions for single bits.

use rustc_hash::FxHashMap;

use crate::languages::clockwise::cfg::Transition;

const LEAST_WIDTH: usize = 3;
const MOST_WIDTH: usize = 8;
/// A step waits for the one before it, and takes three times as long if it misses the first-level
/// cache. So from `CACHED_WIDTH` on, a table grows only while it has at most so many entries.
const CACHED_ENTRIES: usize = 8 << 10;
const CACHED_WIDTH: usize = 5;

/// Merges the states that emit the same bits for every input, by Moore's method. Returns each old
/// state's new number, and the new transitions. Numbers are in order of first appearance.
pub(super) fn minimise(by_bit: &[Option<Transition>]) -> (Vec<u16>, Vec<Option<Transition>>) {
    let mut numbers = vec![0; by_bit.len() / 2];
    loop {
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

/// Adds a bit to the table's width at a time, while it fits and its entries can hold their output.
pub(super) fn widen(
    by_bit: &[Option<Transition>],
    budget: usize,
) -> Option<(usize, Vec<Option<Transition>>)> {
    let (mut width, mut table) = (1, by_bit.to_vec());
    let room = |width| if width < CACHED_WIDTH { budget } else { budget.min(CACHED_ENTRIES) };
    while width < MOST_WIDTH && 2 * table.len() <= room(width) {
        let mut overflows = 0;
        let mut extend = |first: Option<Transition>, bit: usize| {
            let (first, last) = (first?, by_bit[2 * usize::from(first?.state) + bit]?);
            let count = first.count + last.count;
            overflows += usize::from(count > Transition::MOST_EMITTED);
            let emitted = first.emitted << last.count | last.emitted;
            (count <= Transition::MOST_EMITTED).then_some(Transition {
                state: last.state,
                emitted,
                count,
            })
        };
        let wider: Vec<_> =
            table.iter().flat_map(|&first| [extend(first, 0), extend(first, 1)]).collect();
        if overflows > wider.len() / 32 {
            break;
        }
        (width, table) = (width + 1, wider);
    }
    (width >= LEAST_WIDTH && table.iter().any(Option::is_some)).then_some((width, table))
}
