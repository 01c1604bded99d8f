//! A run that can be moved to any of its steps, earlier ones too.
//!
//! A run is deterministic, so going back is restoring a checkpoint and running forward again. The
//! checkpoints are close together near the current step, and further apart the further they are from
//! it. A short move is therefore quick, however late in the run it is made.

use crate::driver::buffers::Buffers;
use crate::driver::machine::{AnyMachine, Interrupt, Io, Machine, Snapshot, Spot};

/// The least steps between checkpoints. A large state waits a step for each of its bytes, so that
/// copying it takes a small share of the time.
const SPACING: u64 = 1 << 16;
const MOST_CHECKPOINTS: usize = 64;

#[derive(Default)]
pub(crate) struct Breakpoints {
    /// In order.
    pub(crate) spots: Vec<Spot>,
    /// Whether to pause after each step that prints.
    pub(crate) output: bool,
}

/// Input and output that can be taken back to an earlier step.
pub(crate) trait Streams: Io {
    type Mark;

    /// How much has been printed by the current step.
    fn printed(&self) -> u64;

    fn mark(&self) -> Self::Mark;

    fn rewind(&mut self, mark: &Self::Mark);
}

/// Keeps each byte of output once, however often its step is run.
pub(crate) struct Transcript {
    buffers: Buffers,
    printed: usize,
}

impl Transcript {
    pub(crate) fn new(buffers: Buffers) -> Self {
        Self { buffers, printed: 0 }
    }
}

impl Streams for Transcript {
    type Mark = usize;

    fn printed(&self) -> u64 {
        self.printed as u64
    }

    fn mark(&self) -> usize {
        self.printed
    }

    fn rewind(&mut self, &mark: &usize) {
        self.printed = mark;
    }
}

impl Io for Transcript {
    fn print(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        let known = bytes.len().min(self.buffers.output.len() - self.printed);
        let result = self.buffers.print(&bytes[known..]);
        self.printed = self.buffers.output.len().min(self.printed + bytes.len());
        result
    }

    fn input(&mut self, offset: u64) -> Result<Option<u8>, Interrupt> {
        self.buffers.input(offset)
    }
}

struct Checkpoint<Mark> {
    step: u64,
    mark: Mark,
    bytes: u64,
    snapshot: Snapshot,
}

pub(crate) struct Timeline<'a, S: Streams = Transcript> {
    machine: AnyMachine<'a>,
    streams: S,
    step: u64,
    max_steps: u64,
    /// The last step that finishes, and why the next does not, once that has been seen.
    interrupted: Option<(u64, Interrupt)>,
    /// In order of their steps. The first is always the start.
    checkpoints: Vec<Checkpoint<S::Mark>>,
    /// The most bytes for all the checkpoints but the first.
    room: u64,
    pub(crate) breakpoints: Breakpoints,
}

impl Timeline<'_> {
    pub(super) fn input(&self) -> &[u8] {
        &self.streams.buffers.input
    }

    /// What has been printed by now. At the end, that includes what a step that failed had printed.
    pub(crate) fn output(&self) -> &[u8] {
        let all = &self.streams.buffers.output;
        if self.interrupt().is_some() { all } else { &all[..self.streams.printed] }
    }
}

impl<'a, S: Streams> Timeline<'a, S> {
    pub(crate) fn new(machine: AnyMachine<'a>, streams: S, max_steps: u64, room: u64) -> Self {
        let start =
            Checkpoint { step: 0, mark: streams.mark(), bytes: 0, snapshot: machine.save() };
        Self {
            machine,
            streams,
            step: 0,
            max_steps,
            interrupted: None,
            checkpoints: vec![start],
            room,
            breakpoints: Breakpoints::default(),
        }
    }

    pub(crate) fn machine(&self) -> &dyn Machine {
        &*self.machine
    }

    pub(crate) fn step(&self) -> u64 {
        self.step
    }

    pub(super) fn streams(&self) -> &S {
        &self.streams
    }

    pub(super) fn into_parts(self) -> (AnyMachine<'a>, S) {
        (self.machine, self.streams)
    }

    /// Why the next step does not finish, if it has been tried and does not.
    pub(crate) fn interrupt(&self) -> Option<&Interrupt> {
        self.interrupted.as_ref().filter(|(last, _)| *last == self.step).map(|(_, why)| why)
    }

    pub(crate) fn is_at_end(&self) -> bool {
        self.machine.has_halted() || self.step == self.last_possible_step()
    }

    fn last_possible_step(&self) -> u64 {
        self.interrupted.as_ref().map_or(self.max_steps, |(last, _)| *last)
    }

