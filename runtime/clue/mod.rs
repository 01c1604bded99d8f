//! A Clue executable: the program is data, and this is the whole of its code.

mod listing;
mod progress;

use alloc::format;

use crate::clue_engine::{Engine, Full, Summary};
use crate::contract::gate::Gate;
use crate::contract::options::Extras;
use crate::contract::stop::Stop;
use crate::global::Table;
use crate::numbers::log_scale;
use crate::numbers::natural::{self, Natural};
use crate::start;
use crate::sys::Stream;
use crate::{exit, output, sys, ticker};
use progress::Progress;

/// A sweep of a long string takes milliseconds.
const SWEEP_WORK: usize = 1 << 13;

/// `packed` holds `length` bits, the first in the lowest bit of the first word.
#[unsafe(no_mangle)]
extern "C" fn esolc_clue(packed: Table<u64>, length: u64, gate: u64) -> ! {
    let (length, gate) = (length as usize, Gate(gate as u8));
    let options = start::start(Extras::CYCLES, Some(output::DRAIN));
    if let Some(mistake) = options.mistake() {
        start::refuse(mistake);
    }
    let limit = options.cycles.and_then(Natural::exact);
    // Lines on the terminal are their own sign of progress.
    let wanted = options.summary && options.samples.is_none() || !sys::is_terminal(Stream::Output);
    let progress = Progress::new(limit.as_ref(), wanted && sys::is_terminal(Stream::Errors));
    if options.summary {
        let engine = Engine::new(packed.get(), length, 0, gate, start::max_memory());
        let engine = engine.unwrap_or_else(|full| stop_at(full, &[]));
        match limit.as_ref().zip(options.samples) {
            Some((last, count)) => print_samples(engine, last, count, progress),
            None => summarise(engine, limit.as_ref(), progress),
        }
    } else {
        let cycles = limit.as_deref().map_or(u64::MAX, natural::saturated);
        listing::print(packed.get(), length, gate, cycles, progress);
    }
    exit::clear_status();
    exit::esolc_halt()
}

/// Runs some sweeps, and ends the run if memory is full. The timer does not know the cycle, so it is
/// kept from reporting. It still ends a run that is a second late.
fn sweep<T>(engine: &mut Engine, run: impl FnOnce(&mut Engine) -> Result<T, Full>) -> T {
    let has_deadline = ticker::timeout() != u64::MAX;
    let result = if has_deadline { ticker::hold(|| run(engine)) } else { run(engine) };
    result.unwrap_or_else(|full| stop_at(full, engine.cycle()))
}

fn after_sweep(engine: &Engine, progress: &mut Progress) {
    ticker::spend(SWEEP_WORK);
    progress.update(engine.cycle());
    if ticker::elapsed_milliseconds() > ticker::timeout() {
        report_at(Stop::TimeLimit(ticker::timeout()), engine.cycle());
    }
}

fn print(summary: &Summary) {
    output::lock().writer().write(format!("{summary}\n").as_bytes());
}

fn summarise(mut engine: Engine, limit: Option<&Natural>, mut progress: Progress) {
    sweep(&mut engine, |engine| engine.run(limit, |engine| after_sweep(engine, &mut progress)));
    if limit.is_none() && !engine.has_halted() {
        exit::esolc_wait();
    }
    print(&engine.into_summary());
}

fn print_samples(mut engine: Engine, last: &Natural, count: u32, mut progress: Progress) {
    for cycle in log_scale::samples(last, count) {
        let summary = sweep(&mut engine, |engine| {
            loop {
                let glimpse = engine.approach(&cycle)?;
                after_sweep(engine, &mut progress);
                if let Some(glimpse) = glimpse {
                    return engine.summarise(glimpse);
                }
            }
        });
        print(&summary);
        // With a deadline, the timer sends nothing during the next sweeps.
        if ticker::timeout() != u64::MAX {
            ticker::drain();
        }
        if summary.length.is_empty() {
            return;
        }
    }
}

fn stop_at(full: Full, cycle: &[u64]) -> ! {
    report_at(full.stop(start::max_memory()), cycle)
}

fn report_at(stop: Stop, cycle: &[u64]) -> ! {
    let cycle = Natural::new(cycle);
    exit::after_output(|| {
        exit::label(|| stop.label());
        exit::complain(format_args!("error: {stop} at cycle {cycle}\n"));
        stop.exit_code()
    })
}
