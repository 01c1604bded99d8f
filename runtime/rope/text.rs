//! The program's text, followed by the quotes from the command line.

use alloc::vec::Vec;

use super::commands::Command;
use crate::contract::quotes::Syntax;
use crate::contract::ropes::{Entry, Rope, TEXT_PADDING};
use crate::contract::stop::Position;
use crate::heap::Zeroed;

/// The position of a byte of the text. Those after it follow on, up to the next landmark. As
/// everywhere, line 0 is a pushed quote.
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

/// Two links that are no ropes: the compiler has made no constant for the code, and there is no code.
pub const NOT_COMPILED: u32 = 1;
pub const NOTHING: u32 = 2;

pub struct Text {
    /// The program ends in a closing bracket, as a quote does. The compiler's samples of pushes follow it.
    pub bytes: &'static [u8],
    pub syntax: Syntax,
    /// What the interpreter does at each byte, decoded when it first gets there.
    pub commands: Zeroed<Command>,
    pub pushed: Vec<Pushed>,
    landmarks: &'static [Landmark],
    entries: &'static [Entry],
    /// A word for each byte, which is zero until it is first needed. An opening bracket has the
    /// offset of its partner. A closing bracket has the quote, and a call has what follows it.
    pub links: Zeroed<u32>,
}

impl Text {
    /// `pushed` holds quotes in their brackets, to which `notes` refer.
    pub fn new(
        program: &'static [u8],
        syntax: Syntax,
        landmarks: &'static [Landmark],
        entries: &'static [Entry],
        (pushed, mut notes): (Vec<u8>, Vec<Pushed>),
    ) -> Self {
        let bytes = match pushed.is_empty() {
            true => program,
            false => [program, &pushed, &[0; TEXT_PADDING]].concat().leak(),
        };
        notes.iter_mut().for_each(|note| note.start += program.len() as u32);
        Self {
            bytes,
            syntax,
            commands: Zeroed::new(0),
            pushed: notes,
            landmarks,
            entries,
            links: Zeroed::new(0),
        }
    }

    /// Makes the tables. Most runs need none, and Windows would count all their pages as used.
    #[inline(always)]
    pub fn prepare(&mut self) {
        if self.links.is_empty() {
            self.make_tables();
        }
    }

    #[cold]
    fn make_tables(&mut self) {
        (self.commands, self.links) =
            (Zeroed::new(self.bytes.len()), Zeroed::new(self.bytes.len()));
    }

    /// From now on, every quote is the text at its own place.
    pub fn forget_constants(&mut self) {
        (self.entries, self.links) = (&[], Zeroed::new(self.bytes.len()));
    }

    pub fn command_at(&self, at: usize) -> Command {
        Command::of_byte(self.syntax, self.bytes[at])
    }

    /// Where the quote ends that opens at this offset.
    #[inline]
    pub fn end_of(&mut self, opening: usize) -> usize {
        match self.links[opening] {
            0 => self.match_brackets(opening),
            end => end as usize,
        }
    }

    /// Links the brackets of a quote, and of all those inside it.
    #[cold]
    fn match_brackets(&mut self, start: usize) -> usize {
        let [opening, closing] = self.syntax.brackets();
        // The open brackets form a list, through their own links.
        let (mut innermost, mut at) = (start, start);
        loop {
            at += 1;
            if self.bytes[at] == closing {
                let outer = core::mem::replace(&mut self.links[innermost], at as u32);
                if innermost == start {
                    return at;
                }
                innermost = outer as usize;
            } else if self.bytes[at] == opening {
                match self.links[at] {
                    0 => self.links[at] = core::mem::replace(&mut innermost, at) as u32,
                    end => at = end as usize,
                }
            }
        }
    }

    /// The link of a closing bracket or of a call. The code that it stands for starts at `start`.
    #[inline]
    pub fn link(&mut self, at: usize, start: usize) -> Rope {
        match self.links[at] {
            0 => self.find_link(at, start),
            link => link,
        }
    }

    #[cold]
    fn find_link(&mut self, at: usize, start: usize) -> Rope {
        // A quote of blanks still has a text to print.
        let first = if start > at { self.skip_blanks(start) } else { start };
        self.links[at] = match self.entries.binary_search_by_key(&(at as u32), |entry| entry[0]) {
            _ if self.command_at(first) == Command::End => NOTHING,
            Ok(index) => self.entries[index][1],
            Err(_) => NOT_COMPILED,
        };
        self.links[at]
    }

    /// The offset of the first command from `at` on.
    #[inline(never)]
    pub fn skip_blanks(&self, mut at: usize) -> usize {
        loop {
            match self.syntax.first_symbol(&self.bytes[at..]) {
                (symbol, length) if self.syntax.skips(symbol) => at += length,
                _ => return at,
            }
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
            if symbol == '\n' && at.line > 0 {
                at = Position { line: at.line + 1, column: 1 };
            }
        }
        at
    }
}
