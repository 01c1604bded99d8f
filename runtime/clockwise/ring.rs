//! Runs a ring: a lap that is the same every time round, whatever it reads.
//!
//! Each bit that a ring emits is a constant or a copy of an input bit, perhaps inverted. Eight times
//! any number of laps read and emit whole bytes, so such a round is one fixed shuffle of bits, which
//! vectors do for hundreds of them at once.

use alloc::vec::Vec;
use core::cell::{Cell, RefCell};

use super::machine::{Machine, SAVED};
use super::output::SLACK;
use crate::contract::layout::{ACCUMULATOR_LIMIT, LAP_CLEAR, LAP_EMIT, LAP_READ};
use crate::global::{Global, Table};
use crate::kernels::{self, CONTROLS, Lanes, Shuffle, Slides};

/// A round has about so many bits, which leaves little of its last vector unused.
const ROUND_BITS: usize = 3072;

/// Generated code offers a ring when this has counted down to zero, a step for each time round.
#[unsafe(export_name = "esolc_clockwise_ring_wait")]
static WAIT: Global<Cell<usize>> = Global::new(Cell::new(0));
/// By the compiler's numbers.
static RINGS: Global<RefCell<Vec<Option<Ring>>>> = Global::new(RefCell::new(Vec::new()));

pub fn publish_choice() {
    WAIT.set(if kernels::lanes().is_some() { 1 } else { usize::MAX });
}

#[derive(Clone, Copy)]
struct Bit {
    /// Counted from the start of the round's input.
    source: Option<u32>,
    is_inverted: bool,
}

enum Kernel {
    Slides(Slides),
    Shuffle(Shuffle),
}

/// A round, for cursors that are at certain bits of their bytes.
struct Plan {
    phases: [usize; 2],
    /// There is none if the bits of one byte come from further apart than a lane reaches.
    kernel: Option<Kernel>,
    carries: Vec<u64>,
}

pub struct Ring {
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
    /// The lap must start with a read.
    pub fn new(lap: &[i64]) -> Self {
        let count = |wanted| lap.iter().filter(|&&op| op == wanted).count();
        let laps = 8 * (ROUND_BITS / 8 / count(LAP_READ).max(count(LAP_EMIT))).max(1);
        let (mut emitted, mut carries) = (Vec::new(), Vec::new());
        let (mut source, mut added, mut excursion) = (None, 0i64, 2);
        for &op in lap.iter().cycle().take(laps * lap.len() + 1) {
            match op {
                LAP_READ => {
                    if let Some(last) = source.replace(carries.len() as u32) {
                        carries[last as usize] = added & 1 == 1;
                    }
                    carries.push(false);
                    (added, excursion) = (added & !1, excursion + 1);
                }
                LAP_EMIT => emitted.push(Bit { source, is_inverted: added & 1 == 1 }),
                LAP_CLEAR => (source, added) = (None, 0),
                amount => (added, excursion) = (added + amount, excursion + amount.unsigned_abs()),
            }
        }
        // The last read is the first of the next round.
        carries.pop();
        let lookahead =
            emitted.iter().take(8).filter_map(|bit| bit.source).max().unwrap_or(0) as usize;
        Self { emitted, carries, added, excursion, lookahead, plans: Vec::new() }
    }

    /// Takes whole rounds while their input is ready. With a margin, the accumulator also stays
    /// further than that from zero; without one, it does not matter. The next command is a read.
    pub fn run(&mut self, machine: &mut Machine, margin: Option<u64>) {
        let (reads, emits) = (self.carries.len(), self.emitted.len());
        loop {
            let (ready, distance) = (
                machine.ready().saturating_sub(self.lookahead),
                machine.accumulator.unsigned_abs(),
            );
            if ready < reads || distance > ACCUMULATOR_LIMIT as u64 / 2 {
                return;
            }
            let safe = margin
                .map_or(u64::MAX, |margin| distance.saturating_sub(margin + 2) / self.excursion);
            let rounds = (ready / reads).min(8 * SLACK / (emits + 8)).min(safe as usize);
            if rounds == 0 || !self.take(machine, rounds, margin.is_some()) {
                return;
            }
            machine.commit();
        }
    }

