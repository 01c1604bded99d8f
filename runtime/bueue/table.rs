//! Runs a loop from a table, so that its jumps cost no mispredictions.
//!
//! The loop is a transducer from the front of the queue to its back and the output. A state is a
//! digit that needs the next bit. The entries hold whole output bytes, so an `8` costs nothing more.
//!
//! Making a table takes as long as thousands of laps. So after the first few, a loop gets one only
//! when it has lasted that long.

use alloc::vec::Vec;
use core::cell::{Cell, RefCell};
use core::mem::replace;

use super::effect::{Effect, MOST_APPENDED_BITS, MOST_PRINTED_BYTES, Made, Parts};
use super::queue::Queue;
use crate::backoff::Backoff;
use crate::bits::Recent;
use crate::contract::checked::{mark, or_when_checked};
use crate::contract::digit::{Digit, End, Prints, is_jump};
use crate::contract::layout::{MOST_LOOP_DIGITS, MOST_TABLE_STATES};
use crate::global::Global;
use crate::heap::Zeroed;
use crate::kernels;
use crate::output::Output;
use crate::ticker;
use crate::transducer::{Loop, MEDIUM_BATCH as BATCH, Row, Transducer, index, state_of};

/// A `9` does nothing with under 8 bits, so the table never takes the last few.
const KEPT_BITS: usize = 8;
/// Room for a batch of the longest steps, and in `back` for a short queue before them.
const TEXT_BYTES: usize = MOST_PRINTED_BYTES * BATCH;
const BACK_BYTES: usize = (1 + MOST_APPENDED_BITS / 8) * BATCH + 32;

/// So many tables are kept, and the first so many are made as soon as a loop is offered.
const KEPT_TABLES: usize = 4;
/// Making a table takes about as long as this many digits, and as this many laps more.
const DIGITS_PER_TABLE: usize = or_when_checked(1 << 17, 1 << 11);
const LAPS_PER_TABLE: usize = or_when_checked(1 << 13, 1 << 7);
/// A call costs about as much as this many steps of a table save.
const BREAK_EVEN_STEPS: i64 = 8;

#[unsafe(export_name = "esolc_bueue_table_wait")]
pub static BACKOFF: Global<Backoff> = Global::new(Backoff::new());
/// The address of the digits that were last refused a table.
static CANDIDATE: Global<Cell<usize>> = Global::new(Cell::new(0));

/// A loop is never entered again once it is left, but a generated program has many that are equal.
/// So the last few tables are kept, the latest first.
static TABLES: Global<RefCell<Vec<Transducer<Digits>>>> = Global::new(RefCell::new(Vec::new()));
static BUFFERS: Global<RefCell<Buffers>> = Global::new(RefCell::new(Buffers {
    front: [0; BATCH + 8],
    back: [0; BACK_BYTES],
    text: [0; TEXT_BYTES],
}));

struct Buffers {
    front: [u8; BATCH + 8],
    back: [u8; BACK_BYTES],
    text: [u8; TEXT_BYTES],
}

/// The digit that needs a bit, how many bits a `9` there has had, and the back bit.
#[derive(Clone, Copy, PartialEq, Eq)]
struct State {
    at: usize,
    phase: u8,
    back: bool,
}

struct Digits {
    /// From the marker to the last jump.
    digits: Vec<u8>,
    /// Whether a `4` can see a back bit from before the last read.
    needs_back: bool,
    states: Vec<State>,
    /// The number of each state, plus one, by its digit, phase and back bit.
    numbers: Vec<u16>,
    /// An effect is too large to go in the table, so it is here under the same index.
    effects: Zeroed<Effect>,
    /// The parts of the steps that have several.
    list: Vec<Effect>,
}

impl Digits {
    fn number(&mut self, mut state: State) -> Option<u32> {
        state.back &= self.needs_back;
        let number = &mut self.numbers
            [(state.at * 8 + usize::from(state.phase)) * 2 + usize::from(state.back)];
        if *number == 0 && self.states.len() < MOST_TABLE_STATES {
            self.states.push(state);
            *number = self.states.len() as u16;
        }
        u32::from(*number).checked_sub(1)
    }

    /// # Safety
    /// The table must have given the row.
    #[inline(always)]
    unsafe fn effect(&self, row: Row, byte: u8) -> &Effect {
        // SAFETY: there are effects for every row.
        unsafe { self.effects.get_unchecked(index(row, byte)) }
    }
}

// SAFETY: an entry is the row itself.
unsafe impl Loop for Digits {
    type Effect = Parts;
    type Entry = Row;

