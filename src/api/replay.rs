//! The web page that replays a run.

use super::{Diagnostic, Program, RunOptions};
use crate::contract::options::Options;
use crate::driver::buffers::Buffers;
use crate::tools::trace::{Recording, Stretch};

impl Program {
    /// Records up to so many steps as one web page, as `esolc trace --html` does.
    ///
    /// Of the options, the input, the pushed quotes and the limit on memory apply. The page says how
    /// the run ended, so a fault is no error.
    ///
    /// # Errors
    /// A pushed quote is not valid, or the language has no stack.
    ///
    /// ```
    /// use esolc::{Language, Program, RunOptions};
    ///
    /// let page = Program::parse(Language::Clue, "110")?.replay_page(100, &RunOptions::new())?;
    /// assert!(page.contains("<h1>Clue program</h1>"));
    /// # Ok::<(), esolc::Diagnostic>(())
    /// ```
    pub fn replay_page(&self, steps: u64, options: &RunOptions) -> Result<String, Diagnostic> {
        let pushed = options.pushes_for(self)?;
        let own = Options { max_memory: options.max_memory, pushed: &pushed, ..Options::DEFAULT };
        let mut input = Buffers::new(options.input.clone(), 0);
        let recording =
            Recording::new(Stretch::opening(self.parsed().tracer(&own), steps), steps, &mut input);
        Ok(recording.into_page(self.language().definition(), self.source()))
    }
}
