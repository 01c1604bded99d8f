//! Runs a ring: a lap that is the same every time round, whatever it reads.
//!
//! ```text
//! while a round of input is ready, and the accumulator is far from zero:
//!     for each bit that the round emits:  output = input[its source], perhaps inverted
//!     accumulator += a constant + 2 * (the bits read that carry)
//! ```
//!
//! Take the lap `.;+;`. It emits each bit that it reads, and then the inverse, so bits 0, 1, 2, 3
//! of the output come from bits 0, 0, 1, 1 of the input. Eight times any number of laps read and
//! emit whole bytes, so such a *round* is one fixed shuffle of bits, which vectors do for hundreds
//! of them at once. The shuffle depends on where in their bytes the two cursors are, so there is a
//! plan for each such pair that occurs.

use alloc::vec::Vec;
use core::cell::RefCell;

use super::machine::Machine;
use super::output::SLACK;
use crate::backoff::Backoff;
use crate::contract::accumulator::LowBit;
use crate::contract::checked::mark;
use crate::contract::layout::{ACCUMULATOR_LIMIT, LAP_CLEAR, LAP_EMIT, LAP_READ};
use crate::global::{Global, Table};
use crate::kernels::{self, Bit, Shifts, Shuffle};
use crate::ticker;

/// A round has about so many bits, which leaves little of its last vector unused.
const ROUND_BITS: usize = 3072;
/// An offer costs about as much as this many bytes of input save.
const BREAK_EVEN_STEPS: i64 = 16;

#[unsafe(export_name = "esolc_clockwise_ring_wait")]
static BACKOFF: Global<Backoff> = Global::new(Backoff::new());
/// By the compiler's numbers.
static RINGS: Global<RefCell<Vec<Option<Ring>>>> = Global::new(RefCell::new(Vec::new()));

pub fn publish_choice() {
    BACKOFF.wait_at_least(if kernels::lanes().is_some() { 0 } else { i64::MAX });
}

enum Kernel {
    Shifts(Shifts),
    Shuffle(Shuffle),
}

/// Where the cursors are within their bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Alignment {
    /// The bits of the input's byte that have been read already.
    input_phase: usize,
    /// The bits that finish the output's byte. They are emitted one by one, and the kernel makes
    /// the whole bytes after them, which end with the first bits of the next round.
    output_gap: usize,
}

struct Plan {
    alignment: Alignment,
    /// There is none if the bits of one byte come from further apart than a lane reaches.
    kernel: Option<Kernel>,
    /// The bits that carry, as masks over little-endian words of the input.
    carry_masks: Vec<u64>,
}

pub struct Ring {
    /// Their sources are counted from the start of the round's input.
    emitted: Vec<Bit>,
    /// For each read, whether its bit carries into the rest of the accumulator.
    carries: Vec<bool>,
    /// What a round adds to the accumulator, apart from carries, and the most that it moves it.
    added: i64,
    excursion: u64,
    /// How far into the next round's input a round may look.
    lookahead: usize,
    plans: Vec<Plan>,
}

impl Ring {
    pub fn new(lap: &[i64]) -> Self {
        assert!(lap[0] == LAP_READ);
        let count = |wanted| lap.iter().filter(|&&op| op == wanted).count();
        let laps = 8 * (ROUND_BITS / 8 / count(LAP_READ).max(count(LAP_EMIT))).max(1);
        let (mut emitted, mut carries) = (Vec::new(), Vec::new());
        let (mut low, mut excursion) = (LowBit::default(), 2);
        // The first read of the next round shows whether the last of this one carries.
        for &op in lap.iter().cycle().take(laps * lap.len() + 1) {
            match op {
                LAP_READ => {
                    if let Some(carried) = low.read(carries.len() as u32) {
                        carries[carried as usize] = true;
                    }
                    carries.push(false);
                    excursion += 1;
                }
                LAP_EMIT => {
                    emitted.push(Bit { source: low.source, is_inverted: low.is_inverted() })
                }
                LAP_CLEAR => low.set(0),
                amount => {
                    low.added += amount;
                    excursion += amount.unsigned_abs();
                }
            }
        }
        carries.pop();
        let lookahead =
            emitted.iter().take(8).filter_map(|bit| bit.source).max().unwrap_or(0) as usize;
        Self { emitted, carries, added: low.added, excursion, lookahead, plans: Vec::new() }
    }

    /// Takes whole rounds while their input is ready. With a margin, the accumulator also stays
    /// further than that from zero; without one, it does not matter. The next command is a read.
    /// Returns how many bytes of input it took.
    pub fn run(&mut self, machine: &mut Machine, margin: Option<u64>) -> u64 {
        let start = machine.input();
        loop {
            machine.commit();
            let distance = machine.accumulator.unsigned_abs();
            let ready = machine.ready().saturating_sub(self.lookahead);
            if ready < self.carries.len() || distance > ACCUMULATOR_LIMIT as u64 / 2 {
                break;
            }
            let fitting = 8 * SLACK / (self.emitted.len() + 8);
            let clear_of_zero = margin
                .map_or(u64::MAX, |margin| distance.saturating_sub(margin + 2) / self.excursion);
            let rounds =
                clear_of_zero.min((ready / self.carries.len()).min(fitting) as u64) as usize;
            mark!(ring_stops_short_of_zero if clear_of_zero == 0);
            ticker::spend(rounds);
            // SAFETY: the input of these rounds is ready, and their output fits the slack.
            if rounds == 0 || !unsafe { self.take(machine, rounds, margin.is_some()) } {
                break;
            }
        }
        (machine.input().0 - start.0) / 8
    }

