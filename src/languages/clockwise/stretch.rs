//! Works out, in closed form, what a run of operations does with up to a word of bits.
//!
//! `.` replaces the accumulator's lowest bit, and adding a constant keeps that bit or inverts it.
//! So each emitted bit is a constant, an input bit, or the old lowest bit, perhaps inverted. An
//! input bit reaches the higher bits only as a carry: when an odd amount is added before the next
//! `.`, it is worth 2. That makes the new accumulator a sum with a population count in it.

use std::fmt;

use super::cfg::{Graph, Op, Update};
use crate::backend::Bit;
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
pub(super) struct Stretch {
    /// The place of each `.`, and how many bits are emitted before it.
    pub(super) reads: Vec<(Position, usize)>,
    pub(super) emitted: Vec<Bit>,
    /// So many of the first emitted bits are also flipped by the old accumulator's lowest bit.
    pub(super) inherited: usize,
    pub(super) base: Base,
    pub(super) constant: i64,
    /// A mask over the input word, whose highest bit is the first read.
    pub(super) carried: u64,
    pub(super) last_bit: Option<usize>,
}

impl Stretch {
    fn has_room_for(&self, op: &Op) -> bool {
        match op {
            Op::Update(_) => true,
            Op::Read(_) => self.reads.len() < BITS_PER_ACCESS,
            Op::Emit => self.emitted.len() < BITS_PER_ACCESS,
        }
    }

    fn push(&mut self, op: Op) {
        let is_odd = self.constant & 1 == 1;
        match op {
            Op::Update(Update::Add(amount)) => self.constant += amount,
            Op::Update(Update::Set(value)) => {
                (self.base, self.constant, self.carried, self.last_bit) =
                    (Base::Nothing, value, 0, None);
            }
            Op::Emit => {
                self.inherited += usize::from(self.base == Base::Whole);
                self.emitted
                    .push(self.last_bit.map_or(Bit::constant(false), Bit::source).xor(is_odd));
            }
            Op::Read(at) => {
                if self.base == Base::Whole {
                    self.base = Base::Even(std::mem::take(&mut self.constant));
                }
                if let Some(index) = self.last_bit.replace(self.reads.len()) {
                    self.carried |= u64::from(is_odd) << (63 - index);
                }
                self.constant &= !1;
                self.reads.push((at, self.emitted.len()));
            }
        }
    }
}

/// Cuts operations into stretches: as long as a word allows if `fuse` is set, else one for each.
pub(super) fn stretches(ops: &[Op], fuse: bool) -> impl Iterator<Item = Stretch> {
    let mut ops = ops.iter().peekable();
    std::iter::from_fn(move || {
        let mut stretch = Stretch::default();
        stretch.push(*ops.next()?);
        while let Some(&op) = ops.next_if(|op| fuse && stretch.has_room_for(op)) {
            stretch.push(op);
        }
        Some(stretch)
    })
}

impl fmt::Display for Stretch {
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
            Base::Whole if self.constant == 0 => return Ok(()),
            Base::Whole => Some("acc".to_owned()),
            Base::Even(amount) => Some(format!("even(acc + {amount})")),
            Base::Nothing => None,
        };
        let carried = (0..64)
            .filter(|index| self.carried << index >> 63 == 1)
            .map(|index| format!("2 b{index}"));
        let mut terms: Vec<_> = base.into_iter().chain(carried).collect();
        terms.extend(self.last_bit.map(|index| Bit::source(index).to_string()));
        terms.extend((self.constant != 0 || terms.is_empty()).then(|| self.constant.to_string()));
        writeln!(f, "    acc = {}", terms.join(" + "))
    }
}

impl fmt::Display for Graph {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (id, block) in self.blocks.iter().enumerate() {
            writeln!(f, "block{id}:  ; from {}", block.origin.position())?;
            stretches(&block.ops, self.is_fused).try_for_each(|stretch| write!(f, "{stretch}"))?;
            writeln!(f, "    {}", block.exit)?;
        }
        Ok(())
    }
}
