//! The entries of a maze's table, and how the bits of many are joined and emitted.

use super::machine::Machine;
use super::output::SLACK;
use crate::contract::layout::MOST_EMITTED;
use crate::heap::Zeroable;
use crate::kernels;
use crate::transducer::Row;

/// Some emitted bits, over a byte that says how many.
pub type Emitted = u64;

/// The most that one store emits.
pub const STORE_BITS: u32 = MOST_EMITTED;
/// In place of a count, this says that the step is too long for its entry, and is kept in a list.
/// Two of these add up to less than a byte, and to more than a store.
const LONG: u8 = 127;
/// How many steps are joined at once.
const AT_ONCE: usize = 256;
/// A step in the list has room for at least so many stores.
pub const LEAST_STORES: usize = 2;
/// So many steps of that many stores fit the output's slack, with room for a store after them.
const BETWEEN_COMMITS: usize =
    (8 * SLACK / (LEAST_STORES * STORE_BITS as usize) - 1) / AT_ONCE * AT_ONCE;

/// Emitted bits, the next row, and a byte that counts the bits: all that a step has to look up.
pub trait Entry: Zeroable + Default + Into<u64> {
    const MOST_BITS: u32;
    const BITS_SHIFT: u32 = 8 * size_of::<Self>() as u32 - Self::MOST_BITS;
    const MOST_STATES: usize = (1 << (Self::BITS_SHIFT - 8)) - 1;

    fn from_low_bits(word: u64) -> Self;

    /// The bits of both as in `Emitted`, which this type has room for if one store has.
    fn join(self, second: Self) -> Self;

    fn new(next: Row, emitted: Emitted) -> Self {
        Self::from_low_bits(emitted >> 8 << Self::BITS_SHIFT | u64::from(next) | emitted & 0xFF)
    }

    /// For a step whose stores are this range of a list.
    fn long(next: Row, first: usize, count: usize) -> Self {
        assert!(Self::MOST_BITS > 32 && first < 1 << 28);
        Self::new(next, ((first << 4 | count) << 8) as u64 | u64::from(LONG))
    }

    /// The range that a long entry was made with.
    #[inline(always)]
    fn listed(self) -> (usize, usize) {
        let range = (self.into() >> Self::BITS_SHIFT) as usize;
        (range >> 4, range & 15)
    }

    #[inline(always)]
    fn next_row(self) -> Row {
        self.into() as Row & ((1 << Self::BITS_SHIFT) - 256)
    }
}

impl Entry for u32 {
    const MOST_BITS: u32 = 12;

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
    const MOST_BITS: u32 = 40;

    fn from_low_bits(word: u64) -> Self {
        word
    }

    #[inline(always)]
    fn join(self, second: Self) -> Self {
        let bits = self >> Self::BITS_SHIFT << (second & 63) | second >> Self::BITS_SHIFT;
        bits << 8 | self.wrapping_add(second) & 0xFF
    }
}

/// If the bits are too many for a store, only the count says so.
#[inline(always)]
fn join_emitted(first: Emitted, second: Emitted) -> Emitted {
    let bits = first >> 8 << (second & 63) | second >> 8;
    bits << 8 | ((first & 0xFF) + (second & 0xFF)).min(0xFF)
}

/// Vectors do this well.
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

/// # Safety
/// As for `emit_listed`, but the entry may be a short one.
#[inline(always)]
unsafe fn emit_one<E: Entry>(entry: E, list: &[Emitted], machine: &mut Machine) {
    let (bits, count) = (entry.into() >> E::BITS_SHIFT, entry.into() as u8);
    // SAFETY: the caller has room for the entry.
    unsafe {
        match E::MOST_BITS > 32 && count == LONG {
            true => emit_listed::<E, LEAST_STORES>(entry, list, machine),
            false => machine.emit(bits, count.into()),
        }
    }
}

