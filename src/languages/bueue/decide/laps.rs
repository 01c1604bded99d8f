//! Follows one loop until it is left, or is proved never to be.
//!
//! Each lap ends at the same digit, so Brent's method need only compare queues. A queue that has grown
//! much is unlikely to come back, and is offered to `closure` instead, with more windows each time.

use super::Limits;
use super::queue::{KEY_BITS, Queue};
use crate::contract::digit::Digit;
use crate::languages::bueue::closure::{self, WINDOWS};

/// The growth in bits at which the first proof is tried. Each later one waits for four times as much.
const FIRST_GROWTH: usize = 48;
const STATES: std::ops::RangeInclusive<u64> = 1 << 8..=1 << 14;
/// Brent's method can take three times as long as a repeat does.
const STEPS_FOR_A_REPEAT: u64 = 3;
/// However low the limit, a proof is looked for this far.
pub(super) const LEAST_STEPS: u64 = 1 << 12;
/// The bits that may be compared with a snapshot, for each step before it was taken.
const COMPARISONS_PER_STEP: u64 = 64;

#[derive(Clone, Copy)]
pub(super) enum Fate {
    /// The run goes on after the loop's last digit.
    Passes,
    /// A jump has found the queue empty.
    EndsTerm,
    Repeats(u64),
    Closed,
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) struct Laps {
    pub(super) fate: Fate,
    pub(super) steps: u64,
    /// How many digits of the body the fate depends on.
    pub(super) digits: usize,
}

/// `body` is all the digits after a marker, and the run is at the first. The loop is the first `length`.
pub(super) fn follow(
    body: &[u8],
    length: usize,
    queue: &mut Queue,
    snapshot: &mut Vec<u8>,
    limits: Limits,
) -> Laps {
    let most_steps = limits.steps.saturating_mul(STEPS_FOR_A_REPEAT).max(LEAST_STEPS);
    // Whatever reads a whole long queue waits until the loop has done as much work.
    let (first_length, mut snapshot_due) =
        (queue.len(), queue.len().saturating_sub(KEY_BITS) as u64);
    let (mut growth, mut windows) = (FIRST_GROWTH.max(first_length), 2);
    let (mut snapshot_steps, mut comparisons) = (0, 0u64);
    let (mut steps, mut digits) = (0, length);
    let fate = loop {
        if steps >= snapshot_due {
            queue.symbols().clone_into(snapshot);
            (snapshot_steps, snapshot_due) = (steps, 2 * steps + 1);
            comparisons = COMPARISONS_PER_STEP * (steps + KEY_BITS as u64);
        }
        let (taken, end) = lap(&body[..length], queue);
        steps += taken as u64;
        if let Some(fate) = end {
            break fate;
        }
        // Once one comparison is left out, all are until the next snapshot. So a period is the least.
        if queue.len() == snapshot.len() && comparisons > 0 {
            match queue.symbols().iter().zip(&*snapshot).position(|(a, b)| (a ^ b) & 1 == 1) {
                Some(equal) => comparisons = comparisons.saturating_sub(equal as u64),
                None => break Fate::Repeats(steps - snapshot_steps),
            }
        }
        let is_last = steps >= most_steps || queue.bytes() > limits.memory;
        if is_last || queue.len() >= first_length + growth {
            let most_states = steps.clamp(*STATES.start(), *STATES.end()) as usize;
            let is_closed =
                WINDOWS.iter().take(if is_last { usize::MAX } else { windows }).any(|&window| {
                    let symbols = queue.symbols().iter().copied();
                    let attempt = closure::attempt(body, 0, symbols, window, most_states);
                    digits = digits.max(attempt.digits);
                    attempt.is_closed
                });
            if is_closed || is_last {
                break if is_closed { Fate::Closed } else { Fate::Unknown };
            }
            (growth, windows) = (4 * growth, windows + 2);
        }
    };
    Laps { fate, steps, digits }
}

/// Runs up to a jump that is taken. Returns the steps, and the fate if the loop is left instead.
#[inline(always)]
fn lap(digits: &[u8], queue: &mut Queue) -> (usize, Option<Fate>) {
    for (at, digit) in digits.iter().map(|&character| Digit::of(character)).enumerate() {
        let Some(end) = digit.tests else {
            queue.run(digit, closure::tag(at));
            continue;
        };
        match queue.bit_at(end) {
            Some(true) => return (at + 1, None),
            Some(false) => {}
            None => return (at + 1, Some(Fate::EndsTerm)),
        }
    }
    (digits.len(), Some(Fate::Passes))
}