    /// Takes rounds, unless there is no kernel for them. The accumulator is kept up if it `counts`.
    ///
    /// # Safety
    /// Their input and the lookahead must be ready, and their output must fit the slack.
    unsafe fn take(&mut self, machine: &mut Machine, rounds: usize, counts: bool) -> bool {
        let alignment =
            Alignment { input_phase: machine.input().phase(), output_gap: machine.output().gap() };
        let index = self.plans.iter().position(|plan| plan.alignment == alignment);
        let index = index.unwrap_or_else(|| {
            self.plans.push(self.plan(alignment));
            self.plans.len() - 1
        });
        let Plan { kernel: Some(kernel), carry_masks, .. } = &self.plans[index] else {
            mark!(ring_has_no_kernel);
            return false;
        };
        let (input, stride) = (machine.input().byte(), self.carries.len() / 8);
        let end = machine.output().plus(rounds * self.emitted.len());
        mark!(ring_only_reads if self.emitted.is_empty());
        if !self.emitted.is_empty() {
            for bit in &self.emitted[..alignment.output_gap] {
                let copy = bit.source.map_or(0, |source| machine.peek(source as usize));
                // SAFETY: these bits are the first of the output that fits.
                unsafe { machine.emit(copy ^ u64::from(bit.is_inverted), 1) };
            }
            mark!(ring_runs_as_a_shuffle if matches!(kernel, Kernel::Shuffle(_)));
            mark!(ring_finishes_a_byte_first if alignment.output_gap > 0);
            let output = machine.output().byte();
            // SAFETY: the caller vouches for the rounds, and both buffers allow for the overrun.
            unsafe {
                match kernel {
                    Kernel::Shifts(shifts) => shifts.run(input, output, stride, rounds),
                    Kernel::Shuffle(shuffle) => {
                        debug_assert!(shuffle.last_load(rounds) <= machine.ready() / 8 + 1);
                        kernels::shuffle(shuffle, input, output, rounds)
                    }
                }
                machine.emitted_up_to(end);
            }
        }
        if counts {
            // SAFETY: the masks end within a word of the round, which the overrun allows for.
            let carried = unsafe { kernels::count_under(carry_masks, input, stride, rounds) };
            mark!(ring_counts_its_carries if carried > 0);
            machine.accumulator += rounds as i64 * self.added + 2 * carried as i64;
        }
        machine.skip(rounds * self.carries.len());
        true
    }

    #[cold]
    fn plan(&self, alignment: Alignment) -> Plan {
        let (Alignment { input_phase, output_gap }, reads) = (alignment, self.carries.len());
        let mut carry_masks = alloc::vec![0u64; (input_phase + reads).div_ceil(64)];
        for (at, _) in (input_phase..).zip(&self.carries).filter(|(_, carries)| **carries) {
            carry_masks[at / 64] |= kernels::bit_in_word(at);
        }
        let moved = |bit: &Bit, by: usize| Bit {
            source: bit.source.map(|source| source + by as u32),
            ..*bit
        };
        let (first, rest) = self.emitted.split_at(output_gap.min(self.emitted.len()));
        let this_round = rest.iter().map(|bit| moved(bit, input_phase));
        let next_round = first.iter().map(|bit| moved(bit, input_phase + reads));
        let bits: Vec<Bit> = this_round.chain(next_round).collect();
        let shifts = (bits.len() == reads).then(|| Shifts::new(&bits)).flatten();
        let shuffle = || Shuffle::new(bits.as_chunks().0, reads / 8).map(Kernel::Shuffle);
        Plan { alignment, kernel: shifts.map(Kernel::Shifts).or_else(shuffle), carry_masks }
    }
}

/// A negative margin stands for none.
///
/// # Safety
/// Generated code must have saved its registers.
#[unsafe(no_mangle)]
unsafe extern "C" fn esolc_clockwise_ring(number: u64, lap: Table<i64>, margin: i64) {
    let (mut rings, number) = (RINGS.borrow_mut(), number as usize);
    if rings.len() <= number {
        rings.resize_with(number + 1, || None);
    }
    let ring = rings[number].get_or_insert_with(|| Ring::new(lap.get()));
    // SAFETY: the caller has saved them.
    let steps = unsafe { Machine::with_saved(|machine| ring.run(machine, margin.try_into().ok())) };
    BACKOFF.note(steps, BREAK_EVEN_STEPS);
    // What is left of the input is less than a round, or the accumulator is too near to zero.
    BACKOFF.wait_at_least(ROUND_BITS as i64 / 128);
}
