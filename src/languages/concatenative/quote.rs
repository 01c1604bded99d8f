//! The interpreter's quotes: ropes over the program's literals. Nothing here recurses.

use std::rc::Rc;

use super::syntax::{At, Command, Tokens};
use crate::contract::stop::Stop;
use crate::driver::machine::Interrupt;
use crate::driver::world::Io;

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

/// Takes a text, piece by piece. It gets an empty piece for each node, so that it can count all the work.
pub(super) trait Pen {
    fn put(&mut self, piece: &[u8]) -> Result<(), Interrupt>;
}

impl Pen for Io<'_> {
    #[inline(always)]
    fn put(&mut self, piece: &[u8]) -> Result<(), Interrupt> {
        self.print(piece)
    }
}

/// `left` followed by `right`, or `left` in brackets if there is no `right`.
pub(super) struct Node {
    pub(super) left: Quote,
    pub(super) right: Option<Quote>,
    /// Whether it has only blanks, and so does nothing when it is run, however long it is.
    pub(super) is_blank: bool,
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
    fn node(&self, left: Quote, right: Option<Quote>, is_blank: bool) -> Quote {
        Quote::Built(Rc::new(Node { left, right, is_blank, _counted: self.clone() }))
    }

    pub(super) fn wrap(&self, inner: Quote) -> Quote {
        self.node(inner, None, false)
    }

    /// A pair never has an empty side, so work on a rope is in proportion to its text.
    #[inline(always)]
    pub(super) fn join(&self, tokens: &Tokens, left: Quote, right: Quote) -> Quote {
        match (left, right) {
            (Quote::Empty, other) | (other, Quote::Empty) => other,
            (left, right) => {
                let is_blank = left.is_blank(tokens) && right.is_blank(tokens);
                self.node(left, Some(right), is_blank)
            }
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

    #[inline(always)]
    fn is_blank(&self, tokens: &Tokens) -> bool {
        match self {
            Self::Empty => true,
            &Self::Text(at) => tokens[at as At].command == Command::End,
            Self::Built(node) => node.is_blank,
        }
    }

    pub(super) fn print(
        &self,
        tokens: &Tokens,
        pen: &mut (impl Pen + ?Sized),
    ) -> Result<(), Interrupt> {
        self.walk::<false>(tokens, pen)
    }

    /// Gives the pieces of the text in order, or the last first.
    pub(super) fn walk<const IS_BACKWARDS: bool>(
        &self,
        tokens: &Tokens,
        pen: &mut (impl Pen + ?Sized),
    ) -> Result<(), Interrupt> {
        let brackets = tokens.dialect.brackets();
        let [first, last] = [IS_BACKWARDS, !IS_BACKWARDS].map(|side| [brackets[usize::from(side)]]);
        // `None` is the last bracket of a wrap.
        let (mut next, mut pending) = (Some(Some(self)), Vec::new());
        while let Some(quote) = next.take().or_else(|| pending.pop()) {
            match quote {
                None => pen.put(&last)?,
                Some(Self::Empty) => {}
                Some(&Self::Text(at)) => pen.put(&tokens.text[tokens.literal(at as At)])?,
                Some(Self::Built(node)) => {
                    let (sooner, later) = match &node.right {
                        None => pen.put(&first).map(|()| (&node.left, None)),
                        Some(right) if IS_BACKWARDS => {
                            pen.put(&[]).map(|()| (right, Some(&node.left)))
                        }
                        Some(right) => pen.put(&[]).map(|()| (&node.left, Some(right))),
                    }?;
                    pending.try_reserve(1).map_err(|_| Stop::OutOfMemory)?;
                    pending.push(later);
                    next = Some(Some(sooner));
                }
            }
        }
        Ok(())
    }

    pub(super) fn print_wrapped(
        &self,
        tokens: &Tokens,
        pen: &mut (impl Pen + ?Sized),
    ) -> Result<(), Interrupt> {
        let [opening, closing] = tokens.dialect.brackets();
        pen.put(&[opening])?;
        self.print(tokens, pen)?;
        pen.put(&[closing])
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
