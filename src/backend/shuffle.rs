//! Builds a word whose bits are copies of another word's, in few instructions.
//!
//! Straight-line code in a language of bits only moves them about and inverts them. There are three
//! ways to do many such moves at once, and the cheapest for the pattern at hand is taken.

use std::collections::BTreeMap;
use std::fmt;

use cranelift_codegen::ir::{InstBuilder, Value};

use super::Emitter;

/// A bit that is known in terms of a source word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bit {
    /// The source bit, counted from the highest. Without one, the bit is `inverted` itself.
    pub(crate) source: Option<u8>,
    pub(crate) inverted: bool,
}

impl Bit {
    pub(crate) const fn constant(value: bool) -> Self {
        Self { source: None, inverted: value }
    }

    pub(crate) const fn source(index: usize) -> Self {
        Self { source: Some(index as u8), inverted: false }
    }

    pub(crate) const fn xor(self, invert: bool) -> Self {
        Self { inverted: self.inverted != invert, ..self }
    }
}

impl fmt::Display for Bit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.source {
            Some(index) => write!(f, "{}b{index}", if self.inverted { "!" } else { "" }),
            None => write!(f, "{}", u8::from(self.inverted)),
        }
    }
}

/// The places in the result, as a mask, that share some key.
type Groups = BTreeMap<usize, u64>;

impl Emitter<'_> {
    /// The word whose low bits are `bits`, the last one lowest. Only hot code is worth tables.
    pub(crate) fn shuffle(&mut self, word: Value, bits: &[Bit], is_hot: bool) -> Value {
        let (mut by_rotation, mut by_source, mut inverted) = (Groups::new(), Groups::new(), 0u64);
        for (place, bit) in bits.iter().rev().enumerate() {
            inverted |= u64::from(bit.inverted) << place;
            if let Some(index) = bit.source.map(usize::from) {
                *by_rotation.entry((place + index + 1) % 64).or_default() |= 1 << place;
                *by_source.entry(index).or_default() |= 1 << place;
            }
        }
        let source_bytes = by_source.last_key_value().map_or(0, |(index, _)| index / 8 + 1);
        let parts: Vec<Value> = if is_hot
            && 2 * source_bytes < by_rotation.len().min(by_source.len())
        {
            (0..source_bytes).map(|byte| self.look_up_byte(word, byte, &by_source)).collect()
        } else if by_source.len() < by_rotation.len() {
            by_source.iter().map(|(&index, &places)| self.broadcast(word, index, places)).collect()
        } else {
            by_rotation
                .iter()
                .map(|(&count, &places)| self.rotate_into(word, count, places))
                .collect()
        };
        let moved = parts.into_iter().reduce(|sum, part| self.ins().bor(sum, part));
        match moved {
            None => self.int(inverted as i64),
            Some(moved) if inverted == 0 => moved,
            Some(moved) => self.ins().bxor_imm_s(moved, inverted as i64),
        }
    }

    /// All the bits that move the same distance.
    fn rotate_into(&mut self, word: Value, count: usize, places: u64) -> Value {
        if count > 0 && places == (1 << count) - 1 {
            return self.shift_right(word, 64 - count);
        }
        let rotated = self.ins().rotl_imm_u(word, count as i64);
        self.mask(rotated, places)
    }

    /// All the copies of one bit.
    pub(crate) fn broadcast(&mut self, word: Value, index: usize, places: u64) -> Value {
        let highest = self.shift_left(word, index);
        let everywhere = self.ins().sshr_imm_u(highest, 63);
        self.mask(everywhere, places)
    }

    /// All the bits that come from one byte.
    fn look_up_byte(&mut self, word: Value, byte: usize, by_source: &Groups) -> Value {
        let entry = |value: usize| {
            let sources = by_source.range(8 * byte..8 * byte + 8);
            sources
                .filter(|(index, _)| value << (*index % 8) & 0x80 != 0)
                .map(|(_, places)| places)
                .sum()
        };
        let table = self.table(&(0..256).map(entry).collect::<Vec<u64>>());
        let shifted = self.shift_right(word, 56 - 8 * byte);
        let value = self.mask(shifted, 0xFF);
        let address = self.element(table, value, 8);
        self.load(address, 0)
    }
}
