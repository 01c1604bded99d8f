//! Standard output, unbuffered, and the `--max-output` limit on it.

use core::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use crate::contract::options::LEAST_ASIDE;
use crate::contract::stop::{FAULT_EXIT_CODE, Limit};
use crate::sys::{self, Stream};
use crate::{exit, ticker};

/// A write that fills a pipe puts the writer to sleep until the reader has emptied it, and then the
/// reader sleeps in turn. With pieces of this size both keep going, which is several times as fast.
const PIPE_PIECE: usize = 16 << 10;
/// So much keeps the reader awake while the program computes. Waking it is most of a write's cost.
const PIPE_ROOM: usize = 1 << 20;

static LIMIT: AtomicU64 = AtomicU64::new(u64::MAX);
static WRITTEN: AtomicU64 = AtomicU64::new(0);
/// The most for one write, or zero until a long write has found out what the output is.
static PIECE: AtomicUsize = AtomicUsize::new(0);
static IS_DIVERTED: AtomicBool = AtomicBool::new(false);

/// Sends all later output to standard error, where the limit starts over.
pub fn divert() {
    IS_DIVERTED.store(true, Relaxed);
    set_limit(LIMIT.load(Relaxed).max(LEAST_ASIDE));
    WRITTEN.store(0, Relaxed);
}

/// For a program that has only a little to write, and should ask the system for nothing else.
pub fn write_whole() {
    PIECE.store(usize::MAX, Relaxed);
}

/// For a program that only writes. A narrow pipe is faster then, since it stays in the cache.
pub fn expect_no_pauses() {
    choose_piece(0, PIPE_PIECE / 2);
}

/// Gives a pipe this much room and pieces of this size. Any other output is written whole.
fn choose_piece(room: usize, for_pipe: usize) -> usize {
    let piece = if sys::widen_output_pipe(room) { for_pipe } else { usize::MAX };
    PIECE.store(piece, Relaxed);
    piece
}

pub fn set_limit(bytes: u64) {
    LIMIT.store(bytes, Relaxed);
}

fn remaining() -> u64 {
    LIMIT.load(Relaxed) - WRITTEN.load(Relaxed)
}

/// How full an empty buffer may get before it is sent: at most one byte past the limit.
pub fn batch_size(capacity: usize) -> usize {
    remaining().saturating_add(1).min(capacity as u64) as usize
}

/// Writes `bytes`, or as many as the limit allows and ends the process.
#[inline(never)]
pub fn write(bytes: &[u8]) {
    let allowed = remaining().min(bytes.len() as u64);
    let stream = if IS_DIVERTED.load(Relaxed) { Stream::Errors } else { Stream::Output };
    let piece = match PIECE.load(Relaxed) {
        0 if bytes.len() > PIPE_PIECE => choose_piece(PIPE_ROOM, PIPE_PIECE),
        0 => usize::MAX,
        chosen => chosen,
    };
    match bytes[..allowed as usize]
        .chunks(piece)
        .try_for_each(|piece| sys::write_all(stream, piece))
    {
        Ok(()) => {}
        Err(error) if error.is_reader_gone() => sys::exit(0),
        Err(error) => {
            exit::complain_of("write to standard output", error);
            sys::exit(FAULT_EXIT_CODE)
        }
    }
    WRITTEN.store(WRITTEN.load(Relaxed) + allowed, Relaxed);
    if allowed < bytes.len() as u64 {
        if IS_DIVERTED.load(Relaxed) {
            exit::complain(format_args!("\n"));
        }
        exit::report(Limit::output(LIMIT.load(Relaxed)));
    }
    // A program that is always writing leaves the timer no moment for this.
    ticker::stop_if_late();
}
