//! A record of every state of a run, in memory that grows only with the steps.
//!
//! A state is a number or two in each of some columns. What is large and changes little is stored
//! once, and the states share it: a string is a window on a tape, a stack is a list that shares its
//! tail, and a quote is a rope.
//!
//! An excerpt is a record that may start late in a run, when the state is already vast. It keeps only
//! what a page can show: the front of a string, the top of a stack, and the start of a quote.

use std::any::Any;
use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;
use serde_json::{Map, Value, json};

use super::meter::BYTES_PER_WORK;
use super::show::Room;
use crate::source::latin1;

/// The index of a rope, a list or a value. Zero is the empty one.
pub(crate) type Entry = u32;

/// The most that an excerpt has of a string.
const EXCERPT_CHARACTERS: i64 = 4096;
/// An excerpt has a number of a stack's top items that is in this range, or else all of them.
const EXCERPT_ITEMS: Range<usize> = 128..512;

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
    last_key: u64,
    /// For a string: its tape, and the place of the tape's first character.
    tape: VecDeque<u8>,
    origin: i64,
    /// For a stack: each item of the latest state, and the list that ends with it.
    items: Vec<(u64, Entry)>,
    /// How many items are left out under those, and the list that stands for them.
    left_out: (usize, Entry),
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
    /// For the state that is being recorded.
    pub(crate) room: Room,
    size: usize,
    is_excerpt: bool,
}

fn written_size(number: i64) -> usize {
    2 + usize::from(number < 0) + number.unsigned_abs().checked_ilog10().unwrap_or(0) as usize
}

impl TraceLog {
    pub(crate) fn excerpt() -> Self {
        Self { is_excerpt: true, ..Self::default() }
    }

    pub(crate) fn is_excerpt(&self) -> bool {
        self.is_excerpt
    }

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

    /// The same for a value that is costly to make. It is that of the last step if the key is too.
    pub(crate) fn value_by_key(
        &mut self,
        name: &'static str,
        key: u64,
        value: impl FnOnce() -> Value,
    ) {
        let Column { steps, last_key, .. } = self.column(name);
        match steps.last().filter(|_| *last_key == key) {
            Some(&index) => self.number(name, index),
            None => {
                *last_key = key;
                self.value(name, value());
            }
        }
    }

    /// An ASCII string that lies at `places` on a tape. Only what is new to the tape is read, by its
    /// index in the string. The columns are the tape's name, which has the starts, and `length`.
    pub(crate) fn window(
        &mut self,
        name: &'static str,
        places: Range<i64>,
        character: impl Fn(usize) -> u8,
    ) {
        let cut = self.is_excerpt.then_some(places.start + EXCERPT_CHARACTERS);
        let end = places.end.min(cut.unwrap_or(places.end));
        let Column { tape, origin, steps, .. } = self.column(name);
        if steps.is_empty() {
            *origin = places.start;
        }
        let (before, at) = (tape.len(), |place: i64| character((place - places.start) as usize));
        (*origin + tape.len() as i64..end).for_each(|place| tape.push_back(at(place)));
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
        if self.is_excerpt {
            self.keep_to_the_top(name, items.len());
        }
        let (left_out, bottom) = self.column(name).left_out;
        let (items, mut noted) = (&items[left_out..], std::mem::take(&mut self.column(name).items));
        self.room.work += size_of_val(items) as u64 / BYTES_PER_WORK;
        noted
            .truncate(noted.iter().zip(items).take_while(|(old, item)| old.0 == key(item)).count());
        for item in &items[noted.len()..] {
            let top = rope(self, item);
            noted.push((
                key(item),
                self.add_list(top, noted.last().map_or(bottom, |below| below.1)),
            ));
        }
        self.number(name, noted.last().map_or(0, |top| top.1).into());
        self.column(name).items = noted;
    }

    /// Chooses how much of a stack to leave out. That changes seldom, so states still share lists.
    fn keep_to_the_top(&mut self, name: &'static str, depth: usize) {
        let (old, _) = self.column(name).left_out;
        let new = depth.saturating_sub(EXCERPT_ITEMS.start.midpoint(EXCERPT_ITEMS.end));
        if new != old && !EXCERPT_ITEMS.contains(&depth.saturating_sub(old)) {
            let dots = self.add_bytes(b"...");
            let dots = self.add_rope(dots);
            let bottom = if new > 0 { self.add_list(dots, 0) } else { 0 };
            let column = self.column(name);
            (column.left_out, column.items) = ((new, bottom), Vec::new());
        }
    }

    fn add_list(&mut self, top: Entry, below: Entry) -> Entry {
        self.size += written_size(top.into()) + written_size(below.into());
        self.lists.push([top, below]);
        self.lists.len() as Entry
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
        let columns = self.columns.into_iter().map(|(name, Column { steps, values, tape, origin, .. })| {
            (name.to_owned(), json!({ "steps": steps, "values": values, "tape": latin1(&Vec::from(tape)), "origin": origin }))
        });
        json!({
            "columns": columns.collect::<Map<_, _>>(),
            "bytes": latin1(&self.bytes),
            "ropes": self.ropes.as_flattened(),
            "lists": self.lists.as_flattened(),
            "facts": self.facts,
        })
    }
}
