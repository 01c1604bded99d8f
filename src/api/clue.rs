//! What only Clue has: its state at any cycle, and the picture of a run.

use std::fmt;

use super::{Count, Diagnostic, Language, Limit, Program, RunOptions};
use crate::clue_engine::Summary;
use crate::languages::clue::{self, Bits};

/// Making a node or a sweep takes about as long as so many steps of an interpreter.
const STEPS_PER_NODE: u64 = 16;

/// A Clue run at the start of a cycle. It displays as `--summary` prints it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClueState {
    cycle: Count,
    length: Count,
    pointer: Count,
    ones: Count,
}

impl ClueState {
    /// The cycle that was asked for, or the earlier one at which the program halted.
    pub fn cycle(&self) -> &Count {
        &self.cycle
    }

    /// Whether the string is empty.
    pub fn has_halted(&self) -> bool {
        self.length.0.is_empty()
    }

    /// How many bits the string has.
    pub fn length(&self) -> &Count {
        &self.length
    }

    /// The index of the bit that runs next, from 0.
    pub fn pointer(&self) -> &Count {
        &self.pointer
    }

    /// How many of the bits are ones.
    pub fn ones(&self) -> &Count {
        &self.ones
    }
}

impl fmt::Display for ClueState {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { cycle, length, pointer, ones } = self.clone();
        Summary { cycle: cycle.0, length: length.0, pointer: pointer.0, ones: ones.0 }.fmt(f)
    }
}

impl Program {
    /// Finds the state of a Clue run at any cycle, with the engine that skips most of them.
    ///
    /// Of the options, the limits on memory and steps apply. Here a step is not a cycle, but about
    /// as much of the engine's work as takes the time of one.
    ///
    /// # Errors
    /// The program is in another language, or a [limit](Diagnostic::limit) is reached first.
    ///
    /// ```
    /// use esolc::{Language, Program, RunOptions};
    ///
    /// let program = Program::parse(Language::Clue, "110")?;
    /// let state = program.clue_state(&"1e20".parse()?, &RunOptions::new())?;
    /// assert!(state.length() > &"1e18".parse()?);
    /// # Ok::<(), esolc::Diagnostic>(())
    /// ```
    pub fn clue_state(&self, cycle: &Count, options: &RunOptions) -> Result<ClueState, Diagnostic> {
        self.clue_state_with_progress(cycle, options, |_| {})
    }

    /// The same as [`clue_state`](Self::clue_state), and calls `progress` with each cycle that the
    /// engine stops at on the way. That may be a million times a second.
    ///
    /// # Errors
    /// The same as those of `clue_state`.
    pub fn clue_state_with_progress(
        &self,
        cycle: &Count,
        options: &RunOptions,
        mut progress: impl FnMut(&Count),
    ) -> Result<ClueState, Diagnostic> {
        let reached = |limit: Limit, at: &dyn fmt::Display| {
            Diagnostic::of_limit(limit, format!("reached {limit} at cycle {at}"))
        };
        let engine = self.bits("has cycles")?.engine(options.max_memory);
        let mut engine = engine.map_err(|_| reached(Limit::Memory, &0))?;
        let (mut steps, mut latest) = (0u64, Count::default());
        while engine.is_before(Some(&cycle.0)) {
            if steps >= options.max_steps {
                return Err(reached(Limit::Steps, engine.cycle()));
            }
            let nodes = engine.nodes();
            engine.advance(Some(&cycle.0)).map_err(|_| reached(Limit::Memory, engine.cycle()))?;
            steps += STEPS_PER_NODE * (1 + engine.nodes().saturating_sub(nodes) as u64);
            latest.0.set(engine.cycle());
            progress(&latest);
        }
        let Summary { cycle, length, pointer, ones } = engine.into_summary();
        let [cycle, length, pointer, ones] = [cycle, length, pointer, ones].map(Count);
        Ok(ClueState { cycle, length, pointer, ones })
    }

    /// Draws so many cycles of a Clue run as a PNG, a row for each, as `esolc render` does. A large
    /// run is shrunk to fit. Every cycle is stepped, and may add a byte to the memory in use.
    ///
    /// # Errors
    /// The program is in another language, or would need more than two billion cycles.
    ///
    /// ```
    /// use esolc::{Language, Program};
    ///
    /// assert!(Program::parse(Language::Clue, "110")?.render_png(200)?.starts_with(b"\x89PNG"));
    /// # Ok::<(), esolc::Diagnostic>(())
    /// ```
    pub fn render_png(&self, cycles: u64) -> Result<Vec<u8>, Diagnostic> {
        self.bits("is drawn as a PNG")?.png(cycles).map_err(Diagnostic::new)
    }

    pub(super) fn bits(&self, ability: &str) -> Result<Bits, Diagnostic> {
        self.require(Language::Clue, ability)?;
        clue::parse(self.source()).map_err(|error| self.diagnostic(error))
    }
}
