//! The program's text, followed by the quotes from the command line.

use alloc::vec::Vec;

use super::budget;
use super::nodes::{Nodes, Rope};
use crate::contract::layout::{KIND_TEXT, RECORD_WORDS, TEXT_PADDING, TEXT_SHAPE};
use crate::contract::quotes::Syntax;
use crate::contract::stop::Position;

/// The position of a byte of the text. Those after it follow on, up to the next landmark.
#[repr(C)]
pub struct Landmark {
    offset: u32,
    at: Position,
}

/// Where the inside of a pushed quote starts, and its stored value as a numeral.
#[derive(Clone, Copy)]
pub struct Pushed {
    pub start: u32,
    pub numeral: u32,
}

pub struct Text {
    /// The program ends in a closing bracket, as a quote does.
    pub bytes: &'static [u8],
    pub syntax: Syntax,
    landmarks: &'static [Landmark],
    pub pushed: Vec<Pushed>,
    /// At each opening bracket, the offset of its partner. At each closing one, the rope of the
    /// quote if the compiler made one. It is filled in when it is first needed.
    brackets: Vec<u32>,
}

impl Text {
    /// `pushed` holds quotes in their brackets, to which `notes` refer.
    pub fn new(
        program: &'static [u8],
        syntax: Syntax,
        landmarks: &'static [Landmark],
        pushed: &[u8],
        mut notes: Vec<Pushed>,
    ) -> Self {
        let mut bytes = program;
        if !pushed.is_empty() {
            let mut all = Vec::new();
            budget::reserve(&mut all, program.len() + pushed.len() + TEXT_PADDING);
            [program, pushed, &[0; TEXT_PADDING]]
                .into_iter()
                .for_each(|part| all.extend_from_slice(part));
            bytes = all.leak();
        }
        notes.iter_mut().for_each(|note| note.start += program.len() as u32);
        Self { bytes, syntax, landmarks, pushed: notes, brackets: Vec::new() }
    }

    #[cold]
    fn match_brackets(&mut self, nodes: &Nodes) {
        budget::reserve(&mut self.brackets, self.bytes.len());
        self.brackets.resize(self.bytes.len(), 0);
        let [opening, closing] = self.syntax.brackets();
        // The open brackets form a list, through their own entries. Each is one more than an offset.
        let mut innermost = 0;
        for (offset, &byte) in self.bytes.iter().enumerate() {
            if byte == opening {
                self.brackets[offset] = core::mem::replace(&mut innermost, offset as u32 + 1);
            } else if byte == closing && innermost > 0 {
                innermost =
                    core::mem::replace(&mut self.brackets[innermost as usize - 1], offset as u32);
            }
        }
        for (number, shape) in (0..).zip(nodes.shapes) {
            if shape.kind == KIND_TEXT && shape.length > 0 {
                self.brackets[(shape.start + shape.length) as usize] = number * RECORD_WORDS;
            }
        }
    }

    /// Where the quote ends whose inside starts at `start`.
    #[inline]
    pub fn end_of(&mut self, start: u32, nodes: &Nodes) -> u32 {
        if self.brackets.is_empty() {
            self.match_brackets(nodes);
        }
        self.brackets[start as usize - 1]
    }

    /// The rope of the quote whose inside starts at `start`, and where it ends.
    #[inline]
    pub fn literal(&mut self, start: u32, nodes: &mut Nodes) -> (Rope, u32) {
        let end = self.end_of(start, nodes);
        match self.brackets[end as usize] {
            0 if end > start => (nodes.add(TEXT_SHAPE, &[start]), end),
            rope => (rope, end),
        }
    }

    pub fn position(&self, offset: u32) -> Position {
        let pushed = self.pushed.iter().map(|note| note.start).rfind(|&start| start <= offset);
        let landmark = self.landmarks.iter().rfind(|landmark| landmark.offset <= offset);
        let (start, mut at) = match (pushed, landmark) {
            (Some(start), _) => (start, Position { line: 0, column: 1 }),
            (_, Some(landmark)) => (landmark.offset, landmark.at),
            _ => (0, Position { line: 1, column: 1 }),
        };
        for (_, symbol) in self.syntax.symbols(&self.bytes[start as usize..offset as usize]) {
            at.column += 1;
            if symbol == '\n' && pushed.is_none() {
                at = Position { line: at.line + 1, column: 1 };
            }
        }
        at
    }
}
