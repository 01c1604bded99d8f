//! Bueue at run time: the queue's storage, and the sub-programs that have no native code.

mod effect;
mod interpret;
mod pairs;
mod queue;
mod table;

use core::cell::Cell;

use crate::contract::checked::mark;
use crate::contract::layout::{CHUNK_BITS, MOST_LOOP_DIGITS};
use crate::contract::options::Extras;
use crate::global::{Global, Table};
use crate::numbers::collatz::Term;
use crate::{exit, output, start, ticker};
use queue::Queue;

/// More bits than native code can hold outside the chunks, or add between two spills.
const UNCOUNTED_BITS: u64 = 256;

static FIRST_TERM: Global<Cell<&[u8]>> = Global::new(Cell::new(&[]));
/// Where generated code leaves the ends of the queue for `esolc_bueue_table`, and finds them after.
#[unsafe(export_name = "esolc_queue_ends")]
static ENDS: Global<Cell<[u64; 4]>> = Global::new(Cell::new([0; 4]));

#[unsafe(no_mangle)]
extern "C" fn esolc_bueue_start(digits: Table<u8>, chunks: Table<u32>) {
    start::start(Extras::None, Some(output::DRAIN));
    FIRST_TERM.set(digits.get());
    chunks.get().iter().copied().for_each(queue::store_chunk);
}

/// Moves the oldest chunk of `back` into storage.
///
/// Native code does not count the queue bit by bit. Close to the memory limit the rest of the run
/// is interpreted from `place`, so that it stops on exactly the digit that passes the limit.
#[unsafe(no_mangle)]
extern "C" fn esolc_queue_spill(
    front: u64,
    front_length: u64,
    back: u64,
    back_length: u64,
    place: u64,
) {
    let back_length = back_length - CHUNK_BITS as u64;
    queue::store_chunk((back >> back_length) as u32);
    if queue::stored_bits() + UNCOUNTED_BITS > queue::limit() {
        mark!(code_hands_over_near_the_memory_limit);
        esolc_bueue_interpret(front, front_length, back, back_length, place);
    }
}

/// Runs the program to its end. `place` holds the index of a term, over 32 bits for a digit's.
#[cold]
#[inline(never)]
#[unsafe(no_mangle)]
extern "C" fn esolc_bueue_interpret(
    front: u64,
    front_length: u64,
    back: u64,
    back_length: u64,
    place: u64,
) -> ! {
    let mut queue = Queue::new(front, front_length, back, back_length);
    mark!(later_term_is_interpreted if place >> 32 > 0);
    let mut term = Term::new(FIRST_TERM.get());
    for _ in 0..place >> 32 {
        ticker::spend(term.digits().len());
        term.advance();
    }
    let (mut start, mut out) = (place as u32 as usize, output::lock());
    loop {
        interpret::run_subprogram(term.digits(), core::mem::take(&mut start), &mut queue, &mut out);
        if !term.advance() {
            exit::esolc_halt();
        }
    }
}

/// Runs a loop from its table, and then by its digits to a place where generated code can go on.
#[unsafe(no_mangle)]
extern "C" fn esolc_bueue_table(digits: Table<u8>, place: u64) -> u64 {
    let [front, front_length, back, back_length] = ENDS.get();
    let mut queue = Queue::new(front, front_length, back, back_length);
    // Generated code must get the queue back with room to spare, which the table leaves it.
    if queue.room() < 2 * MOST_LOOP_DIGITS as u64 {
        mark!(table_hands_over_near_the_memory_limit);
        esolc_bueue_interpret(front, front_length, back, back_length, place);
    }
    let mut out = output::lock();
    let at = table::offer(digits.get(), &mut queue, &mut out);
    let outcome = interpret::run_laps(digits.get(), at, &mut 1, &mut queue, &mut out);
    debug_assert!(queue.room() >= UNCOUNTED_BITS);
    ENDS.set(queue.ends());
    outcome
}
