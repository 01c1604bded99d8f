//! The start or the end of a text. A rope can be longer than any memory, so only so much is taken.

use super::quote::{Pen, Quote};
use super::syntax::Tokens;
use crate::driver::machine::Interrupt;
use crate::driver::meter::{BYTES_PER_WORK, WORK_PER_PRINTED_BYTE};
use crate::driver::show::Room;
use crate::driver::world::Io;

/// Takes the start of a text.
pub(super) struct Start<'a> {
    bytes: Vec<u8>,
    most: usize,
    room: &'a mut Room,
}

impl Pen for Start<'_> {
    #[inline(always)]
    fn put(&mut self, piece: &[u8]) -> Result<(), Interrupt> {
        let taken = piece.len().min(self.most - self.bytes.len());
        match piece[..taken] {
            [] => {}
            [byte] => self.bytes.push(byte),
            ref bytes => self.bytes.extend_from_slice(bytes),
        }
        self.room.work += 1 + taken as u64 / BYTES_PER_WORK;
        if taken < piece.len() || self.room.is_spent() { Err(Interrupt::Refused) } else { Ok(()) }
    }
}

/// The first `most` bytes that `print` prints, or as many as there is room to find, and whether that
/// is all of them.
pub(super) fn bytes(
    most: usize,
    room: &mut Room,
    print: impl FnOnce(&mut Start) -> Result<(), Interrupt>,
) -> (Vec<u8>, bool) {
    let mut start = Start { bytes: Vec::new(), most, room };
    let is_whole = print(&mut start).is_ok();
    (start.bytes, is_whole)
}

/// The same as text, which ends in `...` if it is cut.
pub(super) fn of(
    most: usize,
    room: &mut Room,
    print: impl FnOnce(&mut Start) -> Result<(), Interrupt>,
) -> String {
    let (mut bytes, is_whole) = bytes(most, room, print);
    if !is_whole {
        // A character that is cut in two is left out.
        let last = bytes.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        let is_cut = str::from_utf8(last).is_err_and(|error| error.error_len().is_none());
        bytes.truncate(bytes.len() - if is_cut { last.len() } else { 0 });
        bytes.extend(b"...");
    }
    String::from_utf8(bytes)
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into())
}

pub(super) fn of_quote(quote: &Quote, most: usize, tokens: &Tokens, room: &mut Room) -> String {
    of(most, room, |pen| quote.print(tokens, pen))
}

/// Takes a text backwards, until it has as much as the sink keeps.
struct End<'a, 'b> {
    bytes: Vec<u8>,
    nodes: u64,
    io: &'a mut Io<'b>,
}

impl Pen for End<'_, '_> {
    fn put(&mut self, piece: &[u8]) -> Result<(), Interrupt> {
        let kept = self.io.sink.keeps();
        self.bytes.extend(piece.iter().rev().take(kept - self.bytes.len()));
        self.nodes += 1;
        if self.bytes.len() == kept {
            return Err(Interrupt::Refused);
        }
        // Nodes that give no text are not part of printing.
        self.io.charge(u64::from(self.nodes > WORK_PER_PRINTED_BYTE * kept as u64))
    }
}

/// Prints only as much of the end of a quote as the sink keeps.
#[cold]
pub(super) fn print_end(quote: &Quote, tokens: &Tokens, io: &mut Io) -> Result<(), Interrupt> {
    let mut end = End { bytes: Vec::new(), nodes: 0, io };
    let result = quote.walk::<true>(tokens, &mut end);
    let End { mut bytes, io, .. } = end;
    if bytes.len() < io.sink.keeps() {
        result?;
    }
    bytes.reverse();
    io.print(&bytes)
}
