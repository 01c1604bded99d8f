//! Bueue at run time: the queue's storage, and the sub-programs that have no native code.

mod queue;

use core::cell::Cell;

use crate::contract::layout::CHUNK_BITS;
use crate::contract::options::Extras;
use crate::global::{Global, Table};
use crate::numbers::collatz::{Term, marker_before};
use crate::start;
use crate::{exit, output};
use queue::Queue;

/// More bits than native code can hold outside the chunks, or add between two spills.
const UNCOUNTED_BITS: u64 = 256;

static FIRST_TERM: Global<Cell<&[u8]>> = Global::new(Cell::new(&[]));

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

fn run_subprogram(digits: &[u8], mut at: usize, queue: &mut Queue) {
    let mut marker = marker_before(digits, at);
    while let Some(&digit) = digits.get(at) {
        match digit {
            b'0' | b'1' => queue.push(digit == b'1'),
            b'2' => marker = Some(at),
            b'3' | b'4' => {
                let Some(marker) = marker.filter(|_| queue.len() > 0) else { return };
                if if digit == b'3' { queue.front() } else { queue.back() } {
                    at = marker;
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
        at += 1;
    }
}