/// Makes the first `ALWAYS` stores even if they are empty, which costs less than a misprediction.
///
/// # Safety
/// The entry must be a long one of this list. There must be room for `LEAST_STORES` stores, and one
/// more.
#[inline(always)]
unsafe fn emit_listed<E: Entry, const ALWAYS: usize>(
    entry: E,
    list: &[Emitted],
    machine: &mut Machine,
) {
    const { assert!(ALWAYS <= LEAST_STORES) };
    let (first, stores) = E::listed(entry);
    debug_assert!(entry.into() as u8 == LONG && first + LEAST_STORES <= list.len());
    // SAFETY: the caller vouches that the entry's step is in the list, and has the room.
    unsafe {
        for store in *list.as_ptr().add(first).cast::<[Emitted; ALWAYS]>() {
            machine.emit(store >> 8, (store as u8).into());
        }
    }
    if stores > ALWAYS {
        core::hint::cold_path();
        for &store in &list[first + ALWAYS..first + stores] {
            // SAFETY: there is room for one store more, and this frees it again.
            unsafe { machine.emit(store >> 8, (store as u8).into()) };
            machine.commit();
        }
    }
}

/// # Safety
/// As for `emit`, and every entry must be long.
#[inline(always)]
unsafe fn emit_each_listed<E: Entry, const ALWAYS: usize>(
    entries: &[E],
    list: &[Emitted],
    machine: &mut Machine,
) {
    for &entry in entries {
        // SAFETY: the caller vouches for the entries and the room.
        unsafe { emit_listed::<E, ALWAYS>(entry, list, machine) };
    }
}

/// Emits `N` steps to a store wherever they fit one.
///
/// # Safety
/// As for `emit_all`, with at most `BETWEEN_COMMITS` entries since the last commit.
#[inline(always)]
unsafe fn emit<E: Entry, const N: usize>(entries: &[E], list: &[Emitted], machine: &mut Machine) {
    let (batches, rest) = if N > 1 { entries.as_chunks::<AT_ONCE>() } else { (&[][..], entries) };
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
            // SAFETY: either way these are the bits of the group, for which the caller has room.
            unsafe {
                if u32::from(joined as u8) <= STORE_BITS {
                    machine.emit(joined >> 8, (joined as u8).into());
                } else {
                    core::hint::cold_path();
                    for &entry in group {
                        emit_one(entry, list, machine);
                    }
                }
            }
        }
    }
    for &entry in rest {
        // SAFETY: as above.
        unsafe { emit_one(entry, list, machine) };
    }
}

/// Emits the steps, about `group` to a store. Returns the best group for the last of them.
///
/// # Safety
/// Each entry must be a step of this list or, unless it `lists_all`, have at most `E::MOST_BITS`.
/// Each store must have at most `STORE_BITS`.
pub unsafe fn emit_all<E: Entry>(
    entries: &[E],
    list: &[Emitted],
    lists_all: bool,
    mut group: usize,
    machine: &mut Machine,
) -> usize {
    let is_listed = E::MOST_BITS > 32 && lists_all;
    machine.commit();
    for entries in entries.chunks(BETWEEN_COMMITS) {
        let (before, always_fitting) = (machine.output(), (STORE_BITS / E::MOST_BITS) as usize);
        kernels::at_best(
            #[inline(always)]
            || {
                machine.in_registers(
                    #[inline(always)]
                    // SAFETY: the caller vouches for the entries, and a commit has just been made.
                    |machine| unsafe {
                        match group.clamp(always_fitting, 64 / size_of::<E>()) {
                            _ if is_listed && group == 0 => {
                                emit_each_listed::<E, 2>(entries, list, machine)
                            }
                            _ if is_listed => emit_each_listed::<E, 1>(entries, list, machine),
                            0 | 1 => emit::<E, 1>(entries, list, machine),
                            2 | 3 => emit::<E, 2>(entries, list, machine),
                            4..8 => emit::<E, 4>(entries, list, machine),
                            8..16 => emit::<E, 8>(entries, list, machine),
                            _ => emit::<E, 16>(entries, list, machine),
                        }
                    },
                )
            },
        );
        // On average a group fills two thirds of a store, so that few overflow it. A long step may
        // have sent the output, and then the cursor tells nothing.
        if let Some(bits) = machine.output().0.checked_sub(before.0) {
            group = 2 * STORE_BITS as usize / 3 * entries.len() / (bits as usize + 1);
        }
        machine.commit();
    }
    group
}
