//! Runs sub-programs by their digits, and offers each loop that lasts to a table.

use super::queue::{Queue, STRAIGHT_DIGITS};
use super::table;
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
            .position(|&digit| digit == b'2')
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
            at += count;
            if count == STRAIGHT_DIGITS {
                continue;
            }
        }
        let Some(&digit) = digits.get(at) else { break LOOP_LEFT };
        at += 1;
        let jumps = match digit {
            b'0' | b'1' => {
                queue.push(digit == b'1');
                continue;
            }
            b'3' | b'4' if queue.len() == 0 || digits[0] != b'2' => break LOOP_ENDED_TERM,
            b'3' => queue.front(),
            b'4' => queue.back(),
            _ => {
                run_plain_digit(digit, &mut queue, out);
                continue;
            }
        };
        if jumps {
            ticker::spend(at);
            (at, left) = (1, left - 1);
            if left == 0 {
                break LOOP_AT_MARKER;
            }
        }
    };
    (*saved, *laps) = (queue, left);
    outcome
}

#[inline(always)]
fn run_plain_digit(digit: u8, queue: &mut Queue, out: &mut Output) {
    match digit {
        b'5' if queue.len() > 0 => queue.rotate(),
        b'6' if queue.len() > 0 => queue.flip(),
        b'7' if queue.len() > 0 => _ = queue.pop(),
        b'8' if queue.len() > 0 => out.writer().write_byte(b'0' + u8::from(queue.front())),
        b'9' if queue.len() >= 8 => {
            let byte = queue.pop_byte();
            out.writer().write_byte(byte);
        }
        _ => {}
    }
}
