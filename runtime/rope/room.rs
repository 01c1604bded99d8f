//! Makes room when the heap or a stack has passed its limit, as `policy` decides.

use super::Machine;
use super::memory::Area;
use super::policy::{self, Collection, LEAST_GROWTH, Usage};
use crate::contract::checked::mark;
use crate::contract::ropes::{COUNT_TAG, MARGIN, Rope};
use crate::contract::stop::Stop;
use crate::{exit, start, sys};

/// Ropes are 32-bit indices of 4-byte words, and stay under the counts. Where addresses have 32 bits,
/// one array can have only 2 GiB, and the limit leaves room in that for the words under its floor.
const MOST_MEMORY: u64 = if sys::IS_CRAMPED { 2 << 30 } else { 16 << 30 };
const MOST_COUNTED: u64 = MOST_MEMORY - if sys::IS_CRAMPED { 64 << 20 } else { 0 };
const HIGHEST_TOP: usize = COUNT_TAG as usize - MARGIN;

/// In words.
pub fn limit() -> usize {
    (start::max_memory().min(MOST_COUNTED) / 4) as usize
}

#[cold]
pub fn exceeded() -> ! {
    exit::stop(Stop::MemoryLimit(start::max_memory().min(MOST_MEMORY)))
}

impl Machine {
    /// Returns where the rope is afterwards, or nothing if the memory limit is reached.
    #[inline]
    pub fn make_room(&mut self, rope: Rope) -> Option<Rope> {
        let is_short = [&self.heap, &self.quotes, &self.frames].map(|area| area.is_past_limit());
        if is_short == [false; 3] { Some(rope) } else { self.find_room(rope, is_short) }
    }

    #[inline(never)]
    fn find_room(&mut self, mut rope: Rope, is_short: [bool; 3]) -> Option<Rope> {
        let nursery = self.schedule.nursery(self.quotes.top() + self.frames.top(), limit());
        let wanted = [0, 1, 2].map(|index| {
            usize::from(is_short[index]) * if index == 0 { nursery } else { LEAST_GROWTH }
        });
        let mut collection = match is_short[0] {
            true => self.schedule.next(self.heap.filled().len()),
            false => Collection::Skipped,
        };
        let sizes = loop {
            mark!(collection_is_skipped if is_short[0] && collection == Collection::Skipped);
            mark!(young_nodes_are_collected if collection == Collection::Young);
            mark!(all_nodes_are_collected if collection == Collection::Full && self.schedule.old > 0);
            rope = self.collect(collection, rope, nursery);
            match policy::grow(self.usage(wanted), limit()) {
                Some(sizes) => break sizes,
                None if collection != Collection::Full => collection = Collection::Full,
                None => {
                    mark!(room_is_shared_out_at_the_limit);
                    break policy::share_out(self.usage(wanted), limit())?;
                }
            }
        };
        let Self { heap, quotes, frames, schedule, .. } = self;
        let threshold = match is_short[0] || collection == Collection::Full {
            true => heap.floor() + schedule.threshold(heap.top() - heap.floor(), nursery),
            false => heap.limit(),
        };
        if sys::IS_CRAMPED && [&*heap, quotes, frames].map(|area| area.usage(0).size) != sizes {
            // Their lists would be in the way, and are made again when they are needed.
            self.collector = Default::default();
            self.printer.free_list();
            mark!(arrays_move_together);
            Area::move_together([heap, quotes, frames], sizes);
        }
        heap.resize(sizes[0], threshold.min(HIGHEST_TOP));
        quotes.resize(sizes[1], usize::MAX);
        frames.resize(sizes[2], usize::MAX);
        self.printer.spare_words = limit() - sizes.iter().sum::<usize>();
        (self.heap.top() + nursery < HIGHEST_TOP).then_some(rope)
    }

    fn usage(&self, [heap, quotes, frames]: [usize; 3]) -> [Usage; 3] {
        [self.heap.usage(heap), self.quotes.usage(quotes), self.frames.usage(frames)]
    }

    fn collect(&mut self, collection: Collection, rope: Rope, nursery: usize) -> Rope {
        let Self { heap, quotes, frames, schedule, collector, printer, .. } = self;
        let start = match collection {
            Collection::Skipped => return rope,
            Collection::Young => heap.floor() + schedule.old,
            Collection::Full => heap.floor(),
        };
        let (before, mut rope) = (heap.filled().len(), [rope]);
        collector.collect(heap, start as Rope, [quotes.filled(), frames.filled(), &mut rope]);
        schedule.note(collection, before, heap.filled().len(), nursery);
        printer.forget();
        rope[0]
    }
}
