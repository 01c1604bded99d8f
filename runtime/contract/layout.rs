//! Sizes and layouts on which generated code and the runtime agree.

/// Offsets in an output cursor.
pub const OUTPUT_NEXT: i32 = 0;
pub const OUTPUT_LIMIT: i32 = 8;
/// How many bytes may be written past the output limit before it is checked.
pub const OUTPUT_SLACK: usize = 32;

/// The most bits that one 64-bit load or store moves, whatever bit of a byte they start on.
pub const BITS_PER_ACCESS: usize = 56;

/// The middle of a Bueue queue is stored in chunks of this many bits.
pub const CHUNK_BITS: usize = 32;

/// The steps of a Clockwise lap. Any other number is added to the accumulator.
pub const LAP_READ: i64 = i64::MIN;
pub const LAP_EMIT: i64 = i64::MIN + 1;
pub const LAP_CLEAR: i64 = i64::MIN + 2;

/// The most bits that a Clockwise table emits for one that it reads. Where there are more, a
/// mispredicted branch costs little beside them.
pub const MOST_EMITTED: u32 = BITS_PER_ACCESS as u32;
/// The most states in the table of a maze or a Bueue loop, whose entries have 12 bits for a state plus one.
pub const MOST_TABLE_STATES: usize = (1 << 12) - 1;
/// Between two checks the accumulator moves by far less than this, so it never wraps.
pub const ACCUMULATOR_LIMIT: i64 = 1 << 62;

/// How a Bueue loop that the runtime has run goes on: at its marker, past its last jump, or in the
/// next term.
pub const LOOP_AT_MARKER: u64 = 0;
pub const LOOP_LEFT: u64 = 1;
pub const LOOP_ENDED_TERM: u64 = 2;
/// The longest Bueue loop that gets a table.
pub const MOST_LOOP_DIGITS: usize = 4096;
