//! The bits that a maze emits, as they are until they are stored. They pass through four types:
//!
//! | Type | Holds what is emitted by |
//! |---|---|
//! | `Emitted` | One read, in the compiler's table; and again by a few steps that are joined for one store |
//! | `Stores` | A step of 8 reads, while its entry is being made |
//! | `entries::Entry` | A short step, in the runtime's table |
//! | `list::Listed` | A long step, to which its entry points |

use crate::contract::layout::MOST_EMITTED;

/// The most that one store emits, which is also the most for one read.
pub const STORE_BITS: u64 = MOST_EMITTED as u64;
pub const MOST_STORES: usize = 8;

/// Some bits, over a byte that says how many. If they are too many for a store, only the count is right.
#[repr(transparent)]
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Emitted(u64);

impl Emitted {
    #[inline(always)]
    pub fn new(bits: u64, count: u64) -> Self {
        Self(bits << 8 | count.min(0xFF))
    }

    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.0 >> 8
    }

    #[inline(always)]
    pub fn count(self) -> u64 {
        self.0 & 0xFF
    }

    #[inline(always)]
    pub fn then(self, next: Self) -> Self {
        Self::new(self.bits() << (next.count() % 64) | next.bits(), self.count() + next.count())
    }
}

/// What up to 8 reads emit, in stores that are as full as they can be.
#[derive(Clone, Copy, Default)]
pub struct Stores {
    stores: [Emitted; MOST_STORES],
    last: usize,
}

impl Stores {
    #[inline(always)]
    pub fn append(&mut self, emitted: Emitted) {
        let (bits, count, store) = (emitted.bits(), emitted.count(), &mut self.stores[self.last]);
        assert!(count <= STORE_BITS);
        let left_over = (count + store.count()).saturating_sub(STORE_BITS);
        *store = store.then(Emitted::new(bits >> left_over, count - left_over));
        if left_over > 0 {
            self.last += 1;
            self.stores[self.last] = Emitted::new(bits & ((1 << left_over) - 1), left_over);
        }
    }

    /// There is always one, which may be empty.
    pub fn all(&self) -> &[Emitted] {
        &self.stores[..=self.last]
    }
}
