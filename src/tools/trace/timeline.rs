//! A run that can be moved to any of its steps, earlier ones too.
//!
//! A run is deterministic, so going back is restoring a checkpoint and running forward again. The
//! checkpoints are close together near the current step, and further apart the further they are from
//! it. A short move is therefore quick, however late in the run it is made.

use crate::driver::machine::{Interrupt, Snapshot, Spot};
use crate::driver::meter::{Meter, WORK_PER_STEP};
use crate::driver::run::run;
use crate::driver::show::{AnyMachine, Show};
use crate::driver::world::{Sink, World};

/// The least steps between checkpoints, where much work counts as steps too. A large state waits a step
/// for each of its bytes, so that copying it takes a small share of the time.
const SPACING: u64 = 1 << 16;
const MOST_CHECKPOINTS: usize = 64;

#[derive(Default)]
pub(crate) struct Breakpoints {
    /// In order.
    pub(crate) spots: Vec<Spot>,
    /// Whether to pause after each step that prints.
    pub(crate) output: bool,
}

impl Breakpoints {
    fn has_spot_of(&self, machine: &dyn Show) -> bool {
        let is_chosen = |spot| self.spots.binary_search(&spot).is_ok();
        machine.spot().is_some_and(is_chosen) && !machine.has_halted()
    }
}

/// A sink that can be taken back to an earlier step.
pub(crate) trait Rewind: Sink {
    type Mark;

    fn mark(&self) -> Self::Mark;

    fn rewind(&mut self, mark: &Self::Mark);
}

/// Keeps each byte of output once, however often its step is run.
#[derive(Default)]
pub(crate) struct Transcript {
    all: Vec<u8>,
    printed: usize,
}

impl Sink for Transcript {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        let known = bytes.len().min(self.all.len() - self.printed);
        self.all.write(&bytes[known..]).map(|()| self.printed += bytes.len())
    }
}

impl Rewind for Transcript {
    type Mark = usize;

    fn mark(&self) -> usize {
        self.printed
    }

    fn rewind(&mut self, &mark: &usize) {
        self.printed = mark;
    }
}

struct Checkpoint<Mark> {
    meter: Meter,
    mark: Mark,
    bytes: u64,
    snapshot: Snapshot,
}

/// The step that does not finish.
pub(super) struct Interrupted {
    /// How many steps come before it.
    step: u64,
    why: Interrupt,
    pub(super) has_printed: bool,
}

pub(crate) struct Timeline<'a, S: Rewind = Transcript> {
    pub(super) machine: AnyMachine<'a>,
    pub(crate) world: World<S>,
    /// Once it has been tried.
    pub(super) interrupted: Option<Interrupted>,
    /// In order of their steps. The first is always the start.
    checkpoints: Vec<Checkpoint<S::Mark>>,
    /// The most bytes for all the checkpoints but the first.
    room: u64,
    pub(crate) breakpoints: Breakpoints,
}

impl Timeline<'_> {
    /// What has been printed by now. At the end, that includes what a step that failed had printed.
    pub(crate) fn output(&self) -> &[u8] {
        let Transcript { all, printed } = &self.world.sink;
        if self.interrupt().is_some() { all } else { &all[..*printed] }
    }
}

impl<'a, S: Rewind> Timeline<'a, S> {
    /// The checkpoints get half as much memory as the run. They share ropes with it, so it gets that
    /// much more, and never ends sooner for them.
    pub(crate) fn new(mut machine: AnyMachine<'a>, mut world: World<S>) -> Self {
        let room = world.meter.max_memory / 2;
        world.meter.max_memory = world.meter.max_memory.saturating_add(room);
        let why = machine.settle(&mut world).err();
        let interrupted = why.map(|why| Interrupted { step: 0, why, has_printed: false });
        let (meter, mark) = (world.meter, world.sink.mark());
        let checkpoints = vec![Checkpoint { meter, mark, bytes: 0, snapshot: machine.save() }];
        Self { machine, world, interrupted, checkpoints, room, breakpoints: Breakpoints::default() }
    }

    pub(crate) fn machine(&self) -> &dyn Show {
        &*self.machine
    }

    pub(crate) fn step(&self) -> u64 {
        self.world.meter.steps
    }

    /// Why the next step does not finish, if it has been tried and does not.
    pub(crate) fn interrupt(&self) -> Option<&Interrupt> {
        self.interrupted.as_ref().filter(|own| own.step == self.step()).map(|own| &own.why)
    }

    pub(crate) fn is_at_end(&self) -> bool {
        self.machine.has_halted() || self.step() == self.last_possible_step()
    }

    fn last_possible_step(&self) -> u64 {
        self.interrupted.as_ref().map_or(self.world.meter.max_steps, |own| own.step)
    }

    /// Goes to a step, or to the end if that comes first.
    pub(crate) fn go_to(&mut self, step: u64) {
        let target = step.min(self.last_possible_step());
        let nearest = self.checkpoint_before(target);
        if target < self.step() || self.checkpoints[nearest].meter.steps > self.step() {
            self.restore(nearest);
        }
        // Whoever goes to a step is likely to go a little way back from it next.
        if target - self.step() > 2 * SPACING {
            self.run_to(target - SPACING, u64::MAX, false);
            self.save();
        }
        self.run_to(target, u64::MAX, false);
    }

