//! Decides when to collect, and how large the heap and the two stacks are. It is arithmetic alone,
//! in words, so the compiler's tests include it.
//!
//! Most nodes die young, so the usual collection looks only at those made since the last. The old
//! ones are collected when they have doubled, or trebled if most nodes have been surviving. Arrays
//! grow freely while they fit the memory limit. When they do not, everything is collected, and what
//! is free is shared out again.

use crate::contract::checked::or_when_checked;

/// How many words are made between two collections, at the least. They fit a fast cache.
const NURSERY: usize = or_when_checked(16 << 10, 512);
/// The least worth asking the system for.
pub const LEAST_GROWTH: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collection {
    /// Most young nodes survived last time, so none is looked at until all are.
    Skipped,
    Young,
    Full,
}

/// Sizes here are counted from the first node.
#[derive(Default)]
pub struct Schedule {
    /// So much has survived a collection.
    pub old: usize,
    /// When that reaches this, it is collected too.
    old_limit: usize,
    /// How much survived the last collection of young nodes.
    survivors: usize,
    is_skipping: bool,
}

impl Schedule {
    /// How much to make between collections. It is more if much survives, and if the stacks, which
    /// every collection reads, are deep.
    pub fn nursery(&self, stack_slots: usize, limit: usize) -> usize {
        (32 * self.survivors.clamp(NURSERY / 32, NURSERY / 4)).max(stack_slots / 4).min(limit / 4)
    }

    pub fn next(&self, used: usize) -> Collection {
        match self.is_skipping {
            true if used < self.old_limit => Collection::Skipped,
            false if self.old < self.old_limit => Collection::Young,
            _ => Collection::Full,
        }
    }

    /// Notes that a collection took the heap from `before` words to `after`.
    pub fn note(&mut self, collection: Collection, before: usize, after: usize, nursery: usize) {
        match collection {
            Collection::Skipped => return,
            Collection::Young => {
                self.survivors = after - self.old;
                self.is_skipping = self.survivors > (before - self.old) / 2;
            }
            Collection::Full => {
                let growth = if self.is_skipping { 2 * after } else { after };
                self.old_limit = after + growth.max(nursery / 2);
                self.is_skipping = false;
            }
        }
        self.old = after;
    }

    /// How full the heap may get before the next collection.
    pub fn threshold(&self, used: usize, nursery: usize) -> usize {
        (used + nursery).max(if self.is_skipping { self.old_limit } else { 0 })
    }
}

/// One of the three arrays. The heap comes first in a list of them.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub used: usize,
    pub size: usize,
    /// The room that it asks for, which is none unless it has reached its limit.
    pub wanted: usize,
}

/// Sizes with the room that is wanted, unless they would pass the limit.
pub fn grow(arrays: [Usage; 3], limit: usize) -> Option<[usize; 3]> {
    let sizes = arrays.map(|Usage { used, size, wanted }| match used + wanted <= size {
        true => size,
        false => used + wanted.max(used / 4),
    });
    (sizes.iter().sum::<usize>() <= limit).then_some(sizes)
}

/// Sizes that fill the limit, with most of the spare room where it is wanted. The heap must just
/// have been collected. There are none if collecting would then take nearly all the time.
pub fn share_out(arrays: [Usage; 3], limit: usize) -> Option<[usize; 3]> {
    let spare = limit.checked_sub(arrays.iter().map(|array| array.used).sum())?;
    let [heap, ..] = arrays;
    let least = heap.used / if heap.wanted > 0 { 16 } else { 256 };
    let shares = arrays.map(|array| if array.wanted > 0 { 6 } else { 1 });
    let share = spare / shares.iter().sum::<usize>();
    (spare > least.max(LEAST_GROWTH))
        .then(|| core::array::from_fn(|index| arrays[index].used + shares[index] * share))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn usage(used: usize, size: usize, wanted: usize) -> Usage {
        Usage { used, size, wanted }
    }

    #[test]
    fn old_nodes_are_collected_when_they_have_doubled() {
        let mut schedule = Schedule::default();
        assert_eq!(schedule.next(0), Collection::Full);
        schedule.note(Collection::Full, 90_000, 50_000, NURSERY);
        for after in (60_000..=100_000).step_by(10_000) {
            assert_eq!(schedule.next(after + 20_000), Collection::Young);
            schedule.note(Collection::Young, after + 20_000, after, NURSERY);
        }
        assert_eq!(schedule.next(120_000), Collection::Full);
    }

    #[test]
    fn young_nodes_that_mostly_survive_are_left_alone() {
        let mut schedule = Schedule::default();
        schedule.note(Collection::Full, 50_000, 50_000, NURSERY);
        schedule.note(Collection::Young, 60_000, 59_000, NURSERY);
        assert_eq!(schedule.threshold(59_000, NURSERY), 100_000);
        assert_eq!(schedule.next(99_999), Collection::Skipped);
        assert_eq!(schedule.next(100_000), Collection::Full);
        schedule.note(Collection::Full, 100_000, 90_000, NURSERY);
        schedule.note(Collection::Young, 100_000, 99_000, NURSERY);
        assert_eq!(schedule.threshold(99_000, NURSERY), 270_000);
    }

    #[test]
    fn the_nursery_grows_with_the_work_of_a_collection_but_keeps_within_the_limit() {
        let mut schedule = Schedule::default();
        assert_eq!(schedule.nursery(0, usize::MAX), NURSERY);
        assert_eq!(schedule.nursery(4_000_000, usize::MAX), 1_000_000);
        assert_eq!(schedule.nursery(0, 16_000), 4000);
        schedule.note(Collection::Young, NURSERY, 2000, NURSERY);
        assert_eq!(schedule.nursery(0, usize::MAX), 64_000);
    }

    #[test]
    fn only_an_array_that_lacks_room_grows() {
        let arrays = [usage(100, 9000, 5000), usage(8000, 8000, 1024), usage(5, 1024, 0)];
        assert_eq!(grow(arrays, 20_024), Some([9000, 10_000, 1024]));
        assert_eq!(grow(arrays, 20_023), None);
    }

    #[test]
    fn a_stack_gets_the_room_that_the_heap_no_longer_uses() {
        let arrays = [usage(0, 90_000, 0), usage(20_000, 20_000, 1024), usage(0, 1024, 0)];
        assert_eq!(share_out(arrays, 100_000), Some([10_000, 80_000, 10_000]));
    }

    #[test]
    fn a_heap_that_is_nearly_all_alive_has_reached_the_limit() {
        let with_heap = |used| [usage(used, used, NURSERY), usage(0, 0, 0), usage(0, 0, 0)];
        assert!(share_out(with_heap(940_000), 1_000_000).is_some());
        assert_eq!(share_out(with_heap(950_000), 1_000_000), None);
        assert_eq!(share_out(with_heap(1_000_001), 1_000_000), None);
    }
}
