//! The library, through which the command line and the playground do everything.
//!
//! Whatever is `pub` here can never change. So each type wraps the compiler's own and shows none of
//! it, apart from five plain enums. What only the command line needs is in `command`.

mod census;
mod clue;
#[cfg(feature = "cli")]
pub(crate) mod command;
mod compile;
mod count;
mod debugger;
mod diagnostic;
mod gate;
mod language;
mod machine;
mod program;
mod replay;
mod run;
mod state;
mod translate;
mod verdict;

pub use census::{Census, CensusEntry};
pub use clue::{ClueGrowth, ClueState};
pub use compile::{CompileOptions, Target};
pub use count::Count;
pub use debugger::{Breakpoint, Debugger};
pub use diagnostic::{Diagnostic, Position, Severity};
pub use gate::Gate;
pub use language::Generated;
pub use machine::Machine;
pub use program::{ParseOptions, Program, decode};
pub use run::{Ending, Limit, Run, RunOptions};
pub use state::{State, Value};
pub use translate::Translation;
pub use verdict::Verdict;

pub use crate::driver::compile::Emit;
pub use crate::driver::language::Level;
pub use crate::driver::verdict::VerdictKind;
pub use crate::languages::Language;
pub use crate::languages::concatenative::translate::Goal;
