//! The memoising Clue engine, which reaches cycles that no machine could step to.
//!
//! One sweep of the pointer parses the string into commands. It leaves the string as it was, but
//! for new bits in front and a shorter end, so the next sweep reads much the same again. The string
//! is therefore held as a rope in which equal nodes are one node, and each node remembers what a
//! sweep makes of it. A sweep then costs about the depth of the rope, not the length of the string.

mod collect;
mod image;
mod intern;
mod measure;
mod store;
mod sweep;
mod tally;
mod transducer;

use core::fmt;

use crate::contract::checked::{mark, or_when_checked};
use crate::contract::gate::Gate;
use crate::numbers::natural::{self, Natural};
pub use store::Full;
use store::{EMPTY, Id, Store};
use sweep::{Sweep, Swept};

/// A collection is not worth its time with fewer nodes than this.
const LEAST_COLLECTION: usize = or_when_checked(1 << 16, 1 << 8);

/// The state of a run, as `--summary` prints it.
#[derive(Debug, PartialEq, Eq)]
pub struct Summary {
    pub cycle: Natural,
    pub length: Natural,
    pub pointer: Natural,
    pub ones: Natural,
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { cycle, length, pointer, ones } = self;
        if length.is_empty() {
            write!(f, "halted cycle={cycle}")
        } else {
            write!(f, "running cycle={cycle} length={length} pointer={pointer} ones={ones}")
        }
    }
}

/// A state that the run passes through. Its string is the engine's, until the next sweep.
pub struct Glimpse {
    pub cycle: Natural,
    pub length: Natural,
    pointer: Natural,
    string: Id,
}

pub struct Engine {
    store: Store,
    string: Id,
    pointer: Natural,
    cycle: Natural,
    /// Collect when the store has this many nodes.
    collect_at: usize,
    /// The string, pointer and cycle after an earlier sweep, for noticing that the run repeats.
    landmark: Option<(Id, Natural, Natural)>,
    sweeps: u64,
}

impl Engine {
    /// `packed` holds `length` bits, the first in the lowest bit of the first word.
    pub fn new(
        packed: &[u64],
        length: usize,
        pointer: u64,
        gate: Gate,
        max_memory: u64,
    ) -> Result<Self, Full> {
        let mut store = Store::new(gate, max_memory)?;
        let string = store.string(packed, length)?;
        let (pointer, cycle) = (Natural::new(&[pointer]), Natural::default());
        Ok(Self {
            store,
            string,
            pointer,
            cycle,
            collect_at: LEAST_COLLECTION,
            landmark: None,
            sweeps: 0,
        })
    }

    pub fn cycle(&self) -> &Natural {
        &self.cycle
    }

    pub fn length(&self) -> &[u64] {
        self.store.length(self.string)
    }

    /// The bits and the pointer of a string that is short enough to list.
    #[allow(dead_code, reason = "only the library looks at the string")]
    pub fn unfold(&self) -> (impl Iterator<Item = bool>, u64) {
        let indices = 0..natural::saturated(self.length());
        (indices.map(|index| self.store.bit(self.string, index)), natural::saturated(&self.pointer))
    }

    pub fn has_halted(&self) -> bool {
        self.string == EMPTY
    }

    /// Runs until the halt or the start of cycle `limit`, calling `after_sweep` as it goes. With no
    /// limit, it also returns on finding that the run repeats. If memory runs out, the engine is
    /// left at the end of the last whole sweep.
    pub fn run(
        &mut self,
        limit: Option<&Natural>,
        mut after_sweep: impl FnMut(&mut Self),
    ) -> Result<(), Full> {
        while self.is_before(limit) && self.advance(limit)? {
            after_sweep(self);
        }
        Ok(())
    }

    /// Whether there is more to run before the start of cycle `limit`.
    pub fn is_before(&self, limit: Option<&Natural>) -> bool {
        !self.has_halted() && limit.is_none_or(|limit| natural::compare(&self.cycle, limit).is_lt())
    }

    /// Makes one sweep of a run that `is_before` its limit. Returns false if the run is found to
    /// repeat, and there is no limit to skip to.
    pub fn advance(&mut self, limit: Option<&Natural>) -> Result<bool, Full> {
        let swept = self.sweep_with_room(limit)?;
        Ok(self.go_on_from(swept, limit))
    }

