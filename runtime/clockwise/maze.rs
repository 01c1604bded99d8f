//! Runs a loop that branches on its input, from the compiler's table for single bits.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::RefCell;

use super::emitted::{Emitted, Stores};
use super::entries::{Entry, emit_all};
use super::list::List;
use super::machine::Machine;
use crate::backoff::Backoff;
use crate::contract::checked::{mark, or_when_checked};
use crate::global::{Global, Table};
use crate::ticker;
use crate::transducer::{LARGE_BATCH, Loop, Row, Transducer, batch_within};

/// A call costs about as much as this many steps of a table save.
const BREAK_EVEN_STEPS: i64 = 3;
/// A row takes as long to make as some thousands of single bits, and few runs meet every state. So a
/// maze takes so many single bits for each of its states before it gets a table.
const BITS_BEFORE_TABLE: usize = or_when_checked(256, 4);
/// So many steps of each batch are looked at, and long ones may cost so much more than they save.
const SAMPLED_STEPS: usize = 256;
const TOLERATED_DEBT: usize = 2048;
/// A long step costs about as much as this many others save by not being listed.
const LONG_STEP_COST: usize = 32;

/// By the compiler's numbers.
static TABLES: Global<RefCell<Vec<Option<AnyTable>>>> = Global::new(RefCell::new(Vec::new()));
#[unsafe(export_name = "esolc_clockwise_table_wait")]
static BACKOFF: Global<Backoff> = Global::new(Backoff::new());

/// What a state does on one bit.
#[repr(C)]
#[derive(Clone, Copy, PartialEq)]
struct Transition {
    /// The next state plus one, or zero.
    next: u64,
    emitted: Emitted,
}

impl Transition {
    #[inline(always)]
    fn next(self) -> Option<u32> {
        (self.next as u32).checked_sub(1)
    }
}

/// Two for each state.
type Transitions = &'static [Transition];

enum AnyTable {
    /// So many single bits are still to be taken.
    Awaited(usize),
    Made(Box<Transducer<Maze>>),
}

struct Maze {
    transitions: Transitions,
    /// For each state.
    mattering_bits: Vec<u8>,
    /// What the steps emit that are too long for an entry.
    list: List,
    /// Whether the others are there too, so that there is no branch on which a step is.
    lists_all: bool,
    /// How many steps usually fit one store.
    group: usize,
    /// What long steps have lately cost beyond what short ones saved.
    debt: usize,
}

impl Maze {
    /// Whether long steps are so common that the table is to be made again, with every step listed.
    fn is_outgrown(&self) -> bool {
        self.debt > TOLERATED_DEBT
    }
}

// SAFETY: an `Entry` starts with its row.
unsafe impl Loop for Maze {
    type Effect = Stores;
    type Entry = Entry;

    fn step(&mut self, state: u32, bit: bool, effect: &mut Stores) -> Option<u32> {
        let transition = self.transitions[2 * state as usize + usize::from(bit)];
        effect.append(transition.emitted);
        transition.next()
    }

    fn mattering_bits(&self, state: u32) -> u8 {
        self.mattering_bits[state as usize]
    }

    fn entry(&mut self, _: usize, next: Row, stores: Stores) -> Entry {
        match *stores.all() {
            [only]
                if !self.lists_all
                    && let Some(entry) = Entry::short(next, only) =>
            {
                entry
            }
            _ => Entry::long(next, self.list.push(&stores)),
        }
    }
}

/// A bit matters if some state that the bits before it can lead to tells 0 from 1.
fn find_mattering_bits(transitions: Transitions) -> Vec<u8> {
    let mut bits = alloc::vec![0; transitions.len() / 2];
    for _ in 0..u8::BITS {
        for (state, &[zero, one]) in transitions.as_chunks().0.iter().enumerate() {
            let after = |own: Transition| own.next().map_or(0, |next| bits[next as usize]);
            bits[state] = u8::from(zero != one) << 7 | (after(zero) | after(one)) >> 1;
        }
    }
    bits
}

