//! Every use of `poll_oneoff`, which is the call that hosts most often get wrong.
//!
//! They fail it, fail it for files alone, lay its events out wrongly, or wait for ever if asked to wait
//! for no time. So an answer is believed only if it is in the very form that WASI gives it, and says
//! something that a host with no idea would not. In any doubt the run goes ahead, and may then be late.

use core::cell::Cell;

use super::calls::{self, Cause, Event, MONOTONIC_CLOCK, Status, Subscription};
use super::{Error, clock};
use crate::contract::options::FLUSH_INTERVAL_MS;
use crate::contract::stop::{LIMIT_EXIT_CODE, Limit};
use crate::global::Global;
use crate::sys::Stream;
use crate::{exit, ticker};

const MILLISECOND: u64 = 1_000_000;
/// After so many sleeps in a row have failed, the host is taken to have none.
const MOST_FAILED_SLEEPS: u8 = 8;

/// For each standard stream, the failure after which the host is asked about it no more.
static FAILURES: Global<[Cell<Option<Answer>>; 3]> = Global::new([const { Cell::new(None) }; 3]);
/// Whether the host has ever said anything of a stream but that it is not ready.
static HEEDS_STREAMS: Global<Cell<bool>> = Global::new(Cell::new(false));
static FAILED_SLEEPS: Global<Cell<u8>> = Global::new(Cell::new(0));

#[derive(Clone, Copy, PartialEq, Eq)]
enum Answer {
    Ready,
    NotReady,
    HungUp,
    Failed(Error),
    Unknown,
}

/// Returns how many events there are, with room for a host whose events are too large.
#[inline(never)]
fn poll(wanted: &[Subscription], events: &mut [Event; 4]) -> Option<usize> {
    let mut happened = 0;
    // SAFETY: no caller wants more than two events.
    let error = unsafe {
        calls::poll_oneoff(wanted.as_ptr(), events.as_mut_ptr(), wanted.len(), &mut happened)
    };
    (error == 0).then_some(happened)
}

/// To some hosts, no time at all means for ever.
fn timer(nanoseconds: u64) -> Subscription {
    Subscription::new(Cause::Clock, MONOTONIC_CLOCK, nanoseconds.max(1))
}

fn failure(file: u32) -> &'static Cell<Option<Answer>> {
    &FAILURES[file as usize % 3]
}

/// Waits for a stream, for at most so long.
#[inline(never)]
fn ask(cause: Cause, file: u32, milliseconds: u64) -> Answer {
    const HUNG_UP: u16 = 1;
    if let Some(answer) = failure(file).get() {
        return answer;
    }
    let wanted = [timer(milliseconds * MILLISECOND), Subscription::new(cause, file, 0)];
    let mut events = [Event::default(); 4];
    let count = poll(&wanted, &mut events).unwrap_or(0);
    let answer = match events.iter().take(count).find(|event| event.tag == cause.tag()) {
        Some(event) if event.error != 0 => Answer::Failed(Error(event.error.into())),
        Some(event) if event.flags == HUNG_UP => Answer::HungUp,
        Some(_) => Answer::Ready,
        None if count == 1 && events[0].tag == Cause::Clock.tag() => return Answer::NotReady,
        None => Answer::Unknown,
    };
    if matches!(answer, Answer::Failed(_) | Answer::Unknown) {
        failure(file).set(Some(answer));
    }
    HEEDS_STREAMS.set(true);
    answer
}

fn ask_of_errors() -> Answer {
    ask(Cause::Writable, Stream::Errors as u32, 1)
}

/// Waits a tick at a time, for as long as a stream is known not to be ready. Returns whether it is
/// then known to be.
pub fn until_ready(cause: Cause, file: u32) -> bool {
    loop {
        let answer = ask(cause, file, FLUSH_INTERVAL_MS);
        clock::tick_if_due();
        if answer != Answer::NotReady {
            return answer == Answer::Ready;
        } else if !HEEDS_STREAMS.get() && ask_of_errors() == answer {
            failure(file).set(Some(Answer::Unknown));
        }
    }
}

/// Whether standard output is known to have no reader.
pub fn has_hung_up() -> bool {
    let output = Stream::Output as u32;
    let may_be_pipe =
        |own: Status| !matches!(own.kind, Status::REGULAR_FILE | Status::CHARACTER_DEVICE);
    match ask(Cause::Writable, output, 1) {
        // That is the word of Node.js and wasmi for it, but a host may say so of every stream.
        answer @ Answer::Failed(Error::INPUT_OUTPUT) => {
            Status::of(output).is_some_and(may_be_pipe) && ask_of_errors() != answer
        }
        Answer::Failed(error) => error.is_reader_gone(),
        answer => answer == Answer::HungUp,
    }
}

/// Returns whether the host really did wait.
pub fn pause(milliseconds: u64) -> bool {
    let start = clock::milliseconds();
    let has_returned =
        poll(&[timer(milliseconds * MILLISECOND)], &mut [Event::default(); 4]).is_some();
    has_returned && (start == 0 || clock::milliseconds() >= start + milliseconds / 2)
}

/// It is for a program that has nothing more to do for ever. If the host cannot sleep, the run ends as
/// it would have at last, and does not keep a core busy until then.
pub fn sleep() {
    FAILED_SLEEPS.set(if pause(FLUSH_INTERVAL_MS) { 0 } else { FAILED_SLEEPS.get() + 1 });
    clock::tick_if_due();
    if FAILED_SLEEPS.get() == MOST_FAILED_SLEEPS {
        if clock::has_deadline() {
            exit::report(Limit::time(ticker::timeout()));
        }
        exit::complain(format_args!("error: the program never halts, and the host cannot sleep\n"));
        super::exit(LIMIT_EXIT_CODE)
    }
}

/// Whether the host reports only one of two times that have both come, as Node.js does.
pub fn reports_one_timer() -> bool {
    poll(&[timer(1), timer(1)], &mut [Event::default(); 4]) == Some(1)
}
