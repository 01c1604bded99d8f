//! The interpreter's quotes: ropes over the program's literals. Nothing here recurses.

use std::rc::Rc;

use super::syntax::{At, Command, Tokens};
use crate::contract::stop::Stop;
use crate::driver::machine::{Interrupt, Io};

/// About what the allocator takes for a node.
const NODE_BYTES: u64 = 80;

#[derive(Clone, Default)]
pub(super) enum Quote {
    #[default]
    Empty,
    /// The code from this token to the end of its quote. It is as wide as the pointer below, which
    /// lets a quote travel in two registers.
    Text(usize),
    Built(Rc<Node>),
}

/// `left` followed by `right`, or `left` in brackets if there is no `right`.
pub(super) struct Node {
    pub(super) left: Quote,
    pub(super) right: Option<Quote>,
    _counted: Builder,
}

impl Node {
    /// Lets go of both sides, and returns those that nothing else holds. It goes one at a time: if
    /// both are the same node, letting go of one makes the other the last.
    #[inline(always)]
    fn release(&mut self) -> [Option<Rc<Self>>; 2] {
        let if_last = |side: &mut Quote| match side {
            Quote::Built(_) => match std::mem::take(side) {
                Quote::Built(node) if Rc::strong_count(&node) == 1 => Some(node),
                _ => None,
            },
            _ => None,
        };
        [if_last(&mut self.left), self.right.as_mut().and_then(if_last)]
    }
}

impl Drop for Node {
    #[inline]
    fn drop(&mut self) {
        if let sides @ ([Some(_), _] | [_, Some(_)]) = self.release() {
            drop_all(sides);
        }
    }
}

/// Drops some nodes, and all that only they hold.
fn drop_all(mut sides: [Option<Rc<Node>>; 2]) {
    let mut waiting = Vec::new();
    loop {
        let next = match sides {
            [Some(left), Some(right)] if waiting.try_reserve(1).is_ok() => {
                waiting.push(right);
                Some(left)
            }
            // The run is about to end for lack of memory.
            [Some(left), Some(right)] => {
                std::mem::forget(right);
                Some(left)
            }
            [left, right] => left.or(right).or_else(|| waiting.pop()),
        };
        let Some(mut node) = next else { return };
        sides = Rc::get_mut(&mut node).map_or([None, None], Node::release);
    }
}

/// Makes nodes. Each holds a clone of its builder, whose reference count therefore counts them.
#[derive(Clone, Default)]
pub(super) struct Builder(Rc<()>);

impl Builder {
    pub(super) fn bytes(&self) -> u64 {
        Rc::strong_count(&self.0) as u64 * NODE_BYTES
    }

    #[inline(always)]
    fn node(&self, left: Quote, right: Option<Quote>) -> Quote {
        Quote::Built(Rc::new(Node { left, right, _counted: self.clone() }))
    }

    pub(super) fn wrap(&self, inner: Quote) -> Quote {
        self.node(inner, None)
    }

    /// A pair never has an empty side, so work on a rope is in proportion to its text.
    #[inline(always)]
    pub(super) fn join(&self, left: Quote, right: Quote) -> Quote {
        match (left, right) {
            (Quote::Empty, other) | (other, Quote::Empty) => other,
            (left, right) => self.node(left, Some(right)),
        }
    }
}

impl Quote {
    /// The inside of the quote that opens at a token.
    #[inline]
    pub(super) fn literal(tokens: &Tokens, opening: At) -> Self {
        // One without commands may still have blanks.
        let first = opening + 1;
        let is_empty = tokens[first].command == Command::End && tokens.literal(first).is_empty();
        if is_empty { Self::Empty } else { Self::Text(first as usize) }
    }

    pub(super) fn print(&self, tokens: &Tokens, io: &mut dyn Io) -> Result<(), Interrupt> {
        let [opening, closing] = tokens.dialect.brackets();
        // `None` is a closing bracket.
        let (mut next, mut pending) = (Some(Some(self)), Vec::new());
        while let Some(quote) = next.take().or_else(|| pending.pop()) {
            match quote {
                None => io.print(&[closing])?,
                Some(Self::Empty) => {}
                Some(&Self::Text(first)) => io.print(&tokens.text[tokens.literal(first as At)])?,
                Some(Self::Built(node)) => {
                    if node.right.is_none() {
                        io.print(&[opening])?;
                    }
                    pending.try_reserve(1).map_err(|_| Stop::OutOfMemory)?;
                    pending.push(node.right.as_ref());
                    next = Some(Some(&node.left));
                }
            }
        }
        Ok(())
    }

    pub(super) fn print_wrapped(&self, tokens: &Tokens, io: &mut dyn Io) -> Result<(), Interrupt> {
        let [opening, closing] = tokens.dialect.brackets();
        io.print(&[opening])?;
        self.print(tokens, io)?;
        io.print(&[closing])
    }

    /// Whether two ropes are built alike from the same literals. It gives up when `fuel` runs out.
    pub(super) fn is_same(&self, other: &Self, fuel: &mut u64) -> bool {
        let (mut next, mut pending) = (Some((self, other)), Vec::new());
        while let Some(quotes) = next.take().or_else(|| pending.pop()) {
            let Some(left) = fuel.checked_sub(1) else { return false };
            *fuel = left;
            match quotes {
                (Self::Empty, Self::Empty) => {}
                (Self::Text(first), Self::Text(second)) if first == second => {}
                (Self::Built(first), Self::Built(second)) if Rc::ptr_eq(first, second) => {}
                (Self::Built(first), Self::Built(second))
                    if first.right.is_some() == second.right.is_some() =>
                {
                    next = Some((&first.left, &second.left));
                    pending.extend(first.right.as_ref().zip(second.right.as_ref()));
                }
                _ => return false,
            }
        }
        true
    }
}

/// Text for a trace. A rope can be longer than any memory, so this takes only so much.
pub(super) struct Excerpt {
    bytes: Vec<u8>,
    room: usize,
}

impl Excerpt {
    /// The first `room` bytes that `print` prints.
    pub(super) fn bytes_of(
        room: usize,
        print: impl FnOnce(&mut dyn Io) -> Result<(), Interrupt>,
    ) -> Vec<u8> {
        let mut excerpt = Self { bytes: Vec::new(), room };
        let _ = print(&mut excerpt);
        excerpt.bytes
    }

    /// Collects what `print` prints, and ends it in `...` if that is more than `room` bytes.
    pub(super) fn of(
        room: usize,
        print: impl FnOnce(&mut dyn Io) -> Result<(), Interrupt>,
    ) -> String {
        let mut excerpt = Self { bytes: Vec::new(), room };
        if print(&mut excerpt).is_ok() {
            return String::from_utf8_lossy(&excerpt.bytes).into_owned();
        }
        // A character that is cut in two is left out.
        let last = excerpt.bytes.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        let is_cut = str::from_utf8(last).is_err_and(|error| error.error_len().is_none());
        let end = excerpt.bytes.len() - if is_cut { last.len() } else { 0 };
        String::from_utf8_lossy(&excerpt.bytes[..end]).into_owned() + "..."
    }
}

impl Io for Excerpt {
    fn print(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        let taken = bytes.len().min(self.room - self.bytes.len());
        self.bytes.extend_from_slice(&bytes[..taken]);
        if taken < bytes.len() { Err(Interrupt::Refused) } else { Ok(()) }
    }
}
