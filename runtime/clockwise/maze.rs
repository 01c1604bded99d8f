//! Runs a loop that branches on its input, from the compiler's table for single bits.

use alloc::vec::Vec;
use core::cell::RefCell;

use super::machine::{Machine, SAVED};
use crate::contract::layout::MOST_EMITTED;
use crate::global::{Global, Table};
use crate::kernels;
use crate::transducer::{BATCH, Loop, Row, Transducer};

/// By the compiler's numbers.
static TABLES: Global<RefCell<Vec<Option<Transducer<Maze>>>>> =
    Global::new(RefCell::new(Vec::new()));
static BYTES: Global<RefCell<[u8; BATCH]>> = Global::new(RefCell::new([0; BATCH]));

/// Some emitted bits, over a byte that says how many.
type Emitted = u64;
/// The same, with the next row between the two, so that a step needs only one look-up.
type Entry = u64;
const BITS_SHIFT: u32 = 64 - MOST_EMITTED;
/// The most that one store emits.
const STORE_BITS: u32 = 56;

struct Maze {
    /// For each state and bit: the next state plus one, or zero, and what is emitted.
    transitions: &'static [[u64; 2]],
    /// How many steps usually fit one store.
    group: usize,
}

impl Loop for Maze {
    type Effect = Emitted;
    type Entry = Entry;

    fn step(&mut self, state: u32, bit: bool, effect: &mut Emitted) -> Option<u32> {
        let [next, emitted] = self.transitions[2 * state as usize + usize::from(bit)];
        let count = u32::from(*effect as u8 + emitted as u8);
        (count <= MOST_EMITTED).then_some(())?;
        *effect = (*effect & !0xFF) << emitted as u8 | emitted & !0xFF | u64::from(count);
        (next as u32).checked_sub(1)
    }

    fn entry(&mut self, _: usize, next: Row, effect: Emitted) -> Entry {
        effect >> 8 << BITS_SHIFT | u64::from(next) | effect & 0xFF
    }

    fn next_row(entry: Entry) -> Row {
        entry as Row & ((1 << BITS_SHIFT) - 256)
    }
}

/// Joins each pair of entries or effects, whose bits start at `shift`. Vectors do this well.
#[inline(always)]
fn join<'a>(items: &[u64], shift: u32, joined: &'a mut [Emitted]) -> &'a [Emitted] {
    for (joined, &[first, second]) in joined.iter_mut().zip(items.as_chunks().0) {
        let bits = first >> shift << (second & 63) | second >> shift;
        *joined = bits << 8 | ((first & 0xFF) + (second & 0xFF)).min(0xFF);
    }
    &joined[..items.len() / 2]
}

/// Emits `N` steps to a store wherever they fit one.
#[inline(always)]
fn emit<const N: usize>(entries: &[Entry], mut machine: Machine) -> Machine {
    const AT_ONCE: usize = 256;
    const { assert!(BATCH * MOST_EMITTED as usize / 8 < super::output::SLACK) };
    // SAFETY: a batch of the longest steps fits the slack.
    let mut store = |bits: u64, count: u8| unsafe { machine.emit(bits, count.into()) };
    let (batches, rest) = if N > 1 { entries.as_chunks::<AT_ONCE>() } else { (&[][..], entries) };
    let (mut twos, mut fours, mut eights) = ([0; AT_ONCE / 2], [0; AT_ONCE / 4], [0; AT_ONCE / 8]);
    for batch in batches {
        let mut joined = join(batch, BITS_SHIFT, &mut twos);
        if N > 2 {
            joined = join(joined, 8, &mut fours);
        }
        if N > 4 {
            joined = join(joined, 8, &mut eights);
        }
        for (&joined, group) in joined.iter().zip(batch.as_chunks::<N>().0) {
            if u32::from(joined as u8) <= STORE_BITS {
                store(joined >> 8, joined as u8);
            } else {
                core::hint::cold_path();
                group.iter().for_each(|&entry| store(entry >> BITS_SHIFT, entry as u8));
            }
        }
    }
    rest.iter().for_each(|&entry| store(entry >> BITS_SHIFT, entry as u8));
    machine
}

fn emit_all(table: &mut Transducer<Maze>, steps: usize, machine: &mut Machine) {
    let (entries, before) = (table.taken(steps), machine.output);
    *machine = kernels::at_best(
        #[inline(always)]
        || match table.source.group {
            0 | 1 => emit::<1>(entries, *machine),
            2 | 3 => emit::<2>(entries, *machine),
            4..8 => emit::<4>(entries, *machine),
            _ => emit::<8>(entries, *machine),
        },
    );
    // On average a group fills two thirds of a store, so that few overflow it.
    table.source.group = 2 * STORE_BITS as usize / 3 * steps / (machine.output - before + 1);
}

/// The accumulator holds the state, before and after. It stops where the table or the input does.
#[unsafe(no_mangle)]
extern "C" fn esolc_clockwise_maze(number: usize, transitions: Table<[u64; 2]>) {
    let (mut tables, mut bytes, mut machine) =
        (TABLES.borrow_mut(), BYTES.borrow_mut(), SAVED.get());
    if tables.len() <= number {
        tables.resize_with(number + 1, || None);
    }
    let transitions = transitions.get();
    // SAFETY: the entries are integers, and the compiler numbers the states from zero.
    let new = || unsafe { Transducer::new(Maze { transitions, group: 1 }, transitions.len() / 2) };
    let table = tables[number].get_or_insert_with(new);
    // A run that soon leaves the table should not pay for a whole batch.
    let mut most = 14;
    while let count @ 1.. = (machine.ready() / 8).min(most) {
        // SAFETY: these bits are ready.
        kernels::at_best(
            #[inline(always)]
            || unsafe { machine.peek_bytes(&mut bytes[..count]) },
        );
        let (steps, state) = table.run(machine.accumulator as u32, &bytes[..count]);
        emit_all(table, steps, &mut machine);
        (machine.accumulator, machine.input, most) =
            (state.into(), machine.input + 8 * steps, (4 * most).min(BATCH));
        machine.commit();
        if steps < count {
            break;
        }
    }
    SAVED.set(machine);
}
