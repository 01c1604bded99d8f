//! Standard input, read as it is needed and kept, since it starts over after its last bit.

use alloc::vec::Vec;
use core::cell::{Cell, RefCell};

use super::{CHARACTER_BITS, output};
use crate::bits::{BitAddress, Recent};
use crate::contract::stop::{FAULT_EXIT_CODE, Position, Stop};
use crate::global::{Buffer, Global, Table};
use crate::kernels::{self, OVERRUN};
use crate::{exit, start, sys};

const READ_SIZE: usize = 64 << 10;
/// Short input is repeated up to this many characters, so that starting over is rare.
const LEAST_PERIOD: usize = 32 << 10;
/// The start is repeated after the end, so that one load can straddle the two.
const OVERLAP: usize = 16;

/// The bit address up to which generated code may read.
#[unsafe(export_name = "esolc_input_limit")]
static LIMIT: Global<Cell<usize>> = Global::new(Cell::new(0));

static INPUT: Global<RefCell<Input>> =
    Global::new(RefCell::new(Input { packed: Vec::new(), bits: 0, ending: Ending::Unknown }));

/// What follows the bits that are packed so far.
#[derive(Clone, Copy)]
enum Ending {
    Unknown,
    NotAscii(u8),
    MemoryLimit,
    StartsOver { period: usize },
}

struct Input {
    /// Reaches at least 8 bytes past the last bit, unless it is empty.
    packed: Vec<u8>,
    bits: usize,
    ending: Ending,
}

impl Input {
    fn start(&self) -> usize {
        // Generated code loads before it checks the limit, so even no input needs an address.
        static NOTHING: Buffer<8> = Buffer::new();
        8 * if self.packed.is_empty() { NOTHING.address() } else { self.packed.as_ptr() as usize }
    }

    fn characters(&self) -> usize {
        self.bits / CHARACTER_BITS
    }

    fn make_room(&mut self, characters: usize) {
        let bytes = (self.bits + characters * CHARACTER_BITS) / 8 + OVERRUN;
        if self.packed.try_reserve(bytes.saturating_sub(self.packed.len())).is_err() {
            exit::stop(Stop::OutOfMemory);
        }
        self.packed.resize(bytes, 0);
    }

    /// Appends the low `count` bits of `bits`.
    fn push(&mut self, bits: u64, count: usize) {
        let bytes = &mut self.packed[self.bits / 8..][..8];
        let mut recent = Recent::of_last_bytes([0, bytes[0]], self.bits % 8);
        bytes.copy_from_slice(&recent.append(bits, count as u32, self.bits % 8));
        self.bits += count;
    }

    /// Appends the first `count` characters of the buffer.
    fn append(&mut self, buffer: &[u8; READ_SIZE + OVERRUN], count: usize) {
        self.make_room(count);
        let text = &buffer[..READ_SIZE][..count];
        let (head, rest) = text.split_at((self.characters().wrapping_neg() % 8).min(count));
        head.iter().for_each(|&byte| self.push(byte.into(), CHARACTER_BITS));
        let (groups, tail) = rest.as_chunks::<8>();
        kernels::pack(&buffer[head.len()..], &mut self.packed[self.bits / 8..], groups.len());
        self.bits += groups.len() * 8 * CHARACTER_BITS;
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
        self.ending = Ending::StartsOver { period: period * CHARACTER_BITS };
    }

    fn read_more(&mut self, at: Position) {
        static TEXT: Global<RefCell<[u8; READ_SIZE + OVERRUN]>> =
            Global::new(RefCell::new([0; READ_SIZE + OVERRUN]));
        let mut buffer = TEXT.borrow_mut();
        let text = match sys::read_input(&mut buffer[..READ_SIZE]) {
            Ok(0) if self.bits == 0 => exit::stop(Stop::NoInput { at }),
            Ok(0) => return self.start_over(),
            Ok(count) => &buffer[..count],
            Err(error) => exit::after_output(|| {
                exit::complain_of("read standard input", error);
                FAULT_EXIT_CODE
            }),
        };
        let room = (start::max_memory() - self.characters() as u64).min(text.len() as u64) as usize;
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

pub fn limit() -> usize {
    LIMIT.get()
}

pub fn first_cursor() -> usize {
    let start = INPUT.borrow().start();
    LIMIT.set(start);
    start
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
    line: usize,
    column: usize,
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
    let offset = cursor - input.start();
    if let Ending::StartsOver { period } = input.ending {
        return BitAddress(cursor - period);
    }
    // SAFETY: the caller has stored these bits.
    unsafe { output::send_up_to(output_cursor.plus(emitted_before[input.bits - offset].into())) };
    match input.ending {
        Ending::NotAscii(byte) => {
            exit::stop(Stop::NotAscii { byte, offset: input.characters() as u64 })
        }
        Ending::MemoryLimit => exit::stop(Stop::MemoryLimit(start::max_memory())),
        _ => input.read_more(at),
    }
    LIMIT.set(input.start() + input.bits);
    BitAddress(input.start() + offset)
}
