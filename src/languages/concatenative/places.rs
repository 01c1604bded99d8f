//! Quotes in a profile. A stretch is the commands of one quote, without those of the quotes in it.

use super::syntax::{At, Command, Dialect, Tokens};
use crate::contract::stop::Position;
use crate::driver::tally::{Places, Site, Stretches, Tally};

/// A quote within a stretch is spelled out if it has at most so many bytes.
const SHORT_QUOTE: usize = 8;

impl Tokens<'_> {
    fn commands_from(&self, at: At) -> impl Iterator<Item = At> + Clone {
        self.run_from(at).filter(|&at| self[at].command != Command::End)
    }

    pub(super) fn is_step(&self, at: At) -> bool {
        match self[at].command {
            Command::End => false,
            Command::Quote => self.dialect == Dialect::Underload,
            _ => true,
        }
    }

    fn add(&self, commands: impl Iterator<Item = (At, u64)> + Clone, all: &mut Stretches) {
        let text = |at: At| {
            let inside = &self.text[self.literal(at + 1)];
            let inside = if inside.len() > SHORT_QUOTE {
                "…".into()
            } else {
                String::from_utf8_lossy(inside)
            };
            let closing =
                (self[at].command == Command::Quote).then(|| self.symbol(self[at].next - 1));
            [self.symbol(at)].into_iter().chain(inside.chars()).chain(closing).collect::<Vec<_>>()
        };
        all.add(commands, |at| self.position(at), text);
    }
}

impl Places for Tokens<'_> {
    fn position(&self, site: Site) -> Position {
        self.position(site as At)
    }

    fn stretches(&self, tally: &Tally, all: &mut Stretches) {
        let counted = |at: At| (at, tally.get(at.into()));
        let is_dead = |(at, count): (At, u64)| count == 0 && self.is_step(at);
        for start in (0..self.len() as At).filter(|&at| at == 0 || self.starts_quote(at)) {
            let live = self.commands_from(start).map(counted).take_while(|&own| !is_dead(own));
            if live.clone().any(|own| own.1 > 0) {
                self.add(live, all);
            }
        }
        let mut at = 0;
        while (at as usize) < self.own_len() {
            if is_dead(counted(at)) {
                // A quote with other characters than commands is there to be printed.
                let is_text = self.starts_quote(at)
                    && self.commands_from(at).any(|own| self[own].command == Command::Unknown);
                if !is_text {
                    self.add(self.commands_from(at).map(|own| (own, 0)), all);
                }
                at = self.run_from(at).last().unwrap_or(at);
            }
            at += 1;
        }
    }
}
