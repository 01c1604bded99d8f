//! Finds the verdict of a run, on the engine.
//!
//! The engine finds the halt. It also skips the periods that it notices, but those are periods of its
//! ropes, and need not be the least. So whenever the string has stopped growing, the plain machine is
//! started from it, to see how soon it first comes back.

use super::interpret::State;
use crate::clue_engine::{Engine, Full, Glimpse};
use crate::contract::gate::Gate;
use crate::driver::verdict::Verdict;
use crate::numbers::natural::{self, Natural};

/// How long the plain machine looks for a period. It takes as many cycles as the run has had, within these.
const PERIODS: std::ops::RangeInclusive<u64> = 1 << 12..=1 << 24;

#[derive(Clone)]
pub(crate) struct Fate {
    pub(crate) verdict: Verdict<Natural>,
    /// Why an undecided run could not be followed to its last cycle.
    pub(crate) cut_short_by: Option<Full>,
}

/// Follows a run for so many cycles. Unless it `proves`, one that does not halt is undecided.
pub(super) fn follow(
    engine: Result<Engine, Full>,
    gate: Gate,
    cycles: &Natural,
    proves: bool,
) -> Fate {
    let (result, cycle) = match engine {
        Ok(mut engine) => (decide(&mut engine, gate, cycles, proves), engine.cycle().clone()),
        Err(full) => (Err(full), Natural::default()),
    };
    let cut_short_by = result.as_ref().err().copied();
    Fate { verdict: result.unwrap_or(Verdict::Undecided(cycle)), cut_short_by }
}

fn decide(
    engine: &mut Engine,
    gate: Gate,
    cycles: &Natural,
    proves: bool,
) -> Result<Verdict<Natural>, Full> {
    let (mut longest, mut has_grown) = (Natural::new(engine.length()), false);
    for sweeps in 1u64.. {
        let last = engine.approach(cycles)?;
        if engine.has_halted() {
            return Ok(Verdict::Halts(engine.cycle().clone(), None));
        }
        let is_last = last.is_some();
        if proves && !is_last {
            has_grown = natural::compare(engine.length(), &longest).is_gt();
            if has_grown {
                longest.set(engine.length());
            }
        }
        if proves && (is_last || sweeps.is_power_of_two()) {
            if gate.apply(true, true) && has_only_ones(engine, last)? {
                return Ok(Verdict::Endless("only-ones"));
            }
            if let Some(period) = (!has_grown).then(|| period(engine, gate, &longest)).flatten() {
                return Ok(Verdict::Repeats(period));
            }
        }
        if is_last {
            break;
        }
    }
    Ok(Verdict::Undecided(cycles.clone()))
}

/// If the gate makes a one of two ones, such a string never gets a zero, and so never shrinks.
fn has_only_ones(engine: &mut Engine, glimpse: Option<Glimpse>) -> Result<bool, Full> {
    let summary = engine.summarise(glimpse.unwrap_or_else(|| engine.glimpse()))?;
    Ok(summary.ones == summary.length)
}

/// The cycles until the engine's state first comes back, if it soon does.
fn period(engine: &Engine, gate: Gate, longest: &Natural) -> Option<u64> {
    let most = natural::saturated(engine.cycle()).clamp(*PERIODS.start(), *PERIODS.end());
    // A period takes the pointer round the string, at three bits a cycle or fewer.
    if natural::saturated(engine.length()) > 3 * most {
        return None;
    }
    let (bits, pointer) = engine.unfold();
    let string = bits.map(|bit| b'0' + u8::from(bit)).collect();
    let start = State { string, pointer: pointer as usize, cycle: 0, gate };
    let (mut state, too_long) = (start.clone(), natural::saturated(longest).saturating_mul(2));
    while state.cycle < most && (1..too_long.max(128)).contains(&(state.string.len() as u64)) {
        state.step();
        if state.pointer == start.pointer && state.string == start.string {
            return Some(state.cycle);
        }
    }
    None
}
