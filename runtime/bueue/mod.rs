//! Bueue at run time: the queue's storage, and the sub-programs that have no native code.

mod queue;
mod race;

use core::cell::Cell;

use crate::contract::layout::{
    CHUNK_BITS, LOOP_AT_MARKER, LOOP_ENDED_TERM, LOOP_LEFT, MOST_LOOP_DIGITS,
};
use crate::contract::options::Extras;
use crate::global::{Global, Table};
use crate::numbers::collatz::{Term, marker_before};
use crate::start;
use crate::{exit, output};
use queue::Queue;

/// More bits than native code can hold outside the chunks, or add between two spills.
const UNCOUNTED_BITS: u64 = 256;

static FIRST_TERM: Global<Cell<&[u8]>> = Global::new(Cell::new(&[]));
/// Where generated code leaves the ends of the queue for `esolc_bueue_race`, and finds them after.
#[unsafe(export_name = "esolc_queue_ends")]
static ENDS: Global<Cell<[u64; 4]>> = Global::new(Cell::new([0; 4]));
/// With this many chunks a loop is given to the table. It rises while that does not pay.
#[unsafe(export_name = "esolc_queue_race_from")]
static RACE_FROM: Global<Cell<u64>> = Global::new(Cell::new(LEAST_CHUNKS));
const LEAST_CHUNKS: u64 = 1;

#[unsafe(no_mangle)]
extern "C" fn esolc_bueue_start(digits: Table<u8>, chunks: Table<u32>) {
    start::start(Extras::None, output::drain);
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
    front_length: usize,
    back: u64,
    back_length: usize,
    place: u64,
) {
    let back_length = back_length - CHUNK_BITS;
    queue::store_chunk((back >> back_length) as u32);
    if queue::stored_bits() + UNCOUNTED_BITS > queue::limit() {
        esolc_bueue_interpret(front, front_length, back, back_length, place);
    }
}

/// Runs the program to its end. `place` holds the index of a term, over 32 bits for a digit's.
#[cold]
#[inline(never)]
#[unsafe(no_mangle)]
extern "C" fn esolc_bueue_interpret(
    front: u64,
    front_length: usize,
    back: u64,
    back_length: usize,
    place: u64,
) -> ! {
    let mut queue = Queue::new(front, front_length, back, back_length);
    let mut term = Term::new(FIRST_TERM.get());
    (0..place >> 32).for_each(|_| _ = term.advance());
    let mut start = place as u32 as usize;
    loop {
        run_subprogram(term.digits(), core::mem::take(&mut start), &mut queue);
        if !term.advance() {
            exit::esolc_halt();
        }
    }
}

/// Runs a loop from the table, and then by its digits to a place where generated code can go on.
#[unsafe(no_mangle)]
extern "C" fn esolc_bueue_race(digits: Table<u8>, place: u64) -> u64 {
    let [front, front_length, back, back_length] = ENDS.get();
    let mut queue = Queue::new(front, front_length as usize, back, back_length as usize);
    // Generated code must get the queue back with room to spare, which the table leaves it.
    if queue.room() < 2 * MOST_LOOP_DIGITS as u64 {
        esolc_bueue_interpret(front, front_length as usize, back, back_length as usize, place);
    }
    let at = race_if_it_pays(digits.get(), &mut queue);
    let outcome = run_to_jump(digits.get(), at, true, &mut queue);
    ENDS.set(queue.ends());
    outcome
}

/// Returns the digit that runs next.
fn race_if_it_pays(digits: &[u8], queue: &mut Queue) -> usize {
    let (at, has_paid) = race::run(digits, queue);
    RACE_FROM.set(if has_paid {
        LEAST_CHUNKS
    } else {
        RACE_FROM.get().saturating_add(RACE_FROM.get() / 8 + 1)
    });
    at
}

fn run_subprogram(digits: &[u8], at: usize, queue: &mut Queue) {
    // Each piece starts at a marker, but for the first.
    let mut start = marker_before(digits, (at + 1).min(digits.len())).unwrap_or(0);
    let mut at = at - start;
    while start < digits.len() {
        let length = digits[start + 1..]
            .iter()
            .position(|&digit| digit == b'2')
            .map_or(digits.len() - start, |before| before + 1);
        let piece = &digits[start..start + length];
        let has_marker = piece[0] == b'2';
        loop {
            match run_to_jump(piece, at, has_marker, queue) {
                LOOP_LEFT => break,
                LOOP_ENDED_TERM => return,
                _ if length <= MOST_LOOP_DIGITS
                    && queue.len() / CHUNK_BITS as u64 >= RACE_FROM.get() =>
                {
                    at = race_if_it_pays(piece, queue)
                }
                _ => at = 0,
            }
        }
        (start, at) = (start + length, 0);
    }
}

/// Runs digits, which have no marker but perhaps the first, until a jump is taken.
fn run_to_jump(digits: &[u8], at: usize, has_marker: bool, queue: &mut Queue) -> u64 {
    for &digit in &digits[at..] {
        match digit {
            b'0' | b'1' => queue.push(digit == b'1'),
            b'2' => {}
            b'3' | b'4' if !has_marker || queue.len() == 0 => return LOOP_ENDED_TERM,
            b'3' | b'4' => {
                if if digit == b'3' { queue.front() } else { queue.back() } {
                    return LOOP_AT_MARKER;
                }
            }
            _ if queue.len() == 0 => {}
            b'5' => {
                let bit = queue.pop();
                queue.push(bit);
            }
            b'6' => queue.flip(),
            b'7' => _ = queue.pop(),
            b'8' => output::Writer::new().write_byte(b'0' + u8::from(queue.front())),
            _ if queue.len() < 8 => {}
            _ => output::Writer::new()
                .write_byte((0..8).fold(0, |byte, _| byte << 1 | u8::from(queue.pop()))),
        }
    }
    LOOP_LEFT
}