    fn entry(&mut self, index: usize, next: Row, parts: Parts) -> Row {
        self.effects[index] = parts.finish(&mut self.list);
        next
    }

    fn step(&mut self, state: u32, bit: bool, effect: &mut Parts) -> Option<u32> {
        let (State { mut at, mut phase, mut back }, mut front) =
            (self.states[state as usize], Some(bit));
        // A loop that has stopped reading must be left to the plain code.
        for _ in 0..4 * self.digits.len() {
            let digit = Digit::of(*self.digits.get(at)?);
            let bit = match front {
                _ if digit.needs == 0 || digit.tests == Some(End::Back) => back,
                Some(bit) => bit,
                None => return self.number(State { at, phase, back }),
            };
            front = front.map(|bit| bit != digit.flips).filter(|_| digit.pops == 0);
            if digit.pushes {
                back = digit.pushed(bit);
                effect.append(back)?;
            }
            match digit.prints {
                Prints::Nothing if digit.tests.is_some() && bit => at = 0,
                Prints::Nothing => {}
                Prints::Bit => effect.print(b'0' + u8::from(bit))?,
                Prints::Byte => {
                    effect.unfinished |= u8::from(bit) << (7 - phase);
                    phase = (phase + 1) % digit.pops;
                    if phase > 0 {
                        continue;
                    }
                    let byte = core::mem::take(&mut effect.unfinished);
                    effect.print(byte)?;
                }
            }
            at += 1;
        }
        mark!(loop_stops_reading);
        None
    }
}

fn new_table(digits: &[u8]) -> Transducer<Digits> {
    let needs_back = digits.array_windows().any(|&[first, second]| {
        !Digit::of(first).pushes && Digit::of(second).tests == Some(End::Back)
    });
    let numbers = alloc::vec![0; 16 * digits.len()];
    let most_states = MOST_TABLE_STATES.min(numbers.len());
    let (digits, effects) = (digits.to_vec(), Zeroed::new((most_states + 1) << 8));
    Transducer::new(
        Digits { digits, needs_back, states: Vec::new(), numbers, effects, list: Vec::new() },
        most_states,
        BATCH,
    )
}

/// Takes steps over the front of a queue that is long enough for all of them.
///
/// # Safety
/// There may be at most a batch, and `made` must be empty.
#[inline(always)]
unsafe fn run_long(
    table: &mut Transducer<Digits>,
    row: &mut Row,
    front: &[u8],
    made: &mut Made,
) -> usize {
    if front.len() == BATCH {
        let (steps, _) = table.run(state_of(*row), front);
        let (digits, list) = (&table.source, &*table.source.list);
        mark!(queue_runs_in_strands_without_parts if list.is_empty());
        mark!(queue_runs_in_strands_with_parts if !list.is_empty());
        // SAFETY: the table gave these rows.
        let taken = (table.taken(steps).iter().zip(front))
            .map(|(&next, &byte)| unsafe { digits.effect(replace(row, next), byte) });
        // SAFETY: `entry` made the effects with this list, and a batch of them has room.
        unsafe {
            match list.is_empty() {
                true => taken.for_each(|effect| made.apply_part(effect)),
                false => taken.for_each(|effect| made.apply(effect, list)),
            }
        }
        return steps;
    }
    for (steps, &byte) in front.iter().enumerate() {
        let Some(next) = table.look_up(*row, byte) else { return steps };
        // SAFETY: the table gave this row, `entry` made its effects with this list, and there is room.
        unsafe { made.apply(table.source.effect(replace(row, next), byte), &table.source.list) };
    }
    front.len()
}

/// Takes steps round a short queue, which is all in `made`, so that they read what they appended.
///
/// # Safety
/// `most` may be at most a batch, and `made` may hold only the queue, which must be shorter.
#[inline(always)]
unsafe fn run_short(
    table: &mut Transducer<Digits>,
    row: &mut Row,
    most: usize,
    made: &mut Made,
) -> usize {
    let mut steps = 0;
    while steps < most && 8 * (steps + 1) + KEPT_BITS <= made.appended {
        let byte = made.back[steps];
        let Some(next) = table.look_up(*row, byte) else { break };
        // SAFETY: the table gave this row, `entry` made its effects with this list, and there is room.
        unsafe { made.apply(table.source.effect(replace(row, next), byte), &table.source.list) };
        mark!(short_queue_runs_on_one_tape);
        steps += 1;
    }
    steps
}

