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
}

impl Io for Buffers {
    fn print(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        let allowed = (self.max_output - self.printed).min(bytes.len() as u64) as usize;
        self.output.try_reserve(allowed).map_err(|_| Stop::OutOfMemory)?;
        self.output.extend_from_slice(&bytes[..allowed]);
        self.printed += allowed as u64;
        if allowed < bytes.len() { Err(Stop::OutputLimit(self.max_output).into()) } else { Ok(()) }
    }

    fn input(&mut self, offset: u64) -> Result<Option<u8>, Interrupt> {
        Ok(usize::try_from(offset).ok().and_then(|offset| self.input.get(offset)).copied())
    }
}
