//! Shows a run step by step: as text, as JSON lines, as an animation, as a page, or in a debugger.

mod excerpt;
#[cfg(feature = "cli")]
mod lines;
mod page;
mod timeline;
#[cfg(feature = "cli")]
mod watch;

use crate::contract::stop::LIMIT_EXIT_CODE;
use crate::driver::machine::{Interrupt, Io, Machine};
#[cfg(feature = "cli")]
pub(crate) use lines::list;
pub(crate) use page::{DEFAULT_STEPS, Recording};
pub(crate) use timeline::{Breakpoints, Timeline};
#[cfg(feature = "cli")]
pub(crate) use watch::watch;

/// The most that one step may print. One Underload command can print more than any memory holds.
const MOST_PRINTED: usize = 64 << 20;

/// Keeps what the program prints out of the trace's own output.
struct Capture<'a, Outer: ?Sized> {
    outer: &'a mut Outer,
    printed: Vec<u8>,
    /// The input that has been read.
    input: Vec<u8>,
}

impl<Outer: Io + ?Sized> Io for Capture<'_, Outer> {
    fn print(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        if self.printed.len() + bytes.len() > MOST_PRINTED {
            let message =
                format!("one step printed more than a trace can show: {} MiB", MOST_PRINTED >> 20);
            return Err(Interrupt::Failure { message, exit_code: LIMIT_EXIT_CODE });
        }
        self.printed.extend_from_slice(bytes);
        Ok(())
    }

    fn input(&mut self, offset: u64) -> Result<Option<u8>, Interrupt> {
        let byte = self.outer.input(offset)?;
        self.input.extend(byte.filter(|_| offset == self.input.len() as u64));
        Ok(byte)
    }
}

/// Takes up to so many steps. `show` gets each state, with its number and what the step printed, and
/// says whether to go on.
fn follow<Outer: Io + ?Sized>(
    machine: &mut dyn Machine,
    steps: u64,
    outer: &mut Outer,
    mut show: impl FnMut(u64, &dyn Machine, &mut Capture<Outer>) -> Result<bool, Interrupt>,
) -> Result<(), Interrupt> {
    let (mut io, mut result) = (Capture { outer, printed: Vec::new(), input: Vec::new() }, Ok(()));
    for step in 0..=steps {
        if !show(step, machine, &mut io)?
            || machine.has_halted()
            || step == steps
            || result.is_err()
        {
            break;
        }
        io.printed.clear();
        result = machine.step(&mut io);
        // A step that faults is still shown if it printed first.
        if result.is_err() && io.printed.is_empty() {
            break;
        }
    }
    result
}