/// Runs a batch on copies of the row and of the counts, which no store to the buffers can change.
#[inline(always)]
fn in_registers(
    row: &mut Row,
    made: &mut Made,
    work: impl FnOnce(&mut Row, &mut Made) -> usize,
) -> usize {
    kernels::as_batch(|| {
        let (mut own_row, mut own) = (*row, Made { text: made.text, back: made.back, ..*made });
        let steps = work(&mut own_row, &mut own);
        (*row, made.printed, made.unfinished, made.appended, made.recent) =
            (own_row, own.printed, own.unfinished, own.appended, own.recent);
        steps
    })
}

/// Runs a loop from its marker by a table, if that is likely to pay, and sets the wait until the
/// next offer. Returns the digit that runs next.
pub fn offer(digits: &[u8], queue: &mut Queue, out: &mut Output) -> usize {
    // What follows the last jump is no part of the loop, and must not tell equal loops apart.
    let last_jump = digits.iter().rposition(|&digit| is_jump(digit));
    let (digits, mut tables) = (&digits[..=last_jump.unwrap_or(0)], TABLES.borrow_mut());
    let index = match tables.iter().position(|table| table.source.digits == digits) {
        Some(index) => {
            mark!(older_table_is_used_again if index > 0);
            index
        }
        None => {
            let has_lasted =
                CANDIDATE.replace(digits.as_ptr() as usize) == digits.as_ptr() as usize;
            if tables.len() == KEPT_TABLES && !has_lasted {
                mark!(loop_must_last_to_get_a_table);
                BACKOFF.wait.set((LAPS_PER_TABLE + DIGITS_PER_TABLE / digits.len()) as i64);
                return 0;
            }
            mark!(oldest_table_is_dropped if tables.len() == KEPT_TABLES);
            tables.truncate(KEPT_TABLES - 1);
            tables.insert(0, new_table(digits));
            debug_assert!(tables.len() <= KEPT_TABLES);
            0
        }
    };
    let (at, steps) = run(&mut tables[index], queue, out);
    BACKOFF.note(steps, BREAK_EVEN_STEPS);
    at
}

/// Runs a loop from its marker for as long as the table can. Returns the digit that runs next, and
/// the number of steps.
fn run(table: &mut Transducer<Digits>, queue: &mut Queue, out: &mut Output) -> (usize, u64) {
    let Buffers { front, back, text } = &mut *BUFFERS.borrow_mut();
    let Some(state) = table.source.number(State { at: 0, phase: 0, back: queue.back() }) else {
        return (0, 0);
    };
    let mut made = Made { text, printed: 0, unfinished: 0, back, appended: 0, recent: Recent(0) };
    // A run that soon leaves the table should not pay for a whole batch.
    let (mut row, mut total, mut most) = (table.row_of(state), 0, 16);
    loop {
        // Near the memory limit, the plain code must find the very digit that passes it.
        let room =
            queue.room().saturating_sub(4 * MOST_LOOP_DIGITS as u64) / MOST_APPENDED_BITS as u64;
        let (count, length) = (room.min(most) as usize, queue.len());
        ticker::spend(count / 8);
        let steps;
        if length >= (8 * count + KEPT_BITS) as u64 {
            queue.copy_front(front, count);
            (made.printed, made.appended) = (0, 0);
            // SAFETY: the count is at most a batch.
            steps = in_registers(&mut row, &mut made, |row, made| unsafe {
                run_long(table, row, &front[..count], made)
            });
            queue.drop_front(8 * steps);
            queue.append(made.back, made.appended);
        } else {
            let length = length as usize;
            queue.copy_front(made.back, length / 8 + 1);
            made.recent = Recent::of_last_bytes([0, made.back[length / 8]], length % 8);
            (made.printed, made.appended) = (0, length);
            // SAFETY: the count is at most a batch, and the queue has fewer bytes but the kept one.
            steps = in_registers(&mut row, &mut made, |row, made| unsafe {
                run_short(table, row, count, made)
            });
            queue.clear();
            queue.append(&made.back[steps..], made.appended - 8 * steps);
        }
        out.writer().write(&made.text[..made.printed]);
        (total, most) = (total + steps as u64, (4 * most).min(BATCH as u64));
        if steps < count.max(1) {
            break;
        }
    }
    let State { at, phase, .. } = table.source.states[state_of(row) as usize];
    if phase > 0 {
        mark!(table_is_left_within_a_byte);
        out.writer().write_byte(
            (phase..8)
                .fold(made.unfinished, |byte, index| byte | u8::from(queue.pop()) << (7 - index)),
        );
    }
    (at + usize::from(phase > 0), total)
}