    fn take(&mut self, machine: &mut Machine, rounds: usize, counts: bool) -> bool {
        // The first few bits finish the output's current byte. The shuffle makes those after them.
        let phases @ [_, skipped] = [machine.input % 8, machine.output.wrapping_neg() % 8];
        let index = self.plans.iter().position(|plan| plan.phases == phases).unwrap_or_else(|| {
            self.plans.push(self.plan(phases));
            self.plans.len() - 1
        });
        let Plan { kernel: Some(kernel), carries, .. } = &self.plans[index] else { return false };
        let (input, end) =
            ((machine.input / 8) as *const u8, machine.output + rounds * self.emitted.len());
        // SAFETY: `run` allows only rounds whose input is ready, and whose output fits. Both buffers
        // have room for the kernels' overrun.
        unsafe {
            if !self.emitted.is_empty() {
                for bit in &self.emitted[..skipped] {
                    let copy = bit.source.map_or(0, |source| machine.peek(source as usize) >> 63);
                    machine.emit(copy ^ u64::from(bit.is_inverted), 1);
                }
                let output = (machine.output / 8) as *mut u8;
                match kernel {
                    Kernel::Slides(slides) => {
                        slides.run(input, output, self.carries.len() / 8, rounds)
                    }
                    Kernel::Shuffle(shuffle) => kernels::shuffle(shuffle, input, output, rounds),
                }
                let last_bytes = u16::from_be_bytes(*((end / 8 - 1) as *const [u8; 2]));
                (machine.output, machine.recent) = (end, u64::from(last_bytes >> (8 - end % 8)));
            }
            if counts {
                let carried = kernels::count_under(carries, input, self.carries.len() / 8, rounds);
                machine.accumulator += rounds as i64 * self.added + 2 * carried as i64;
            }
        }
        machine.input += rounds * self.carries.len();
        true
    }

    #[cold]
    fn plan(&self, phases @ [phase, skipped]: [usize; 2]) -> Plan {
        let mut carries = alloc::vec![0u64; (phase + self.carries.len()).div_ceil(64)];
        for (at, _) in (phase..).zip(&self.carries).filter(|(_, carries)| **carries) {
            carries[at / 64] |= 1 << ((at % 64) ^ 7);
        }
        let moved = |bit: &Bit, by: usize| Bit {
            source: bit.source.map(|source| source + by as u32),
            ..*bit
        };
        let (first, rest) = self.emitted.split_at(skipped.min(self.emitted.len()));
        let bits: Vec<Bit> = rest
            .iter()
            .map(|bit| moved(bit, phase))
            .chain(first.iter().map(|bit| moved(bit, phase + self.carries.len())))
            .collect();
        let strides = [self.carries.len() / 8, bits.len() / 8];
        let slides = (strides[0] == strides[1])
            .then(|| Slides::new(bits.iter().map(|bit| (bit.source, bit.is_inverted))));
        let shuffle = || {
            Some(Kernel::Shuffle(Shuffle {
                strides,
                ..shuffle_for(bits.as_chunks().0, kernels::lanes()?)?
            }))
        };
        Plan { phases, kernel: slides.flatten().map(Kernel::Slides).or_else(shuffle), carries }
    }
}

/// Gives each lane as many of the bytes as have their sources within it.
fn shuffle_for(bytes: &[[Bit; 8]], lanes: Lanes) -> Option<Shuffle> {
    let (mut shuffle, mut to, vector) = (Shuffle::default(), 0, lanes.count * lanes.bytes);
    while to < bytes.len() || shuffle.places.len() % lanes.count != 0 {
        let rest = &bytes[to..bytes.len().min(to + lanes.bytes)];
        let from = rest.as_flattened().iter().find_map(|bit| bit.source).unwrap_or(0) / 8;
        let is_within =
            |bit: &Bit| bit.source.is_none_or(|source| source / 8 - from < lanes.bytes as u32);
        let count = rest.iter().take_while(|byte| byte.iter().all(is_within)).count();
        (count > 0 || rest.is_empty()).then_some(())?;
        let (index, lane) =
            (shuffle.places.len() / lanes.count, shuffle.places.len() % lanes.count);
        shuffle.controls.resize((index + 1) * CONTROLS * vector, 0);
        for (place, byte) in rest[..count].iter().enumerate() {
            let controls =
                &mut shuffle.controls[index * CONTROLS * vector + lane * lanes.bytes + place..];
            for (number, bit) in byte.iter().enumerate() {
                if let Some(source) = bit.source {
                    controls[2 * number * vector] = (source / 8 - from) as u8;
                    controls[(2 * number + 1) * vector] = 0x80 >> (source % 8);
                }
                controls[16 * vector] |= u8::from(bit.is_inverted) << (7 - number);
            }
        }
        shuffle.places.push([from, to as u32]);
        to += count;
    }
    Some(shuffle)
}

/// A negative margin stands for none.
#[unsafe(no_mangle)]
extern "C" fn esolc_clockwise_ring(number: usize, lap: Table<i64>, margin: i64) {
    let (mut rings, mut machine) = (RINGS.borrow_mut(), SAVED.get());
    if rings.len() <= number {
        rings.resize_with(number + 1, || None);
    }
    rings[number]
        .get_or_insert_with(|| Ring::new(lap.get()))
        .run(&mut machine, margin.try_into().ok());
    // What is left of the input is less than a round, or the accumulator is too near to zero.
    WAIT.set(ROUND_BITS / 128);
    SAVED.set(machine);
}
