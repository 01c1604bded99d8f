//! How a machine shows its state: as fields, as a picture in a terminal, and as a record for a page.

use serde_json::Value;
use unicode_width::UnicodeWidthChar;

use super::machine::Machine;
use super::meter::WORK_PER_PRINTED_BYTE;
use super::trace_log::TraceLog;

/// Named parts of a machine's state.
pub(crate) type Fields = Vec<(&'static str, Value)>;
pub(crate) type AnyMachine<'a> = Box<dyn Show + 'a>;

pub(crate) trait Show: Machine {
    fn fields(&self, room: &mut Room) -> Fields;

    /// A whole line of a trace, if the fields would not say it best.
    fn line(&self, _room: &mut Room) -> Option<String> {
        None
    }

    /// A frame for `trace --watch` that fits so many columns and rows.
    fn picture(&self, columns: usize, rows: usize) -> String;

    /// Adds the state to a record from which a page can get all its fields back.
    fn record(&self, log: &mut TraceLog);
}

/// How much of one state to show, and the work that showing it has taken.
#[derive(Default)]
pub(crate) struct Room {
    /// About the most text of quotes, which could be far larger than their memory.
    pub(crate) bytes: usize,
    /// Whether the middle of a long value may be missing, as a line of text shows only its ends.
    pub(crate) is_brief: bool,
    pub(crate) work: u64,
}

impl Room {
    pub(crate) const WHOLE: Self = Self::of(64 << 20);
    pub(crate) const BRIEF: Self = Self { is_brief: true, ..Self::WHOLE };
    /// More bytes than a line of text shows of each end of a value.
    pub(crate) const BRIEF_END: usize = 336;

    pub(crate) const fn of(bytes: usize) -> Self {
        Self { bytes, is_brief: false, work: 0 }
    }

    /// Whether to cut every quote short from here on. The first byte of a rope may lie under millions
    /// of nodes, and a stack may hold as many such ropes.
    pub(crate) fn is_spent(&self) -> bool {
        self.work > (1 << 25) + WORK_PER_PRINTED_BYTE * self.bytes as u64
    }

    /// A field for an ASCII string of this length.
    pub(crate) fn string(&mut self, length: usize, character: impl Fn(usize) -> u8) -> Value {
        let kept = if self.is_brief { Self::BRIEF_END } else { length };
        let head = length.min(kept);
        let indices = (0..head).chain(length.saturating_sub(kept).max(head)..length);
        let string: String = indices.map(|index| char::from(character(index))).collect();
        self.work += string.len() as u64;
        string.into()
    }
}

/// Every character must take one column, and none may act on the terminal.
pub(crate) fn printable(character: char) -> char {
    match character {
        _ if character.is_whitespace() => ' ',
        _ if character.width() != Some(1) => '·',
        _ => character,
    }
}

/// In bold, and with its colours reversed.
pub(crate) fn marked(character: char) -> String {
    format!("\x1B[1m\x1B[7m{character}\x1B[0m")
}

/// Wraps some characters into at most so many rows, turning pages to keep the marked one in view.
pub(crate) fn wrapped(
    text: impl Iterator<Item = char>,
    mark: Option<usize>,
    columns: usize,
    rows: usize,
) -> String {
    let page = columns * rows.max(1);
    let mut shown = String::new();
    for (index, character) in text.enumerate().skip(mark.unwrap_or(0) / page * page).take(page) {
        if index % columns == 0 && !shown.is_empty() {
            shown.push('\n');
        }
        if Some(index) == mark {
            shown += &marked(printable(character))
        } else {
            shown.push(printable(character))
        }
    }
    shown + "\n"
}
