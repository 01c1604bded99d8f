//! The part of the library that needs a process of its own: its streams, its threads, its clock and
//! other programs. Only the command line has one, so none of this is public.

mod bench;
mod bundle;
mod census;
mod failure;
mod options;
mod picture;
mod run;
mod target;
mod trace;

use std::path::Path;

use super::compile::Build;
use super::{Diagnostic, Level, Program};
use crate::backend::Role;
pub(crate) use crate::source::latin1;
pub(crate) use bench::Benchmark;
pub(crate) use bundle::{Demo, find_programs, write_bundle};
pub(crate) use failure::{Failure, Outcome};
pub(crate) use options::{ProcessOptions, PushFlag, Pushes, values};
pub(crate) use picture::{Picture, Scale};
pub(crate) use trace::{Span, TraceForm};

impl Program {
    /// Starts a build that uses every core. `debug_source` is the path that `-g` shows a debugger.
    pub(crate) fn plan<'a>(
        &'a self,
        level: Level,
        debug_source: Option<&'a Path>,
    ) -> Result<Build<'a>, Diagnostic> {
        self.plan_as(Role::Command, level, debug_source)
    }
}
