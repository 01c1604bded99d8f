//! Threads for parallel work: as many as help, and as the system's limits allow.

use std::num::NonZeroUsize;
use std::sync::OnceLock;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::system;

const STACK_BYTES: usize = 4 << 20;
/// The C library reserves up to 128 MiB of addresses for each thread that allocates. This leaves at
/// least as much again for the work.
const ADDRESSES_PER_THREAD: u64 = 256 << 20;
const MOST_THREADS: usize = 1024;

/// A pool of `wanted` threads or fewer. At the least, the calling thread does the work.
pub(crate) fn thread_pool(wanted: Option<NonZeroUsize>) -> ThreadPool {
    let from_variable = || std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok();
    let wanted =
        wanted.or_else(from_variable).or_else(|| std::thread::available_parallelism().ok());
    let affordable = system::memory_limit().map_or(u64::MAX, |bytes| bytes / ADDRESSES_PER_THREAD);
    let count =
        wanted.map_or(1, NonZeroUsize::get).min(affordable.min(MOST_THREADS as u64) as usize);
    let builder = |count| ThreadPoolBuilder::new().num_threads(count).stack_size(STACK_BYTES);
    let spawned = (count > 1).then(|| builder(count).build().ok()).flatten();
    spawned
        .unwrap_or_else(|| builder(1).use_current_thread().build().expect("no thread is started"))
}

/// Runs work that uses rayon. Rayon's own pool is never used, since it panics if it cannot start.
pub(crate) fn in_parallel<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    static POOL: OnceLock<ThreadPool> = OnceLock::new();
    if rayon::current_thread_index().is_some() {
        return work();
    }
    let pool = POOL.get_or_init(|| thread_pool(None));
    // A pool of one belongs to the thread that made it.
    if pool.current_num_threads() > 1 || pool.current_thread_index().is_some() {
        pool.install(work)
    } else {
        Box::leak(Box::new(thread_pool(NonZeroUsize::new(1)))).install(work)
    }
}

/// Starts a small thread that only watches, if the system allows one.
pub(crate) fn in_background(watch: impl FnOnce() + Send + 'static) {
    let _ = std::thread::Builder::new().stack_size(64 << 10).spawn(watch);
}
