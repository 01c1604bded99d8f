//! Plans a shuffle: bytes each of whose bits is a copy of some input bit, or a constant.
//!
//! A vector instruction can fetch any byte of a lane into any place in it. So for each of the eight
//! bits of a byte in turn, the kernel fetches the byte that has its source, and tests that bit.
//! *Controls* are the vectors that say which byte and which bit.

use alloc::vec::Vec;

use super::{Bit, lanes};
use crate::contract::checked::mark;

/// How many controls there are for each vector of output, and the index of each.
pub const CONTROLS: usize = 17;
/// Which bits of the result to invert.
pub const INVERTED: usize = 16;

/// For this bit of each byte, counted from the highest: the byte of the lane that has its source.
pub const fn source_byte(bit: usize) -> usize {
    2 * bit
}

/// A mask for the source within that byte, or zero if the bit is a constant.
pub const fn source_mask(bit: usize) -> usize {
    2 * bit + 1
}

/// The offsets within a round from which a lane is loaded, and at which it is stored.
#[derive(Clone, Copy)]
#[cfg_attr(target_arch = "riscv64", expect(dead_code))]
pub struct Place {
    pub from: u32,
    pub to: u32,
}

/// It is made for this CPU's lanes. Each place lies within a round, which the kernels rely on.
#[cfg_attr(target_arch = "riscv64", expect(dead_code))]
pub struct Shuffle {
    /// One for each lane of each vector.
    pub(super) places: Vec<Place>,
    pub(super) controls: Vec<u8>,
    /// The bytes by which the two sides move on after a round.
    pub(super) input_stride: usize,
    pub(super) output_stride: usize,
}

impl Shuffle {
    /// Gives each lane as many of the bytes as have their sources within it. Sources must not go
    /// backwards. There is no plan without lanes, or if a lane cannot reach all those of one byte.
    pub fn new(bytes: &[[Bit; 8]], input_stride: usize) -> Option<Self> {
        let (lanes, mut places, mut controls) = (lanes()?, Vec::new(), Vec::new());
        let (mut to, vector) = (0, lanes.count * lanes.bytes);
        while to < bytes.len() || places.len() % lanes.count != 0 {
            let rest = &bytes[to..bytes.len().min(to + lanes.bytes)];
            let from = rest.as_flattened().iter().find_map(|bit| bit.source).unwrap_or(0) / 8;
            let is_within =
                |bit: &Bit| bit.source.is_none_or(|source| source / 8 - from < lanes.bytes as u32);
            let count = rest.iter().take_while(|byte| byte.iter().all(is_within)).count();
            (count > 0 || rest.is_empty()).then_some(())?;
            mark!(lane_is_cut_short if count < rest.len());
            let (index, lane) = (places.len() / lanes.count, places.len() % lanes.count);
            controls.resize((index + 1) * CONTROLS * vector, 0);
            for (place, byte) in rest[..count].iter().enumerate() {
                let first = index * CONTROLS * vector + lane * lanes.bytes + place;
                let mut set = |control: usize, bits: u8| controls[first + control * vector] |= bits;
                for (number, bit) in byte.iter().enumerate() {
                    if let Some(source) = bit.source {
                        set(source_byte(number), (source / 8 - from) as u8);
                        set(source_mask(number), 0x80 >> (source % 8));
                    }
                    set(INVERTED, u8::from(bit.is_inverted) << (7 - number));
                }
            }
            places.push(Place { from, to: to as u32 });
            to += count;
        }
        Some(Self { places, controls, input_stride, output_stride: bytes.len() })
    }

    /// The last byte from which so many rounds start a load.
    pub fn last_load(&self, rounds: usize) -> usize {
        let within_a_round = self.places.iter().map(|place| place.from as usize).max();
        (rounds - 1) * self.input_stride + within_a_round.unwrap_or(0)
    }

    /// Loading the controls takes as long as using them, so the kernel for AVX2 makes two
    /// rounds at once, one from each half. The first half overruns the start of the second, which is kept
    /// aside once it has been made. Returns how many rounds were made, and leaves the last to the caller.
    ///
    /// # Safety
    /// The output must have room for so many rounds.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(super) unsafe fn in_pairs(
        &self,
        output: *mut u8,
        rounds: usize,
        mut make: impl FnMut([usize; 2]),
    ) -> usize {
        const LANE: usize = 16;
        let (lead, half) = (LANE.div_ceil(self.output_stride), rounds / 2);
        if half < 2 * lead {
            return 0;
        }
        mark!(shuffle_makes_two_rounds_at_once);
        let (start, mut kept) =
            (output.wrapping_add(half * self.output_stride).cast(), [0u8; LANE]);
        for round in 0..half {
            if round == lead {
                // SAFETY: the second half's first rounds have made these bytes.
                kept = unsafe { *start };
            }
            make([round, half + round]);
        }
        // SAFETY: as above.
        unsafe { *start = kept };
        2 * half
    }
}
