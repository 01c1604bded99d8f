//! Mappings within a module's one memory, which has 4 GiB of addresses and never shrinks.
//!
//! The free addresses are a sorted list of *holes*, the last of which reaches past the memory's end.
//! A mapping takes the lowest place that fits. To be resized it is first given back, so it grows
//! where it is, or slides, unless another is in its way. Then it needs its size twice, which arrays
//! that grow side by side avoid by being resized together.

use core::arch::wasm32::{memory_grow, memory_size};
use core::cell::RefCell;
use core::ptr::{self, NonNull};

use super::{clock, wait};
use crate::global::Global;
use crate::sys::Resizing;

const PAGE: usize = 4096;
/// Memory grows in units of this many pages.
const UNIT: usize = 16;
/// The last unit is left out, so that the end of a mapping has an address too.
const ALL_PAGES: usize = (1 << 20) - UNIT;
/// A hole that the list has no room for is never used again.
const MOST_HOLES: usize = 2048;
/// How many bytes are copied or cleared in a unit of `clock::spend`.
const BYTES_PER_WORK: usize = 64;

static PAGES: Global<RefCell<Pages>> =
    Global::new(RefCell::new(Pages { holes: [Span(0, 0); MOST_HOLES], count: 0, untouched: 0 }));

/// The pages from the first up to the second.
#[derive(Clone, Copy)]
struct Span(usize, usize);

impl Span {
    fn of(start: *mut u8, bytes: usize) -> Self {
        Self(start.addr() / PAGE, start.addr() / PAGE + bytes.div_ceil(PAGE))
    }
}

struct Pages {
    /// No two of them touch.
    holes: [Span; MOST_HOLES],
    count: usize,
    /// The pages from this one on are still zeros. It is zero until the first mapping.
    untouched: usize,
}

impl Pages {
    /// Puts these holes, less any that are empty, in the place of so many from `index` on.
    fn splice(&mut self, index: usize, removed: usize, added: &[Span]) {
        self.holes.copy_within(index + removed..self.count, index);
        self.count -= removed;
        for &hole in added.iter().rev().filter(|hole| hole.0 < hole.1) {
            if self.count < MOST_HOLES {
                self.holes.copy_within(index..self.count, index + 1);
                (self.holes[index], self.count) = (hole, self.count + 1);
            }
        }
    }

    fn give(&mut self, mut span: Span) {
        let holes = &self.holes[..self.count];
        let first = holes.partition_point(|hole| hole.1 < span.0);
        let touching = holes[first..].iter().take_while(|hole| hole.0 <= span.1);
        let removed = touching.clone().count();
        span = touching.fold(span, |all, hole| Span(all.0.min(hole.0), all.1.max(hole.1)));
        self.splice(first, removed, &[span]);
    }

    /// Takes the pages if they are free, and the memory can be made to reach them.
    fn take(&mut self, span: Span) -> bool {
        let index = self.holes[..self.count].partition_point(|hole| hole.1 <= span.0);
        let Some(&hole) = self.holes[..self.count].get(index) else { return false };
        let fits = hole.0 <= span.0 && span.1 <= hole.1 && reach(span.1);
        if fits {
            self.splice(index, 1, &[Span(hole.0, span.0), Span(span.1, hole.1)]);
            self.untouched = self.untouched.max(span.1);
        }
        fits
    }

    /// Takes the lowest pages for so many bytes, from `floor` on. Rust allows no larger object than
    /// this does.
    fn take_lowest(&mut self, bytes: usize, floor: usize) -> Option<Span> {
        let length = (bytes <= isize::MAX as usize).then(|| bytes.div_ceil(PAGE))?;
        let fits = |hole: &&Span| hole.0.max(floor) + length <= hole.1;
        let start = self.holes[..self.count].iter().find(fits)?.0.max(floor);
        Some(Span(start, start + length)).filter(|&span| self.take(span))
    }
}

