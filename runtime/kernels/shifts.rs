//! A cheaper form of a shuffle, for bits that all move by one of a few distances.
//!
//! That is so of most filters, which emit as many bits as they read. The output is then a few copies
//! of the input, each shifted along and masked, and no byte has to be looked up.

use alloc::vec::Vec;

use super::{Bit, OVERRUN, at_best, bit_in_word};
use crate::contract::checked::mark;

/// With more than this, a shuffle is as fast.
const MOST_SHIFTS: usize = 4;
/// Output is made so many bytes at a time.
const BLOCK: usize = 64;
type Block = [u64; BLOCK / 8];

pub struct Shifts {
    /// How many bytes ahead each shift's sources lie, and how far left they turn within a word.
    distances: Vec<(usize, u32)>,
    /// For each block: which bits come from each shift, and last which bits to invert.
    masks: Vec<[Block; MOST_SHIFTS + 1]>,
}

impl Shifts {
    pub fn new(bits: &[Bit]) -> Option<Self> {
        let mut masks =
            alloc::vec![[Block::default(); MOST_SHIFTS + 1]; bits.len().div_ceil(8 * BLOCK)];
        let mut distances = Vec::new();
        for (at, &Bit { source, is_inverted }) in bits.iter().enumerate() {
            let mut set = |mask: usize| {
                masks[at / (8 * BLOCK)][mask][at / 64 % (BLOCK / 8)] |= bit_in_word(at)
            };
            if is_inverted {
                set(MOST_SHIFTS);
            }
            let Some(source) = source else { continue };
            let ahead = (source as usize / 8)
                .checked_sub(at / 8)
                .filter(|ahead| ahead + BLOCK <= OVERRUN)?;
            let distance = (ahead, (source % 8).wrapping_sub(at as u32 % 8));
            let shift =
                distances.iter().position(|&known| known == distance).unwrap_or_else(|| {
                    distances.push(distance);
                    distances.len() - 1
                });
            (shift < MOST_SHIFTS).then(|| set(shift))?;
        }
        Some(Self { distances, masks })
    }

    /// # Safety
    /// Both sides must have room for so many rounds of `stride` bytes, which is an eighth of the
    /// bits that this was made for, and for `OVERRUN` more.
    pub unsafe fn run(&self, input: *const u8, output: *mut u8, stride: usize, rounds: usize) {
        // SAFETY: the caller promises the same.
        at_best(
            #[inline(always)]
            || unsafe {
                match self.distances.len() {
                    0..=2 => self.run_with::<2>(input, output, stride, rounds),
                    _ => self.run_with::<MOST_SHIFTS>(input, output, stride, rounds),
                }
            },
        );
    }

    /// # Safety
    /// As for `run`.
    #[inline(always)]
    unsafe fn run_with<const N: usize>(
        &self,
        input: *const u8,
        output: *mut u8,
        stride: usize,
        rounds: usize,
    ) {
        mark!(ring_runs_as_two_shifts if N == 2);
        mark!(ring_runs_as_more_shifts if self.distances.len() > 2);
        let distances: [_; N] =
            core::array::from_fn(|shift| self.distances.get(shift).copied().unwrap_or_default());
        for round in 0..rounds {
            for (index, masks) in self.masks.iter().enumerate() {
                let (at, mut block) = (round * stride + index * BLOCK, masks[MOST_SHIFTS]);
                for ((ahead, turn), mask) in distances.into_iter().zip(masks) {
                    // SAFETY: the block starts within a round, and `new` kept it within the overrun.
                    let source = unsafe { input.add(at + ahead).cast::<Block>().read_unaligned() };
                    for ((word, source), mask) in block.iter_mut().zip(source).zip(mask) {
                        *word ^= source.rotate_left(turn) & mask;
                    }
                }
                // SAFETY: as above.
                unsafe { output.add(at).cast::<Block>().write_unaligned(block) };
            }
        }
    }
}
