//! A record of every state of a run, in memory that grows only with the steps.
//!
//! A state is a number or two in each of some columns. What is large and changes little is stored
//! once, and the states share it: a string is a window on a tape, a stack is a list that shares its
//! tail, and a quote is a rope.

use std::any::Any;
use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;
use serde_json::{Map, Value, json};

/// The index of a rope, a list or a value. Zero is the empty one.
pub(crate) type Entry = u32;

#[derive(Clone, Copy)]
pub(crate) enum Rope {
    Bytes { start: usize, end: usize },
    Pair(Entry, Entry),
    Wrap(Entry),
}

#[derive(Default)]
struct Column {
    steps: Vec<i64>,
    /// What the steps index, if they are not themselves the values.
    values: Vec<Value>,
    indices: FxHashMap<Value, usize>,
    /// For a string: its tape, and the place of the tape's first character.
    tape: VecDeque<u8>,
    origin: i64,
    /// For a stack: each item of the latest state, and the list that ends with it.
    items: Vec<(u64, Entry)>,
}

#[derive(Default)]
pub(crate) struct TraceLog {
    columns: Vec<(&'static str, Column)>,
    bytes: Vec<u8>,
    ropes: Vec<[usize; 3]>,
    /// The top rope of each list, and the list under it.
    lists: Vec<[Entry; 2]>,
    facts: Map<String, Value>,
    /// What a machine has already recorded, under keys of its choosing.
    pub(crate) known: FxHashMap<u64, Entry>,
    /// Whatever must stay alive for those keys to stay apart.
    pub(crate) kept: Vec<Box<dyn Any>>,
    /// The rope that the next step prints, if it prints one.
    pub(crate) next_printed: Option<Entry>,
    size: usize,
}

fn written_size(number: i64) -> usize {
    2 + usize::from(number < 0) + number.unsigned_abs().checked_ilog10().unwrap_or(0) as usize
}

impl TraceLog {
    /// About how many bytes the record takes as JSON.
    pub(crate) fn size(&self) -> usize {
        self.size
    }

    fn column(&mut self, name: &'static str) -> &mut Column {
        let index = self.columns.iter().position(|column| column.0 == name).unwrap_or_else(|| {
            self.columns.push((name, Column::default()));
            self.columns.len() - 1
        });
        &mut self.columns[index].1
    }

    pub(crate) fn number(&mut self, name: &'static str, number: i64) {
        self.size += written_size(number);
        self.column(name).steps.push(number);
    }

    pub(crate) fn value(&mut self, name: &'static str, value: Value) {
        let (Column { values, indices, .. }, mut added) = (self.column(name), 0);
        let index = *indices.entry(value).or_insert_with_key(|value| {
            added = value.to_string().len() + 1;
            values.push(value.clone());
            values.len() - 1
        });
        self.size += added;
        self.number(name, index as i64);
    }

    /// An ASCII string that lies at `places` on a tape. Only what is new to the tape is read, by its
    /// index in the string. The columns are the tape's name, which has the starts, and `length`.
    pub(crate) fn window(
        &mut self,
        name: &'static str,
        places: Range<i64>,
        character: impl Fn(usize) -> u8,
    ) {
        let Column { tape, origin, steps, .. } = self.column(name);
        if steps.is_empty() {
            *origin = places.start;
        }
        let (before, at) = (tape.len(), |place: i64| character((place - places.start) as usize));
        (*origin + tape.len() as i64..places.end).for_each(|place| tape.push_back(at(place)));
        (places.start..*origin).rev().for_each(|place| tape.push_front(at(place)));
        *origin = places.start.min(*origin);
        let added = tape.len() - before;
        self.size += added;
        self.number(name, places.start);
        self.number("length", places.end - places.start);
    }

    /// A stack, bottom first. `rope` is asked only for the items whose keys have changed.
    pub(crate) fn stack<T>(
        &mut self,
        name: &'static str,
        items: &[T],
        key: impl Fn(&T) -> u64,
        rope: impl Fn(&mut Self, &T) -> Entry,
    ) {
        let mut noted = std::mem::take(&mut self.column(name).items);
        noted
            .truncate(noted.iter().zip(items).take_while(|(old, item)| old.0 == key(item)).count());
        for item in &items[noted.len()..] {
            let list = [rope(self, item), noted.last().map_or(0, |below| below.1)];
            self.size += list.iter().map(|&entry| written_size(entry.into())).sum::<usize>();
            self.lists.push(list);
            noted.push((key(item), self.lists.len() as Entry));
        }
        self.number(name, noted.last().map_or(0, |top| top.1).into());
        self.column(name).items = noted;
    }

    /// Adds to the bytes that ropes are made of. The first that are added start at zero.
    pub(crate) fn add_bytes(&mut self, bytes: &[u8]) -> Rope {
        self.size +=
            bytes.iter().map(|byte| if byte.is_ascii_graphic() { 1 } else { 6 }).sum::<usize>();
        self.bytes.extend(bytes);
        Rope::Bytes { start: self.bytes.len() - bytes.len(), end: self.bytes.len() }
    }

    pub(crate) fn add_rope(&mut self, rope: Rope) -> Entry {
        let words = match rope {
            Rope::Bytes { start, end } => [0, start, end],
            Rope::Pair(left, right) => [1, left as usize, right as usize],
            Rope::Wrap(inner) => [2, inner as usize, 0],
        };
        self.size += words.iter().map(|&word| written_size(word as i64)).sum::<usize>();
        self.ropes.push(words);
        self.ropes.len() as Entry
    }

    /// Something that is true of the whole run, which is worked out only the first time.
    pub(crate) fn fact(&mut self, name: &str, value: impl FnOnce(&mut Self) -> Value) {
        if !self.facts.contains_key(name) {
            let value = value(self);
            self.facts.insert(name.to_owned(), value);
        }
    }

    pub(crate) fn numbers(&self, name: &str) -> Option<&[i64]> {
        self.columns.iter().find(|column| column.0 == name).map(|column| &*column.1.steps)
    }

    /// Bytes stand as the characters with their codes.
    pub(crate) fn into_json(self) -> Value {
        let as_text = |bytes: Vec<u8>| bytes.into_iter().map(char::from).collect::<String>();
        let columns = self.columns.into_iter().map(|(name, Column { steps, values, tape, origin, .. })| {
            (name.to_owned(), json!({ "steps": steps, "values": values, "tape": as_text(tape.into()), "origin": origin }))
        });
        json!({
            "columns": columns.collect::<Map<_, _>>(),
            "bytes": as_text(self.bytes),
            "ropes": self.ropes.as_flattened(),
            "lists": self.lists.as_flattened(),
            "facts": self.facts,
        })
    }
}
