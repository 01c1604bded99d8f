//! The entries of a maze's table, and how the bits of many are joined and emitted.

use super::list::{Emitted, List, MOST_STORES, STORE_BITS};
use super::machine::Machine;
use super::output::SLACK;
use crate::heap::Zeroable;
use crate::kernels;
use crate::transducer::{ROW_BITS, Row};

/// In place of a count, this says that the step is too long for its entry, which has its place in
/// a list. It is more than a store holds, and has every bit that a count can have.
const LONG: u8 = 63;
/// How many steps are joined at once.
const AT_ONCE: usize = 256;

/// All that a step has to look up. A narrow entry has no room to say which bits of input matter:
///
/// ```text
/// u32   emitted bits (12)              next state (12)   count (8)
/// u64   emitted bits (38)   count (6)  next state (12)   mattering bits (8)
/// ```
pub trait Entry: Zeroable + Default + Into<u64> {
    const IGNORES_BITS: bool;
    const COUNT_SHIFT: u32 = if Self::IGNORES_BITS { ROW_BITS } else { 0 };
    const BITS_SHIFT: u32 = ROW_BITS + if Self::IGNORES_BITS { LONG.count_ones() } else { 0 };
    const MOST_BITS: u32 = 8 * size_of::<Self>() as u32 - Self::BITS_SHIFT;
    /// A long step costs about as much as this many others save by being in such entries.
    const LONG_STEP_COST: usize;

    fn from_low_bits(word: u64) -> Self;

    /// The bits of both as in `Emitted`, which this type has room for if one store has.
    fn join(self, second: Self) -> Self;

    fn new(next: Row, emitted: Emitted) -> Self {
        Self::from_low_bits(
            emitted >> 8 << Self::BITS_SHIFT
                | (emitted & 0xFF) << Self::COUNT_SHIFT
                | u64::from(next),
        )
    }

    /// For a step at this place in a list, unless that lies too far in.
    fn long(next: Row, place: usize) -> Option<Self> {
        let place = place as u64;
        (place >> Self::MOST_BITS == 0).then(|| Self::new(next, place << 8 | u64::from(LONG)))
    }

    #[inline(always)]
    fn count(self) -> u32 {
        self.into() as u32 >> Self::COUNT_SHIFT & u32::from(LONG)
    }

    #[inline(always)]
    fn is_long(self) -> bool {
        self.count() == LONG.into()
    }

    /// The emitted bits, or the place of a long step.
    #[inline(always)]
    fn bits(self) -> u64 {
        self.into() >> Self::BITS_SHIFT
    }
}

impl Entry for u32 {
    const IGNORES_BITS: bool = false;
    const LONG_STEP_COST: usize = 128;

    fn from_low_bits(word: u64) -> Self {
        word as Self
    }

    #[inline(always)]
    fn join(self, second: Self) -> Self {
        let bits = self >> Self::BITS_SHIFT << (second & 31) | second >> Self::BITS_SHIFT;
        bits << 8 | self.wrapping_add(second) & 0xFF
    }
}

impl Entry for u64 {
    const IGNORES_BITS: bool = true;
    const LONG_STEP_COST: usize = 32;

    fn from_low_bits(word: u64) -> Self {
        word
    }

    #[inline(always)]
    fn join(self, second: Self) -> Self {
        let count = |entry: Self| entry >> Self::COUNT_SHIFT & Self::from(LONG);
        let bits = self.bits() << count(second) | second.bits();
        bits << 8 | (count(self) + count(second))
    }
}

/// If the bits are too many for a store, only the count says so.
#[inline(always)]
fn join_emitted(first: Emitted, second: Emitted) -> Emitted {
    let bits = first >> 8 << (second & 63) | second >> 8;
    bits << 8 | ((first & 0xFF) + (second & 0xFF)).min(0xFF)
}

/// Vectors do this well, if they can shift each lane by its own amount.
#[inline(always)]
fn join_pairs<'a, T: Copy, J>(
    items: &[T],
    joined: &'a mut [J],
    join: impl Fn(T, T) -> J,
) -> &'a [J] {
    for (joined, &[first, second]) in joined.iter_mut().zip(items.as_chunks().0) {
        *joined = join(first, second);
    }
    &joined[..items.len() / 2]
}

/// Joins with no vectors. Returns the bits and their count, which alone is right if they are too many.
#[inline(always)]
fn join_in_turn<E: Entry>(entries: &[E]) -> (u64, u32) {
    entries.iter().fold((0, 0), |(bits, count), &entry| {
        (bits.wrapping_shl(entry.count()) | entry.bits(), count + entry.count())
    })
}

/// # Safety
/// As for `emit`.
#[inline(always)]
unsafe fn emit_each<E: Entry>(entries: &[E], list: &List, machine: &mut Machine) {
    for &entry in entries {
        // SAFETY: the caller vouches for the entry and the room.
        unsafe {
            match entry.is_long() {
                true => list.emit::<MOST_STORES>(entry.bits() as usize, machine),
                false => machine.emit(entry.bits(), entry.count()),
            }
        }
    }
}

