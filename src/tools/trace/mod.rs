//! Shows a run step by step: as text, as JSON lines, as an animation, or as a page.

mod lines;
mod page;
mod watch;

use std::io::Write;

use crate::contract::stop::LIMIT_EXIT_CODE;
use crate::driver::console::Console;
use crate::driver::machine::{Interrupt, Io, Machine};
pub(crate) use page::{DEFAULT_STEPS, Recording, escape_html};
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

/// Writes a line for each state, to a file or else to the console.
pub(crate) fn list(
    machine: &mut dyn Machine,
    steps: u64,
    as_json: bool,
    console: &mut Console,
    mut file: Option<&mut dyn Write>,
) -> Result<(), Interrupt> {
    let result = follow(machine, steps, console, |step, machine, io| {
        let state = || lines::state(machine, &io.printed);
        let line = match as_json {
            true => lines::json_line(step, state()),
            false => machine.trace_line().unwrap_or_else(|| lines::text_line(step, &state())),
        } + "\n";
        match &mut file {
            Some(file) => file
                .write_all(line.as_bytes())
                .map_err(|error| Interrupt::io("write the trace", &error))?,
            None => io.outer.print(line.as_bytes()).and_then(|()| io.outer.flush_if_due())?,
        }
        Ok(true)
    });
    console.flush().and(result)
}
