//! Mutable statics for a process in which one thread computes.

use core::cell::UnsafeCell;
use core::marker::PhantomData;
use core::ops::Deref;

/// A static `Cell` or `RefCell`. The timer must not touch one: it uses atomics.
#[repr(transparent)]
pub struct Global<T>(T);

// SAFETY: any other thread belongs to the timer, and `start_timer` keeps that away from these.
unsafe impl<T> Sync for Global<T> {}

impl<T> Global<T> {
    pub const fn new(value: T) -> Self {
        Self(value)
    }
}

impl<T> Deref for Global<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

/// Where generated code leaves the result of a call that keeps all registers.
#[unsafe(export_name = "esolc_shim_result")]
static SHIM_RESULT: Buffer<8> = Buffer::new();

/// Static bytes that generated code or the timer reach by address.
#[repr(align(64))]
pub struct Buffer<const N: usize>(UnsafeCell<[u8; N]>);

// SAFETY: only the address is given out, and its users hold the timer where they must.
unsafe impl<const N: usize> Sync for Buffer<N> {}

impl<const N: usize> Buffer<N> {
    pub const fn new() -> Self {
        Self(UnsafeCell::new([0; N]))
    }

    pub fn address(&self) -> usize {
        self.0.get() as usize
    }
}

/// A table in the executable's read-only data, as generated code passes it: the address of its
/// items, which follow their number. Every calling convention passes one word alike.
#[repr(transparent)]
pub struct Table<T>(u64, PhantomData<*const T>);

impl<T> Table<T> {
    pub fn get(&self) -> &'static [T] {
        let items = self.0 as *const T;
        // SAFETY: only generated code makes a `Table`, from aligned data that it never changes.
        unsafe { core::slice::from_raw_parts(items, items.cast::<u64>().sub(1).read() as usize) }
    }
}
