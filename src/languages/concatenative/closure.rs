//! Proves that a run goes on for ever, though it runs the very quotes that it grows.
//!
//! Each quote is cut down to its first few commands, followed by an unknown text. So is the rest of the
//! program, and the stack to its top. Such a state stands for a set of real ones, and there are only so
//! many. If the run goes from one of them back to it, without ever running an unknown text or reaching
//! under the top, then no real run can leave those sets. `(:*:^):^` doubles its quote on each lap, but
//! the quote always starts with `:*:^`, and nothing after that is ever run.

use std::collections::VecDeque;

use super::interpret::Interpreter;
use super::quote::Quote;
use super::syntax::{At, Command};
use crate::contract::checked::mark;

/// How many commands of each quote are kept, in each try. The stack keeps a quarter as many quotes, and the
/// rest of the program four times as many commands, since it may start with a whole quote.
const WIDTHS: [usize; 3] = [16, 64, 256];
const MOST_STEPS: u64 = 1 << 13;

/// `Command::Unknown` stands for any text with matched brackets. Like a fault, it ends the proof if it runs.
type Text = Vec<Command>;

fn nesting(command: Command) -> i32 {
    i32::from(command == Command::Quote) - i32::from(command == Command::End)
}

/// Forgets all that is past so many commands, but for where the quotes end that are then open. Opening
/// brackets have room of their own, so a text loses nothing by being wrapped for a while.
fn cut(text: &mut Text, width: usize) {
    let mut counted = (0..text.len()).filter(|&place| text[place] != Command::Quote);
    let place = counted.nth(width).unwrap_or(text.len()).min(2 * width);
    let mut depth = 0;
    for command in text.split_off(place) {
        if depth == 0 && command == Command::End {
            text.push(command);
            continue;
        }
        depth += nesting(command);
        text.extend((text.last() != Some(&Command::Unknown)).then_some(Command::Unknown));
    }
}

fn wrapped(text: &[Command]) -> Text {
    [&[Command::Quote], text, &[Command::End]].concat()
}

#[derive(Clone, PartialEq, Eq)]
struct Set {
    stack: VecDeque<Text>,
    rest: Text,
}

impl Set {
    /// There is nothing if the states of the set may halt, fault, or differ in what they run.
    fn step(&mut self, width: usize) -> Option<()> {
        let Self { stack, rest } = self;
        let (command, mut depth) = (*rest.first()?, 0);
        let end = rest.iter().position(|&own| {
            depth += nesting(own);
            depth == 0
        })?;
        let item: Text = rest.drain(..=end).collect();
        let taken: Vec<_> = stack.drain(stack.len().checked_sub(command.arity())?..).collect();
        let results = match (command, &taken[..]) {
            (Command::Quote, []) => vec![item[1..end].to_vec()],
            (Command::Swap, [b, a]) => vec![a.clone(), b.clone()],
            (Command::Duplicate, [a]) => vec![a.clone(), a.clone()],
            (Command::Drop | Command::Print, [_]) => vec![],
            (Command::Join, [_, _]) => vec![taken.concat()],
            (Command::Wrap, [a]) => vec![wrapped(a)],
            (Command::Expand, [b, a]) => {
                let b_wrapped = &wrapped(b)[..];
                vec![[b_wrapped, a].concat(), [a, b_wrapped].concat(), taken.concat()]
            }
            (Command::Run | Command::Keep, [.., a]) => {
                *rest = [&a[..], rest].concat();
                vec![]
            }
            _ => return None,
        };
        cut(rest, 4 * width);
        for mut text in results {
            cut(&mut text, width);
            stack.push_back(text);
        }
        stack.drain(..stack.len().saturating_sub(width / 4));
        Some(())
    }

    /// Whether it comes back to a set that it has been in, by Brent's method.
    fn comes_back(mut self, width: usize) -> bool {
        let mut kept = self.clone();
        for step in 1..=MOST_STEPS {
            if self.step(width).is_none() {
                return false;
            } else if self == kept {
                return true;
            } else if step.is_power_of_two() {
                kept = self.clone();
            }
        }
        false
    }
}

/// The start of some ropes, of which the last comes first. Each node takes one from `fuel`.
fn start_of(machine: &Interpreter, ropes: &[Quote], width: usize, fuel: &mut u64) -> Text {
    // `None` is the last bracket of a wrap.
    let (mut text, mut pending, mut ropes) = (Text::new(), Vec::new(), ropes.iter().rev());
    while let Some(quote) = pending.pop().or_else(|| ropes.next().map(Some)) {
        match quote {
            None => text.push(Command::End),
            Some(Quote::Built(node)) if !node.is_blank => {
                text.extend(node.right.is_none().then_some(Command::Quote));
                pending.extend([node.right.as_ref(), Some(&node.left)]);
            }
            Some(&Quote::Text(first)) => {
                let mut depth = 0;
                let commands = (first as At..).map(|at| machine.tokens[at].command);
                text.extend(commands.take(width + 1).take_while(|&own| {
                    depth += nesting(own);
                    depth >= 0
                }));
            }
            Some(_) => {}
        }
        *fuel = fuel.saturating_sub(1);
        if text.len() > width || *fuel == 0 {
            let open: i32 = text.iter().map(|&own| nesting(own)).sum();
            text.push(Command::Unknown);
            text.extend([Command::End, Command::Unknown].repeat(open as usize));
            break;
        }
    }
    text
}

pub(super) fn has_closed_set(machine: &Interpreter) -> bool {
    WIDTHS.into_iter().any(|width| {
        // Enough to go down every rope a few times.
        let fuel = &mut (machine.rope_bytes() / 16 + (width * width) as u64);
        let rest = start_of(machine, &machine.frames, 4 * width, fuel);
        let mut stack = VecDeque::new();
        for quote in machine.stack.chunks(1).rev().take(width / 4) {
            stack.push_front(start_of(machine, quote, width, fuel));
        }
        let is_closed = Set { stack, rest }.comes_back(width);
        mark!(set_of_quotes_is_closed if is_closed);
        is_closed
    })
}
