//! What a step of a loop's table prints and appends, and how that is done with no branch on it.

use alloc::vec::Vec;

use crate::bits::Recent;
use crate::contract::checked::mark;
use crate::heap::Zeroable;

/// The most that one effect prints and appends.
const PRINTED_BYTES: usize = 16;
const APPENDED_BITS: u8 = 32;
/// A step that does more is cut into at most so many parts.
const MOST_PARTS: usize = 4;

/// The most that a step prints and appends.
pub const MOST_PRINTED_BYTES: usize = MOST_PARTS * PRINTED_BYTES;
pub const MOST_APPENDED_BITS: usize = MOST_PARTS * APPENDED_BITS as usize;

#[derive(Clone, Copy, Default)]
pub struct Effect {
    /// The first byte lacks the bits that an earlier step gave it.
    printed: [u8; PRINTED_BYTES],
    appended: u32,
    printed_count: u8,
    appended_count: u8,
    /// The bits that a `9` has had so far.
    unfinished: u8,
    /// Unless this is zero, the step is so many effects in a list, and `appended` says where.
    parts: u8,
}

// SAFETY: it holds only integers.
unsafe impl Zeroable for Effect {}

/// The effects of a step that is being worked out.
#[derive(Clone, Copy, Default)]
pub struct Parts {
    parts: [Effect; MOST_PARTS],
    last: usize,
    pub unfinished: u8,
}

impl Parts {
    /// The last part, or a new one if that is full. There is none once they are all used.
    fn open(&mut self, is_full: impl Fn(&Effect) -> bool) -> Option<&mut Effect> {
        self.last += usize::from(is_full(&self.parts[self.last]));
        mark!(step_is_too_long_for_a_table if self.last == MOST_PARTS);
        self.parts.get_mut(self.last)
    }

    pub fn append(&mut self, bit: bool) -> Option<()> {
        let part = self.open(|part| part.appended_count == APPENDED_BITS)?;
        part.appended = part.appended << 1 | u32::from(bit);
        part.appended_count += 1;
        Some(())
    }

    pub fn print(&mut self, byte: u8) -> Option<()> {
        let part = self.open(|part| usize::from(part.printed_count) == PRINTED_BYTES)?;
        part.printed[usize::from(part.printed_count)] = byte;
        part.printed_count += 1;
        Some(())
    }

    /// The only part, or an effect that stands for all, which are added to the list.
    pub fn finish(mut self, list: &mut Vec<Effect>) -> Effect {
        self.parts[self.last].unfinished = self.unfinished;
        if self.last == 0 {
            return self.parts[0];
        }
        let first = list.len() as u32;
        list.extend_from_slice(&self.parts[..=self.last]);
        Effect { appended: first, parts: self.last as u8 + 1, ..Effect::default() }
    }
}

/// What the steps of a batch have printed and appended.
pub struct Made<'a> {
    pub text: &'a mut [u8],
    pub printed: usize,
    pub unfinished: u8,
    pub back: &'a mut [u8],
    /// In bits, of which `recent` has the last.
    pub appended: usize,
    pub recent: Recent,
}

impl Made<'_> {
    /// # Safety
    /// `Parts::finish` must have made the effect with this list. `text` must have room for
    /// `MOST_PRINTED_BYTES` more, and `back` for `MOST_APPENDED_BITS` and a word.
    #[inline(always)]
    pub unsafe fn apply(&mut self, effect: &Effect, list: &[Effect]) {
        // SAFETY: the caller vouches for the list and the room.
        unsafe {
            if effect.parts == 0 {
                return self.apply_part(effect);
            }
            core::hint::cold_path();
            mark!(step_is_applied_in_parts);
            let first = effect.appended as usize;
            for part in list.get_unchecked(first..first + usize::from(effect.parts)) {
                self.apply_part(part);
            }
        }
    }

    /// Where no step has parts, leaving out the test for them saves a quarter of the time.
    ///
    /// # Safety
    /// The buffers must have room for the fullest effect, and `back` for a word more.
    #[inline(always)]
    pub unsafe fn apply_part(&mut self, effect: &Effect) {
        debug_assert!(self.printed + PRINTED_BYTES <= self.text.len());
        debug_assert!(self.appended / 8 + 8 <= self.back.len());
        // SAFETY: the caller vouches for the room.
        unsafe {
            let place = self.text.as_mut_ptr().add(self.printed);
            *place.cast() = effect.printed;
            *place = effect.printed[0] | self.unfinished;
            self.printed += usize::from(effect.printed_count);
            self.unfinished = effect.unfinished;
            let count = u32::from(effect.appended_count);
            let bytes = self.recent.append(effect.appended.into(), count, self.appended % 8);
            *self.back.as_mut_ptr().add(self.appended / 8).cast() = bytes;
            self.appended += count as usize;
        }
    }
}
