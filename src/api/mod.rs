//! The library, through which the command line and the playground do everything.
//!
//! Whatever is `pub` here can never change. So each type wraps the compiler's own and shows none of
//! it, apart from five plain enums and `RunOptions`. What is `pub(crate)` needs a process of its own, or
//! is not ready to be promised, and only the command line calls it.

mod bench;
#[cfg(feature = "cli")]
mod bundle;
mod case;
mod census;
#[cfg(feature = "cli")]
mod child;
mod clue;
mod compile;
mod count;
mod debugger;
mod diagnostic;
mod find;
mod gate;
mod language;
mod listed;
mod machine;
mod profile;
mod program;
#[cfg(feature = "cli")]
mod race;
mod run;
mod state;
mod target;
mod trace;
mod translate;
mod verdict;

pub use bench::{Benchmark, BenchmarkReport, Observation, Trial};
pub use case::CaseFailure;
pub use census::{Census, CensusEntry};
pub use clue::{ClueGrowth, ClueState};
pub use compile::CompileOptions;
pub use count::Count;
pub use debugger::{Breakpoint, Debugger};
pub use diagnostic::{Diagnostic, Position, Severity};
pub use find::{FindOptions, Finder};
pub use gate::Gate;
pub use language::Generated;
pub use machine::Machine;
pub use profile::{Place, Profile};
pub use program::{ParseOptions, Program, decode};
pub use run::{Ending, Limit, Run};
pub use state::{State, Value};
pub use target::Target;
pub use translate::Translation;
pub use verdict::Verdict;

pub use crate::driver::compile::Emit;
pub use crate::driver::language::Level;
pub use crate::driver::options::RunOptions;
pub use crate::driver::verdict::VerdictKind;
pub use crate::languages::Language;
pub use crate::languages::concatenative::translate::Goal;

#[cfg(feature = "cli")]
pub(crate) use {
    crate::contract::{
        options as values, stop::LIMIT_EXIT_CODE, stop::Stop, stop::USAGE_EXIT_CODE,
    },
    crate::driver::console::{Console, Writer},
    crate::driver::{language::Takes, machine::Interrupt, options::Pushed, world::Input},
    crate::languages::clue::picture::{Picture, Scale},
    crate::source::latin1,
    crate::tools::trace::{Bounds, DEFAULT_STEPS, Form},
    crate::tools::wording::{aligned, counted, grouped},
    crate::tools::{bench::Report, bench::Sameness, exit::End},
    bundle::{Demo, write_bundle},
    child::{MOST_EXPECTED, capture},
    race::Racer,
};
