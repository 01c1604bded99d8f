//! Sizes and layouts on which generated code and the runtime agree.

/// Offsets in `esolc_output`.
pub const OUTPUT_NEXT: i32 = 0;
pub const OUTPUT_LIMIT: i32 = 8;
/// How many bytes may be written past the output limit before it is checked.
pub const OUTPUT_SLACK: usize = 32;

/// The most bits that one 64-bit load or store moves, whatever bit of a byte they start on.
pub const BITS_PER_ACCESS: usize = 56;

/// The middle of a Bueue queue is stored in chunks of this many bits.
pub const CHUNK_BITS: usize = 32;

/// The heap of ropes is 32-bit words, and a rope is the index of its node there. A node is the
/// index of its shape's record, and then a rope for each hole. The records come first in the heap.
/// Each starts with its own index, so a shape without holes is a rope as it stands.
pub const RECORD_WORDS: u32 = 6;
/// The word of a record at which the address of the shape's code starts.
pub const RECORD_CODE: u32 = 2;
/// This word of a record says which word of a rope has its value as a Church numeral, or is zero.
/// The value is stored plus one, so that zero there means that it is not known.
pub const RECORD_NUMERAL: u32 = 4;
/// No larger value is stored. A count of repeats is kept inverted, which puts it above every rope.
pub const MOST_NUMERAL: u32 = 1 << 28;

/// The shapes that every program has, by number.
pub const EMPTY_SHAPE: u32 = 0;
/// The frame under all others, which ends the run.
pub const HALT_SHAPE: u32 = 1;
/// What lies under the stack of quotes.
pub const MISSING_SHAPE: u32 = 2;
/// Text that the runtime interprets. Its node holds an offset in the text.
pub const TEXT_SHAPE: u32 = 3;
/// The same, and then its value as a numeral.
pub const NUMERAL_SHAPE: u32 = 4;
/// A rope that is not empty, and how many times it is repeated, which is at least twice.
pub const REPEAT_SHAPE: u32 = 5;
pub const PAIR_SHAPE: u32 = 8;
pub const WRAP_SHAPE: u32 = 9;

/// The kinds of entry in the table of shapes: a range of the text, or a range of the pieces, whose
/// holes are in a node or on the stack of frames.
pub const KIND_TEXT: u32 = 0;
pub const KIND_NODE: u32 = 1;
pub const KIND_FRAME: u32 = 2;
/// The function of a shape that has no code of its own.
pub const INTERPRETED: u32 = 0;

/// A piece is these flags, under the number of a hole or of a shape.
pub const PIECE_IS_HOLE: u32 = 1;
pub const PIECE_IS_WRAPPED: u32 = 2;
pub const PIECE_IS_LAST: u32 = 4;
pub const PIECE_FLAG_BITS: u32 = 3;

/// Where the limits of the heap and the stacks are, in bytes from the start of the heap.
pub const HEAP_LIMIT: i32 = -24;
pub const QUOTES_LIMIT: i32 = -16;
pub const FRAMES_LIMIT: i32 = -8;
/// The most words that one function takes from a stack, or adds to a stack or to the heap. As many
/// missing quotes lie under the stack, and as many spare words past each limit.
pub const ROPE_MARGIN: usize = 256;

/// Program text is followed by this many readable bytes, so that short pieces copy as one block.
pub const TEXT_PADDING: usize = 16;

/// The steps of a Clockwise lap. Any other number is added to the accumulator.
pub const LAP_READ: i64 = i64::MIN;
pub const LAP_EMIT: i64 = i64::MIN + 1;
pub const LAP_CLEAR: i64 = i64::MIN + 2;

/// The most bits that a step of a Clockwise table emits.
pub const MOST_EMITTED: u32 = 40;
/// Between two checks the accumulator moves by far less than this, so it never wraps.
pub const ACCUMULATOR_LIMIT: i64 = 1 << 62;

/// How a Bueue loop that the runtime has run goes on: at its marker, past its last jump, or in the
/// next term.
pub const LOOP_AT_MARKER: u64 = 0;
pub const LOOP_LEFT: u64 = 1;
pub const LOOP_ENDED_TERM: u64 = 2;
/// The longest Bueue loop that gets a table.
pub const MOST_LOOP_DIGITS: usize = 4096;
