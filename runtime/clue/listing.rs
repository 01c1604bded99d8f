//! Prints the string at every cycle. The string is kept as text, so each line is one copy.

use alloc::vec::Vec;

use super::progress::Progress;
use super::stop_at;
use crate::clue_engine::Full;
use crate::contract::checked::{mark, or_when_checked};
use crate::contract::gate::Gate;
use crate::{exit, output, start, ticker};

/// Free space made in front of the string at a time. Moving the string to make it costs no more
/// than printing one line.
const HEADROOM: usize = or_when_checked(4096, 16);

struct Line {
    /// Free space, the string, and a newline.
    bytes: Vec<u8>,
    start: usize,
}

impl Line {
    fn new(packed: &[u64], length: usize) -> Result<Self, Full> {
        if length as u64 > start::max_memory() {
            return Err(Full::Limit);
        }
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(length + 1).map_err(|_| Full::System)?;
        bytes
            .extend((0..length).map(|index| b'0' + (packed[index / 64] >> (index % 64) & 1) as u8));
        bytes.push(b'\n');
        Ok(Self { bytes, start: 0 })
    }

    fn bits(&self) -> &[u8] {
        &self.bytes[self.start..self.bytes.len() - 1]
    }

    fn push_front(&mut self, bit: u8) -> Result<(), Full> {
        if self.bits().len() as u64 >= start::max_memory() {
            return Err(Full::Limit);
        }
        if self.start == 0 {
            let length = self.bytes.len();
            self.bytes.try_reserve_exact(HEADROOM).map_err(|_| Full::System)?;
            self.bytes.resize(length + HEADROOM, 0);
            self.bytes.copy_within(..length, HEADROOM);
            mark!(line_moves_for_headroom);
            self.start = HEADROOM;
        }
        self.start -= 1;
        self.bytes[self.start] = bit;
        Ok(())
    }

    /// Runs one cycle, and returns the new pointer.
    fn step(&mut self, pointer: usize, gate: Gate) -> Result<usize, Full> {
        let bits = self.bits();
        let next = if bits[pointer] == b'0' {
            self.bytes.swap_remove(self.bytes.len() - 2);
            pointer + 1
        } else {
            let (a, b) = ((pointer + 1) % bits.len(), (pointer + 2) % bits.len());
            self.push_front(b'0' + u8::from(gate.apply(bits[a] == b'1', bits[b] == b'1')))?;
            b + 2
        };
        Ok(if next < self.bits().len() { next } else { 0 })
    }
}

pub fn print(packed: &[u64], length: usize, gate: Gate, cycles: u64, mut progress: Progress) {
    let mut line = Line::new(packed, length).unwrap_or_else(|full| stop_at(full, &[]));
    let (mut pointer, mut cycle) = (0, 0);
    while !line.bits().is_empty() {
        if cycle == cycles {
            return;
        }
        output::lock().writer().write(&line.bytes[line.start..]);
        pointer = line.step(pointer, gate).unwrap_or_else(|full| stop_at(full, &[cycle]));
        cycle += 1;
        progress.update(&[cycle]);
    }
    ticker::drain();
    exit::complain(format_args!("halted cycle={cycle}\n"));
}