/// Grows the memory to hold so many pages. Hosts are slow to do that, so it asks for some more.
///
/// Node.js crashes if it collects garbage within a call of WASI (its issues 46777 and 53087), and it
/// does so after each growth past 64 MiB. But a growth of gigabytes makes it collect there and then.
/// So there a memory that is getting large takes all its addresses at once, which costs nothing
/// until they are used. Some other hosts would fill them all, so Node.js has to be told apart.
fn reach(pages: usize) -> bool {
    const SAFE_IN_NODE: usize = (16 << 20) / PAGE;
    let size = memory_size::<0>();
    let lacking = pages.div_ceil(UNIT).saturating_sub(size);
    let grow = |units| memory_grow::<0>(units) != usize::MAX;
    lacking == 0
        || pages > SAFE_IN_NODE && wait::reports_one_timer() && grow(ALL_PAGES / UNIT - size)
        || grow(lacking.max(size / 8))
        || grow(lacking)
}

fn address_of(page: usize) -> *mut u8 {
    (page * PAGE) as *mut u8
}

/// Zeros that are never given back, for before the first mapping.
pub fn reserve(bytes: usize) -> Option<*mut u8> {
    let old_size = memory_grow::<0>(bytes.div_ceil(UNIT * PAGE));
    (old_size != usize::MAX).then(|| address_of(old_size * UNIT))
}

pub fn map(bytes: usize) -> Option<NonNull<u8>> {
    let mut pages = PAGES.borrow_mut();
    if pages.untouched == 0 {
        let first = memory_size::<0>() * UNIT;
        pages.give(Span(first, ALL_PAGES));
        pages.untouched = first;
    }
    let untouched = pages.untouched;
    let Span(start, end) = pages.take_lowest(bytes, 0)?;
    let used_before = untouched.min(end).saturating_sub(start) * PAGE;
    clock::spend(bytes / BYTES_PER_WORK);
    // SAFETY: these pages have just been taken.
    unsafe { ptr::write_bytes(address_of(start), 0, used_before) };
    NonNull::new(address_of(start))
}

/// # Safety
/// `start` must be a whole mapping of `old` bytes, to which no reference is held.
pub unsafe fn remap(start: *mut u8, old: usize, new: usize) -> Option<NonNull<u8>> {
    // SAFETY: the caller promises the same.
    unsafe { remap_together([Resizing { start, old, new, kept: old.min(new) }]) }
        .map(|[moved]| moved)
}

/// # Safety
/// Each must be a whole mapping of its old size, to which no reference is held.
pub unsafe fn remap_together<const N: usize>(mappings: [Resizing; N]) -> Option<[NonNull<u8>; N]> {
    let mut pages = PAGES.borrow_mut();
    // Whatever happens, no hole may be lost on the way.
    (pages.count + 2 * N < MOST_HOLES).then_some(())?;
    let old = mappings.map(|own| Span::of(own.start, own.old));
    let mut order = [0; N];
    (0..N)
        .for_each(|index| order[old.iter().filter(|other| other.0 < old[index].0).count()] = index);
    old.into_iter().for_each(|span| pages.give(span));
    let (mut new, mut floor) = ([Span(0, 0); N], 0);
    for (placed, &index) in order.iter().enumerate() {
        let Some(span) = pages.take_lowest(mappings[index].new, floor) else {
            order[..placed].iter().for_each(|&index| pages.give(new[index]));
            old.into_iter().for_each(|span| _ = pages.take(span));
            return None;
        };
        (new[index], floor) = (span, span.1);
    }
    // They keep their order. So none is overwritten if those that go down start with the lowest, and
    // those that go up with the highest.
    let down = order.into_iter().filter(|&index| new[index].0 < old[index].0);
    for index in down.chain(order.into_iter().rev().filter(|&index| new[index].0 > old[index].0)) {
        clock::spend(mappings[index].kept / BYTES_PER_WORK);
        // SAFETY: the old pages still hold the bytes, and the new ones have just been taken.
        unsafe { ptr::copy(mappings[index].start, address_of(new[index].0), mappings[index].kept) };
    }
    // SAFETY: the first page is the stack's.
    Some(new.map(|span| unsafe { NonNull::new_unchecked(address_of(span.0)) }))
}

/// # Safety
/// `mapping` must be a whole mapping of so many bytes, which is never used again.
pub unsafe fn unmap(mapping: *mut u8, bytes: usize) {
    PAGES.borrow_mut().give(Span::of(mapping, bytes));
}