    /// Goes so many steps forward, or fewer once they have done so much work. Returns true if it has
    /// paused at a breakpoint instead.
    pub(crate) fn advance(&mut self, steps: u64, work: u64) -> bool {
        let most_work = self.world.meter.work.saturating_add(work);
        self.run_to(self.step().saturating_add(steps), most_work, self.has_breakpoints())
    }

    /// Goes so many steps back. Returns true if it has paused at a breakpoint instead.
    pub(crate) fn retreat(&mut self, steps: u64) -> bool {
        let (from, earliest) = (self.step(), self.step().saturating_sub(steps));
        let mut latest_hit = None;
        if self.has_breakpoints() && earliest < from {
            // Whether a state is a hit can depend on the step that led to it.
            self.go_to(earliest.saturating_sub(1));
            latest_hit = (earliest == 0 && self.is_on_a_spot()).then_some(0);
            while self.run_to(from - 1, u64::MAX, true) {
                latest_hit = Some(self.step());
            }
        }
        self.go_to(latest_hit.unwrap_or(earliest));
        latest_hit.is_some()
    }

    fn has_breakpoints(&self) -> bool {
        self.breakpoints.output || !self.breakpoints.spots.is_empty()
    }

    pub(super) fn is_on_a_spot(&self) -> bool {
        self.breakpoints.has_spot_of(&*self.machine)
    }

    /// Runs forward, and leaves checkpoints. Returns true if it has paused at a breakpoint.
    fn run_to(&mut self, target: u64, most_work: u64, may_pause: bool) -> bool {
        while self.step() < target && !self.is_at_end() && self.world.meter.work <= most_work {
            let Checkpoint { meter: latest, snapshot, .. } =
                &self.checkpoints[self.checkpoint_before(self.step())];
            let since =
                self.step() - latest.steps + (self.world.meter.work - latest.work) / WORK_PER_STEP;
            if since >= SPACING.max(self.machine.memory() + snapshot.extra_bytes) {
                self.save();
            }
            let steps = SPACING.min(target.min(self.last_possible_step()) - self.step());
            let work = (most_work - self.world.meter.work).min(SPACING * WORK_PER_STEP);
            let result = match may_pause {
                true => self.run_to_breakpoint(steps, work),
                false => self.machine.run(&mut self.world, steps, work).map(|()| false),
            };
            match result {
                Ok(true) => return true,
                Ok(false) => {}
                Err(why) => self.take_back(why),
            }
        }
        false
    }

    fn run_to_breakpoint(&mut self, steps: u64, work: u64) -> Result<bool, Interrupt> {
        let Self { machine, world, breakpoints, .. } = self;
        let (Meter { printed, work: before, .. }, mut is_hit) = (world.meter, false);
        run(&mut **machine, world, steps, |machine, meter| {
            is_hit =
                breakpoints.output && meter.printed > printed || breakpoints.has_spot_of(machine);
            is_hit || meter.work - before > work
        })?;
        Ok(is_hit)
    }

    /// The step that has just failed may have changed the machine, so that is put back.
    fn take_back(&mut self, why: Interrupt) {
        let (Meter { steps: step, printed, .. }, is_unwanted) =
            (self.world.meter, why == Interrupt::Refused);
        self.interrupted = Some(Interrupted { step, why, has_printed: false });
        if !is_unwanted {
            self.restore(self.checkpoint_before(step));
            self.run_to(step, u64::MAX, false);
            let has_printed = printed > self.world.meter.printed;
            self.interrupted.iter_mut().for_each(|own| own.has_printed = has_printed);
        }
    }

    /// The index of the latest checkpoint that is not after a step.
    fn checkpoint_before(&self, step: u64) -> usize {
        self.checkpoints.partition_point(|checkpoint| checkpoint.meter.steps <= step) - 1
    }

    fn restore(&mut self, index: usize) {
        let Checkpoint { meter, mark, snapshot, .. } = &self.checkpoints[index];
        self.machine.restore(snapshot);
        self.world.sink.rewind(mark);
        self.world.meter = *meter;
    }

    fn save(&mut self) {
        let (meter, memory) = (self.world.meter, self.machine.memory());
        let latest = &self.checkpoints[self.checkpoint_before(meter.steps)];
        let bytes = memory + latest.snapshot.extra_bytes;
        if bytes > self.room || latest.meter.steps == meter.steps {
            return;
        }
        while self.checkpoints.len() >= MOST_CHECKPOINTS
            || self.checkpoints.iter().map(|old| old.bytes).sum::<u64>() > self.room - bytes
        {
            self.checkpoints.remove(self.least_needed());
        }
        let (mark, snapshot) = (self.world.sink.mark(), self.machine.save());
        let index = self.checkpoint_before(meter.steps) + 1;
        self.checkpoints.insert(index, Checkpoint { meter, mark, bytes, snapshot });
    }

    /// The checkpoint that would leave the smallest gap, for its distance from the current step.
    fn least_needed(&self) -> usize {
        let step_of = |index: usize| self.checkpoints[index].meter.steps;
        let need = |index: usize| {
            let own = step_of(index);
            let next = self.checkpoints.get(index + 1).map(|next| next.meter.steps);
            let gap = next.unwrap_or(own.max(self.step())) - step_of(index - 1);
            gap as f64 / (1 + own.abs_diff(self.step())) as f64
        };
        let indices = 1..self.checkpoints.len();
        indices.min_by(|&a, &b| need(a).total_cmp(&need(b))).expect("the start takes no room")
    }
}
