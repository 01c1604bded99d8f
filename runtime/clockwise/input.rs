//! Standard input, read as it is needed and kept, since it starts over after its last bit.
//! With `--input-once` it does not, and so is forgotten as it is used.

use alloc::vec::Vec;
use core::cell::{Cell, RefCell};

use super::{CHARACTER_BITS, output};
use crate::bits::{BitAddress, Recent};
use crate::contract::checked::{mark, or_when_checked};
use crate::contract::stop::{FAULT_EXIT_CODE, Position, Stop};
use crate::global::{Buffer, Global, Table};
use crate::kernels::{self, OVERRUN};
use crate::{exit, start, sys};

const READ_SIZE: usize = or_when_checked(64 << 10, 3001);
/// Short input is repeated up to this many characters, so that starting over is rare.
const LEAST_PERIOD: usize = or_when_checked(32 << 10, 4000);
/// The start is repeated after the end, so that one load can straddle the two.
const OVERLAP: usize = 16;

/// The bit address up to which generated code may read.
#[unsafe(export_name = "esolc_input_limit")]
static LIMIT: Global<Cell<u64>> = Global::new(Cell::new(0));

static INPUT: Global<RefCell<Input>> = Global::new(RefCell::new(Input {
    packed: Vec::new(),
    bits: 0,
    ending: Ending::Unknown,
    is_once: false,
    forgotten: 0,
}));

/// What follows the bits that are packed so far.
#[derive(Clone, Copy)]
enum Ending {
    Unknown,
    NotAscii(u8),
    MemoryLimit,
    StartsOver { period: u64 },
}

struct Input {
    /// Reaches at least 8 bytes past the last bit, unless it is empty.
    packed: Vec<u8>,
    bits: u64,
    ending: Ending,
    is_once: bool,
    /// How many characters came before those that are packed.
    forgotten: u64,
}

impl Input {
    fn start(&self) -> u64 {
        // Generated code loads before it checks the limit, so even no input needs an address.
        static NOTHING: Buffer<8> = Buffer::new();
        let own = self.packed.as_ptr() as usize;
        BitAddress::of_byte(if self.packed.is_empty() { NOTHING.address() } else { own }).0
    }

    fn characters(&self) -> usize {
        (self.bits / CHARACTER_BITS as u64) as usize
    }

    /// The index of the byte that the next bit goes into.
    fn last_byte(&self) -> usize {
        (self.bits / 8) as usize
    }

    fn make_room(&mut self, characters: usize) {
        let bytes = ((self.bits + (characters * CHARACTER_BITS) as u64) / 8) as usize + OVERRUN;
        let more = bytes.saturating_sub(self.packed.len());
        // Where addresses are few, there may be room to grow but not to double.
        let has_room = self.packed.try_reserve(more).is_ok()
            || sys::IS_CRAMPED && self.packed.try_reserve_exact(more).is_ok();
        if !has_room {
            exit::stop(Stop::OutOfMemory);
        }
        self.packed.resize(self.packed.len() + more, 0);
    }

    /// Appends the low `count` bits of `bits`.
    fn push(&mut self, bits: u64, count: usize) {
        let (last, phase) = (self.last_byte(), self.bits as usize % 8);
        let bytes = &mut self.packed[last..][..8];
        let mut recent = Recent::of_last_bytes([0, bytes[0]], phase);
        bytes.copy_from_slice(&recent.append(bits, count as u32, phase));
        self.bits += count as u64;
    }

    /// Appends the first `count` characters of the buffer.
    fn append(&mut self, buffer: &[u8; READ_SIZE + OVERRUN], count: usize) {
        self.make_room(count);
        let text = &buffer[..READ_SIZE][..count];
        let (head, rest) = text.split_at((self.characters().wrapping_neg() % 8).min(count));
        mark!(read_starts_within_a_group if !head.is_empty());
        head.iter().for_each(|&byte| self.push(byte.into(), CHARACTER_BITS));
        let (groups, tail) = rest.as_chunks::<8>();
        let last = self.last_byte();
        kernels::pack(&buffer[head.len()..], &mut self.packed[last..], groups.len());
        self.bits += (groups.len() * 8 * CHARACTER_BITS) as u64;
        tail.iter().for_each(|&byte| self.push(byte.into(), CHARACTER_BITS));
    }

    fn start_over(&mut self) {
        let period = LEAST_PERIOD.next_multiple_of(self.characters());
        let copies = period + OVERLAP - self.characters();
        self.make_room(copies);
        for bit in (0..copies).map(|index| index * CHARACTER_BITS) {
            let pair = u16::from_be_bytes([self.packed[bit / 8], self.packed[bit / 8 + 1]]);
            self.push((pair >> (9 - bit % 8) & 0x7F).into(), CHARACTER_BITS);
        }
        self.ending = Ending::StartsOver { period: period as u64 * CHARACTER_BITS as u64 };
    }

