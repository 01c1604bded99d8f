//! What the runtime is told of the program: its text, and the records and pieces of its shapes.

use crate::contract::ropes::{
    Entry, INTERPRETED, KIND_FRAME, KIND_NODE, KIND_TEXT, PIECE_FLAG_BITS, PIECE_IS_HOLE,
    PIECE_IS_LAST, PIECE_IS_WRAPPED, Rope, Sizes, TEXT_PADDING, record,
};
use crate::languages::concatenative::ir::Routines;
use crate::languages::concatenative::shapes::{self, Filling, HALT, Sequence, Shape};
use crate::languages::concatenative::syntax::{At, Command};

/// The indices of the functions that follow `INTERPRETED`.
pub(super) const HALT_FUNCTION: u32 = 1;
pub(super) const FAULT_FUNCTION: u32 = 2;
pub(super) const FIRST_ROUTINE: u32 = 3;

/// Where a shape's record is, and what it holds besides the shape.
#[derive(Clone, Copy)]
struct Placement<'a> {
    record: Rope,
    function: u32,
    arguments: &'a [shapes::Id],
}

impl Placement<'_> {
    fn words(&self) -> u32 {
        (record::PARAMETERS + self.arguments.len() as u32).next_multiple_of(2)
    }
}

pub(super) struct Records<'a> {
    program: &'a Routines<'a>,
    /// By the number of the shape.
    placements: Vec<Placement<'a>>,
}

impl<'a> Records<'a> {
    pub(super) fn new(program: &'a Routines) -> Self {
        let without_code = Placement { record: 0, function: INTERPRETED, arguments: &[] };
        let mut placements = vec![without_code; program.used.len()];
        placements[HALT as usize].function = HALT_FUNCTION;
        for (function, routine) in (FIRST_ROUTINE..).zip(&program.routines) {
            for (id, arguments) in &routine.members {
                placements[program.numbers[id] as usize] =
                    Placement { record: 0, function, arguments };
            }
        }
        placements.iter_mut().fold(0, |record, placement| {
            placement.record = record;
            record + placement.words()
        });
        Self { program, placements }
    }

    pub(super) fn record(&self, id: shapes::Id) -> Rope {
        self.placements[self.program.numbers[&id] as usize].record
    }

    pub(super) fn function(&self, id: shapes::Id) -> u32 {
        self.placements[self.program.numbers[&id] as usize].function
    }

    /// The words that the heap starts with, and the table of pieces.
    pub(super) fn tables(&self) -> (Vec<u32>, Vec<u32>) {
        let (shapes, mut words, mut pieces) = (&self.program.shapes, Vec::new(), Vec::new());
        for (&id, placement) in self.program.used.iter().zip(&self.placements) {
            let (kind, holes, start, length) = match &shapes[id] {
                &Shape::Text(at) if shapes.tokens.starts_quote(at) => {
                    let literal = shapes.tokens.literal(at);
                    (KIND_TEXT, 0, literal.start, literal.len())
                }
                &Shape::Text(at) => (KIND_TEXT, 0, shapes.tokens.text_offset(at), 0),
                Shape::Sequence(sequence) => {
                    let start = pieces.len();
                    pieces.extend(self.pieces(sequence));
                    let kind = if sequence.is_frame { KIND_FRAME } else { KIND_NODE };
                    (kind, sequence.holes as u8, start, sequence.pieces.len())
                }
                Shape::Counted => (KIND_NODE, 1, 0, 0),
                _ => (KIND_TEXT, 0, 0, 0),
            };
            let numeral_word = shapes.numeral_word(id).unwrap_or(0) as u8;
            let node_words = match id {
                shapes::TEXT => 2,
                shapes::REPEAT => 3,
                _ => 1 + holes.max(numeral_word),
            };
            words.resize((placement.record + placement.words()) as usize, 0);
            let mut set = |index: u32, word| words[(placement.record + index) as usize] = word;
            set(0, placement.record);
            set(record::SIZES, Sizes { numeral_word, holes, words: node_words, kind }.to_word());
            set(record::CODE, placement.function);
            set(record::CODE + 1, placement.words());
            set(record::NUMERAL, shapes.numeral(id).map_or(0, |sum| sum[0] as u32 + 1));
            set(record::START, start as u32);
            set(record::LENGTH, length as u32);
            for (index, &argument) in (record::PARAMETERS..).zip(placement.arguments) {
                set(index, self.record(argument));
            }
        }
        (words, pieces)
    }

    fn pieces(&self, sequence: &Sequence) -> impl Iterator<Item = u32> {
        (1..).zip(&sequence.pieces).map(|(count, piece)| {
            let filling = match piece.filling {
                Filling::Hole(index) => index << PIECE_FLAG_BITS | PIECE_IS_HOLE,
                Filling::Constant(id) => self.record(id) << PIECE_FLAG_BITS,
            };
            let is_last = count == sequence.pieces.len();
            filling
                | (u32::from(piece.is_wrapped) * PIECE_IS_WRAPPED)
                | (u32::from(is_last) * PIECE_IS_LAST)
        })
    }

    /// The places at which interpreted text can come back to native code.
    pub(super) fn entries(&self) -> Vec<Entry> {
        let (program, tokens) = (self.program, self.program.shapes.tokens);
        let entry = |(at, id): (At, shapes::Id)| {
            let offset = match tokens[at.checked_sub(1)?].command {
                Command::Quote => tokens.literal(at).end,
                Command::Run | Command::Keep => tokens.text_offset(at - 1),
                _ => return None,
            };
            let has_code = program.numbers.contains_key(&id) && self.function(id) != INTERPRETED;
            has_code.then(|| [offset as u32, self.record(id)])
        };
        let mut entries: Vec<_> =
            program.shapes.texts().filter(|_| program.is_partial).filter_map(entry).collect();
        entries.sort_unstable();
        entries
    }

    pub(super) fn padded_text(&self) -> Vec<u8> {
        let tokens = self.program.shapes.tokens;
        [&tokens.text[..], &tokens.syntax.brackets()[1..], &[0; TEXT_PADDING]].concat()
    }

    /// Clementine's text has no white space, so the runtime is told where each run of commands is.
    /// In either language, it is told where each sample of a push starts.
    pub(super) fn landmarks(&self) -> Vec<[u32; 3]> {
        let tokens = self.program.shapes.tokens;
        let follows_a_gap = |&at: &At| {
            tokens[at].offset != at.checked_sub(1).map_or(0, |before| tokens[before].offset + 1)
        };
        let commands = 0..if tokens.syntax.is_clementine { tokens.own_len() as At - 1 } else { 0 };
        let samples =
            tokens.pushed.iter().map(|&opening| [tokens.text_offset(opening) as u32 + 1, 0, 1]);
        commands
            .filter(follows_a_gap)
            .map(|at| (at, tokens.position(at)))
            .map(|(at, position)| [at, position.line, position.column])
            .chain(samples)
            .collect()
    }
}
