//! A state as a line of text or of JSON.

use serde_json::{Map, Value};

use super::Stretch;
use crate::driver::machine::Interrupt;
use crate::driver::show::{Fields, Room, Show};
use crate::source::latin1;

/// A longer value is shown by its two ends, except in JSON.
pub(super) const LONGEST_VALUE: usize = 160;
/// More than the work of any line of text, unless it is a whole term or its ropes are very deep.
pub(super) const USUAL_WORK: u64 = 1 << 19;

/// Writes a line for each state.
pub(crate) fn list(mut stretch: Stretch, as_json: bool) -> Result<(), Interrupt> {
    let result = stretch.follow(|machine, world, is_last| {
        let (step, printed) = (world.sink.step, &world.sink.bytes);
        let mut room = if as_json { Room::WHOLE } else { Room::BRIEF };
        let mut line = match as_json {
            true => json_line(step, state(machine, machine.fields(&mut room), printed)),
            false => machine.line(&mut room).unwrap_or_else(|| {
                text_line(step, &state(machine, machine.fields(&mut room), printed))
            }),
        };
        line.push('\n');
        world.sink.outer.write(line.as_bytes())?;
        world.sink.outer.tick()?;
        Ok((!is_last).then_some(room.work.saturating_sub(USUAL_WORK)))
    });
    stretch.world.sink.outer.flush().and(result)
}

/// The fields, with what the last step printed and whether it was the last.
pub(super) fn state(machine: &dyn Show, mut fields: Fields, printed: &[u8]) -> Fields {
    if !printed.is_empty() {
        // Bueue prints raw bytes, which stand here for the characters with those codes.
        let text = String::from_utf8(printed.to_vec()).unwrap_or_else(|_| latin1(printed));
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

pub(super) fn text_line(step: u64, fields: &Fields) -> String {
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
pub(super) fn shortened(text: &str) -> String {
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
