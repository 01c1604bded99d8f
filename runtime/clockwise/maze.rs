//! Runs a loop that branches on its input, from the compiler's table for single bits.

use alloc::vec::Vec;
use core::cell::RefCell;
use core::marker::PhantomData;

use super::entries::{Emitted, Entry, LEAST_STORES, STORE_BITS, emit_all};
use super::machine::Machine;
use crate::backoff::Backoff;
use crate::global::{Global, Table};
use crate::transducer::{LARGE_BATCH, Loop, Row, SMALL_BATCH, Transducer, batch_within};
use crate::{kernels, ticker};

/// A call costs about as much as this many steps of a table save.
const BREAK_EVEN_STEPS: i64 = 3;

/// By the compiler's numbers.
static TABLES: Global<RefCell<Vec<Option<AnyTable>>>> = Global::new(RefCell::new(Vec::new()));
static BYTES: Global<RefCell<[u8; LARGE_BATCH]>> = Global::new(RefCell::new([0; LARGE_BATCH]));
#[unsafe(export_name = "esolc_clockwise_table_wait")]
static BACKOFF: Global<Backoff> = Global::new(Backoff::new());

/// For each state and bit: the next state plus one, or zero, and what is emitted.
type Transitions = &'static [[u64; 2]];

/// Narrow entries take half the room in the cache, and twice as many fit a vector.
enum AnyTable {
    Narrow(Transducer<Maze<u32>>),
    Wide(Transducer<Maze<u64>>),
}

struct Maze<E> {
    transitions: Transitions,
    /// What the steps emit that are too long for an entry.
    list: Vec<Emitted>,
    /// Whether the others are there too, so that there is no branch on which a step is.
    lists_all: bool,
    /// How many steps usually fit one store.
    group: usize,
    entry: PhantomData<E>,
}

/// What up to 8 reads emit, in stores that are as full as they can be.
#[derive(Clone, Copy, Default)]
struct Stores {
    stores: [Emitted; 8],
    last: usize,
}

// SAFETY: an `Entry` keeps its row, since `new_table` picks one with room for all the states.
unsafe impl<E: Entry> Loop for Maze<E> {
    type Effect = Stores;
    type Entry = E;

    fn step(&mut self, state: u32, bit: bool, effect: &mut Stores) -> Option<u32> {
        let [next, emitted] = self.transitions[2 * state as usize + usize::from(bit)];
        let (bits, count) = (emitted >> 8, u32::from(emitted as u8));
        assert!(count <= STORE_BITS);
        let store = &mut effect.stores[effect.last];
        let left_over = (count + u32::from(*store as u8)).saturating_sub(STORE_BITS);
        let fitting = count - left_over;
        let joined = *store >> 8 << fitting | bits >> left_over;
        let length = (*store & 0xFF) + u64::from(fitting);
        *store = joined << 8 | length;
        if left_over > 0 {
            effect.last += 1;
            effect.stores[effect.last] =
                (bits & ((1 << left_over) - 1)) << 8 | u64::from(left_over);
        }
        (next as u32).checked_sub(1)
    }

    fn entry(&mut self, _: usize, next: Row, Stores { stores, last }: Stores) -> E {
        if !self.lists_all && last == 0 && u32::from(stores[0] as u8) <= E::MOST_BITS {
            return E::new(next, stores[0]);
        }
        let first = self.list.len();
        self.list.extend_from_slice(&stores[..LEAST_STORES.max(last + 1)]);
        E::long(next, first, last + 1)
    }

    fn next_row(entry: E) -> Row {
        entry.next_row()
    }
}

/// The most bits that any 8 reads emit.
fn most_emitted(transitions: Transitions) -> u32 {
    // By state plus one, as the transitions have it.
    let mut most = alloc::vec![0; transitions.len() / 2 + 1];
    for _ in 0..8 {
        let through = |&[next, emitted]: &[u64; 2]| u32::from(emitted as u8) + most[next as usize];
        let by_state =
            transitions.as_chunks().0.iter().map(|[zero, one]| through(zero).max(through(one)));
        most = core::iter::once(0).chain(by_state).collect();
    }
    most.into_iter().max().unwrap_or(0)
}

fn table_of<E: Entry>(transitions: Transitions, lists_all: bool) -> Transducer<Maze<E>> {
    assert!(transitions.len() / 2 <= E::MOST_STATES);
    let maze = Maze { transitions, list: Vec::new(), lists_all, group: 1, entry: PhantomData };
    Transducer::new(maze, transitions.len() / 2)
}

fn new_table(transitions: Transitions) -> AnyTable {
    if transitions.len() / 2 <= u32::MOST_STATES && most_emitted(transitions) <= u32::MOST_BITS {
        AnyTable::Narrow(table_of(transitions, false))
    } else {
        AnyTable::Wide(table_of(transitions, false))
    }
}

/// Returns how many steps it took.
fn run<E: Entry>(table: &mut Transducer<Maze<E>>, machine: &mut Machine) -> usize {
    let mut bytes = BYTES.borrow_mut();
    // A run that soon leaves the table should not pay for a whole batch.
    let (mut most, mut total) = (14, 0);
    while let count @ 1.. = batch_within((machine.ready() / 8).min(most)) {
        ticker::spend(count / 8);
        kernels::at_best(
            #[inline(always)]
            || machine.peek_bytes(&mut bytes[..count]),
        );
        let (steps, state) = table.run(machine.accumulator as u32, &bytes[..count]);
        let Maze { list, lists_all, group, .. } = &table.source;
        // SAFETY: `Maze::entry` made the entries and the list.
        table.source.group =
            unsafe { emit_all(table.taken(steps), list, *lists_all, *group, machine) };
        let Maze { transitions, ref list, lists_all, group, .. } = table.source;
        // Steps that are too long to be joined gain little from being in their entries.
        if steps >= SMALL_BATCH && group <= 1 && !lists_all && !list.is_empty() {
            *table = table_of(transitions, true);
        }
        machine.skip(8 * steps);
        (machine.accumulator, total) = (state.into(), total + steps);
        if steps < count {
            break;
        }
        most = (4 * most).min(LARGE_BATCH);
    }
    total
}

/// The accumulator holds the state, before and after. It stops where the table or the input does.
///
/// # Safety
/// Generated code must have saved its registers.
#[unsafe(no_mangle)]
unsafe extern "C" fn esolc_clockwise_maze(number: u64, transitions: Table<[u64; 2]>) {
    let (mut tables, number) = (TABLES.borrow_mut(), number as usize);
    if tables.len() <= number {
        tables.resize_with(number + 1, || None);
    }
    let table = tables[number].get_or_insert_with(|| new_table(transitions.get()));
    let run_table = |machine: &mut Machine| match table {
        AnyTable::Narrow(table) => run(table, machine),
        AnyTable::Wide(table) => run(table, machine),
    };
    // SAFETY: the caller has saved them.
    let steps = unsafe { Machine::with_saved(run_table) };
    BACKOFF.note(steps as u64, BREAK_EVEN_STEPS);
}
