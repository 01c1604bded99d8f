//! Runs a loop that branches on its input, from the compiler's table for single bits.

use alloc::vec::Vec;
use core::cell::RefCell;
use core::marker::PhantomData;

use super::entries::{BETWEEN_COMMITS, Emitted, Entry, emit_all};
use super::machine::{Machine, SAVED};
use crate::global::{Global, Table};
use crate::kernels;
use crate::transducer::{LARGE_BATCH, Loop, Row, Transducer, batch_within};

/// By the compiler's numbers.
static TABLES: Global<RefCell<Vec<Option<AnyTable>>>> = Global::new(RefCell::new(Vec::new()));
static BYTES: Global<RefCell<[u8; LARGE_BATCH]>> = Global::new(RefCell::new([0; LARGE_BATCH]));

/// For each state and bit: the next state plus one, or zero, and what is emitted.
type Transitions = &'static [[u64; 2]];

/// Narrow entries take half the room in the cache, and twice as many fit a vector.
enum AnyTable {
    Narrow(Transducer<Maze<u32>>),
    Wide(Transducer<Maze<u64>>),
}

struct Maze<E> {
    transitions: Transitions,
    /// How many steps usually fit one store.
    group: usize,
    entry: PhantomData<E>,
}

impl<E: Entry> Loop for Maze<E> {
    type Effect = Emitted;
    type Entry = E;

    fn step(&mut self, state: u32, bit: bool, effect: &mut Emitted) -> Option<u32> {
        let [next, emitted] = self.transitions[2 * state as usize + usize::from(bit)];
        let count = u32::from(*effect as u8 + emitted as u8);
        (count <= E::MOST_BITS).then_some(())?;
        *effect = (*effect & !0xFF) << emitted as u8 | emitted & !0xFF | u64::from(count);
        (next as u32).checked_sub(1)
    }

    fn entry(&mut self, _: usize, next: Row, effect: Emitted) -> E {
        E::new(next, effect)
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

fn new_table(transitions: Transitions) -> AnyTable {
    fn of_width<E: Entry>(transitions: Transitions) -> Transducer<Maze<E>> {
        let maze = Maze { transitions, group: 1, entry: PhantomData };
        // SAFETY: the entries are integers, and the compiler numbers the states from zero.
        unsafe { Transducer::new(maze, transitions.len() / 2) }
    }
    if transitions.len() / 2 <= u32::MOST_STATES && most_emitted(transitions) <= u32::MOST_BITS {
        AnyTable::Narrow(of_width(transitions))
    } else {
        AnyTable::Wide(of_width(transitions))
    }
}

fn run<E: Entry>(table: &mut Transducer<Maze<E>>, machine: &mut Machine) {
    let mut bytes = BYTES.borrow_mut();
    // A run that soon leaves the table should not pay for a whole batch.
    let mut most = 14;
    while let count @ 1.. = batch_within((machine.ready() / 8).min(most)) {
        // SAFETY: these bits are ready.
        kernels::at_best(
            #[inline(always)]
            || unsafe { machine.peek_bytes(&mut bytes[..count]) },
        );
        let (steps, state) = table.run(machine.accumulator as u32, &bytes[..count]);
        let mut group = table.source.group;
        for entries in table.taken(steps).chunks(BETWEEN_COMMITS) {
            group = emit_all(entries, group, machine);
            machine.commit();
        }
        table.source.group = group;
        (machine.accumulator, machine.input) = (state.into(), machine.input + 8 * steps);
        if steps < count {
            break;
        }
        most = (4 * most).min(LARGE_BATCH);
    }
}

/// The accumulator holds the state, before and after. It stops where the table or the input does.
#[unsafe(no_mangle)]
extern "C" fn esolc_clockwise_maze(number: usize, transitions: Table<[u64; 2]>) {
    let (mut tables, mut machine) = (TABLES.borrow_mut(), SAVED.get());
    if tables.len() <= number {
        tables.resize_with(number + 1, || None);
    }
    match tables[number].get_or_insert_with(|| new_table(transitions.get())) {
        AnyTable::Narrow(table) => run(table, &mut machine),
        AnyTable::Wide(table) => run(table, &mut machine),
    }
    SAVED.set(machine);
}
