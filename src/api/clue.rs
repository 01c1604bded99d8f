//! What only Clue has: its state at any cycle, and the pictures of a run.

use std::fmt;

use super::{Count, Diagnostic, Language, Limit, Program, RunOptions};
use crate::clue_engine::{Engine, Full, Glimpse, Summary};
use crate::contract::options::{MOST_SAMPLES, NOT_SAMPLES};
use crate::languages::clue::picture::{Picture, Rows, Scale};
use crate::languages::clue::{self, Bits, plot};
use crate::numbers::log_scale;
use crate::numbers::natural::{self, Natural};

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
    fn new(Summary { cycle, length, pointer, ones }: Summary) -> Self {
        let [cycle, length, pointer, ones] = [cycle, length, pointer, ones].map(Count);
        Self { cycle, length, pointer, ones }
    }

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

/// A Clue run's last state, and how it got there, from [`Program::clue_growth`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClueGrowth {
    state: ClueState,
    svg: String,
}

impl ClueGrowth {
    /// The state at the last cycle, or at the halt.
    pub fn state(&self) -> &ClueState {
        &self.state
    }

    /// The plot of length against cycles on log axes, as `esolc render` draws it.
    pub fn svg(&self) -> &str {
        &self.svg
    }
}

/// The engine, within the limits of a run.
struct Sweeps<Progress> {
    engine: Engine,
    steps_left: u64,
    progress: Progress,
    latest: Count,
}

fn reached(limit: Limit, cycle: &dyn fmt::Display) -> Diagnostic {
    Diagnostic::of_limit(limit, format!("reached {limit} at cycle {cycle}"))
}

impl<Progress: FnMut(&Count)> Sweeps<Progress> {
    fn start(
        program: &Program,
        options: &RunOptions,
        progress: Progress,
    ) -> Result<Self, Diagnostic> {
        let engine = program.bits("has cycles")?.engine(options.shared.max_memory);
        let engine = engine.map_err(|_| reached(Limit::Memory, &0))?;
        let steps_left = natural::saturated(&options.max_steps);
        Ok(Self { engine, steps_left, progress, latest: Count::default() })
    }

    fn sweep<T>(
        &mut self,
        sweep: impl FnOnce(&mut Engine) -> Result<T, Full>,
    ) -> Result<T, Diagnostic> {
        if self.steps_left == 0 {
            return Err(reached(Limit::Steps, self.engine.cycle()));
        }
        let nodes = self.engine.nodes();
        let result =
            sweep(&mut self.engine).map_err(|_| reached(Limit::Memory, self.engine.cycle()))?;
        let steps = STEPS_PER_NODE * (1 + self.engine.nodes().saturating_sub(nodes) as u64);
        self.steps_left = self.steps_left.saturating_sub(steps);
        self.latest.0.set(self.engine.cycle());
        (self.progress)(&self.latest);
        Ok(result)
    }

    fn go_to(&mut self, cycle: &Natural) -> Result<(), Diagnostic> {
        while self.engine.is_before(Some(cycle)) {
            self.sweep(|engine| engine.advance(Some(cycle)))?;
        }
        Ok(())
    }

    fn sample(
        &mut self,
        last: &Natural,
        count: u32,
        mut take: impl FnMut(&mut Engine, Glimpse) -> Result<(), Full>,
    ) -> Result<(), Diagnostic> {
        for cycle in log_scale::samples(last, count) {
            // Working out a cycle takes time as the square of its length.
            let work = (cycle.len() as u64).pow(2) / 16;
            self.steps_left = self.steps_left.saturating_sub(work);
            let mut approach = |engine: &mut Engine| {
                engine.approach(&cycle)?.map(|glimpse| take(engine, glimpse)).transpose()
            };
            while self.sweep(&mut approach)?.is_none() {}
            if self.engine.has_halted() {
                break;
            }
        }
        Ok(())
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
        progress: impl FnMut(&Count),
    ) -> Result<ClueState, Diagnostic> {
        let mut run = Sweeps::start(self, options, progress)?;
        run.go_to(&cycle.0)?;
        Ok(ClueState::new(run.engine.into_summary()))
    }

