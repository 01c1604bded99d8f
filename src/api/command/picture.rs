//! Pictures of Clue at any scale, which are written as they are drawn.

use std::io::{self, Write};

use crate::api::{Diagnostic, Program};
use crate::host::Origin;
pub(crate) use crate::languages::clue::picture::Scale;
use crate::languages::clue::picture::{self, Rows};

pub(crate) struct Picture(picture::Picture);

impl Picture {
    /// A run that is too large for the scale is shrunk to fit.
    pub(crate) fn of_run(program: &Program, cycles: u64, scale: Scale) -> Result<Self, Diagnostic> {
        let rows = Rows::of_run(&program.bits("is drawn as a PNG")?, cycles)?;
        Ok(Self(picture::Picture::new(rows, scale)))
    }

    /// The same for a saved trace.
    pub(crate) fn of_trace(origin: &Origin, cycles: u64, scale: Scale) -> Result<Self, Diagnostic> {
        Ok(Self(picture::Picture::new(Rows::of_trace(origin, cycles)?, scale)))
    }

    /// The scale that it has, and its width and height in pixels.
    pub(crate) fn size(&self) -> (Scale, u64, u64) {
        (self.0.scale, self.0.width, self.0.height)
    }

    pub(crate) fn write_png(self, out: &mut dyn Write) -> io::Result<()> {
        self.0.write_png(out)
    }
}
