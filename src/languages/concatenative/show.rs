//! The interpreter's state for people: as fields, as a frame in a terminal, and as a record for a page.

use std::rc::Rc;

use serde_json::Value;

use super::excerpt;
use super::interpret::{Interpreter, SLOT_BYTES};
use super::quote::Quote;
use super::syntax::{At, Tokens};
use crate::driver::show::{Fields, Room, Show, wrapped};
use crate::driver::trace_log::{Entry, Rope, TraceLog};

/// The most text that a trace shows of one quote, or of the rest of the program.
const TRACE_BYTES: usize = 1 << 16;
const NODES_OF_A_STEP: u32 = 2;
const COMMANDS_PER_NOTE: u32 = 256;
/// More than a page shows of any quote.
const OLD_QUOTE_BYTES: usize = 512;

/// Addresses are even, so they differ from the other keys.
fn key(quote: &Quote) -> u64 {
    match quote {
        Quote::Empty => 0,
        &Quote::Text(at) => text_key(at as At, 0),
        Quote::Built(node) => Rc::as_ptr(node) as u64,
    }
}

/// A token has three entries: its literal, the rest of its quote, and where that ends.
fn text_key(at: At, which: u64) -> u64 {
    u64::from(at) << 3 | which << 1 | 1
}

fn rope(log: &mut TraceLog, tokens: &Tokens, quote: &Quote) -> Entry {
    // A record that starts late meets ropes of any depth, and takes their nodes from the bottom up.
    let mut pending =
        if log.is_excerpt() || !is_new_node(log, quote) { vec![] } else { vec![quote] };
    while let Some(Quote::Built(node)) = pending.last().copied() {
        match std::iter::once(&node.left).chain(&node.right).find(|side| is_new_node(log, side)) {
            Some(side) => pending.push(side),
            None => _ = pending.pop().map(|done| rope_within(log, tokens, done, NODES_OF_A_STEP)),
        }
    }
    rope_within(log, tokens, quote, NODES_OF_A_STEP)
}

fn is_new_node(log: &TraceLog, quote: &Quote) -> bool {
    matches!(quote, Quote::Built(_)) && !log.known.contains_key(&key(quote))
}

/// A step builds only a few levels of nodes over those that are recorded. A deeper rope is therefore
/// from before the start of an excerpt, and may be vast, so only its first bytes are taken.
fn rope_within(log: &mut TraceLog, tokens: &Tokens, quote: &Quote, levels: u32) -> Entry {
    if let Some(&entry) = log.known.get(&key(quote)) {
        return entry;
    }
    let rope = match quote {
        Quote::Empty => return 0,
        &Quote::Text(at) => {
            let text = tokens.literal(at as At);
            Rope::Bytes { start: text.start, end: text.end }
        }
        Quote::Built(node) => {
            log.kept.push(Box::new(quote.clone()));
            if levels == 0 && log.is_excerpt() {
                let start = excerpt::of_quote(quote, OLD_QUOTE_BYTES, tokens, &mut log.room);
                log.add_bytes(start.as_bytes())
            } else {
                let mut side = |side| rope_within(log, tokens, side, levels.saturating_sub(1));
                let left = side(&node.left);
                node.right.as_ref().map_or(Rope::Wrap(left), |right| Rope::Pair(left, side(right)))
            }
        }
    };
    let entry = log.add_rope(rope);
    log.known.insert(key(quote), entry);
    entry
}

fn frame(log: &mut TraceLog, tokens: &Tokens, quote: &Quote) -> Entry {
    let &Quote::Text(at) = quote else { return rope(log, tokens, quote) };
    let at = at as At;
    if let Some(&entry) = log.known.get(&text_key(at, 1)) {
        return entry;
    }
    let (start, end) = (tokens.text_offset(at), end_of_quote(log, tokens, at));
    let entry = log.add_rope(Rope::Bytes { start, end });
    log.known.insert(text_key(at, 1), entry);
    entry
}

