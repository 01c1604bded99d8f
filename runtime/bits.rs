//! Streams of bits that are packed without gaps, the first bit highest.

/// The address of a bit: 8 times that of its byte, plus how many bits of that byte come before it.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct BitAddress(pub usize);

impl BitAddress {
    #[inline(always)]
    pub fn byte(self) -> *mut u8 {
        (self.0 / 8) as *mut u8
    }

    /// How many bits of its byte come before it.
    #[inline(always)]
    pub fn phase(self) -> usize {
        self.0 % 8
    }

    /// How many bits there are from here to the start of a byte.
    #[inline(always)]
    pub fn gap(self) -> usize {
        self.0.wrapping_neg() % 8
    }

    #[inline(always)]
    pub fn plus(self, bits: usize) -> Self {
        Self(self.0 + bits)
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
        self.0.rotate_right(count + phase as u32).to_be_bytes()
    }
}
