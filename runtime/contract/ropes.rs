//! The layout of ropes, which hold the quotes of Underload and Clementine.
//!
//! The heap is an array of 32-bit words, and a rope is an index into it. The heap starts with a
//! *record* for each shape, and *nodes* follow. The first word of either is the index of a record:
//!
//! ```text
//! record:  own index | sizes | code (2 words) | numeral | start | length | parameters...
//! node:    its record | a rope for each hole... | other words...
//! ```
//!
//! So a shape without holes is a rope as it stands, and `heap[rope]` is the record of any rope.

/// The index of a record or of a node.
pub type Rope = u32;

/// The words of a record, by their index in it.
pub mod record {
    pub const SIZES: u32 = 1;
    /// The address of the code that runs the shape. Until the runtime fills that in, these two
    /// words hold the index of the function and the number of words in the record.
    pub const CODE: u32 = 2;
    /// A constant's value as a Church numeral, in the form that `MOST_NUMERAL` describes.
    pub const NUMERAL: u32 = 4;
    /// A range of the program's text, or of the table of pieces.
    pub const START: u32 = 5;
    pub const LENGTH: u32 = 6;
    /// The constants of a shape that shares its function with other shapes.
    pub const PARAMETERS: u32 = 7;
    /// The size of a record without parameters. Every size is even, which aligns `CODE`.
    pub const LEAST_WORDS: u32 = 8;
}

/// The `SIZES` word of a record.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sizes {
    /// The word of a rope that has its value as a numeral, or zero if none has.
    pub numeral_word: u8,
    pub holes: u8,
    /// The size of a node. The words after its holes are no ropes.
    pub words: u8,
    pub kind: u8,
}

impl Sizes {
    /// The byte of the word at which generated code finds `numeral_word`.
    pub const NUMERAL_WORD_BYTE: i32 = 0;

    pub fn to_word(self) -> u32 {
        u32::from_le_bytes([self.numeral_word, self.holes, self.words, self.kind])
    }

    #[inline]
    pub fn from_word(word: u32) -> Self {
        let [numeral_word, holes, words, kind] = word.to_le_bytes();
        Self { numeral_word, holes, words, kind }
    }
}

/// The shape is a range of the text.
pub const KIND_TEXT: u8 = 0;
/// The shape is a range of the pieces, and its holes are in a node, or else on the stack of frames.
pub const KIND_NODE: u8 = 1;
pub const KIND_FRAME: u8 = 2;

/// A piece is these flags, under the number of a hole or a constant rope.
pub const PIECE_IS_HOLE: u32 = 1;
pub const PIECE_IS_WRAPPED: u32 = 2;
pub const PIECE_IS_LAST: u32 = 4;
pub const PIECE_FLAG_BITS: u32 = 3;

const fn built_in(number: u32) -> Rope {
    number * record::LEAST_WORDS
}

// The records that every program has.
pub const EMPTY: Rope = built_in(0);
/// No shape: this record's words hold the three limits below.
const LIMITS: Rope = built_in(1);
/// The frame under all others, which ends the run.
pub const HALT: Rope = built_in(2);
/// What lies under the stack of quotes.
pub const MISSING: Rope = built_in(3);
/// Text that the runtime interprets. Its node holds an offset in the text.
pub const TEXT: Rope = built_in(4);
/// The same, and then its value as a numeral.
pub const NUMERAL: Rope = built_in(5);
/// Its node holds a rope that is not empty, and a count of at least two.
pub const REPEAT: Rope = built_in(6);
/// The frames of a repeat that is under way: with more than one lap to go, and with one. The rope
/// and the count lie under them.
pub const AGAIN: Rope = built_in(7);
pub const LAST: Rope = built_in(8);
pub const PAIR: Rope = built_in(9);
pub const WRAP: Rope = built_in(10);

/// The words of the heap that hold the highest index for the top of the heap, and the highest
/// addresses for the tops of the stacks. Each has 64 bits.
pub const HEAP_LIMIT: u32 = LIMITS + 2;
pub const QUOTES_LIMIT: u32 = LIMITS + 4;
pub const FRAMES_LIMIT: u32 = LIMITS + 6;
/// The most words that one function takes from a stack, or adds to a stack or to the heap. As many
/// missing quotes lie under the stack, and as many spare words past each limit.
pub const MARGIN: usize = 256;

/// Numerals under this have their value stored, plus one, so that zero means "not known".
pub const MOST_NUMERAL: u32 = 1 << 28;
/// This is added to a count of repeats, so that the collector cannot take it for a rope.
pub const COUNT_TAG: u32 = MOST_NUMERAL.wrapping_neg();

/// The index of the function that stands in for a shape with no code of its own.
pub const INTERPRETED: u32 = 0;
/// Program text is followed by this many readable bytes, so that short pieces copy as one block.
pub const TEXT_PADDING: usize = 16;

/// A place in the text, and the constant that stands for the quote that ends there, or for what
/// follows the call there.
pub type Entry = [u32; 2];
