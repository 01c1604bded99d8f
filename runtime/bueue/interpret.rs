//! Runs sub-programs by their digits, and offers each loop that lasts to a table.

use super::queue::{Queue, STRAIGHT_DIGITS};
use super::table;
use crate::contract::checked::mark;
use crate::contract::digit::{Digit, End, MARKER, Prints};
use crate::contract::layout::{
    CHUNK_BITS, LOOP_AT_MARKER, LOOP_ENDED_TERM, LOOP_LEFT, MOST_LOOP_DIGITS,
};
use crate::numbers::collatz::marker_before;
use crate::output::Output;
use crate::ticker;

/// How often a loop is looked at again whose queue was too short for a table.
const LAPS_BETWEEN_LOOKS: i64 = 64;

pub fn run_subprogram(digits: &[u8], at: usize, queue: &mut Queue, out: &mut Output) {
    ticker::spend(digits.len());
    // Each piece starts at a marker, but for the first.
    let mut start = marker_before(digits, (at + 1).min(digits.len())).unwrap_or(0);
    let mut at = at - start;
    while start < digits.len() {
        let length = digits[start + 1..]
            .iter()
            .position(|&digit| digit == MARKER)
            .map_or(digits.len() - start, |before| before + 1);
        let piece = &digits[start..start + length];
        loop {
            let mut laps = table::BACKOFF.wait.get().max(1);
            let outcome = run_laps(piece, at, &mut laps, queue, out);
            table::BACKOFF.wait.set(laps);
            at = match outcome {
                LOOP_LEFT => break,
                LOOP_ENDED_TERM => return,
                _ if length <= MOST_LOOP_DIGITS && queue.len() >= CHUNK_BITS as u64 => {
                    mark!(interpreter_offers_a_loop);
                    table::offer(piece, queue, out)
                }
                _ => {
                    table::BACKOFF.wait.set(LAPS_BETWEEN_LOOKS);
                    0
                }
            };
        }
        (start, at) = (start + length, 0);
    }
}

/// Runs digits, which have no marker but perhaps the first, until they end or `laps` jumps have
/// been taken. That is counted down.
#[inline]
pub fn run_laps(
    digits: &[u8],
    at: usize,
    laps: &mut i64,
    queue: &mut Queue,
    out: &mut Output,
) -> u64 {
    // A processor learns the digits of a short loop, but mispredicts those of a long one.
    match digits.len() > MOST_LOOP_DIGITS {
        true => run_digits::<true>(digits, at, laps, queue, out),
        false => run_digits::<false>(digits, at, laps, queue, out),
    }
}

#[inline(never)]
fn run_digits<const IS_LONG: bool>(
    digits: &[u8],
    mut at: usize,
    laps: &mut i64,
    saved: &mut Queue,
    out: &mut Output,
) -> u64 {
    // A copy can stay in registers.
    let (mut queue, mut left, mut text) = (*saved, *laps, [0; CHUNK_BITS]);
    let outcome = loop {
        if IS_LONG {
            let (count, printed) = queue.run_straight(&digits[at.min(digits.len())..], &mut text);
            out.writer().write_short(&text, printed);
            mark!(digits_run_in_pairs if count > 0);
            at += count;
            if count == STRAIGHT_DIGITS {
                continue;
            }
        }
        let Some(&digit) = digits.get(at) else { break LOOP_LEFT };
        at += 1;
        // Each arm is compiled for its own digit, so that one jump picks all that is done.
        let after = match digit {
            b'0' => run_digit::<b'0'>(&mut queue, out),
            b'1' => run_digit::<b'1'>(&mut queue, out),
            b'3' => run_digit::<b'3'>(&mut queue, out),
            b'4' => run_digit::<b'4'>(&mut queue, out),
            b'5' => run_digit::<b'5'>(&mut queue, out),
            b'6' => run_digit::<b'6'>(&mut queue, out),
            b'7' => run_digit::<b'7'>(&mut queue, out),
            b'8' => run_digit::<b'8'>(&mut queue, out),
            b'9' => run_digit::<b'9'>(&mut queue, out),
            _ => After::Plain,
        };
        match after {
            After::Plain => {}
            After::Test(Some(false)) if digits[0] == MARKER => {}
            After::Test(Some(true)) if digits[0] == MARKER => {
                ticker::spend(at);
                (at, left) = (1, left - 1);
                if left == 0 {
                    break LOOP_AT_MARKER;
                }
            }
            After::Test(_) => break LOOP_ENDED_TERM,
        }
    };
    (*saved, *laps) = (queue, left);
    outcome
}

enum After {
    Plain,
    /// What a jump has found, unless the queue is empty.
    Test(Option<bool>),
}

#[inline(always)]
fn run_digit<const CHARACTER: u8>(queue: &mut Queue, out: &mut Output) -> After {
    let digit = const { Digit::of(CHARACTER) };
    let has_bits = queue.len() >= digit.needs.into();
    match digit {
        Digit { tests: Some(_), .. } if !has_bits => return After::Test(None),
        Digit { tests: Some(End::Front), .. } => return After::Test(Some(queue.front())),
        Digit { tests: Some(End::Back), .. } => return After::Test(Some(queue.back())),
        _ if !has_bits => {}
        Digit { prints: Prints::Bit, .. } => {
            out.writer().write_byte(b'0' + u8::from(queue.front()))
        }
        Digit { prints: Prints::Byte, .. } => out.writer().write_byte(queue.pop_byte()),
        Digit { flips: true, .. } => queue.flip(),
        Digit { copies: true, .. } => queue.rotate(),
        Digit { pushes: true, .. } => queue.push(digit.constant),
        Digit { pops, .. } => (0..pops).for_each(|_| _ = queue.pop()),
    }
    After::Plain
}
