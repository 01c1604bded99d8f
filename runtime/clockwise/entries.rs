//! The entries of a maze's table, and how the bits of many are joined and emitted.

use super::emitted::{Emitted, MOST_STORES, STORE_BITS};
use super::list::List;
use super::machine::Machine;
use super::output::SLACK;
use crate::contract::checked::{mark, or_when_checked};
use crate::heap::Zeroable;
use crate::kernels;
use crate::transducer::{ROW_BITS, Row};

/// In place of a count, this says that the step is too long for its entry, which has its place in
/// a list. It is more than a store holds, and has every bit that a count can have.
const LONG: u64 = 63;
const BITS_SHIFT: u32 = ROW_BITS + LONG.count_ones();
/// How many steps are joined at once.
const AT_ONCE: usize = or_when_checked(256, 32);

/// All that a step has to look up:
///
/// ```text
/// emitted bits (38)   count (6)   next state (12)   mattering bits (8)
/// ```
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Entry(u64);

// SAFETY: it is a number.
unsafe impl Zeroable for Entry {}

impl From<Entry> for u64 {
    #[inline(always)]
    fn from(entry: Entry) -> Self {
        entry.0
    }
}

impl Entry {
    /// There is none if the bits are too many.
    pub fn short(next: Row, emitted: Emitted) -> Option<Self> {
        let word = emitted.bits() << BITS_SHIFT | emitted.count() << ROW_BITS | u64::from(next);
        (emitted.count() <= (u64::BITS - BITS_SHIFT).into()).then_some(Self(word))
    }

    /// For a step at this place in a list. Even every step of the largest table leaves that room.
    pub fn long(next: Row, place: usize) -> Self {
        Self((place as u64) << BITS_SHIFT | LONG << ROW_BITS | u64::from(next))
    }

    #[inline(always)]
    pub fn is_long(self) -> bool {
        self.emitted().count() == LONG
    }

    /// For a long step, this is too much for a store.
    #[inline(always)]
    fn emitted(self) -> Emitted {
        Emitted::new(self.0 >> BITS_SHIFT, self.0 >> ROW_BITS & LONG)
    }

    #[inline(always)]
    fn place(self) -> usize {
        (self.0 >> BITS_SHIFT) as usize
    }
}

/// Vectors do this well, if they can shift each lane by its own amount.
#[inline(always)]
fn join_pairs<'a, T: Copy>(
    items: &[T],
    joined: &'a mut [Emitted],
    emitted: impl Fn(T) -> Emitted,
) -> &'a [Emitted] {
    for (joined, &[first, second]) in joined.iter_mut().zip(items.as_chunks().0) {
        *joined = emitted(first).then(emitted(second));
    }
    &joined[..items.len() / 2]
}

/// Joins with no vectors. Returns the bits and their count, which alone is right if they are too many.
#[inline(always)]
fn join_in_turn(entries: &[Entry]) -> (u64, u64) {
    entries
        .iter()
        .map(|entry| entry.emitted())
        .fold((0, 0), |(bits, count), own| (bits << own.count() | own.bits(), count + own.count()))
}

/// # Safety
/// As for `emit`.
#[inline(always)]
unsafe fn emit_each(entries: &[Entry], list: &List, machine: &mut Machine) {
    for &entry in entries {
        mark!(rare_step_is_listed if entry.is_long());
        // SAFETY: the caller vouches for the entry and the room.
        unsafe {
            match entry.is_long() {
                true => list.emit::<MOST_STORES>(entry.place(), machine),
                false => machine.emit(entry.emitted().bits(), entry.emitted().count() as u32),
            }
        }
    }
}

/// Emits the entries with one store if they fit it, and otherwise each by itself.
///
/// # Safety
/// As for `emit`. The bits and the count must be those of the entries joined.
#[inline(always)]
unsafe fn emit_group(
    group: &[Entry],
    (bits, count): (u64, u64),
    list: &List,
    machine: &mut Machine,
) {
    // SAFETY: either way these are the bits of the group, for which the caller has room.
    unsafe {
        if count <= STORE_BITS {
            machine.emit(bits, count as u32);
        } else {
            core::hint::cold_path();
            mark!(joined_steps_overflow_a_store if group.len() > 1);
            emit_each(group, list, machine);
        }
    }
}

