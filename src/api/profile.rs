//! How often each command of a program runs.

use std::fmt;

use super::{Diagnostic, Ending, Position, Program, RunOptions};
use crate::contract::stop::{self, Stop};
use crate::driver::language::Purpose;
use crate::driver::machine::Interrupt;
use crate::driver::tally::{Places, Tally};
use crate::driver::world::{Discard, Input, World};
use crate::source::Colour;
use crate::tools::profile;

/// Where a step starts. Every number counts from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Place {
    /// A character of the source, or a cell of a grid.
    Source(Position),
    /// A digit of a term in Bueue's sequence.
    Digit {
        /// The first term is the program itself.
        term: u32,
        /// Which of its digits.
        position: u32,
    },
    /// This character of any pushed quote.
    Pushed(u32),
}

impl Place {
    pub(super) fn new(at: stop::Position, has_terms: bool) -> Self {
        match at.line {
            0 => Self::Pushed(at.column),
            term if has_terms => Self::Digit { term, position: at.column },
            _ => Self::Source(Position::new(at)),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Source(at) => write!(f, "line {}, column {}", at.line(), at.column()),
            Self::Digit { term, position } => write!(f, "digit {position} of term {term}"),
            Self::Pushed(column) => stop::Position { line: 0, column }.fmt(f),
        }
    }
}

/// How often each command ran, from [`Program::profile`]. The wording of its reports may change.
pub struct Profile {
    profile: profile::Profile,
    /// With its pushes.
    program: Program,
    tally: Tally,
    pub(crate) result: Result<(), Interrupt>,
}

impl Program {
    /// Runs the program on the interpreter and counts its steps, as `esolc profile` does. In
    /// Clementine those are only `e` and `k`. The output is dropped.
    ///
    /// # Errors
    /// It is a Clue program, which rewrites its source, or a pushed quote is not valid.
    ///
    /// ```
    /// use esolc::{Language, Program, RunOptions};
    ///
    /// let profile = Program::parse(Language::Underload, "(!):::^^")?.profile(&RunOptions::new())?;
    /// let (place, count) = profile.counts().max_by_key(|&(_, count)| count).unwrap();
    /// assert_eq!((place.to_string().as_str(), count), ("line 1, column 2", 2));
    /// # Ok::<(), esolc::Diagnostic>(())
    /// ```
    pub fn profile(&self, options: &RunOptions) -> Result<Profile, Diagnostic> {
        self.profile_with(options, Input::of(options.input_bytes()), &|| Ok(()))
    }

    /// The same on any input. The run ends as soon as `goes_on` fails.
    pub(crate) fn profile_with(
        &self,
        options: &RunOptions,
        input: Input,
        goes_on: &dyn Fn() -> Result<(), Interrupt>,
    ) -> Result<Profile, Diagnostic> {
        let (program, mut tally) = (self.given(options)?, Tally::default());
        let (places, meter) = (program.places()?, options.meter(program.parsed()));
        let sink = Discard { is_counted: meter.max_output < u64::MAX, goes_on };
        let mut world = World { input, meter, sink };
        let mut machine = program.parsed().machine(Purpose::Debug, options);
        let result = match machine.tally(&mut world, &mut tally) {
            Ok(()) if tally.is_full() => Err(Stop::OutOfMemory.into()),
            Ok(()) if !machine.has_halted() => Err(Interrupt::StepLimit(meter.max_steps)),
            // A wait for input ends in an error of its own.
            Err(Interrupt::Failure { .. }) if let Err(why) = goes_on() => Err(why),
            result => result,
        };
        let ending = match &result {
            Ok(()) => ("halted", true),
            Err(fault) if fault.is_fault() => ("faulted", true),
            Err(Interrupt::Refused) => ("interrupted", false),
            Err(_) => ("stopped", false),
        };
        let profile =
            profile::Profile::new(places, self.source(), &tally, world.meter.steps, ending);
        Ok(Profile { profile, program: program.clone(), tally, result })
    }

    pub(crate) fn places(&self) -> Result<&dyn Places, Diagnostic> {
        self.parsed().places().ok_or_else(|| {
            Diagnostic::usage(format!(
                "a {} program rewrites itself, so it has no fixed source to profile",
                self.language()
            ))
            .help("`esolc render` draws its run")
        })
    }
}

impl Profile {
    fn places(&self) -> &dyn Places {
        self.program.parsed().places().expect("it has been profiled")
    }

    /// How many steps the run finished.
    pub fn steps(&self) -> u64 {
        self.profile.steps
    }

    /// Why the run ended.
    pub fn ending(&self) -> Ending {
        self.result
            .as_ref()
            .map_or_else(|why| Ending::after(why, &self.program), |()| Ending::Halted)
    }

    /// Each place that ran and how often, in order. A step that pushes a quote which `a` made has no place.
    pub fn counts(&self) -> impl Iterator<Item = (Place, u64)> {
        let counts = profile::counts(self.places(), &self.tally).into_iter();
        counts.map(|(at, count)| (Place::new(at, self.places().has_terms()), count))
    }

    /// Each character of the source that ran, with its heat from 1 to 5, as the reports colour it.
    pub fn heat(&self) -> impl Iterator<Item = (Position, u8)> {
        let counts: Vec<_> = self.counts().collect();
        let digits = counts.iter().take_while(|own| matches!(own.0, Place::Digit { term: 1, .. }));
        let first_term = self.places().first_term(digits.count());
        let highest = counts.iter().map(|own| own.1).max().unwrap_or(0);
        counts.into_iter().filter_map(move |(place, count)| {
            let at = match place {
                Place::Source(at) => at,
                Place::Digit { term: 1, position } => {
                    Position::new(first_term[position as usize - 1])
                }
                _ => return None,
            };
            Some((at, profile::heat(count, highest)))
        })
    }

    /// The source with its heat, and then the [`summary`](Self::summary), in so many columns.
    pub fn render(&self, columns: usize) -> String {
        self.profile.text(columns, Colour::None)
    }

    /// The same as [`render`](Self::render), with a terminal's colour codes.
    pub fn render_ansi(&self, columns: usize) -> String {
        self.profile.text(columns, Colour::Ansi)
    }

    /// The hottest stretches with their shares, and those that never ran, in so many columns.
    pub fn summary(&self, columns: usize) -> String {
        self.profile.summary(columns)
    }

    /// The report as one web page.
    pub fn page(&self) -> String {
        self.profile.page()
    }

    /// A grid, coloured by heat.
    ///
    /// # Errors
    /// The program is in another language than Clockwise, or is too large to draw.
    pub fn svg(&self) -> Result<String, Diagnostic> {
        Ok(self.profile.picture()?)
    }
}

impl fmt::Debug for Profile {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Profile")
            .field("program", &self.program)
            .field("steps", &self.steps())
            .finish_non_exhaustive()
    }
}
