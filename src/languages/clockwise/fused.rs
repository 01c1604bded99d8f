//! Works out, in closed form, what a run of operations does with up to a word of bits.
//!
//! As `LowBit` explains, each emitted bit is a constant, an input bit or the old lowest bit, perhaps
//! inverted, and the new accumulator is a sum with a population count in it.

use std::fmt;

use super::cfg::{Op, Update};
use crate::backend::Bit;
use crate::contract::accumulator::LowBit;
use crate::contract::layout::BITS_PER_ACCESS;
use crate::contract::stop::Position;

/// What remains of the old accumulator in the new one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Base {
    #[default]
    Whole,
    /// It with this added, and then its lowest bit cleared.
    Even(i64),
    Nothing,
}

/// The new accumulator is `base + constant + 2 * (the carried bits) + (the last bit)`.
#[derive(Debug, Default)]
pub(super) struct Fused {
    /// The place of each `.`, and how many bits are emitted before it.
    pub(super) reads: Vec<(Position, usize)>,
    pub(super) emitted: Vec<Bit>,
    /// So many of the first emitted bits are also flipped by the old accumulator's lowest bit.
    pub(super) inherited: usize,
    pub(super) base: Base,
    /// A mask over the input word, whose highest bit is the first read.
    pub(super) carried: u64,
    low: LowBit,
}

impl Fused {
    pub(super) fn constant(&self) -> i64 {
        self.low.added
    }

    pub(super) fn last_bit(&self) -> Option<usize> {
        self.low.source.map(|index| index as usize)
    }

    fn has_room_for(&self, op: &Op) -> bool {
        match op {
            Op::Update(_) => true,
            Op::Read(_) => self.reads.len() < BITS_PER_ACCESS,
            Op::Emit => self.emitted.len() < BITS_PER_ACCESS,
        }
    }

    fn push(&mut self, op: Op) {
        match op {
            Op::Update(Update::Add(amount)) => self.low.added += amount,
            Op::Update(Update::Set(value)) => {
                (self.base, self.carried) = (Base::Nothing, 0);
                self.low.set(value);
            }
            Op::Emit => {
                self.inherited += usize::from(self.base == Base::Whole);
                let source = self.last_bit().map_or(Bit::constant(false), Bit::source);
                self.emitted.push(source.xor(self.low.is_inverted()));
            }
            Op::Read(at) => {
                if self.base == Base::Whole {
                    self.base = Base::Even(std::mem::take(&mut self.low.added));
                }
                if let Some(carried) = self.low.read(self.reads.len() as u32) {
                    self.carried |= 1 << (63 - carried);
                }
                self.reads.push((at, self.emitted.len()));
            }
        }
    }
}

/// Fuses as many operations at a time as a word allows, or with `is_fused` unset, one.
pub(super) fn fuse(ops: &[Op], is_fused: bool) -> impl Iterator<Item = Fused> {
    let mut ops = ops.iter().peekable();
    std::iter::from_fn(move || {
        let mut fused = Fused::default();
        fused.push(*ops.next()?);
        while let Some(&op) = ops.next_if(|op| is_fused && fused.has_room_for(op)) {
            fused.push(op);
        }
        Some(fused)
    })
}

impl fmt::Display for Fused {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if !self.reads.is_empty() {
            writeln!(f, "    read {}", self.reads.len())?;
        }
        if !self.emitted.is_empty() {
            let (inherited, own) = self.emitted.split_at(self.inherited);
            let inherited =
                inherited.iter().map(|bit| if bit.inverted { "!acc" } else { "acc" }.to_owned());
            let bits: Vec<_> = inherited.chain(own.iter().map(Bit::to_string)).collect();
            writeln!(f, "    emit {}", bits.join(" "))?;
        }
        let base = match self.base {
            Base::Whole if self.constant() == 0 => return Ok(()),
            Base::Whole => Some("acc".to_owned()),
            Base::Even(amount) => Some(format!("even(acc + {amount})")),
            Base::Nothing => None,
        };
        let carried = (0..64)
            .filter(|index| self.carried << index >> 63 == 1)
            .map(|index| format!("2 b{index}"));
        let mut terms: Vec<_> = base.into_iter().chain(carried).collect();
        terms.extend(self.last_bit().map(|index| Bit::source(index).to_string()));
        terms.extend(
            (self.constant() != 0 || terms.is_empty()).then(|| self.constant().to_string()),
        );
        writeln!(f, "    acc = {}", terms.join(" + "))
    }
}