/// # Safety
/// As for `emit`. Every entry must be long, and have at most so many stores.
#[inline(always)]
unsafe fn emit_listed<const STORES: usize>(entries: &[Entry], list: &List, machine: &mut Machine) {
    mark!(every_step_is_listed_in_one_store if STORES == 1);
    mark!(every_step_is_listed_in_a_few_stores if (2..MOST_STORES).contains(&STORES));
    mark!(every_step_is_listed_in_most_stores if STORES == MOST_STORES);
    for &entry in entries {
        debug_assert!(entry.is_long());
        // SAFETY: the caller vouches for the entries and the room.
        unsafe { list.emit::<STORES>(entry.place(), machine) };
    }
}

/// Emits `N` steps to a store wherever they fit one.
///
/// # Safety
/// As for `emit_all`, and the output's slack must have room for all the entries and one more.
#[inline(always)]
unsafe fn emit<const N: usize>(entries: &[Entry], list: &List, machine: &mut Machine) {
    if N == 1 || !kernels::SHIFTS_LANES {
        mark!(steps_are_joined_without_vectors if N > 1);
        let (groups, rest) = entries.as_chunks::<N>();
        // SAFETY: the caller has room for the entries.
        return unsafe {
            for group in groups {
                emit_group(group, join_in_turn(group), list, machine);
            }
            emit_each(rest, list, machine)
        };
    }
    let ((batches, rest), nothing) = (entries.as_chunks::<AT_ONCE>(), Emitted::default());
    let mut twos = [nothing; AT_ONCE / 2];
    let (mut fours, mut eights) = ([nothing; AT_ONCE / 4], [nothing; AT_ONCE / 8]);
    for batch in batches {
        mark!(steps_are_joined_in_twos if N == 2);
        mark!(steps_are_joined_in_fours if N == 4);
        mark!(steps_are_joined_in_eights if N == 8);
        let mut joined = join_pairs(batch, &mut twos, Entry::emitted);
        if N > 2 {
            joined = join_pairs(joined, &mut fours, |own| own);
        }
        if N > 4 {
            joined = join_pairs(joined, &mut eights, |own| own);
        }
        for (group, joined) in batch.chunks_exact(N).zip(joined) {
            // SAFETY: the caller has room for the group.
            unsafe { emit_group(group, (joined.bits(), joined.count()), list, machine) };
        }
    }
    // SAFETY: as above.
    unsafe { emit_each(rest, list, machine) };
}

/// Emits the steps, about `group` to a store. Returns the best group for the last of them.
///
/// # Safety
/// Each long entry must be a step of this list. If it `lists_all`, every entry must be long.
pub unsafe fn emit_all(
    entries: &[Entry],
    list: &List,
    lists_all: bool,
    mut group: usize,
    machine: &mut Machine,
) -> usize {
    // Half of the slack, so that there is room for what the last step stores too much.
    let between_commits = SLACK / 16 / list.stores().max(1).next_power_of_two();
    machine.commit();
    for entries in entries.chunks(between_commits) {
        let before = machine.output();
        kernels::at_best(
            #[inline(always)]
            || {
                machine.in_registers(
                    #[inline(always)]
                    // SAFETY: the caller vouches for the entries, and a commit has just been made.
                    |machine| unsafe {
                        match (lists_all, list.stores(), group) {
                            (true, ..=1, _) => emit_listed::<1>(entries, list, machine),
                            (true, 2, _) => emit_listed::<2>(entries, list, machine),
                            (true, 3, _) => emit_listed::<3>(entries, list, machine),
                            (true, 4, _) => emit_listed::<4>(entries, list, machine),
                            (true, ..) => emit_listed::<MOST_STORES>(entries, list, machine),
                            (.., 0 | 1) => emit::<1>(entries, list, machine),
                            (.., 2 | 3) => emit::<2>(entries, list, machine),
                            (.., 4..8) => emit::<4>(entries, list, machine),
                            _ => emit::<8>(entries, list, machine),
                        }
                    },
                )
            },
        );
        // On average a group fills two thirds of a store, so that few overflow it.
        let bits = (machine.output().0 - before.0) as usize;
        group = 2 * STORE_BITS as usize / 3 * entries.len() / (bits + 1);
        machine.commit();
    }
    group
}
