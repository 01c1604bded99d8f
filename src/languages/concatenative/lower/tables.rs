//! What the runtime is told of the program: its text, and its shapes.

use crate::contract::layout::{
    KIND_FRAME, KIND_NODE, KIND_TEXT, NUMERAL_SHAPE, PIECE_FLAG_BITS, PIECE_IS_HOLE, PIECE_IS_LAST,
    PIECE_IS_WRAPPED, REPEAT_SHAPE, TEXT_PADDING, TEXT_SHAPE,
};
use crate::languages::concatenative::ir::Segments;
use crate::languages::concatenative::shapes::{self, Filling, Shape};
use crate::languages::concatenative::syntax::At;

impl Segments<'_> {
    /// The runtime's `Shape` for each that is used, and all their pieces.
    pub(super) fn shape_tables(
        &self,
        function: impl Fn(shapes::Id) -> u32,
    ) -> (Vec<[u32; 7]>, Vec<u32>) {
        let mut pieces = Vec::new();
        let mut range = |id: shapes::Id| match &self.shapes[id] {
            &Shape::Text(at) => {
                let literal = self.tokens.literal(at);
                let start =
                    if literal.is_empty() { self.tokens.text_offset(at) } else { literal.start };
                [KIND_TEXT, 0, start as u32, literal.len() as u32]
            }
            Shape::Sequence(sequence) => {
                let (start, length) = (pieces.len() as u32, sequence.pieces.len() as u32);
                for (count, piece) in (1..).zip(&sequence.pieces) {
                    let filling = match piece.filling {
                        Filling::Hole(index) => index << PIECE_FLAG_BITS | PIECE_IS_HOLE,
                        Filling::Constant(id) => self.numbers[&id] << PIECE_FLAG_BITS,
                    };
                    let (wrapped, last) = (u32::from(piece.is_wrapped), u32::from(count == length));
                    pieces.push(filling | (wrapped * PIECE_IS_WRAPPED) | (last * PIECE_IS_LAST));
                }
                [
                    if sequence.is_frame { KIND_FRAME } else { KIND_NODE },
                    sequence.holes,
                    start,
                    length,
                ]
            }
            Shape::Counted => [KIND_NODE, 1, 0, 0],
            _ => [KIND_TEXT, 0, 0, 0],
        };
        let entry = |&id: &shapes::Id| {
            let [kind, holes, start, length] = range(id);
            let (more_words, numeral) = match (id, self.shapes.numeral(id)) {
                (TEXT_SHAPE | REPEAT_SHAPE, _) => (1, 0),
                (NUMERAL_SHAPE, _) => (2, 1),
                (_, Some(sum)) => (u32::from(holes > 0), sum[0] as u32 + 1),
                _ => (0, 0),
            };
            [kind, holes, 1 + holes + more_words, numeral, function(id), start, length]
        };
        (self.used.iter().map(entry).collect(), pieces)
    }

    pub(super) fn padded_text(&self) -> Vec<u8> {
        [&self.tokens.text[..], &self.tokens.syntax.brackets()[1..], &[0; TEXT_PADDING]].concat()
    }

    /// Clementine's text has no white space, so the runtime is told where each run of commands is.
    pub(super) fn landmarks(&self) -> Vec<[u32; 3]> {
        let tokens = self.tokens;
        let follows_a_gap = |&at: &At| {
            tokens[at].offset != at.checked_sub(1).map_or(0, |before| tokens[before].offset + 1)
        };
        let commands = 0..if tokens.syntax.is_clementine { tokens.text.len() as At } else { 0 };
        commands
            .filter(follows_a_gap)
            .map(|at| (at, tokens.position(at)))
            .map(|(at, position)| [at, position.line, position.column])
            .collect()
    }

    /// The runtime's `Site`.
    pub(super) fn site(&self, at: At) -> [u32; 3] {
        let position = self.tokens.position(at);
        [position.line, position.column, self.tokens.symbol(at).into()]
    }
}
