//! `trace --watch`: a frame for each step, in the terminal.

use std::time::Duration;

use console::{Term, truncate_str};

use super::Stretch;
use super::lines::{LONGEST_VALUE, USUAL_WORK, shortened, state, text_line};
use crate::driver::machine::Interrupt;
use crate::driver::show::{Room, Show};
use crate::host;

const CONTROL_C: u8 = 3;
/// While paused, a terminal that has gone is noticed this soon.
const PAUSE: Duration = Duration::from_millis(200);

pub(crate) fn watch(mut stretch: Stretch, mut delay: Duration) -> Result<(), Interrupt> {
    let (mut recent_output, mut is_paused) = (stretch.earlier_output.clone(), false);
    stretch.follow(|machine, world, is_last| {
        let (step, screen) = (world.sink.step, &mut *world.sink.outer);
        recent_output.extend(&world.sink.bytes);
        recent_output.drain(..recent_output.len().saturating_sub(LONGEST_VALUE / 4));
        loop {
            let room = &mut { Room::BRIEF };
            screen.write(frame(machine, step, &recent_output, is_paused, room).as_bytes())?;
            screen.flush()?;
            if is_last {
                return Ok(None);
            }
            let key = loop {
                let key = host::wait_for_key(if is_paused { PAUSE } else { delay });
                screen.tick()?;
                if key.is_some() || !is_paused {
                    break key;
                }
            };
            match key {
                Some(b'q' | b'Q' | CONTROL_C) => return Ok(None),
                Some(b' ' | b'p') if !is_paused => is_paused = true,
                Some(b'+' | b'=') => delay /= 2,
                Some(b'-') => delay = delay.saturating_mul(2).max(Duration::from_millis(1)),
                None | Some(b' ' | b'p' | b'n' | b's' | b'\r' | b'\n') => {
                    is_paused = !matches!(key, None | Some(b' ' | b'p'));
                    return Ok(Some(room.work.saturating_sub(USUAL_WORK)));
                }
                Some(_) => {}
            }
        }
    })
}

/// A whole screen, drawn over the last.
fn frame(
    machine: &dyn Show,
    step: u64,
    recent_output: &[u8],
    is_paused: bool,
    room: &mut Room,
) -> String {
    const HOME: &str = "\x1b[H";
    const CLEAR_LINE: &str = "\x1b[K";
    const CLEAR_BELOW: &str = "\x1b[J";
    /// A blank line, the state, the output, the keys, and the line that the cursor rests on.
    const OTHER_ROWS: usize = 5;
    let (rows, columns) = Term::stdout().size();
    let columns = usize::from(columns).saturating_sub(1).max(1);
    let picture = machine.picture(columns, usize::from(rows).saturating_sub(OTHER_ROWS).max(1));
    let status = [
        text_line(step, &state(machine, machine.fields(room), &[])),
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
