//! Showing a run step by step.

use super::{Diagnostic, Program, RunOptions};
use crate::contract::stop::Position;
use crate::diagnostic::Diagnostic as Finding;
use crate::driver::machine::{Interrupt, Spot};
use crate::driver::world::{Input, Sink};
use crate::tools::trace::{self, Bounds, Form, Recording, Stretch};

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
        let recording = Recording::of_opening(self.given(options)?.parsed(), options, steps);
        Ok(recording.into_page(self.language().definition(), self.source()))
    }

    /// Shows the states within the bounds, of a program that has been [given](Self::given) its pushes.
    /// `note` is first told the step at which the run ends, if that is before them.
    #[cfg(feature = "cli")]
    pub(crate) fn trace(
        &self,
        options: &RunOptions,
        (bounds, form): (Bounds, Form),
        (input, sink): (Input, &mut dyn Sink),
        note: impl FnOnce(u64),
    ) -> Result<(), Interrupt> {
        let stretch = Stretch::find(self.parsed(), options, bounds, form, input, sink);
        if stretch.first < bounds.from && stretch.interrupt != Some(Interrupt::Refused) {
            note(stretch.first);
        }
        match form {
            Form::Text | Form::Json => trace::list(stretch, form == Form::Json),
            Form::Frames(delay) => trace::watch(stretch, delay),
            Form::Page => {
                let recording = Recording::new(stretch, bounds.last.unwrap_or(bounds.steps));
                let result = recording.result.clone();
                let page = recording.into_page(self.language().definition(), self.source());
                sink.write(page.as_bytes()).and_then(|()| sink.flush()).and(result)
            }
        }
    }

    /// The spot of a line and a column, from 1.
    pub(crate) fn spot(&self, (line, column): (u32, u32)) -> Result<Spot, Diagnostic> {
        let at = Position { line, column };
        self.parsed().spot_at(self.source(), at).ok_or_else(|| {
            let error =
                Finding::usage(format!("no step starts at {at}, so --until could not stop there"));
            self.diagnostic(error.at(self.source().span(at)))
        })
    }
}
