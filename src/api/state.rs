//! A machine's state, as named values.

use serde_json::Value as Json;

use crate::driver::show::{Room, Show};

/// About the most text of quotes in one state.
const STATE_BYTES: usize = 1 << 20;

/// A copy of a [`Machine`](super::Machine)'s state. A later release may add fields.
///
/// | Language | Fields |
/// |---|---|
/// | Clockwise | `line`, `column`, `heading`, `cell`, `accumulator`, and the `bits` of an unfinished byte |
/// | Bueue | `term`, its `number`, the `position` and value of the next `digit`, and the `queue` |
/// | Clue | `cycle`, `pointer`, `string` |
/// | Underload, Clementine | `line`, `column`, the `stack` from the bottom, and the `program` still to run |
///
/// A quote can be longer than any memory, so a text that passes 64 KiB is cut, and ends in `...`.
/// Once a stack has shown about a mebibyte, one `...` stands for all the quotes under those.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State(Vec<(&'static str, Value)>);

impl State {
    pub(super) fn of(machine: &dyn Show) -> Self {
        let fields = machine.fields(&mut Room::of(STATE_BYTES));
        Self(fields.into_iter().map(|(name, value)| (name, Value::new(value))).collect())
    }

    /// The field with this name, if the language has it.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.fields().find(|(own, _)| *own == name).map(|(_, value)| value)
    }

    /// Every field, with its name.
    pub fn fields(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (*name, value))
    }
}

/// The value of a field in a [`State`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// There is none just now, as with the line of a program that has halted.
    None,
    /// A count, a place, or the accumulator.
    Integer(i64),
    /// A word, a quote, or a string of digits or bits.
    Text(String),
    /// A stack.
    List(Vec<Value>),
}

impl Value {
    fn new(json: Json) -> Self {
        match json {
            Json::String(text) => Self::Text(text),
            Json::Array(items) => Self::List(items.into_iter().map(Self::new).collect()),
            other => other.as_i64().map_or(Self::None, Self::Integer),
        }
    }
}
