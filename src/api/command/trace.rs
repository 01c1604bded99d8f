//! Showing a run step by step, on input that is read only as far as the program asks.

use std::fs::File;
use std::time::Duration;

use super::{Outcome, Pushes};
use crate::api::Program;
use crate::contract::options::Options;
use crate::driver::console::{Console, Input};
use crate::host::output_file::{Destination, PLAIN};
use crate::host::streams::Channel;
use crate::tools::trace::{self, Recording};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TraceForm {
    Text,
    Json,
    /// An animation in the terminal, with so long between its frames.
    Frames(Duration),
    Page,
}

impl Program {
    /// With no `input`, the program reads standard input.
    pub(crate) fn trace(
        &self,
        form: TraceForm,
        steps: Option<u64>,
        pushes: &Pushes,
        input: Option<File>,
        destination: &Destination,
    ) -> Outcome {
        let pushed = pushes.checked(self)?;
        let machine = &mut *self.parsed().tracer(&Options { pushed: &pushed, ..Options::DEFAULT });
        let console = &mut Console::new(&Options::DEFAULT, Input::new(Channel(input)));
        let usual_steps = if form == TraceForm::Page { trace::DEFAULT_STEPS } else { u64::MAX };
        let (steps, as_json) = (steps.unwrap_or(usual_steps), form == TraceForm::Json);
        // A fault is part of the trace, so the file is written before it is reported.
        let mut result = Ok(());
        match (form, destination) {
            (TraceForm::Frames(delay), _) => result = trace::watch(machine, steps, delay, console),
            (TraceForm::Page, _) => {
                let recording = Recording::new(machine, steps, console);
                result = recording.result.clone();
                let page = recording.into_page(self.language().definition(), self.source());
                destination.write(PLAIN, page.as_bytes())?;
            }
            (_, Destination::Stdout) => {
                result = trace::list(machine, steps, as_json, console, None)
            }
            _ => destination.write_with(PLAIN, |file| {
                result = trace::list(machine, steps, as_json, console, Some(file));
                Ok(())
            })?,
        }
        Ok(result?)
    }
}
