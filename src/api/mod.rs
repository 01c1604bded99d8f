//! The public library. Whatever is `pub` here can never change, so each type wraps the compiler's
//! own and shows none of it.

mod clue;
mod compile;
mod count;
mod debugger;
mod diagnostic;
mod language;
mod machine;
mod program;
mod replay;
mod run;
mod state;
mod translate;

pub use clue::ClueState;
pub use compile::{CompileOptions, Emit, Level, Target};
pub use count::Count;
pub use debugger::{Breakpoint, Debugger};
pub use diagnostic::{Diagnostic, Position, Severity};
pub use language::{Generated, Language};
pub use machine::Machine;
pub use program::{ParseOptions, Program, decode};
pub use run::{Ending, Limit, Run, RunOptions};
pub use state::{State, Value};
pub use translate::{Goal, Translation};
