//! Shows a run step by step: as text, as JSON lines, as an animation, as a page, or in a debugger.

mod excerpt;
#[cfg(feature = "cli")]
mod lines;
mod page;
mod stretch;
mod timeline;
#[cfg(feature = "cli")]
mod watch;

#[cfg(feature = "cli")]
pub(crate) use lines::list;
pub(crate) use page::{DEFAULT_STEPS, Recording};
pub(crate) use stretch::{Bounds, Form, Stretch};
pub(crate) use timeline::{Breakpoints, Timeline, Transcript};
#[cfg(feature = "cli")]
pub(crate) use watch::watch;
