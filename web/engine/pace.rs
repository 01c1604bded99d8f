//! Divides a long run by the clock, though the library counts only steps.

use crate::bridge::milliseconds;

/// How often the page hears from a job.
const REPORT_MS: f64 = 80.0;
/// A burst of steps should take about this long. One step may take a nanosecond or a second.
const BURST_MS: f64 = 4.0;
const MOST_STEPS: u64 = 1 << 20;

pub struct Pace {
    steps: u64,
    report_at: f64,
}

impl Pace {
    pub fn new() -> Self {
        Self { steps: 16, report_at: milliseconds() + REPORT_MS }
    }

    /// Calls `run` with the number of steps that should be one burst.
    pub fn burst<T>(&mut self, run: impl FnOnce(u64) -> T) -> T {
        let started = milliseconds();
        let result = run(self.steps);
        let was_quick = milliseconds() - started < BURST_MS;
        self.steps = if was_quick { self.steps * 2 } else { self.steps / 2 }.clamp(1, MOST_STEPS);
        result
    }

    /// True once in each interval.
    pub fn is_time_to_report(&mut self) -> bool {
        let now = milliseconds();
        let is_due = now >= self.report_at;
        if is_due {
            self.report_at = now + REPORT_MS;
        }
        is_due
    }
}
