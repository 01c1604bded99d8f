//! The census: which programs halt within a number of cycles.
//!
//! Most programs soon reach a state that another also reaches, and share its fate. So each runs on
//! a small, fast machine until its string has grown to a fixed length. Programs of one orbit have
//! the same state there, and only the distinct states go on to the memoising engine.

mod short;

use std::fmt;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::clue_engine::{Engine, Full};
use crate::numbers::natural::{self, Natural};
use short::Short;

pub(crate) const MOST_LENGTH: u32 = 48;
/// Programs are dealt to shards by their state at this length, so that an orbit mostly stays whole.
const SHARD_LENGTH: u32 = MOST_LENGTH;
const ORBIT_LENGTH: u32 = Short::MOST_BITS;
/// A periodic program never grows, so after this many cycles the engine takes over anyway.
const MOST_SHORT_CYCLES: u64 = 1 << 12;
/// Results come out a batch at a time. Batches start small, so that the first come at once.
const LARGEST_BATCH: u64 = 1 << 16;
/// About a gigabyte. Past it the known fates are forgotten, which costs only time.
const MOST_ORBITS: usize = 14_000_000;

/// A program, by its place in the order of the census: 1 is `0`, 2 is `1`, 3 is `00`.
#[derive(Clone, Copy)]
pub(crate) struct Numbered(u64);

impl Numbered {
    /// In binary, the number plus one is a 1 followed by the program.
    fn length(self) -> u32 {
        (self.0 + 1).ilog2()
    }

    fn start(self) -> Short {
        let bits = (self.0 + 1).reverse_bits() >> (64 - self.length());
        Short { bits: bits.into(), length: self.length(), pointer: 0 }
    }
}

impl fmt::Display for Numbered {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{:b}", self.0 + 1)[1..])
    }
}

/// One of `count` parts of the census. Its index is taken modulo the count.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    pub(crate) index: u64,
    pub(crate) count: u64,
}

impl Shard {
    /// The hash is written out, because shards from different releases must still fit together.
    fn holds(self, program: Numbered, state: Short) -> bool {
        let key = if state.length == SHARD_LENGTH {
            state.bits as u64 ^ u64::from(state.pointer) << 56
        } else {
            program.0
        };
        (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) % self.count == self.index % self.count
    }
}

/// The cycle at which a program halts, or at which it could not be followed any further.
#[derive(Clone)]
pub(crate) struct Fate {
    pub(crate) cycle: Natural,
    pub(crate) cut_short_by: Option<Full>,
}

pub(crate) struct Census {
    cycles: Natural,
    shard: Shard,
    max_memory: u64,
    next: u64,
    end: u64,
    /// For each state that was followed, its fate in cycles from there, if it has one in time.
    fates: FxHashMap<Short, Option<Box<Fate>>>,
    pub(crate) programs: u64,
    pub(crate) orbits: u64,
}

/// A program after its run on the small machine.
struct Grown {
    program: Numbered,
    state: Short,
    cycles: u64,
}

impl Census {
    /// `max_memory` is for each program that is running.
    pub(crate) fn new(max_length: u32, cycles: Natural, shard: Shard, max_memory: u64) -> Self {
        let end = (2 << max_length) - 1;
        Self {
            cycles,
            shard,
            max_memory,
            next: 1,
            end,
            fates: FxHashMap::default(),
            programs: 0,
            orbits: 0,
        }
    }

    /// How many programs there are, in all shards together.
    pub(crate) fn size(&self) -> u64 {
        self.end - 1
    }

    pub(crate) fn is_done(&self) -> bool {
        self.next >= self.end
    }

    /// Runs the next programs, and returns those that halt or are cut short. `progress` is told
    /// each time that so many more programs are settled.
    pub(crate) fn next_batch(&mut self, progress: impl Fn(u64) + Sync) -> Vec<(Numbered, Fate)> {
        let batch = self.next..self.end.min(self.next + self.next.clamp(256, LARGEST_BATCH));
        self.next = batch.end;
        let grown: Vec<Grown> = batch
            .clone()
            .into_par_iter()
            .filter_map(|number| self.grow(Numbered(number)))
            .collect();
        self.programs += grown.len() as u64;
        if self.fates.len() > MOST_ORBITS {
            self.fates.clear();
        }

        let mut new: Vec<&Grown> = grown
            .iter()
            .filter(|grown| {
                grown.state.length > 0
                    && natural::compare(&[grown.cycles], &self.cycles).is_lt()
                    && !self.fates.contains_key(&grown.state)
            })
            .collect();
        new.sort_by_key(|grown| grown.state);
        progress(batch.end - batch.start - new.len() as u64);
        let orbits: Vec<&[&Grown]> =
            new.chunk_by(|first, second| first.state == second.state).collect();
        let fates: Vec<_> = orbits
            .par_iter()
            .with_max_len(16)
            .map(|orbit| {
                let fate = self.follow(orbit[0].state);
                progress(orbit.len() as u64);
                fate.map(Box::new)
            })
            .collect();
        for (orbit, fate) in orbits.iter().zip(fates) {
            self.fates.insert(orbit[0].state, fate);
            self.orbits += 1;
        }

        let fated = grown.iter().filter_map(|&Grown { program, state, cycles }| {
            let mut fate = match state.length {
                0 => Fate { cycle: Natural::default(), cut_short_by: None },
                _ => *self.fates.get(&state)?.clone()?,
            };
            fate.cycle.add(&[cycles]);
            // One that is cut short at its last cycle has been followed far enough.
            let order = natural::compare(&fate.cycle, &self.cycles);
            (order.is_lt() || order.is_eq() && fate.cut_short_by.is_none())
                .then_some((program, fate))
        });
        fated.collect()
    }

    fn grow(&self, program: Numbered) -> Option<Grown> {
        let (mut state, limit) =
            (program.start(), natural::saturated(&self.cycles).min(MOST_SHORT_CYCLES));
        let cycles = state.grow_to(SHARD_LENGTH, limit);
        let is_ours = self.shard.holds(program, state);
        is_ours.then(|| Grown {
            program,
            cycles: cycles + state.grow_to(ORBIT_LENGTH, limit - cycles),
            state,
        })
    }

    /// Runs an orbit for the whole number of cycles, since a later program may join it sooner.
    fn follow(&self, state: Short) -> Option<Fate> {
        let packed = [state.bits as u64, (state.bits >> 64) as u64];
        let words = &packed[..state.length.div_ceil(64) as usize];
        match Engine::new(words, state.length as usize, state.pointer.into(), self.max_memory) {
            Err(cause) => Some(Fate { cycle: Natural::default(), cut_short_by: Some(cause) }),
            Ok(mut engine) => {
                let cut_short_by = engine.run(Some(&self.cycles), |_| {}).err();
                let fate = Fate { cycle: engine.cycle().clone(), cut_short_by };
                (engine.has_halted() || cut_short_by.is_some()).then_some(fate)
            }
        }
    }
}