/// Where the text of the quote ends that holds this command. A long walk leaves notes on its way, so
/// that any later one is short.
fn end_of_quote(log: &mut TraceLog, tokens: &Tokens, start: At) -> usize {
    let (mut passed, mut end) = (Vec::new(), 0);
    for (count, at) in (1..).zip(tokens.run_from(start)) {
        if let Some(&known) = log.known.get(&text_key(at, 2)) {
            end = known as usize;
            break;
        }
        end = tokens.text_offset(at);
        passed.extend((count % COMMANDS_PER_NOTE == 0).then_some(at));
    }
    log.known.extend(passed.into_iter().map(|at| (text_key(at, 2), end as Entry)));
    end
}

impl Interpreter<'_> {
    /// The texts of some quotes, each cut at `most` bytes, until they have `total` bytes in all.
    fn texts<'q>(
        &self,
        quotes: impl Iterator<Item = &'q Quote>,
        (most, mut total): (usize, usize),
        room: &mut Room,
    ) -> Vec<Value> {
        let overhead = if room.is_brief { "()".len() } else { SLOT_BYTES as usize };
        let texts = quotes.map_while(|quote| {
            let text = (total > 0).then(|| excerpt::of_quote(quote, most, self.tokens, room))?;
            total = total.saturating_sub(text.len() + overhead);
            room.work += SLOT_BYTES;
            Some(text.into())
        });
        texts.collect()
    }
}

impl Show for Interpreter<'_> {
    fn fields(&self, room: &mut Room) -> Fields {
        let position = self.next_token().map(|at| self.tokens.position(at));
        let total = if room.is_brief { Room::BRIEF_END } else { room.bytes };
        let mut top = self.texts(self.stack.iter().rev(), (TRACE_BYTES, total), room);
        let under = &self.stack[..self.stack.len() - top.len()];
        if room.is_brief {
            top.extend(self.texts(under.iter(), (total, total), room).into_iter().rev());
        } else if !under.is_empty() {
            top.push("...".into());
        }
        top.reverse();
        // However much the stack has taken, the program has room of its own.
        let spent = std::mem::take(&mut room.work);
        let program = excerpt::of(TRACE_BYTES, room, |pen| self.print_rest_of_program(pen));
        room.work += spent;
        vec![
            ("line", position.map(|at| at.line).into()),
            ("column", position.map(|at| at.column).into()),
            ("stack", top.into()),
            ("program", program.trim_end().into()),
        ]
    }

    fn record(&self, log: &mut TraceLog) {
        let tokens = self.tokens;
        log.fact("brackets", |log| {
            log.add_bytes(&tokens.text);
            String::from_utf8_lossy(&tokens.syntax.brackets()).into()
        });
        let position = self.next_token().map(|at| tokens.position(at));
        log.value("line", position.map(|at| at.line).into());
        log.value("column", position.map(|at| at.column).into());
        log.stack("stack", &self.stack, key, |log, quote| rope(log, tokens, quote));
        log.stack("frames", &self.frames, key, |log, quote| frame(log, tokens, quote));
        log.number("depth", self.stack.len() as i64);
        // Only `S` prints, and it prints the top of the stack.
        log.next_printed = self.stack.last().map(|top| rope(log, tokens, top));
    }

    fn picture(&self, columns: usize, rows: usize) -> String {
        let room = &mut Room::default();
        let program = excerpt::of(8 * columns, room, |pen| self.print_rest_of_program(pen));
        let mut picture = format!(
            "to run\n{}stack, top first\n",
            wrapped(program.trim_start().chars(), Some(0), columns, 2)
        );
        for quote in self.stack.iter().rev().take(rows.saturating_sub(4)) {
            let text = excerpt::of(4 * columns, room, |pen| quote.print_wrapped(self.tokens, pen));
            picture += &wrapped(text.chars(), None, columns, 1);
        }
        picture
    }
}
