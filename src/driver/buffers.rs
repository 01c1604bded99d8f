//! Input and output in memory, for a run inside someone else's process.

use super::machine::{Interrupt, Io};
use crate::contract::stop::Stop;

pub(crate) struct Buffers {
    pub(crate) input: Vec<u8>,
    pub(crate) output: Vec<u8>,
    max_output: u64,
    /// This goes on counting when the output is taken away.
    printed: u64,
}

impl Buffers {
    pub(crate) fn new(input: Vec<u8>, max_output: u64) -> Self {
        Self { input, output: Vec::new(), max_output, printed: 0 }
    }

    /// Kept apart, so that printing one byte needs no stack frame.
    #[inline(never)]
    fn print_any(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        let allowed = (self.max_output - self.printed).min(bytes.len() as u64) as usize;
        self.output.try_reserve(allowed).map_err(|_| Stop::OutOfMemory)?;
        self.output.extend_from_slice(&bytes[..allowed]);
        self.printed += allowed as u64;
        if allowed < bytes.len() { Err(Stop::OutputLimit(self.max_output).into()) } else { Ok(()) }
    }
}

impl Io for Buffers {
    fn print(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        let has_room = self.printed < self.max_output && self.output.len() < self.output.capacity();
        match *bytes {
            // In WebAssembly a copy is a call into the browser, which costs several steps.
            [byte] if has_room => {
                self.output.push(byte);
                self.printed += 1;
                Ok(())
            }
            _ => self.print_any(bytes),
        }
    }

    fn input(&mut self, offset: u64) -> Result<Option<u8>, Interrupt> {
        Ok(usize::try_from(offset).ok().and_then(|offset| self.input.get(offset)).copied())
    }
}
