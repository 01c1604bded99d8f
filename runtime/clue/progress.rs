//! The status line that a long run shows on a terminal.

use alloc::format;
use alloc::string::{String, ToString};

use crate::numbers::natural::Natural;
use crate::{exit, ticker};

const FIRST_AFTER_MS: u64 = 500;
const INTERVAL_MS: u64 = 100;

pub struct Progress {
    goal: String,
    due_ms: u64,
}

/// A number in a few characters, since a status line must not wrap.
fn abbreviated(number: &[u64]) -> String {
    let digits = Natural::new(number).to_string();
    if digits.len() <= 9 {
        return digits;
    }
    let digit = |index| char::from(digits.as_bytes()[index]);
    format!("{}.{}e{}", digit(0), digit(1), digits.len() - 1)
}

impl Progress {
    pub fn new(limit: Option<&Natural>, shown: bool) -> Self {
        let goal = limit.filter(|_| shown).map(|limit| format!(" of {}", abbreviated(limit)));
        Self {
            goal: goal.unwrap_or_default(),
            due_ms: if shown { FIRST_AFTER_MS } else { u64::MAX },
        }
    }

    #[inline]
    pub fn update(&mut self, cycle: &[u64]) {
        let now = ticker::elapsed_milliseconds();
        if now >= self.due_ms {
            self.due_ms = now + INTERVAL_MS;
            exit::show_status(format_args!(
                "cycle {}{}, {} s",
                abbreviated(cycle),
                self.goal,
                now / 1000
            ));
        }
    }
}
