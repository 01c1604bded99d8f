//! `trace --html`: one page that replays a run. Its script knows how to show the language's state,
//! but takes every state from the record, and runs nothing.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::{Bounds, Form, Stretch};
use crate::driver::language::{Language, Program};
use crate::driver::machine::Interrupt;
use crate::driver::options::RunOptions;
use crate::driver::trace_log::TraceLog;
use crate::driver::world::{Input, Silence};
use crate::source::{Source, latin1};
use crate::tools::html::{self, escape_html};

pub(crate) const DEFAULT_STEPS: u64 = 10_000;
/// A record may take so many bytes for each step that is asked for, and this much in any case.
const BYTES_PER_STEP: u64 = 95;
const LEAST_BYTES: u64 = 100_000 * BYTES_PER_STEP;
/// Browsers cannot hold a much longer string.
const MOST_BYTES: u64 = 256 << 20;
/// A record that starts with a larger state than this is an excerpt, which cuts its states short.
const MOST_FIRST_STATE: u64 = 4 << 20;
/// More than the work of recording any state, unless its stacks or its ropes are very deep.
const USUAL_WORK: u64 = 1 << 14;

const TEMPLATE: &str = include_str!("page.html");
const STYLES: [&str; 3] =
    [html::COLOURS, include_str!("../../../browser/pictures.css"), include_str!("page.css")];
/// Each may import from those before it. The language's own follow, and then the player.
const MODULES: [&str; 6] = [
    include_str!("../../../browser/recording.js"),
    html::ELEMENTS,
    include_str!("../../../browser/source.js"),
    include_str!("../../../browser/view.js"),
    include_str!("../../../browser/readings.js"),
    include_str!("../../../browser/speeds.js"),
];
const PLAYER: &str = include_str!("player.js");

/// A record, as `recording.js` takes it.
pub(super) fn page_data(log: TraceLog, steps: RangeInclusive<u64>, input: &[u8]) -> Value {
    json!({
        "firstStep": steps.start(),
        "lastStep": steps.end(),
        "isExcerpt": log.is_excerpt(),
        "input": latin1(input),
        "record": log.into_json(),
    })
}

pub(crate) struct Recording {
    pub(crate) log: TraceLog,
    input: Vec<u8>,
    earlier_output: Vec<u8>,
    steps: RangeInclusive<u64>,
    has_halted: bool,
    is_too_large: bool,
    /// Why the run could not go on, if it could not.
    pub(crate) result: Result<(), Interrupt>,
}

impl Recording {
    /// The first steps of a run on the input of its options.
    pub(crate) fn of_opening(program: &dyn Program, options: &RunOptions, steps: u64) -> Self {
        let (input, unused) = (Input::of(options.input_bytes()), &mut Silence);
        let bounds = Bounds { from: 0, steps, until: None, last: None };
        Self::new(Stretch::find(program, options, bounds, Form::Page, input, unused), steps)
    }

    /// It has up to `most_steps` of the stretch.
    pub(crate) fn new(mut stretch: Stretch, most_steps: u64) -> Self {
        let (first, mut log, mut literals) =
            (stretch.first, TraceLog::default(), FxHashMap::default());
        let (mut last, mut memory, mut is_too_large) = (first, 0, false);
        let mut room = most_steps.saturating_mul(BYTES_PER_STEP).clamp(LEAST_BYTES, MOST_BYTES);
        let result = stretch.follow(|machine, world, is_last| {
            let (step, output) = (world.sink.step, &world.sink.bytes);
            let before = std::mem::replace(&mut memory, machine.memory());
            if step == first && first > 0 && memory > MOST_FIRST_STATE {
                log = TraceLog::excerpt();
            } else if step > first && !log.is_excerpt() && memory > before + room {
                // One step can push more quotes than a record has room for.
                is_too_large = true;
                return Ok(None);
            }
            // The machine's own bytes must be the first in the record.
            let printed_rope = log.next_printed;
            machine.record(&mut log);
            let printed = match printed_rope {
                _ if output.is_empty() => 0,
                Some(rope) => rope,
                None => *literals.entry(output.clone()).or_insert_with(|| {
                    let bytes = log.add_bytes(output);
                    log.add_rope(bytes)
                }),
            };
            log.number("printed", printed.into());
            // The first state holds the program, which is shown whatever its size.
            room += if step == first { log.size() as u64 } else { 0 };
            (last, is_too_large) = (step, log.size() as u64 > room);
            let work = std::mem::take(&mut log.room).work.saturating_sub(USUAL_WORK);
            Ok((!is_last && !is_too_large && step - first < most_steps).then_some(work))
        });
        let Stretch { machine, world, earlier_output, .. } = stretch;
        let mut input = world.input.bytes;
        input.truncate(world.input.asked.min(MOST_BYTES / 4) as usize);
        let has_halted = machine.has_halted() && last == world.sink.step;
        Self { log, input, earlier_output, steps: first..=last, has_halted, is_too_large, result }
    }

    fn ending(&self) -> Value {
        let cut =
            |why| ("cut", format!("The trace is cut off here, and the program runs on.{why}"));
        let (kind, message) = match &self.result {
            Err(Interrupt::Stop(stop)) => ("fault", format!("The run ends in a fault: {stop}.")),
            Err(why) => ("fault", format!("The run was stopped: {why}.")),
            _ if self.has_halted => ("halt", "The program halts here.".to_owned()),
            _ if self.is_too_large => cut(" Its states are too large to record more."),
            _ => cut(""),
        };
        json!({ "kind": kind, "message": message })
    }

    pub(crate) fn into_page(self, language: &Language, source: &Source) -> String {
        let ending = self.ending();
        let mut data = page_data(self.log, self.steps, &self.input);
        data["earlierOutput"] = latin1(&self.earlier_output).into();
        (data["source"], data["ending"]) = (source.text().into(), ending);
        let fill = |part: &str| match part {
            "name" => escape_html(&source.title(language.name)),
            "language" => language.name.to_owned(),
            "style" => STYLES.concat(),
            "script" => html::script(&[&MODULES, language.view, &[PLAYER]].concat()),
            "data" => html::data(&data),
            text => text.to_owned(),
        };
        TEMPLATE.split('§').map(fill).collect()
    }
}
