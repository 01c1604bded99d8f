//! Shows a run step by step: as text, as JSON lines, or as an animation.

use std::time::Duration;

use console::{Term, truncate_str};
use serde_json::{Map, Value};

use crate::contract::stop::LIMIT_EXIT_CODE;
use crate::driver::console::Console;
use crate::driver::machine::{Fields, Interrupt, Io, Machine};

/// The most that one step may print. One Underload command can print more than any memory holds.
const MOST_PRINTED: usize = 64 << 20;
/// A longer value is shown by its two ends, except in JSON.
const LONGEST_VALUE: usize = 160;

#[derive(Clone, Copy)]
pub(crate) enum Format {
    Text,
    Json,
    Animation(Duration),
}

/// Keeps what the program prints out of the trace's own output.
struct Capture<'a> {
    console: &'a mut Console,
    printed: Vec<u8>,
}

impl Io for Capture<'_> {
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
        self.console.input(offset)
    }
}

pub(crate) fn run(
    machine: &mut dyn Machine,
    steps: u64,
    format: Format,
    console: &mut Console,
) -> Result<(), Interrupt> {
    let result = show_steps(machine, steps, format, &mut Capture { console, printed: Vec::new() });
    console.flush().and(result)
}

fn show_steps(
    machine: &mut dyn Machine,
    steps: u64,
    format: Format,
    io: &mut Capture,
) -> Result<(), Interrupt> {
    let mut recent_output = Vec::new();
    let mut result = Ok(());
    for step in 0..=steps {
        let printed = std::mem::take(&mut io.printed);
        let text = match format {
            Format::Text => {
                machine.trace_line().unwrap_or_else(|| text_line(step, &state(machine, &printed)))
            }
            Format::Json => json_line(step, state(machine, &printed)),
            Format::Animation(_) => {
                recent_output.extend(printed);
                recent_output.drain(..recent_output.len().saturating_sub(LONGEST_VALUE / 4));
                frame(machine, step, &recent_output)
            }
        };
        io.console.print(format!("{text}\n").as_bytes())?;
        io.console.flush_if_due()?;
        if machine.has_halted() || step == steps || result.is_err() {
            break;
        }
        if let Format::Animation(delay) = format {
            io.console.flush()?;
            std::thread::sleep(delay);
        }
        result = machine.step(io);
        // A step that faults still gets a line if it printed first.
        if result.is_err() && io.printed.is_empty() {
            break;
        }
    }
    result
}

fn state(machine: &dyn Machine, printed: &[u8]) -> Fields {
    let mut fields = machine.fields();
    if !printed.is_empty() {
        // Bueue prints raw bytes, which stand here for the characters with those codes.
        let text = String::from_utf8(printed.to_vec())
            .unwrap_or_else(|_| printed.iter().copied().map(char::from).collect());
        fields.push(("printed", text.into()));
    }
    fields.extend(machine.has_halted().then_some(("halted", true.into())));
    fields
}

fn json_line(step: u64, fields: Fields) -> String {
    let entries = std::iter::once(("step", step.into())).chain(fields);
    Value::Object(entries.map(|(name, value)| (name.to_owned(), value)).collect::<Map<_, _>>())
        .to_string()
}

fn text_line(step: u64, fields: &Fields) -> String {
    let shown = fields.iter().filter_map(|(name, value)| match value {
        Value::Null => None,
        Value::Bool(_) => Some((*name).to_owned()),
        Value::Number(number) => Some(format!("{name}={number:<2}")),
        Value::String(text) if text.chars().all(char::is_alphanumeric) && *name != "printed" => {
            Some(format!("{name}={}", shortened(text)))
        }
        Value::String(text) => Some(format!("{name}=\"{}\"", shortened(text))),
        Value::Array(quotes) => {
            let stack: String =
                quotes.iter().filter_map(Value::as_str).map(|quote| format!("({quote})")).collect();
            Some(format!("{name}={}", shortened(&stack)))
        }
        Value::Object(_) => Some(format!("{name}={value}")),
    });
    format!("{step:>5}  {}", shown.collect::<Vec<_>>().join("  ").trim_end())
}

/// Keeps a value to one line of bounded length, with no character that a terminal would act on.
fn shortened(text: &str) -> String {
    let kept = match text.char_indices().nth(LONGEST_VALUE) {
        None => text.to_owned(),
        Some(_) => {
            let (head, tail) = (
                text.floor_char_boundary(LONGEST_VALUE / 2),
                text.ceil_char_boundary(text.len() - LONGEST_VALUE / 2),
            );
            format!("{}...{}", &text[..head], &text[tail..])
        }
    };
    kept.chars()
        .map(|character| {
            if character.is_control() {
                character.escape_default().to_string()
            } else {
                character.into()
            }
        })
        .collect()
}

/// A whole screen, drawn over the last. The terminal's modes are left alone, so Ctrl-C needs no
/// cleaning up.
fn frame(machine: &dyn Machine, step: u64, recent_output: &[u8]) -> String {
    const HOME: &str = "\x1b[H";
    const CLEAR_LINE: &str = "\x1b[K";
    const CLEAR_BELOW: &str = "\x1b[J";
    /// A blank line, the state, the output, and the line that the cursor rests on.
    const OTHER_ROWS: usize = 4;
    let (rows, columns) = Term::stdout().size();
    let columns = usize::from(columns).saturating_sub(1).max(1);
    let picture = machine
        .picture(columns, usize::from(rows).saturating_sub(OTHER_ROWS).max(1))
        .unwrap_or_default();
    let status = [
        text_line(step, &state(machine, &[])),
        format!("output: {}", shortened(&String::from_utf8_lossy(recent_output))),
    ];
    let status = status.map(|line| truncate_str(line.trim_start(), columns, "").into_owned());
    format!("{HOME}{picture}\n{}", status.join("\n")).replace('\n', &format!("{CLEAR_LINE}\n"))
        + CLEAR_BELOW
}
