//! A Clue machine for strings that fit in one integer.

use crate::contract::gate::Gate;

/// A string with its pointer. The first bit is the lowest, and unused bits are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Short {
    pub(super) bits: u128,
    pub(super) length: u32,
    pub(super) pointer: u32,
}

impl Short {
    pub(super) const MOST_BITS: u32 = u128::BITS - 1;

    /// Runs until the string is empty or has `goal` bits, or for `most_cycles`. Returns the cycles.
    pub(super) fn grow_to(&mut self, goal: u32, most_cycles: u64, gate: Gate) -> u64 {
        let Self { mut bits, mut length, mut pointer } = *self;
        let mut cycles = 0;
        // The new bit, for each value of a command's three.
        let result = |command: u32| u32::from(gate.apply(command & 2 != 0, command & 4 != 0));
        let results = (0..32).fold(0, |all: u32, command| all | result(command) << command);
        while (1..goal).contains(&length) && cycles < most_cycles {
            let mut command = (bits >> pointer) as u32;
            let mut second_operand = pointer + 2;
            if second_operand >= length && command & 1 == 1 {
                let bit = |index: u32| (bits >> (index % length)) as u32 & 1;
                command = 1 | bit(pointer + 1) << 1 | bit(pointer + 2) << 2;
                second_operand %= length;
            }
            // Which command comes next is a coin toss, so both are worked out and one is selected.
            let grown = (
                bits << 1 | u128::from(results.wrapping_shr(command) & 1),
                length + 1,
                second_operand + 2,
            );
            let shrunk = (bits, length - 1, pointer + 1);
            (bits, length, pointer) =
                std::hint::select_unpredictable(command & 1 == 1, grown, shrunk);
            if pointer >= length {
                pointer = 0;
            }
            cycles += 1;
        }
        *self = Self { bits: bits & ((1 << length) - 1), length, pointer };
        cycles
    }
}
