//! Runs a loop that branches on its input, from the compiler's table for single bits.

use alloc::vec::Vec;
use core::cell::RefCell;

use super::machine::{Machine, SAVED};
use crate::contract::layout::MOST_EMITTED;
use crate::global::{Global, Table};
use crate::transducer::{BATCH, Loop, Transducer};

/// By the compiler's numbers.
static TABLES: Global<RefCell<Vec<Option<Transducer<Maze>>>>> =
    Global::new(RefCell::new(Vec::new()));
static BYTES: Global<RefCell<[u8; BATCH + 8]>> = Global::new(RefCell::new([0; BATCH + 8]));

/// Some emitted bits, over a byte that says how many.
type Emitted = u64;

struct Maze {
    /// For each state and bit: the next state plus one, or zero, and what is emitted.
    transitions: &'static [[u64; 2]],
    /// The most bits that any entry so far emits.
    most_emitted: u32,
}

impl Loop for Maze {
    type Effect = Emitted;

    fn nothing(&self, _: u32) -> Emitted {
        0
    }

    fn step(&mut self, state: u32, bit: bool, effect: &mut Emitted) -> Option<u32> {
        let [next, emitted] = self.transitions[2 * state as usize + usize::from(bit)];
        let count = u32::from(*effect as u8 + emitted as u8);
        (count <= MOST_EMITTED).then_some(())?;
        self.most_emitted = self.most_emitted.max(count);
        *effect = (*effect & !0xFF) << emitted as u8 | emitted & !0xFF | u64::from(count);
        (next as u32).checked_sub(1)
    }
}

/// Emits the effects of the last run, `N` steps to a store.
#[inline(always)]
fn emit<const N: usize>(table: &Transducer<Maze>, steps: usize, mut machine: Machine) -> Machine {
    let (entries, effects) = table.taken(steps);
    let mut emit_group = |group: &[u32]| {
        let (mut bits, mut total) = (0u64, 0u64);
        for &entry in group {
            // SAFETY: it is an entry of that run.
            let effect = *unsafe { effects.of(entry) };
            (bits, total) =
                (bits.wrapping_shl(effect as u32) | effect >> 8, total.wrapping_add(effect));
        }
        // SAFETY: a batch of the longest steps fits the slack.
        unsafe { machine.emit(bits, u32::from(total as u8)) };
    };
    const { assert!(BATCH * MOST_EMITTED as usize / 8 < super::output::SLACK) };
    let (groups, rest) = entries.as_chunks::<N>();
    groups.iter().for_each(|group| emit_group(group));
    emit_group(rest);
    machine
}

fn emit_all(table: &Transducer<Maze>, steps: usize, machine: &mut Machine) {
    *machine = match MOST_EMITTED / table.source.most_emitted.max(1) {
        1 => emit::<1>(table, steps, *machine),
        2 => emit::<2>(table, steps, *machine),
        3 => emit::<3>(table, steps, *machine),
        4 | 5 => emit::<4>(table, steps, *machine),
        _ => emit::<6>(table, steps, *machine),
    };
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
    // SAFETY: the effects are integers.
    let new =
        || unsafe { Transducer::new(Maze { transitions, most_emitted: 0 }, transitions.len() / 2) };
    let table = tables[number].get_or_insert_with(new);
    // A run that soon leaves the table should not pay for a whole batch.
    let mut most = 14;
    while let count @ 1.. = (machine.ready() / 8).min(most) {
        for at in (0..count).step_by(7) {
            // SAFETY: these bits are ready.
            bytes[at..at + 8].copy_from_slice(&unsafe { machine.peek(8 * at) }.to_be_bytes());
        }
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
