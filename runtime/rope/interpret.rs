//! Runs the ropes that have no native code: pushed text, and what lies past the code budget.

use super::Machine;
use super::nodes::{EMPTY, MISSING, Rope};
use crate::contract::layout::*;
use crate::contract::stop::Stop;
use crate::exit;

impl Machine {
    /// Runs ropes from this one on, and returns the first that has native code.
    pub fn interpret(&mut self, mut rope: Rope) -> Rope {
        loop {
            if self.is_past_a_limit() {
                rope = self.make_room(rope);
            }
            let number = self.nodes.shape_number(rope);
            let shape = &self.nodes.shapes[number as usize];
            // Going to native code and back would cost more than these three do.
            let next = match number {
                EMPTY_SHAPE => None,
                PAIR_SHAPE => {
                    self.frames.0.push(self.nodes.word(rope + 2));
                    Some(self.nodes.word(rope + 1))
                }
                WRAP_SHAPE => {
                    self.quotes.0.push(self.nodes.word(rope + 1));
                    None
                }
                NUMERAL_SHAPE
                    if let Some(top) = self.quotes.0.last_mut().filter(|top| **top != MISSING) =>
                {
                    *top = self.nodes.repeat(*top, self.nodes.word(rope + 2) - 1);
                    None
                }
                TEXT_SHAPE | NUMERAL_SHAPE => self.run_text(self.nodes.word(rope + 1)),
                _ if shape.function != INTERPRETED => return rope,
                _ if shape.kind == KIND_TEXT => self.run_text(shape.start),
                _ => {
                    self.defer_pieces(rope);
                    None
                }
            };
            rope = next.or_else(|| self.frames.0.pop()).unwrap_or(EMPTY);
        }
    }

    fn defer_pieces(&mut self, mut node: Rope) {
        let (nodes, frames) = (&mut self.nodes, &mut self.frames.0);
        let number = nodes.shape_number(node);
        let shape = &nodes.shapes[number as usize];
        if shape.kind == KIND_FRAME {
            let first_hole = frames.len() - shape.holes as usize;
            node = nodes.add(number, &frames[first_hole..]);
            frames.truncate(first_hole);
        }
        for &piece in nodes.pieces[shape.start as usize..][..shape.length as usize].iter().rev() {
            match nodes.piece_of(node, piece) {
                rope if piece & PIECE_IS_WRAPPED != 0 => {
                    frames.push(nodes.add(WRAP_SHAPE, &[rope]))
                }
                EMPTY => {}
                rope => frames.push(rope),
            }
        }
    }

    /// The offset of the first command from `at` on.
    #[inline]
    fn skip_blanks(&self, mut at: u32) -> u32 {
        loop {
            let text = &self.text.bytes[at as usize..];
            if matches!(text[0], b'(' | b')' | b'~' | b':' | b'!' | b'*' | b'a' | b'^' | b'S')
                || self.text.syntax.is_clementine
            {
                return at;
            }
            match self.text.syntax.first_symbol(text) {
                (symbol, length) if self.text.syntax.skips(symbol) => at += length as u32,
                _ => return at,
            }
        }
    }

    #[inline]
    fn pop(&mut self, at: u32) -> Rope {
        match self.quotes.0.pop() {
            Some(MISSING) | None => self.fault(at, true),
            Some(rope) => rope,
        }
    }

    #[cold]
    fn fault(&self, offset: u32, is_underflow: bool) -> ! {
        let (command, _) = self.text.syntax.first_symbol(&self.text.bytes[offset as usize..]);
        let at = self.text.position(offset);
        exit::stop(if is_underflow {
            Stop::Underflow { command, at }
        } else {
            Stop::UnknownCommand { command, at }
        })
    }

    /// Runs commands up to the end of the quote, or up to one that runs a rope, which it returns.
    fn run_text(&mut self, start: u32) -> Option<Rope> {
        let mut next = self.skip_blanks(start);
        loop {
            let (at, mut called) = (next, None);
            match (self.text.syntax.is_clementine, self.text.bytes[at as usize]) {
                (false, b')') | (true, b']') => return None,
                (false, b'(') | (true, b'[') => {
                    let (rope, end) = self.text.literal(at + 1, &mut self.nodes);
                    self.quotes.0.push(rope);
                    next = end;
                }
                (false, command @ (b':' | b'!' | b'a' | b'^' | b'S')) => {
                    let a = self.pop(at);
                    match command {
                        b':' => self.quotes.0.extend([a, a]),
                        b'a' => self.quotes.0.push(self.nodes.add(WRAP_SHAPE, &[a])),
                        b'^' => called = Some(a),
                        b'S' => self.print(a),
                        _ => {}
                    }
                }
                (false, command @ (b'~' | b'*')) | (true, command) => {
                    let (a, b) = (self.pop(at), self.pop(at));
                    let (nodes, quotes) = (&mut self.nodes, &mut self.quotes.0);
                    match command {
                        b'~' => quotes.extend([a, b]),
                        b'*' => quotes.push(nodes.join(b, a)),
                        b'e' => {
                            let wrapped = nodes.add(WRAP_SHAPE, &[b]);
                            quotes.extend([
                                nodes.join(wrapped, a),
                                nodes.join(a, wrapped),
                                nodes.join(b, a),
                            ]);
                        }
                        _ => called = Some(a),
                    }
                }
                _ => self.fault(at, false),
            }
            next = self.skip_blanks(next + 1);
            if called.is_some() {
                // A call in tail position takes no space.
                if self.text.bytes[next as usize] != self.text.syntax.brackets()[1] {
                    self.frames.0.push(self.nodes.add(TEXT_SHAPE, &[next]));
                }
                return called;
            }
            if self.is_past_a_limit() {
                self.make_room(EMPTY);
            }
        }
    }
}