    /// Goes to a step, or to the end if that comes first.
    pub(crate) fn go_to(&mut self, step: u64) {
        let target = step.min(self.last_possible_step());
        let nearest = self.checkpoint_before(target);
        if target < self.step || self.checkpoints[nearest].step > self.step {
            self.restore(nearest);
        }
        // Whoever goes to a step is likely to go a little way back from it next.
        if target - self.step > 2 * SPACING {
            self.run_to(target - SPACING, false);
            self.save();
        }
        self.run_to(target, false);
    }

    /// Goes so many steps forward. Returns true if it has paused at a breakpoint instead.
    pub(crate) fn advance(&mut self, steps: u64) -> bool {
        self.run_to(self.step.saturating_add(steps), self.has_breakpoints())
    }

    /// Goes so many steps back. Returns true if it has paused at a breakpoint instead.
    pub(crate) fn retreat(&mut self, steps: u64) -> bool {
        let (from, earliest) = (self.step, self.step.saturating_sub(steps));
        let mut latest_hit = None;
        if self.has_breakpoints() && earliest < from {
            // Whether a state is a hit can depend on the step that led to it.
            self.go_to(earliest.saturating_sub(1));
            latest_hit = (earliest == 0 && self.is_on_a_spot()).then_some(0);
            while self.run_to(from - 1, true) {
                latest_hit = Some(self.step);
            }
        }
        self.go_to(latest_hit.unwrap_or(earliest));
        latest_hit.is_some()
    }

    fn has_breakpoints(&self) -> bool {
        self.breakpoints.output || !self.breakpoints.spots.is_empty()
    }

    pub(super) fn is_on_a_spot(&self) -> bool {
        let is_chosen = |spot| self.breakpoints.spots.binary_search(&spot).is_ok();
        self.machine.spot().is_some_and(is_chosen) && !self.machine.has_halted()
    }

    /// Runs forward, and leaves checkpoints. Returns true if it has paused at a breakpoint.
    fn run_to(&mut self, target: u64, may_pause: bool) -> bool {
        while self.step < target && !self.is_at_end() {
            let since = self.step - self.checkpoints[self.checkpoint_before(self.step)].step;
            if since >= SPACING.max(self.machine.memory()) {
                self.save();
            }
            let wanted = SPACING.min(target.min(self.last_possible_step()) - self.step);
            let mut left = wanted;
            let result = match may_pause {
                true => self.run_to_breakpoint(&mut left),
                false => self.machine.run_steps(&mut left, &mut self.streams).map(|()| false),
            };
            self.step += wanted - left;
            match result {
                Ok(true) => return true,
                Ok(false) => {}
                // The step that failed may have changed the machine, so it is put back.
                Err(interrupt) => {
                    self.interrupted = Some((self.step, interrupt));
                    self.restore(self.checkpoint_before(self.step));
                    return self.run_to(self.last_possible_step(), false);
                }
            }
        }
        false
    }

    fn run_to_breakpoint(&mut self, left: &mut u64) -> Result<bool, Interrupt> {
        while *left > 0 && !self.machine.has_halted() {
            let printed = self.streams.printed();
            self.machine.step(&mut self.streams)?;
            *left -= 1;
            if self.breakpoints.output && self.streams.printed() > printed || self.is_on_a_spot() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The index of the latest checkpoint that is not after a step.
    fn checkpoint_before(&self, step: u64) -> usize {
        self.checkpoints.partition_point(|checkpoint| checkpoint.step <= step) - 1
    }

    fn restore(&mut self, index: usize) {
        let Checkpoint { step, mark, snapshot, .. } = &self.checkpoints[index];
        self.machine.restore(snapshot);
        self.streams.rewind(mark);
        self.step = *step;
    }

    fn save(&mut self) {
        let (step, bytes) = (self.step, self.machine.memory());
        if bytes > self.room || self.checkpoints[self.checkpoint_before(step)].step == step {
            return;
        }
        while self.checkpoints.len() >= MOST_CHECKPOINTS
            || self.checkpoints.iter().map(|old| old.bytes).sum::<u64>() > self.room - bytes
        {
            self.checkpoints.remove(self.least_needed());
        }
        let (mark, snapshot) = (self.streams.mark(), self.machine.save());
        let index = self.checkpoint_before(step) + 1;
        self.checkpoints.insert(index, Checkpoint { step, mark, bytes, snapshot });
    }

    /// The checkpoint that would leave the smallest gap, for its distance from the current step.
    fn least_needed(&self) -> usize {
        let step_of = |index: usize| self.checkpoints.get(index).map(|checkpoint| checkpoint.step);
        let need = |index: usize| {
            let (before, own) = (self.checkpoints[index - 1].step, self.checkpoints[index].step);
            let gap = step_of(index + 1).unwrap_or(own.max(self.step)) - before;
            gap as f64 / (1 + own.abs_diff(self.step)) as f64
        };
        let indices = 1..self.checkpoints.len();
        indices.min_by(|&a, &b| need(a).total_cmp(&need(b))).expect("the start takes no room")
    }
}