    /// Makes one sweep towards a cycle, and returns the state there, or at the halt, once it is known.
    ///
    /// The run itself stays at the end of a whole sweep. Going on from the middle of one would put the
    /// rope together in another way, of which less is remembered.
    pub fn approach(&mut self, goal: &Natural) -> Result<Option<Glimpse>, Full> {
        if !self.is_before(Some(goal)) {
            return Ok(Some(self.glimpse()));
        }
        let swept = self.sweep_with_room(Some(goal))?;
        if swept.is_whole {
            self.go_on_from(swept, Some(goal));
            return Ok(None);
        }
        let (length, Swept { pointer, string, .. }) = (self.store.length(swept.string), swept);
        Ok(Some(Glimpse { cycle: goal.clone(), length: Natural::new(length), pointer, string }))
    }

    pub fn glimpse(&self) -> Glimpse {
        let (cycle, pointer) = (self.cycle.clone(), self.pointer.clone());
        Glimpse { cycle, length: Natural::new(self.length()), pointer, string: self.string }
    }

    /// Takes more memory than `into_summary`, but the run can go on.
    pub fn summarise(&mut self, glimpse: Glimpse) -> Result<Summary, Full> {
        let Glimpse { cycle, length, pointer, string } = glimpse;
        Ok(Summary { cycle, length, pointer, ones: self.store.ones(string)? })
    }

    fn sweep_with_room(&mut self, limit: Option<&Natural>) -> Result<Swept, Full> {
        if self.store.len() >= self.collect_at {
            mark!(store_is_collected_as_it_grows);
            self.collect();
        }
        self.sweep(limit).or_else(|full| {
            mark!(sweep_is_tried_again_after_a_collection);
            let before = self.store.len();
            self.collect();
            // Going on with next to nothing freed would mean a collection for every sweep.
            if self.store.len() > before - before / 8 { Err(full) } else { self.sweep(limit) }
        })
    }

    fn go_on_from(&mut self, swept: Swept, limit: Option<&Natural>) -> bool {
        self.cycle.add(&swept.cycles);
        (self.string, self.pointer) = (swept.string, swept.pointer);
        match (self.period(), limit) {
            (Some(_), None) => return false,
            (Some(period), Some(limit)) => self.skip_periods(period, limit),
            (None, _) => {}
        }
        true
    }

    #[allow(dead_code, reason = "only the library counts work")]
    pub fn nodes(&self) -> usize {
        self.store.len()
    }

    /// The cycles since the run was last in this state, if it has been, by Brent's method. Equal ids
    /// are equal strings, so the check is cheap.
    fn period(&mut self) -> Option<u32> {
        if let Some((string, pointer, cycle)) = &self.landmark
            && (*string, pointer) == (self.string, &self.pointer)
        {
            let mut period = self.cycle.clone();
            period.subtract(cycle);
            return natural::saturated(&period).try_into().ok();
        }
        self.sweeps += 1;
        if self.sweeps.is_power_of_two() {
            self.landmark = Some((self.string, self.pointer.clone(), self.cycle.clone()));
        }
        None
    }

    fn skip_periods(&mut self, period: u32, limit: &Natural) {
        mark!(periods_are_skipped);
        let mut cycles_left = limit.clone();
        cycles_left.subtract(&self.cycle);
        self.cycle.set(limit);
        self.cycle.subtract(&[cycles_left.divide(period)]);
        // A later limit must find the period again as soon, and not after twice as many sweeps.
        (self.landmark, self.sweeps) = (None, 0);
    }

    fn sweep(&mut self, limit: Option<&Natural>) -> Result<Swept, Full> {
        let cycles_left = limit.cloned().map(|mut left| {
            left.subtract(&self.cycle);
            left
        });
        Sweep::run(&mut self.store, self.string, &self.pointer, cycles_left)
    }

    /// Frees the nodes that are no longer part of the string.
    pub fn collect(&mut self) {
        self.string = self.store.collect(self.string);
        self.landmark = None;
        self.collect_at = LEAST_COLLECTION.max(3 * self.store.len());
    }

    pub fn into_summary(self) -> Summary {
        let length = Natural::new(self.store.length(self.string));
        let ones = self.store.into_ones(self.string);
        Summary { cycle: self.cycle, length, pointer: self.pointer, ones }
    }
}
