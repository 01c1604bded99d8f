//! Streams of bits that are packed without gaps, the first bit highest.

use crate::kernels;

/// The address of a bit: 8 times that of its byte, plus how many bits of that byte come before it.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct BitAddress(pub u64);

impl BitAddress {
    /// The first bit of the byte at this address.
    #[inline(always)]
    pub fn of_byte(address: usize) -> Self {
        Self(8 * address as u64)
    }

    #[inline(always)]
    pub fn byte(self) -> *mut u8 {
        (self.0 / 8) as *mut u8
    }

    /// How many bits of its byte come before it.
    #[inline(always)]
    pub fn phase(self) -> usize {
        self.0 as usize % 8
    }

    /// How many bits there are from here to the start of a byte.
    #[inline(always)]
    pub fn gap(self) -> usize {
        self.0.wrapping_neg() as usize % 8
    }

    #[inline(always)]
    pub fn plus(self, bits: usize) -> Self {
        Self(self.0 + bits as u64)
    }
}

/// The last 64 bits of a stream, the newest lowest. With these at hand, appending to the stream is
/// one store and no load: the store writes the start of an unfinished byte again.
#[repr(transparent)]
#[derive(Clone, Copy, Default)]
pub struct Recent(pub u64);

impl Recent {
    /// For a stream that ends `phase` bits into the second of these bytes.
    #[inline(always)]
    pub fn of_last_bytes(bytes: [u8; 2], phase: usize) -> Self {
        Self(u64::from(u16::from_be_bytes(bytes)) >> (8 - phase))
    }

    /// Appends `count` bits, at most 56, to a stream that ends `phase` bits into a byte. Returns
    /// what to store from that byte on.
    #[inline(always)]
    pub fn append(&mut self, bits: u64, count: u32, phase: usize) -> [u8; 8] {
        self.0 = self.0.wrapping_shl(count) | bits;
        kernels::to_be_bytes(self.0.rotate_right(count + phase as u32))
    }
}
