//! Showing a run step by step, on input that is read only as far as the program asks.

use std::fs::File;
use std::time::Duration;

use super::{Outcome, Pushes};
use crate::api::{Diagnostic, Program};
use crate::contract::options::{DEFAULT_MEMORY, Options};
use crate::contract::stop::Position;
use crate::diagnostic::Diagnostic as Finding;
use crate::driver::console::{Console, Input};
use crate::driver::machine::Spot;
use crate::host::output_file::{Destination, PLAIN};
use crate::host::streams::Channel;
use crate::tools::trace::{self, Bounds, Recording, Stretch};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TraceForm {
    Text,
    Json,
    /// An animation in the terminal, with so long between its frames.
    Frames(Duration),
    Page,
}

/// Which states a trace shows, as the options name them.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub(crate) from: u64,
    pub(crate) steps: Option<u64>,
    /// A line and a column, from 1.
    pub(crate) until: Option<(u32, u32)>,
    pub(crate) last: Option<u64>,
}

impl Program {
    /// With no `input`, the program reads standard input. `note` is told if the run ends before the span.
    pub(crate) fn trace(
        &self,
        form: TraceForm,
        span: Span,
        (pushes, input): (&Pushes, Option<File>),
        destination: &Destination,
        note: impl FnOnce(String),
    ) -> Outcome {
        let pushed = pushes.checked(self)?;
        let until =
            span.until.map(|(line, column)| self.spot(Position { line, column })).transpose()?;
        let bounds = Bounds {
            from: span.from,
            steps: span.steps.unwrap_or(u64::MAX),
            until,
            last: span.last,
        };
        // As in a debugger, the memory of the checkpoints must not end the run sooner.
        let room = if span.from > 0 || span.last.is_some() { DEFAULT_MEMORY / 2 } else { 0 };
        let options =
            Options { pushed: &pushed, max_memory: DEFAULT_MEMORY + room, ..Options::DEFAULT };
        let console = &mut Console::new(&Options::DEFAULT, Input::new(Channel(input)));
        let stretch = Stretch::find(self.parsed().tracer(&options), bounds, console, room);
        if stretch.first < span.from {
            note(format!("the run ends at step {}, before step {}", stretch.first, span.from));
        }
        let as_json = form == TraceForm::Json;
        // A fault is part of the trace, so the file is written before it is reported.
        let mut result = Ok(());
        match (form, destination) {
            (TraceForm::Frames(delay), _) => result = trace::watch(stretch, delay, console),
            (TraceForm::Page, _) => {
                let steps = span.last.or(span.steps).unwrap_or(trace::DEFAULT_STEPS);
                let recording = Recording::new(stretch, steps, console);
                result = recording.result.clone();
                let page = recording.into_page(self.language().definition(), self.source());
                destination.write(PLAIN, page.as_bytes())?;
            }
            (_, Destination::Stdout) => result = trace::list(stretch, as_json, console, None),
            _ => destination.write_with(PLAIN, |file| {
                result = trace::list(stretch, as_json, console, Some(file));
                Ok(())
            })?,
        }
        Ok(result?)
    }

    fn spot(&self, at: Position) -> Result<Spot, Diagnostic> {
        self.parsed().spot_at(self.source(), at).ok_or_else(|| {
            let error =
                Finding::usage(format!("no step starts at {at}, so --until could not stop there"));
            self.diagnostic(error.at(self.source().span(at)))
        })
    }
}
