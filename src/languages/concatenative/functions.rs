//! Gives each segment a function: its own while there is room for that, and then a template's.

use super::ir::{Routine, Segment};
use super::shapes::{self, BUILT_IN, Shapes};
use super::templates::{Added, Templates};
use crate::contract::checked::mark;
use crate::driver::budget::Budget;

/// The code for functions of one shape each, in the units of `Segment::size`. Cranelift takes about
/// a second over 100,000 of those.
const OWN_CODE: usize = 30_000;
/// The code for templates: for any program, and at most. Between the two it grows with the source.
const LEAST_SHARED_CODE: usize = 60_000;
const MOST_SHARED_CODE: usize = 800_000;
const TOKENS_PER_UNIT: usize = 8;
/// What a function costs to compile, over what it holds.
const FUNCTION_COST: usize = 8;

pub(super) struct Functions {
    own: Vec<Routine>,
    own_room: usize,
    /// There are none with `-g`, which needs all code to have one place in the source.
    templates: Option<Templates>,
    shared_room: usize,
}

impl Functions {
    pub(super) fn new(tokens: usize, budget: &Budget) -> Self {
        let shared = (LEAST_SHARED_CODE + tokens / TOKENS_PER_UNIT).min(MOST_SHARED_CODE);
        let templates = (!budget.keeps_places).then(Templates::default);
        let own_room = if templates.is_some() { budget.scale(OWN_CODE) } else { OWN_CODE + shared };
        Self { own: Vec::new(), own_room, templates, shared_room: budget.scale(shared) }
    }

    /// Whether no more segments can get a function. A template can always take another shape.
    pub(super) fn is_full(&self) -> bool {
        self.own_room == 0 && self.templates.is_none()
    }

    /// For a segment with guards, which have a budget of their own.
    pub(super) fn add_own(&mut self, id: shapes::Id, segment: Segment) {
        self.own.push(Routine { segment, members: vec![(id, Vec::new())] });
    }

    /// Returns false if there is no room, so that the shape is left to the runtime.
    pub(super) fn add(&mut self, shapes: &Shapes, id: shapes::Id, segment: Segment) -> bool {
        let cost = segment.size() + FUNCTION_COST;
        let must_share = id >= BUILT_IN && self.own_room == 0;
        let Some(templates) = self.templates.as_mut().filter(|_| must_share) else {
            self.own_room = self.own_room.saturating_sub(cost);
            self.add_own(id, segment);
            return true;
        };
        let added = templates.add(shapes, id, &segment, self.shared_room > 0);
        mark!(shape_shares_a_template if added == Added::ToOld);
        mark!(shape_has_no_room_for_a_template if added == Added::No);
        if added == Added::ToNew {
            self.shared_room = self.shared_room.saturating_sub(cost);
        }
        added != Added::No
    }

    pub(super) fn into_routines(self) -> Vec<Routine> {
        let shared = self.templates.into_iter().flat_map(Templates::into_routines);
        self.own.into_iter().chain(shared).collect()
    }
}
