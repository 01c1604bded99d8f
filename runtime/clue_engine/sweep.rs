//! One pass of the pointer over the string, until it wraps or the cycles run out.
//!
//! The pointer and the end close in on each other: each bit read takes one from the gap between
//! them, and a `0` command one more. Whole nodes are taken while they leave some gap. The node
//! that does not is split, down to single bits, and the cycle that closes the gap is run apart.

use super::store::{Full, Id, Shape, Store};
use super::transducer::State;
use crate::contract::checked::mark;
use crate::numbers::natural::{self, Natural, compare, saturated};

pub struct Swept {
    pub string: Id,
    pub pointer: Natural,
    pub cycles: Natural,
    /// Whether the pointer wrapped before the cycles ran out.
    pub is_whole: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    OutOfCycles,
    /// Reading this bit, in the state reached, would close the gap.
    LastBit(bool),
}

pub struct Sweep<'a> {
    store: &'a mut Store,
    state: State,
    /// Bits before the pointer that have yet to be passed over.
    skip: Natural,
    gap: Natural,
    cycles_left: Option<Natural>,
    zeros: Natural,
    ending: Option<Ending>,
    scratch: [Natural; 2],
}

impl<'a> Sweep<'a> {
    /// The string must not be empty, and at least one cycle must be left.
    pub fn run(
        store: &'a mut Store,
        string: Id,
        pointer: &Natural,
        cycles_left: Option<Natural>,
    ) -> Result<Swept, Full> {
        let mut gap = Natural::new(store.length(string));
        gap.subtract(pointer);
        let mut sweep = Self {
            store,
            state: State::Command,
            skip: pointer.clone(),
            gap,
            cycles_left,
            zeros: Natural::default(),
            ending: None,
            scratch: Default::default(),
        };
        let new_bits = sweep.read(string)?;
        sweep.finish(string, new_bits)
    }

    /// Reads as much of a node as it can, and returns the new bits.
    fn read(&mut self, id: Id) -> Result<Id, Full> {
        if let Some(new_bits) = self.try_whole(id)? {
            return Ok(new_bits);
        }
        match self.store.shape(id) {
            Shape::Leaf { bits, length } => self.read_leaf(bits, length),
            Shape::Pair(left, right) => {
                let earlier = self.read(left)?;
                if self.ending.is_some() {
                    return Ok(earlier);
                }
                let later = self.read(right)?;
                self.store.join(later, earlier)
            }
        }
    }

    fn try_whole(&mut self, id: Id) -> Result<Option<Id>, Full> {
        if !self.skip.is_empty() || compare(self.store.length(id), &self.gap).is_ge() {
            return Ok(None);
        }
        let (image, exit) = self.store.image(id, self.state)?;
        let (read, made) = (self.store.length(id), self.store.length(image));
        let [zeros, amount] = &mut self.scratch;
        // Every bit read is a `0` command or a third of a `1AB`.
        zeros.set(read);
        zeros.add(&[self.state.bits_read()]);
        zeros.subtract(&[exit.bits_read()]);
        (0..3).for_each(|_| zeros.subtract(made));

        amount.set(zeros);
        amount.add(read);
        if compare(amount, &self.gap).is_ge() {
            return Ok(None);
        }
        if let Some(cycles_left) = &mut self.cycles_left {
            amount.set(zeros);
            amount.add(made);
            if compare(amount, cycles_left).is_ge() {
                return Ok(None);
            }
            cycles_left.subtract(amount);
        }
        mark!(node_is_swept_whole);
        self.gap.subtract(read);
        self.gap.subtract(zeros);
        self.zeros.add(zeros);
        self.state = exit;
        Ok(Some(image))
    }

    fn read_leaf(&mut self, bits: u64, length: u64) -> Result<Id, Full> {
        let skipped = saturated(&self.skip).min(length);
        self.skip.subtract(&[skipped]);
        let gap = saturated(&self.gap);
        let cycles_left = self.cycles_left.as_deref().map_or(u64::MAX, saturated);
        let (mut closed, mut zeros, mut new_bits, mut made) = (0, 0, 0, 0);
        for bit in (skipped..length).map(|index| bits >> index & 1 == 1) {
            let is_zero = u64::from(self.state == State::Command && !bit);
            if closed + 1 + is_zero >= gap {
                self.ending = Some(Ending::LastBit(bit));
                break;
            }
            let (state, operands) = self.state.read(bit);
            (self.state, closed, zeros) = (state, closed + 1 + is_zero, zeros + is_zero);
            if let Some((a, b)) = operands {
                let new = self.store.gate.apply(a, b);
                (new_bits, made) = (new_bits << 1 | u64::from(new), made + 1);
            }
            if zeros + made == cycles_left {
                self.ending = Some(Ending::OutOfCycles);
                break;
            }
        }
        self.gap.subtract(&[closed]);
        self.zeros.add(&[zeros]);
        if let Some(cycles_left) = &mut self.cycles_left {
            cycles_left.subtract(&[zeros + made]);
        }
        self.store.leaf(new_bits, made)
    }

    /// Puts the string together, and runs the cycle in which the pointer wraps.
    fn finish(mut self, old: Id, new_bits: Id) -> Result<Swept, Full> {
        let ends_on_zero =
            self.state == State::Command && self.ending == Some(Ending::LastBit(false));
        self.zeros.add(&[ends_on_zero.into()]);
        let mut kept = Natural::new(self.store.length(old));
        kept.subtract(&self.zeros);
        let kept = self.store.prefix(old, kept)?;
        let mut string = self.store.join(new_bits, kept)?;
        let mut cycles = self.zeros;
        cycles.add(self.store.length(new_bits));

        let mut pointer = Natural::default();
        match self.ending {
            _ if ends_on_zero => {}
            Some(Ending::LastBit(bit)) => {
                // The operands that are still missing come from the front.
                let length = natural::saturated(self.store.length(string));
                let (mut read, mut wrapped) = (self.state.read(bit), 0);
                while let (state, None) = read {
                    read = state.read(self.store.bit(string, wrapped % length));
                    wrapped += 1;
                }
                mark!(operands_come_from_the_front if wrapped > 0);
                let after_operands = wrapped.checked_sub(1).map_or(0, |last| last % length + 2);
                pointer.add(&[if after_operands > length { 0 } else { after_operands }]);
                let new = read.1.is_some_and(|(a, b)| self.store.gate.apply(a, b));
                let new = self.store.leaf(new.into(), 1)?;
                string = self.store.join(new, string)?;
                cycles.add(&[1]);
            }
            _ => {
                pointer.add(self.store.length(string));
                pointer.subtract(&self.gap);
            }
        }
        Ok(Swept { string, pointer, cycles, is_whole: self.ending != Some(Ending::OutOfCycles) })
    }
}
