//! Finds an earlier place with the same text, so that equal texts are compiled once.
//!
//! A program that was translated from another language is mostly copies of a few quotes. One pass
//! from the end gives each token a hash of all that follows it in its quote. Texts with the same
//! hash are then compared, so a collision costs only the sharing.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::syntax::{At, Command, Tokens};
use crate::contract::checked::mark;
use crate::driver::budget::Budget;

/// A smaller program gains little, and keeps the true place of every fault at hand.
const LEAST_TOKENS: usize = 32 << 10;

/// The text from a token to the end of its quote.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Summary {
    hash: u32,
    length: u32,
}

pub(super) struct Copies {
    /// One for each token, or none if nothing is shared.
    summaries: Vec<Summary>,
    /// Whole quotes can be printed, so they are kept apart from the rests of quotes. So is pushed text
    /// from the source, since a fault in it is traced for longer.
    originals: FxHashMap<(Summary, [bool; 2]), At>,
    /// The originals that stand for another place.
    shared: BTreeSet<At>,
}

impl Copies {
    pub(super) fn new(tokens: &Tokens, budget: &Budget) -> Self {
        let shares = !budget.keeps_places && tokens.len() >= budget.scale(LEAST_TOKENS);
        let summaries = if shares { summarise(tokens) } else { Vec::new() };
        Self { summaries, originals: FxHashMap::default(), shared: BTreeSet::new() }
    }

    /// The first place that was asked about whose text is the same as that from `at`.
    pub(super) fn original(&mut self, tokens: &Tokens, at: At, budget: &Budget) -> At {
        let Some(&summary) = self.summaries.get(at as usize) else { return at };
        let kind = [tokens.starts_quote(at), at as usize >= tokens.own_len()];
        let original = *self.originals.entry((summary, kind)).or_insert(at);
        if original == at || budget.spent() > budget.allowance(tokens.len()) {
            return at;
        }
        budget.charge(1 + summary.length as usize / 256);
        let text = |at| &tokens.text[tokens.text_offset(at)..][..summary.length as usize];
        // Blanks before the first command are part of a quote's text too.
        let is_same = match tokens.starts_quote(at) {
            true => tokens.text[tokens.literal(at)] == tokens.text[tokens.literal(original)],
            false => text(at) == text(original),
        };
        mark!(equal_texts_are_shared if is_same);
        self.shared.extend(is_same.then_some(original));
        if is_same { original } else { at }
    }

    pub(super) fn shared_text(&self, tokens: &Tokens) -> Vec<[u32; 2]> {
        let mut stretches = Vec::<[u32; 2]>::new();
        for &at in &self.shared {
            let start = tokens.text_offset(at) as u32;
            let end = start + self.summaries[at as usize].length;
            match stretches.last_mut() {
                Some([_, last_end]) if start <= *last_end => *last_end = end.max(*last_end),
                _ => stretches.push([start, end]),
            }
        }
        stretches
    }
}

/// What is shared shows in the executable, so the hash must be the same on every machine.
fn mix(hash: u64, word: u32) -> u64 {
    (hash.rotate_left(23) ^ u64::from(word)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

fn summarise(tokens: &Tokens) -> Vec<Summary> {
    let mut summaries = vec![Summary::default(); tokens.len()];
    let can_run =
        |at: &At| tokens[*at].command != Command::End && tokens.pushed.binary_search(at).is_err();
    for at in (0..tokens.len() as At).rev().filter(can_run) {
        let (start, next) = (tokens.text_offset(at), tokens[at].next);
        let spelling = &tokens.text[start..tokens.text_offset(at + 1)];
        let (inside, after) = (summaries[at as usize + 1], summaries[next as usize]);
        let length = after.length + (tokens.text_offset(next) - start) as u32;
        let words = spelling.iter().map(|&byte| byte.into()).chain([inside.hash, after.hash]);
        summaries[at as usize] = Summary { hash: (words.fold(1, mix) >> 32) as u32, length };
    }
    summaries
}
