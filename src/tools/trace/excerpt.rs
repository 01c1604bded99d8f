//! Records a few steps from the middle of a run, for the pictures of a replay page to draw.

use std::ops::RangeInclusive;

use super::Timeline;
use super::page::page_data;
use crate::driver::trace_log::TraceLog;

/// More than a page shows of the output.
const PRINTED_BYTES: usize = 4096;

impl Timeline<'_> {
    /// Goes through some steps, as far as the run has them, and returns their record as JSON. The
    /// first of them stands as having printed all the output before it.
    pub(crate) fn excerpt(&mut self, steps: RangeInclusive<u64>) -> String {
        self.go_to(*steps.start());
        let (mut log, first, mut shown) = (TraceLog::excerpt(), self.step(), 0);
        loop {
            let (step, mut printed) = (self.step(), self.output().len());
            log.room.work = 0;
            // The machine's own bytes must be the first in the record.
            self.machine().record(&mut log);
            if step < *steps.end() {
                self.go_to(step + 1);
            }
            let is_last = self.step() == step;
            if is_last {
                // The next step may have printed something before it failed.
                printed = self.output().len();
            }
            let new = &self.output()[printed.saturating_sub(PRINTED_BYTES).max(shown)..printed];
            let bytes = (!new.is_empty()).then(|| log.add_bytes(new));
            let rope = bytes.map_or(0, |bytes| log.add_rope(bytes));
            log.number("printed", rope.into());
            if is_last {
                return page_data(log, first..=step, &self.world.input.bytes).to_string();
            }
            shown = printed;
        }
    }
}