    /// Forgets what lies before a bit, in eights of characters, which are whole bytes. Returns where
    /// that bit is then.
    fn forget_before(&mut self, bit: u64) -> u64 {
        let groups = bit as usize / (8 * CHARACTER_BITS);
        let bytes = groups * CHARACTER_BITS;
        if groups > 0 {
            mark!(used_input_is_forgotten);
            let last = self.last_byte();
            self.packed.copy_within(bytes..=last, 0);
        }
        self.forgotten += 8 * groups as u64;
        self.bits -= 8 * bytes as u64;
        bit - 8 * bytes as u64
    }

    fn read_more(&mut self, at: Position) {
        static TEXT: Global<RefCell<[u8; READ_SIZE + OVERRUN]>> =
            Global::new(RefCell::new([0; READ_SIZE + OVERRUN]));
        let mut buffer = TEXT.borrow_mut();
        let text = match sys::read_input(&mut buffer[..READ_SIZE]) {
            Ok(0) if self.is_once => exit::esolc_halt(),
            Ok(0) if self.bits == 0 => exit::stop(Stop::NoInput { at }),
            Ok(0) => return self.start_over(),
            Ok(count) => &buffer[..count],
            Err(error) => exit::after_output(|| {
                exit::complain_of("read standard input", error);
                FAULT_EXIT_CODE
            }),
        };
        let most = if self.is_once { u64::MAX } else { start::max_memory() };
        let room = (most - self.characters() as u64).min(text.len() as u64) as usize;
        let mut usable = &text[..room];
        if room < text.len() {
            self.ending = Ending::MemoryLimit;
        }
        if !usable.is_ascii() {
            usable = &text[..usable.iter().take_while(|byte| byte.is_ascii()).count()];
            self.ending = Ending::NotAscii(text[usable.len()]);
        }
        self.append(&buffer, usable.len());
    }
}

pub fn limit() -> u64 {
    LIMIT.get()
}

pub fn first_cursor(is_once: bool) -> BitAddress {
    INPUT.borrow_mut().is_once = is_once;
    let start = INPUT.borrow().start();
    LIMIT.set(start);
    BitAddress(start)
}

/// For a loop that only reads. Once all the input has proved good, nothing more can happen.
#[unsafe(no_mangle)]
extern "C" fn esolc_clockwise_wait_if_all_read() {
    if matches!(INPUT.borrow().ending, Ending::StartsOver { .. }) {
        exit::esolc_wait();
    }
}

/// Called when fused operations want more bits than lie before the limit. Returns the cursor with which
/// to try them again.
///
/// They have already stored their output at `output_cursor`. The part that comes before the
/// first missing bit is right, and is sent now: the read may wait, or fault. The position is that
/// of their first `.`.
///
/// # Safety
/// As for `starved`.
#[unsafe(no_mangle)]
unsafe extern "C" fn esolc_clockwise_starved(
    cursor: BitAddress,
    output_cursor: BitAddress,
    emitted_before: Table<u8>,
    line: u64,
    column: u64,
) -> BitAddress {
    let at = Position { line: line as u32, column: column as u32 };
    // SAFETY: the caller promises the same.
    unsafe { starved(cursor, output_cursor, emitted_before.get(), at) }
}

/// # Safety
/// The cursors must be the machine's own, and the input's must be within a word of its limit. The
/// bits that `emitted_before` counts must have been stored.
pub unsafe fn starved(
    BitAddress(cursor): BitAddress,
    output_cursor: BitAddress,
    emitted_before: &[u8],
    at: Position,
) -> BitAddress {
    let mut input = INPUT.borrow_mut();
    let mut offset = cursor - input.start();
    if let Ending::StartsOver { period } = input.ending {
        mark!(input_starts_over);
        return BitAddress(cursor - period);
    }
    let stored = emitted_before[(input.bits - offset) as usize];
    mark!(output_before_a_missing_bit_is_sent if stored > 0);
    // SAFETY: the caller has stored these bits.
    unsafe { output::send_up_to(output_cursor.plus(stored.into())) };
    match input.ending {
        Ending::NotAscii(byte) => {
            exit::stop(Stop::NotAscii { byte, offset: input.forgotten + input.characters() as u64 })
        }
        Ending::MemoryLimit => exit::stop(Stop::MemoryLimit(start::max_memory())),
        _ if input.is_once => offset = input.forget_before(offset),
        _ => {}
    }
    input.read_more(at);
    LIMIT.set(input.start() + input.bits);
    BitAddress(input.start() + offset)
}
