//! A Clue executable: the program is data, and this is the whole of its code.

mod listing;
mod progress;

use alloc::format;

use crate::clue_engine::{Engine, Full};
use crate::contract::options::Extras;
use crate::contract::stop::Stop;
use crate::global::Table;
use crate::numbers::natural::{self, Natural};
use crate::start;
use crate::sys::Stream;
use crate::{exit, output, sys, ticker};
use progress::Progress;

/// A sweep of a long string takes milliseconds.
const SWEEP_WORK: usize = 1 << 13;

/// `packed` holds `length` bits, the first in the lowest bit of the first word.
#[unsafe(no_mangle)]
extern "C" fn esolc_clue(packed: Table<u64>, length: u64) -> ! {
    let length = length as usize;
    let options = start::start(Extras::Cycles, Some(output::DRAIN));
    let limit = options.cycles.and_then(Natural::exact);
    // A listing on the terminal is its own sign of progress.
    let wanted = options.summary || !sys::is_terminal(Stream::Output);
    let progress = Progress::new(limit.as_ref(), wanted && sys::is_terminal(Stream::Errors));
    if options.summary {
        summarise(packed.get(), length, limit.as_ref(), progress);
    } else {
        let cycles = limit.as_deref().map_or(u64::MAX, natural::saturated);
        listing::print(packed.get(), length, cycles, progress);
    }
    exit::clear_status();
    exit::esolc_halt()
}

fn summarise(packed: &[u64], length: usize, limit: Option<&Natural>, mut progress: Progress) {
    let mut engine = Engine::new(packed, length, 0, start::max_memory())
        .unwrap_or_else(|full| stop_at(full, &[]));
    let timeout = ticker::timeout();
    let after_sweep = |engine: &mut Engine| {
        ticker::spend(SWEEP_WORK);
        progress.update(engine.cycle());
        if ticker::elapsed_milliseconds() > timeout {
            report_at(Stop::TimeLimit(timeout), engine.cycle());
        }
    };
    // The timer does not know the cycle, so it is kept from reporting. It still ends a run that is a
    // second late.
    let run = || engine.run(limit, after_sweep);
    if let Err(full) = if timeout == u64::MAX { run() } else { ticker::hold(run) } {
        stop_at(full, engine.cycle());
    }
    if limit.is_none() && !engine.has_halted() {
        exit::esolc_wait();
    }
    output::lock().writer().write(format!("{}\n", engine.into_summary()).as_bytes());
}

fn stop_at(full: Full, cycle: &[u64]) -> ! {
    report_at(full.stop(start::max_memory()), cycle)
}

fn report_at(stop: Stop, cycle: &[u64]) -> ! {
    let cycle = Natural::new(cycle);
    exit::after_output(|| {
        exit::complain(format_args!("error: {stop} at cycle {cycle}\n"));
        stop.exit_code()
    })
}
