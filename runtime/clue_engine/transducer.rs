//! A sweep as a machine of four states, which reads bits and yields the operands of each `1AB`.

/// How much of a `1AB` command has been read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Command,
    FirstOperand,
    AfterZero,
    AfterOne,
}

impl State {
    pub const ALL: [Self; 4] = [Self::Command, Self::FirstOperand, Self::AfterZero, Self::AfterOne];

    /// How many bits of an unfinished command lie behind.
    pub fn bits_read(self) -> u64 {
        (self as u64).min(2)
    }

    /// The next state, and A and B if this bit ends a `1AB`.
    pub const fn read(self, bit: bool) -> (Self, Option<(bool, bool)>) {
        match (self, bit) {
            (Self::Command, false) => (Self::Command, None),
            (Self::Command, true) => (Self::FirstOperand, None),
            (Self::FirstOperand, false) => (Self::AfterZero, None),
            (Self::FirstOperand, true) => (Self::AfterOne, None),
            (Self::AfterZero, _) => (Self::Command, Some((false, bit))),
            (Self::AfterOne, _) => (Self::Command, Some((true, bit))),
        }
    }
}

/// The operands so far, the newest lowest since its result ends up in front, and the state reached.
/// The gate is applied to them afterwards, so one table serves every gate.
#[derive(Clone, Copy)]
pub struct Yield<Bits> {
    pub a: Bits,
    pub b: Bits,
    pub count: u8,
    pub state: State,
}

const fn read_bits(mut so_far: Yield<u64>, mut bits: u64, mut count: u64) -> Yield<u64> {
    while count > 0 {
        let (state, operands) = so_far.state.read(bits & 1 == 1);
        so_far.state = state;
        if let Some((a, b)) = operands {
            (so_far.a, so_far.b) = (so_far.a << 1 | a as u64, so_far.b << 1 | b as u64);
            so_far.count += 1;
        }
        (bits, count) = (bits >> 1, count - 1);
    }
    so_far
}

static BY_BYTE: [[Yield<u8>; 256]; 4] = {
    let mut table = [[Yield { a: 0, b: 0, count: 0, state: State::Command }; 256]; 4];
    let mut index = 0;
    while index < 4 * 256 {
        let start = Yield { a: 0, b: 0, count: 0, state: State::ALL[index / 256] };
        let Yield { a, b, count, state } = read_bits(start, index as u64 % 256, 8);
        table[index / 256][index % 256] = Yield { a: a as u8, b: b as u8, count, state };
        index += 1;
    }
    table
};

/// Reads the low `count` bits of a word, lowest first.
pub fn read_word(state: State, mut bits: u64, count: u64) -> Yield<u64> {
    let mut so_far = Yield { a: 0, b: 0, count: 0, state };
    for _ in 0..count / 8 {
        let byte = BY_BYTE[so_far.state as usize][bits as u8 as usize];
        so_far.a = so_far.a << byte.count | u64::from(byte.a);
        so_far.b = so_far.b << byte.count | u64::from(byte.b);
        (so_far.count, so_far.state) = (so_far.count + byte.count, byte.state);
        bits >>= 8;
    }
    read_bits(so_far, bits, count % 8)
}