/// Emits the entries with one store if they fit it, and otherwise each by itself.
///
/// # Safety
/// As for `emit`. The bits and the count must be those of the entries joined.
#[inline(always)]
unsafe fn emit_group<E: Entry>(
    group: &[E],
    (bits, count): (u64, u32),
    list: &List,
    machine: &mut Machine,
) {
    // SAFETY: either way these are the bits of the group, for which the caller has room.
    unsafe {
        if count <= STORE_BITS {
            machine.emit(bits, count);
        } else {
            core::hint::cold_path();
            emit_each(group, list, machine);
        }
    }
}

/// # Safety
/// As for `emit`. Every entry must be long, and have at most so many stores.
#[inline(always)]
unsafe fn emit_listed<E: Entry, const STORES: usize>(
    entries: &[E],
    list: &List,
    machine: &mut Machine,
) {
    for &entry in entries {
        debug_assert!(entry.is_long());
        // SAFETY: the caller vouches for the entries and the room.
        unsafe { list.emit::<STORES>(entry.bits() as usize, machine) };
    }
}

/// Emits `N` steps to a store wherever they fit one.
///
/// # Safety
/// As for `emit_all`, and the output's slack must have room for all the entries and one more.
#[inline(always)]
unsafe fn emit<E: Entry, const N: usize>(entries: &[E], list: &List, machine: &mut Machine) {
    if N == 1 || !kernels::SHIFTS_LANES {
        let (groups, rest) = entries.as_chunks::<N>();
        // SAFETY: the caller has room for the entries.
        return unsafe {
            for group in groups {
                emit_group(group, join_in_turn(group), list, machine);
            }
            emit_each(rest, list, machine)
        };
    }
    let (batches, rest) = entries.as_chunks::<AT_ONCE>();
    let (mut twos, mut fours) = ([E::default(); AT_ONCE / 2], [0; AT_ONCE / 4]);
    let (mut eights, mut sixteens) = ([0; AT_ONCE / 8], [0; AT_ONCE / 16]);
    for batch in batches {
        let twos = join_pairs(batch, &mut twos, E::join);
        let mut joined: &[Emitted] = &[];
        if N > 2 {
            joined = join_pairs(twos, &mut fours, |first, second| {
                join_emitted(first.into(), second.into())
            });
        }
        if N > 4 {
            joined = join_pairs(joined, &mut eights, join_emitted);
        }
        if N > 8 {
            joined = join_pairs(joined, &mut sixteens, join_emitted);
        }
        for (index, group) in batch.chunks_exact(N).enumerate() {
            let joined = if N > 2 { joined[index] } else { twos[index].into() };
            // SAFETY: the caller has room for the group.
            unsafe { emit_group(group, (joined >> 8, (joined as u8).into()), list, machine) };
        }
    }
    // SAFETY: as above.
    unsafe { emit_each(rest, list, machine) };
}

/// Emits the steps, about `group` to a store. Returns the best group for the last of them.
///
/// # Safety
/// Each entry must be a step of this list or, unless it `lists_all`, have at most `E::MOST_BITS`.
pub unsafe fn emit_all<E: Entry>(
    entries: &[E],
    list: &List,
    lists_all: bool,
    mut group: usize,
    machine: &mut Machine,
) -> usize {
    let is_listed = E::MOST_BITS > 32 && lists_all;
    // Half of the slack, so that there is room for what the last step stores too much.
    let between_commits = SLACK / 16 / list.stores().max(1).next_power_of_two();
    machine.commit();
    for entries in entries.chunks(between_commits) {
        let (before, always_fitting) = (machine.output(), (STORE_BITS / E::MOST_BITS) as usize);
        kernels::at_best(
            #[inline(always)]
            || {
                machine.in_registers(
                    #[inline(always)]
                    // SAFETY: the caller vouches for the entries, and a commit has just been made.
                    |machine| unsafe {
                        match (
                            is_listed,
                            list.stores(),
                            group.clamp(always_fitting, 64 / size_of::<E>()),
                        ) {
                            (true, ..=1, _) => emit_listed::<E, 1>(entries, list, machine),
                            (true, 2, _) => emit_listed::<E, 2>(entries, list, machine),
                            (true, 3, _) => emit_listed::<E, 3>(entries, list, machine),
                            (true, 4, _) => emit_listed::<E, 4>(entries, list, machine),
                            (true, ..) => emit_listed::<E, MOST_STORES>(entries, list, machine),
                            (.., 0 | 1) => emit::<E, 1>(entries, list, machine),
                            (.., 2 | 3) => emit::<E, 2>(entries, list, machine),
                            (.., 4..8) => emit::<E, 4>(entries, list, machine),
                            (.., 8..16) => emit::<E, 8>(entries, list, machine),
                            _ => emit::<E, 16>(entries, list, machine),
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