    /// The states of one Clue run at so many cycles, as `--samples` gives them. Those are evenly spaced
    /// on a log scale, and end at `last`. There are fewer if the run halts, or has fewer cycles.
    ///
    /// # Errors
    /// Those of [`clue_state`](Self::clue_state), or the count is not from 1 to a million.
    ///
    /// ```
    /// use esolc::{Language, Program, RunOptions};
    ///
    /// let program = Program::parse(Language::Clue, "110")?;
    /// let states = program.clue_samples(&"1e30".parse()?, 10, &RunOptions::new())?;
    /// assert_eq!(states[2].to_string(), program.clue_state(&"1e9".parse()?, &RunOptions::new())?.to_string());
    /// # Ok::<(), esolc::Diagnostic>(())
    /// ```
    pub fn clue_samples(
        &self,
        last: &Count,
        count: u32,
        options: &RunOptions,
    ) -> Result<Vec<ClueState>, Diagnostic> {
        if !(1..=MOST_SAMPLES).contains(&count) {
            return Err(Diagnostic::usage(format!("`{count}` {NOT_SAMPLES}")));
        }
        let (mut run, mut states) = (Sweeps::start(self, options, |_| {})?, Vec::new());
        let mut room = options.shared.max_memory;
        run.sample(&last.0, count, |engine, glimpse| {
            let digits = size_of_val(&*glimpse.cycle) + 3 * size_of_val(&*glimpse.length);
            room = room.checked_sub(digits as u64).ok_or(Full::Limit)?;
            engine.summarise(glimpse).map(|summary| states.push(ClueState::new(summary)))
        })?;
        Ok(states)
    }

    /// The same as [`clue_state_with_progress`](Self::clue_state_with_progress), and also plots the
    /// length of the string on the way. That costs little more.
    ///
    /// # Errors
    /// The same as those of `clue_state`.
    ///
    /// ```
    /// use esolc::{Language, Program, RunOptions};
    ///
    /// let program = Program::parse(Language::Clue, "101111101")?;
    /// let growth = program.clue_growth(&1000.into(), &RunOptions::new(), |_| {})?;
    /// assert!(growth.state().has_halted() && growth.svg().contains("It halts at cycle 557"));
    /// # Ok::<(), esolc::Diagnostic>(())
    /// ```
    pub fn clue_growth(
        &self,
        last: &Count,
        options: &RunOptions,
        progress: impl FnMut(&Count),
    ) -> Result<ClueGrowth, Diagnostic> {
        let (mut run, mut samples) = (Sweeps::start(self, options, progress)?, Vec::new());
        run.sample(&last.0, plot::SAMPLES, |_, Glimpse { cycle, length, .. }| {
            samples.push([cycle, length]);
            Ok(())
        })?;
        // A halt that comes far before the last cycle would leave too few samples to show the run.
        if run.engine.has_halted() && natural::compare(run.engine.cycle(), &last.0).is_lt() {
            let silent: fn(&Count) = |_| {};
            return self.clue_growth(&Count(run.engine.cycle().clone()), options, silent);
        }
        run.go_to(&last.0)?;
        let title = self.source().title(self.language().name());
        let state = ClueState::new(run.engine.into_summary());
        Ok(ClueGrowth { state, svg: plot::draw(&title, &samples) })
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

    /// The same at any scale, to be written as it is drawn.
    pub(crate) fn picture(&self, cycles: u64, scale: Scale) -> Result<Picture, Diagnostic> {
        Ok(Picture::new(Rows::of_run(&self.bits("is drawn as a PNG")?, cycles)?, scale))
    }

    /// The same for a saved trace.
    #[cfg(feature = "cli")]
    pub(crate) fn picture_of_trace(
        origin: &crate::host::Origin,
        cycles: u64,
        scale: Scale,
    ) -> Result<Picture, Diagnostic> {
        Ok(Picture::new(Rows::of_trace(origin, cycles)?, scale))
    }

    fn bits(&self, ability: &str) -> Result<Bits, Diagnostic> {
        self.require(Language::Clue, ability)?;
        clue::parse(self.source()).map_err(|error| self.diagnostic(error))
    }
}
