//! The allocator behind `Vec`. Small blocks come from free lists. A large block is a mapping of
//! its own, which on Linux grows without a copy, and so never needs twice the memory.
//!
//! Each language counts its own data against `--max-memory`; nothing is counted here.

use core::alloc::{GlobalAlloc, Layout};
use core::cell::Cell;
use core::ops::{Deref, DerefMut};
use core::ptr::{self, NonNull};

use crate::contract::stop::Stop;
use crate::global::Global;
use crate::sys::Resizing;
use crate::{exit, sys};

/// Blocks up to this size are carved from a page, in sizes that are powers of two.
const SMALL: usize = 1024;
const PAGE: usize = 4096;

const CLASSES: usize = SMALL.ilog2() as usize + 1;
static FREE_LISTS: Global<[Cell<*mut u8>; CLASSES]> =
    Global::new([const { Cell::new(ptr::null_mut()) }; CLASSES]);

struct Heap;

#[global_allocator]
static HEAP: Heap = Heap;

fn block_size(layout: Layout) -> usize {
    layout.size().max(layout.align()).max(size_of::<usize>()).next_power_of_two()
}

fn free_list(layout: Layout) -> &'static Cell<*mut u8> {
    &FREE_LISTS[block_size(layout).ilog2() as usize]
}

fn map(bytes: usize) -> *mut u8 {
    sys::map(bytes).map_or(ptr::null_mut(), NonNull::as_ptr)
}

// SAFETY: a small block is aligned to its size and a large one to a page, which is more than any
// type here asks for. A block is on a free list only between `dealloc` and `alloc`.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() > SMALL {
            return map(layout.size());
        }
        let list = free_list(layout);
        if list.get().is_null() {
            let page = map(PAGE);
            if page.is_null() {
                return page;
            }
            for offset in (0..PAGE).step_by(block_size(layout)) {
                // SAFETY: the block is within the fresh page.
                unsafe { self.dealloc(page.add(offset), layout) };
            }
        }
        // SAFETY: a free block starts with the address of the next.
        list.replace(unsafe { list.get().cast::<*mut u8>().read() })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller gives the block up, and a small one has room for an address.
        unsafe {
            if layout.size() > SMALL {
                sys::unmap(block, layout.size());
            } else {
                block.cast::<*mut u8>().write(free_list(layout).replace(block));
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller owns the block, and promises that the new size makes a valid layout.
        unsafe {
            if layout.size() > SMALL
                && size > SMALL
                && let Some(moved) = sys::remap(block, layout.size(), size)
            {
                return moved.as_ptr();
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                ptr::copy_nonoverlapping(block, moved, layout.size().min(size));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}

/// A table of zeros, whose pages take no memory until they are used.
pub struct Zeroed<T>(NonNull<T>, usize);

/// # Safety
/// Zeros must be a valid value of the type.
pub unsafe trait Zeroable: Copy {}

// SAFETY: zeros are false.
unsafe impl Zeroable for bool {}
// SAFETY: zeros are a number.
unsafe impl Zeroable for u32 {}
// SAFETY: as above.
unsafe impl Zeroable for u64 {}

impl<T: Zeroable> Zeroed<T> {
    pub fn new(count: usize) -> Self {
        let pages = match count.checked_mul(size_of::<T>()) {
            Some(0) => Some(NonNull::dangling()),
            bytes => bytes.and_then(sys::map).map(NonNull::cast),
        };
        Self(pages.unwrap_or_else(|| exit::stop(Stop::OutOfMemory)), count)
    }

    /// As `resize`, for tables that may be in each other's way. It does nothing unless it can do all.
    pub fn resize_together<const N: usize>(tables: [(&mut Self, usize, usize); N]) {
        let mappings = tables.each_ref().map(|&(ref table, count, kept)| {
            assert!(count > 0 && table.1 > 0 && kept <= count.min(table.1));
            let [old, new, kept] =
                [table.1, count, kept].map(|count| count.saturating_mul(size_of::<T>()));
            Resizing { start: table.0.as_ptr().cast(), old, new, kept }
        });
        // SAFETY: these are whole mappings, and `&mut` shows that nothing borrows from them.
        let moved = unsafe { sys::remap_together(mappings) };
        for ((table, count, _), start) in tables.into_iter().zip(moved.into_iter().flatten()) {
            (table.0, table.1) = (start.cast(), count);
        }
    }

    /// Keeps the first `kept` words. The others may hold anything afterwards.
    pub fn resize(&mut self, count: usize, kept: usize) {
        assert!(count > 0 && self.1 > 0);
        if count == self.1 {
            return;
        }
        let [old, new] = [self.1, count].map(|count| count.saturating_mul(size_of::<T>()));
        // SAFETY: this is the whole mapping, and `&mut self` shows that nothing borrows from it.
        match unsafe { sys::remap(self.0.as_ptr().cast(), old, new) } {
            Some(moved) => (self.0, self.1) = (moved.cast(), count),
            None => {
                let mut other = Self::new(count);
                other[..kept].copy_from_slice(&self[..kept]);
                *self = other;
            }
        }
    }
}

impl<T> Deref for Zeroed<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: the mapping is ours, and holds so many valid items.
        unsafe { core::slice::from_raw_parts(self.0.as_ptr(), self.1) }
    }
}

impl<T> DerefMut for Zeroed<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as above.
        unsafe { core::slice::from_raw_parts_mut(self.0.as_ptr(), self.1) }
    }
}

impl<T> Drop for Zeroed<T> {
    fn drop(&mut self) {
        if self.1 > 0 {
            // SAFETY: this is the whole mapping.
            unsafe { sys::unmap(self.0.as_ptr().cast(), self.1 * size_of::<T>()) };
        }
    }
}
