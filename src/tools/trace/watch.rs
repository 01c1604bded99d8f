//! `trace --watch`: a frame for each step, in the terminal.

use std::time::Duration;

use console::{Term, truncate_str};

use super::Stretch;
use super::lines::{LONGEST_VALUE, shortened, state, text_line};
use crate::driver::console::Console;
use crate::driver::machine::{Interrupt, Io, Machine};
use crate::host;

const CONTROL_C: u8 = 3;
/// While paused, a terminal that has gone is noticed this soon.
const PAUSE: Duration = Duration::from_millis(200);

pub(crate) fn watch(
    mut stretch: Stretch,
    mut delay: Duration,
    console: &mut Console,
) -> Result<(), Interrupt> {
    let (mut recent_output, mut is_paused) = (stretch.earlier_output.clone(), false);
    stretch.follow(console, |step, machine, io, is_last| {
        recent_output.extend(&io.printed);
        recent_output.drain(..recent_output.len().saturating_sub(LONGEST_VALUE / 4));
        loop {
            io.outer.print(frame(machine, step, &recent_output, is_paused).as_bytes())?;
            io.outer.flush()?;
            if is_last {
                return Ok(true);
            }
            let key = loop {
                let key = host::wait_for_key(if is_paused { PAUSE } else { delay });
                io.outer.flush_if_due()?;
                if key.is_some() || !is_paused {
                    break key;
                }
            };
            match key {
                Some(b'q' | b'Q' | CONTROL_C) => return Ok(false),
                Some(b' ' | b'p') if !is_paused => is_paused = true,
                Some(b'+' | b'=') => delay /= 2,
                Some(b'-') => delay = delay.saturating_mul(2).max(Duration::from_millis(1)),
                None | Some(b' ' | b'p' | b'n' | b's' | b'\r' | b'\n') => {
                    is_paused = !matches!(key, None | Some(b' ' | b'p'));
                    return Ok(true);
                }
                Some(_) => {}
            }
        }
    })
}

/// A whole screen, drawn over the last.
fn frame(machine: &dyn Machine, step: u64, recent_output: &[u8], is_paused: bool) -> String {
    const HOME: &str = "\x1b[H";
    const CLEAR_LINE: &str = "\x1b[K";
    const CLEAR_BELOW: &str = "\x1b[J";
    /// A blank line, the state, the output, the keys, and the line that the cursor rests on.
    const OTHER_ROWS: usize = 5;
    let (rows, columns) = Term::stdout().size();
    let columns = usize::from(columns).saturating_sub(1).max(1);
    let picture = machine.picture(columns, usize::from(rows).saturating_sub(OTHER_ROWS).max(1));
    let status = [
        text_line(step, &state(machine, machine.brief_fields(), &[])),
        format!("output: {}", shortened(&String::from_utf8_lossy(recent_output))),
        format!(
            "space: {}   n: step   + -: speed   q: quit",
            if is_paused { "play (paused)" } else { "pause" }
        ),
    ];
    let status = status.map(|line| truncate_str(line.trim_start(), columns, "").into_owned());
    format!("{HOME}{picture}\n{}", status.join("\n")).replace('\n', &format!("{CLEAR_LINE}\n"))
        + CLEAR_BELOW
        + "\n"
}
