//! What can be known of Clockwise's accumulator without the input. The compiler's passes and the
//! runtime's engine both reason with these.

/// Stands for no bound at all, in either direction. Sums of real bounds stay far below it.
pub const UNBOUNDED: i64 = 1 << 60;

/// The least and the most that the accumulator can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const ANY: Self = Self { low: -UNBOUNDED, high: UNBOUNDED };

    pub fn exactly(value: i64) -> Self {
        Self { low: value, high: value }
    }

    pub fn constant(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    /// The furthest that a value can be from zero.
    pub fn magnitude(self) -> i64 {
        self.high.max(-self.low)
    }

    pub fn after_adding(self, amount: i64) -> Self {
        let shift = |bound: i64| if bound.abs() >= UNBOUNDED { bound } else { bound + amount };
        Self { low: shift(self.low), high: shift(self.high) }
    }

    pub fn after_reading(self) -> Self {
        Self { low: self.low & !1, high: self.high | 1 }
    }

    /// The range on the zero side of a test and on the other, for each side that can be taken.
    pub fn sides(self) -> [Option<Self>; 2] {
        let (low, high) =
            (self.low + i64::from(self.low == 0), self.high - i64::from(self.high == 0));
        [
            (self.low <= 0 && 0 <= self.high).then_some(Self::exactly(0)),
            (low <= high).then_some(Self { low, high }),
        ]
    }
}

/// Follows the way from `head` until it comes back, and returns the range then. `advance` takes one
/// place and the range before it to the next, unless the input could change the way.
pub fn follow_lap<Place: Copy + Eq>(
    head: Place,
    range: Range,
    mut advance: impl FnMut(Place, Range) -> Option<(Place, Range)>,
) -> Option<Range> {
    let mut now = advance(head, range)?;
    while now.0 != head {
        now = advance(now.0, now.1)?;
    }
    Some(now.1)
}

/// The accumulator along a path, as the last bit that was read, plus a constant.
///
/// `.` replaces the lowest bit, and adding a constant keeps that bit or inverts it. So each emitted
/// bit is a constant or an input bit, perhaps inverted. An input bit reaches the higher bits only
/// as a carry: when an odd amount is added before the next `.`, it is worth 2 from then on.
#[derive(Clone, Copy, Debug, Default)]
pub struct LowBit {
    /// The number of the last read, unless the accumulator has been set since.
    pub source: Option<u32>,
    pub added: i64,
}

impl LowBit {
    pub fn set(&mut self, value: i64) {
        *self = Self { source: None, added: value };
    }

    /// Whether the lowest bit is the inverse of its source, or without a source is one.
    pub fn is_inverted(self) -> bool {
        self.added & 1 == 1
    }

    /// Takes the read with this number. Returns the earlier read that has carried, if one has.
    pub fn read(&mut self, number: u32) -> Option<u32> {
        let carried = self.source.filter(|_| self.is_inverted());
        *self = Self { source: Some(number), added: self.added & !1 };
        carried
    }
}
