//! Texts with holes, which are the parts of a program that have not been chosen yet.
//!
//! They are ropes in one arena, which is cut back when the search takes a choice back. A choice changes
//! its hole in place, and so reaches every copy at once.

use super::goal::{Goal, Letters};
use super::rule::{CLOSE, OPEN};
use crate::contract::checked::mark;

/// An index into `Terms`. Those under 128 are the symbols themselves, but for these two.
pub(super) type Id = u32;
pub(super) const EMPTY: Id = 0;
/// Stands for all junk. Like a letter, it stays where it is if it is run.
const JUNK: Id = 1;

/// A bit for the inside of each quote of the program, and this one for all that is no hole.
pub(super) type Sources = u64;
pub(super) const SOLID: Sources = 1 << 63;

/// What comes next in a hole: `CLOSE` for nothing more, `OPEN` for a quote, or a command.
pub(super) type Choice = u8;

#[derive(Clone, Copy)]
pub(super) enum Form {
    Empty,
    Symbol(u8),
    Hole,
    Pair(Id, Id),
    Wrap(Id),
}

/// All but the form is as it was when the term was made.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) form: Form,
    pub(super) size: u16,
    /// Running it takes at least so many steps.
    pub(super) steps: u16,
    /// It is blank if all of these are. That may be so of a rope that is far too long to walk.
    pub(super) sources: Sources,
    pub(super) letters: Letters,
}

pub(super) struct Terms<'a> {
    pub(super) all: Vec<Term>,
    goal: &'a Goal,
}

impl std::ops::Index<Id> for Terms<'_> {
    type Output = Term;

    #[inline(always)]
    fn index(&self, id: Id) -> &Term {
        &self.all[id as usize]
    }
}

impl<'a> Terms<'a> {
    pub(super) fn new(goal: &'a Goal) -> Self {
        let symbol = |(symbol, &letters): (_, &Letters)| Term {
            form: Form::Symbol(symbol),
            size: 1,
            steps: (letters.set == 0).into(),
            sources: SOLID,
            letters,
        };
        let mut all: Vec<_> = (0..).zip(&goal.of_symbol).map(symbol).collect();
        all[EMPTY as usize] =
            Term { form: Form::Empty, size: 0, steps: 0, sources: 0, letters: Letters::NONE };
        all[JUNK as usize].letters = Letters::JUNK;
        Self { all, goal }
    }

    #[inline(always)]
    fn add(&mut self, term: Term) -> Id {
        self.all.push(term);
        self.all.len() as Id - 1
    }

    pub(super) fn hole(&mut self, sources: Sources) -> Id {
        self.add(Term { form: Form::Hole, size: 0, steps: 0, sources, letters: Letters::NONE })
    }

    #[inline(always)]
    pub(super) fn pair(&mut self, left: Id, right: Id) -> Id {
        let (first, second) = (&self[left], &self[right]);
        let letters = first.letters.then(second.letters);
        if self.goal.is_junk(letters) {
            mark!(text_is_junk);
            return JUNK;
        }
        let (size, sources) =
            (first.size.saturating_add(second.size), first.sources | second.sources);
        let steps = first.steps.saturating_add(second.steps);
        self.add(Term { form: Form::Pair(left, right), size, steps, sources, letters })
    }

    #[inline(always)]
    pub(super) fn wrap(&mut self, inside: Id) -> Id {
        let Term { size, letters, .. } = self[inside];
        let (size, letters) = (size.saturating_add(2), self.goal.wrapped(letters));
        self.add(Term { form: Form::Wrap(inside), size, steps: 1, sources: SOLID, letters })
    }

    /// Makes a choice in a hole. The inside of a new quote gets the bit `fresh`.
    #[inline]
    pub(super) fn fill(&mut self, hole: Id, choice: Choice, fresh: Sources) {
        let first = match choice {
            CLOSE => return self.all[hole as usize].form = Form::Empty,
            OPEN => {
                let inside = self.hole(fresh);
                self.wrap(inside)
            }
            command => command.into(),
        };
        // Nothing but the hole ever leads to the rest, so that needs no bit.
        self.all[hole as usize].form = Form::Pair(first, self.hole(SOLID));
    }

    /// Gives each symbol of a text in turn, and each hole as an error, until `take` breaks off. Only
    /// the sources in `live` may have text.
    #[inline(always)]
    pub(super) fn spell<B>(
        &self,
        mut id: Id,
        live: Sources,
        pending: &mut Vec<Id>,
        mut take: impl FnMut(Result<u8, Id>) -> Result<(), B>,
    ) -> Result<(), B> {
        pending.clear();
        loop {
            let Term { form, sources, .. } = self[id];
            let next = match if sources & live == 0 { Form::Empty } else { form } {
                Form::Empty => None,
                Form::Symbol(symbol) => take(Ok(symbol)).map(|()| None)?,
                Form::Hole => take(Err(id)).map(|()| None)?,
                Form::Pair(left, right) => Some((left, right)),
                Form::Wrap(inside) => take(Ok(OPEN)).map(|()| Some((inside, CLOSE.into())))?,
            };
            pending.extend(next.map(|(_, later)| later));
            let Some(next) = next.map(|(sooner, _)| sooner).or_else(|| pending.pop()) else {
                return Ok(());
            };
            id = next;
        }
    }
}
