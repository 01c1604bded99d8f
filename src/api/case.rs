//! Holding a run to the output that is expected of it.

use std::fmt;

use super::{Diagnostic, Place, Position, Program, RunOptions};
use crate::contract::stop::Stop;
use crate::diagnostic::Diagnostic as Finding;
use crate::driver::language::Purpose;
use crate::driver::machine::Interrupt;
use crate::driver::world::{Discard, Input, World};
use crate::tools::difference;
use crate::tools::exit::{End, Exit};
use crate::tools::wording::{counted, grouped};

/// Why a run failed its test, from [`Program::test`]. It displays as a report for a person.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CaseFailure {
    pub(crate) report: Diagnostic,
    offset: Option<u64>,
    step: Option<u64>,
    place: Option<Place>,
    pub(crate) position: Option<Position>,
}

impl Program {
    /// Runs the program on the interpreter, as `esolc test --interpret` runs a case. It passes if it
    /// prints just what is expected, and then halts or reaches its limit on output.
    ///
    /// # Errors
    /// A pushed quote is not valid, or the language has no stack.
    ///
    /// ```
    /// use esolc::{Language, Program, RunOptions};
    ///
    /// let program = Program::parse(Language::Underload, "(a)S(b)S")?;
    /// assert_eq!(program.test(&RunOptions::new(), b"ab")?, None);
    /// let failure = program.test(&RunOptions::new(), b"ax")?.unwrap();
    /// assert_eq!((failure.offset(), failure.step()), (Some(1), Some(3)));
    /// assert_eq!(failure.place().unwrap().to_string(), "line 1, column 8");
    /// # Ok::<(), esolc::Diagnostic>(())
    /// ```
    pub fn test(
        &self,
        options: &RunOptions,
        expected: &[u8],
    ) -> Result<Option<CaseFailure>, Diagnostic> {
        let bounded = options.clone().max_output(options.most_for_case(expected));
        let (world, result) =
            self.run_with(&bounded, Input::of(options.input_bytes()), Vec::new())?;
        self.judge(options, expected, (&world.sink, &Exit::of(&result)), &|| Ok(()))
    }

    /// Judges a run on any engine. The interpreter then finds the step that printed the first wrong byte,
    /// unless `goes_on` fails first.
    pub(crate) fn judge(
        &self,
        options: &RunOptions,
        expected: &[u8],
        (printed, exit): (&[u8], &Exit),
        goes_on: &dyn Fn() -> Result<(), Interrupt>,
    ) -> Result<Option<CaseFailure>, Diagnostic> {
        let Some(offset) = difference::first(expected, printed) else {
            let has_passed = matches!(exit.end, End::Halted | End::Output);
            let error =
                Diagnostic::error(format!("the output is right, but then: {}", exit.message));
            return Ok((!has_passed).then(|| error.into()));
        };
        let line =
            grouped(1 + printed[..offset].iter().filter(|&&byte| byte == b'\n').count() as u64);
        let mut report = Finding::error(match offset {
            _ if offset == printed.len() => format!(
                "the output ends after {} of {}",
                grouped(offset as u64),
                counted(expected.len() as u64, "byte")
            ),
            _ if offset == expected.len() => {
                format!("the output goes on after the expected {}", counted(offset as u64, "byte"))
            }
            _ => format!("the output is wrong at offset {offset}, in its line {line}"),
        });
        report = report.note(difference::side_by_side(expected, printed, offset));
        report = difference::cause(expected, printed).into_iter().fold(report, Finding::note);
        let mut failure = CaseFailure::from(Diagnostic::error(""));
        if offset < printed.len() {
            report =
                report.note(self.find_printer(options, offset as u64, goes_on, &mut failure)?);
        }
        let is_flood = exit.end == End::Output && offset < printed.len();
        if exit.end != End::Halted && !is_flood {
            report = report.note(format!("the run ended so: {}", exit.message));
        } else if is_flood && offset == expected.len() {
            report = report.help("the case of an endless program needs a --max-output");
        }
        report.span = failure.position.map(|at| self.source().span(at.inner()));
        Ok(Some(CaseFailure {
            report: self.diagnostic(report),
            offset: Some(offset as u64),
            ..failure
        }))
    }

    /// Notes the step that prints the byte at an offset, and says which it is.
    fn find_printer(
        &self,
        options: &RunOptions,
        offset: u64,
        goes_on: &dyn Fn() -> Result<(), Interrupt>,
        failure: &mut CaseFailure,
    ) -> Result<String, Diagnostic> {
        let (program, mut options) = (self.given(options)?, options.clone().max_output(offset));
        options.counts_as_trace = true;
        let (input, meter) = (Input::of(options.input_bytes()), options.meter(program.parsed()));
        let mut world = World { input, meter, sink: Discard { is_counted: true, goes_on } };
        let mut machine = program.parsed().machine(Purpose::Run, &options);
        let result = machine.run(&mut world, u64::MAX, u64::MAX);
        let step = world.meter.steps;
        if !matches!(result, Err(Interrupt::Stop(Stop::OutputLimit(_)))) {
            return Ok(format!(
                "it is printed after step {step}, which is as far as the interpreter got"
            ));
        }
        failure.step = Some(step);
        let Some((places, site)) = program.parsed().places().zip(machine.site()) else {
            return Ok(format!("it is printed at step {step}"));
        };
        let place = Place::new(places.position(site), places.has_terms());
        failure.place = Some(place);
        failure.position = match place {
            Place::Source(at) => Some(at),
            Place::Digit { term: 1, position } => {
                places.first_term(position as usize).pop().map(Position::new)
            }
            _ => None,
        };
        Ok(format!("it is printed at step {step}, by {place}"))
    }
}

impl RunOptions {
    /// Enough output to tell how it differs, even if each line end takes two bytes.
    pub(crate) fn most_for_case(&self, expected: &[u8]) -> u64 {
        self.shared.max_output.min(2 * expected.len() as u64 + 64)
    }
}

impl CaseFailure {
    /// The offset from 0 of the first byte that is wrong, missing or too many. There is none if only
    /// the ending is wrong.
    pub fn offset(&self) -> Option<u64> {
        self.offset
    }

    /// The step that printed that byte, as a trace numbers it.
    pub fn step(&self) -> Option<u64> {
        self.step
    }

    /// The command that printed it. Clue and Clementine have none that prints.
    pub fn place(&self) -> Option<Place> {
        self.place
    }
}

impl From<Diagnostic> for CaseFailure {
    fn from(report: Diagnostic) -> Self {
        Self { report, offset: None, step: None, place: None, position: None }
    }
}

impl fmt::Display for CaseFailure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.report.render())
    }
}