impl AnyTable {
    fn made(transitions: Transitions, lists_all: bool) -> Self {
        let (mattering_bits, list) = (find_mattering_bits(transitions), List::new());
        let maze = Maze { transitions, mattering_bits, list, lists_all, group: 1, debt: 0 };
        Self::Made(Box::new(Transducer::new(maze, transitions.len() / 2, LARGE_BATCH)))
    }

    /// Returns how many steps it took.
    fn run(&mut self, transitions: Transitions, machine: &mut Machine) -> usize {
        match self {
            Self::Awaited(bits) => {
                let taken = take_bits(transitions, *bits, machine);
                mark!(maze_starts_with_single_bits if taken > 0);
                ticker::spend(taken / 64);
                *bits -= taken;
                if *bits == 0 {
                    *self = Self::made(transitions, false);
                }
                taken / 8
            }
            Self::Made(table) => {
                let steps = run(table, machine);
                if table.source.is_outgrown() {
                    *self = Self::made(transitions, true);
                }
                steps
            }
        }
    }
}

/// Takes at most so many bits one by one, with no table. Returns how many it took.
#[inline(never)]
fn take_bits(transitions: Transitions, most: usize, machine: &mut Machine) -> usize {
    let most = most.min(machine.ready());
    machine.in_registers(|machine| {
        machine.commit();
        for taken in 0..most {
            let transition =
                transitions[2 * machine.accumulator as usize + machine.peek(0) as usize];
            let Some(next) = transition.next() else { return taken };
            // SAFETY: a transition emits at most a store, and a commit has just been made.
            unsafe { machine.emit(transition.emitted.bits(), transition.emitted.count() as u32) };
            machine.commit();
            machine.skip(1);
            machine.accumulator = next.into();
        }
        most
    })
}

/// Returns how many steps it took. It stops early if the table is to be made again.
fn run(table: &mut Transducer<Maze>, machine: &mut Machine) -> usize {
    // From the start of a byte on, the table can read the input where it lies.
    let gap = machine.input().gap();
    if take_bits(table.source.transitions, gap, machine) < gap {
        mark!(maze_leaves_before_a_whole_byte);
        return 0;
    }
    // A run that soon leaves the table should not pay for a whole batch.
    let (mut most, mut total) = (14, 0);
    while let count @ 1.. = batch_within(machine.ready_bytes().len().min(most)) {
        ticker::spend(count / 8);
        let (steps, state) = table.run(machine.accumulator as u32, &machine.ready_bytes()[..count]);
        let Maze { ref list, lists_all, group, mut debt, .. } = table.source;
        if !lists_all && list.stores() > 0 {
            let sample = table.taken(steps.min(SAMPLED_STEPS));
            let long_steps = sample.iter().filter(|entry| entry.is_long()).count();
            debt = (debt + LONG_STEP_COST * long_steps).saturating_sub(sample.len());
        }
        // SAFETY: `Maze::entry` made the entries and the list.
        let group = unsafe { emit_all(table.taken(steps), list, lists_all, group, machine) };
        (table.source.group, table.source.debt) = (group, debt);
        machine.skip(8 * steps);
        (machine.accumulator, total) = (state.into(), total + steps);
        if steps < count || table.source.is_outgrown() {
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
unsafe extern "C" fn esolc_clockwise_maze(number: u64, transitions: Table<Transition>) {
    let (mut tables, number) = (TABLES.borrow_mut(), number as usize);
    if tables.len() <= number {
        tables.resize_with(number + 1, || None);
    }
    let transitions = transitions.get();
    let awaited = || AnyTable::Awaited(BITS_BEFORE_TABLE * transitions.len() / 2);
    let table = tables[number].get_or_insert_with(awaited);
    // SAFETY: the caller has saved them.
    let steps = unsafe { Machine::with_saved(|machine| table.run(transitions, machine)) };
    BACKOFF.note(steps as u64, BREAK_EVEN_STEPS);
}
