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

/// The layout of a rope node.
pub const NODE_BYTES: usize = 24;
pub const NODE_COUNT: i32 = 0;
pub const NODE_CODE: i32 = 4;
pub const NODE_LEFT: i32 = 8;
pub const NODE_RIGHT: i32 = 16;

/// The kinds of entry in the table of constant ropes.
pub const CONSTANT_TEXT: u32 = 0;
pub const CONSTANT_PAIR: u32 = 1;
pub const CONSTANT_WRAP: u32 = 2;

/// Offsets in `esolc_stacks`.
pub const QUOTES_TOP: i32 = 0;
pub const QUOTES_LIMIT: i32 = 8;
pub const FRAMES_TOP: i32 = 16;
pub const FRAMES_LIMIT: i32 = 24;
/// The most slots that one function takes from a stack or adds to it. As many null slots lie under
/// the stack of quotes, and as many spare ones past each stack's limit.
pub const STACK_MARGIN: usize = 128;

/// Program text is followed by this many readable bytes, so that short pieces copy as one block.
pub const TEXT_PADDING: usize = 16;
