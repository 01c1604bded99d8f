//! One thread's part of a search: it goes on, depth first, from some states of the frontier.
//!
//! A state is kept as the *path* of choices that leads to it. Neighbours share most of their paths, so
//! getting from one to the next takes only a choice or two.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::machine::{Fork, Machine, Problem, State, Stop};
use super::rule::nesting;
use super::terms::Choice;
use crate::contract::checked::mark;

/// The most states that a walk remembers for itself.
const MOST_RECENT: usize = 1 << 13;

/// How many characters a choice adds to the program.
fn cost(choice: Choice) -> u32 {
    (1 + nesting(choice)) as u32
}

/// Each path is ended by a zero.
pub(super) fn paths(piece: &[u8]) -> impl Iterator<Item = &[Choice]> {
    piece.split_inclusive(|&byte| byte == 0)
}

/// What all the walks for one length have in common.
#[derive(Clone, Copy)]
pub(super) struct Round<'a> {
    pub(super) problem: &'a Problem,
    pub(super) length: u32,
    /// Programs that are shorter than this have had their states put in `seen`.
    pub(super) kept: u32,
    pub(super) seen: &'a FxHashSet<u128>,
    /// The bytes that each walk has for the next frontier, if that is being made.
    pub(super) room: Option<usize>,
}

#[derive(Default)]
pub(super) struct Outcome {
    pub(super) found: Option<Vec<u8>>,
    pub(super) unfinished: u64,
    /// Its part of the next frontier, and a fingerprint for each path that is new and has one.
    pub(super) paths: Vec<u8>,
    pub(super) fingerprints: Vec<Option<u128>>,
    pub(super) is_full: bool,
}

pub(super) struct Walker<'a> {
    round: Round<'a>,
    machine: Machine<'a>,
    start: State,
    /// The choices that the machine has made, and the fork at which it made each.
    path: Vec<Choice>,
    forks: Vec<Fork>,
    /// The least length at which this walk has met each of some states.
    recent: FxHashMap<u128, u32>,
    outcome: Outcome,
}

impl<'a> Walker<'a> {
    pub(super) fn new(round: Round<'a>) -> Self {
        let (machine, start) = Machine::new(round.problem);
        let (path, forks, recent, outcome) = Default::default();
        Self { round, machine, start, path, forks, recent, outcome }
    }

    /// It stops early once its outcome is no longer wanted.
    pub(super) fn walk(&mut self, piece: &[u8], is_wanted: impl Fn() -> bool) -> Outcome {
        self.recent.clear();
        if self.round.kept == 0 {
            self.visit(self.start, 0);
        }
        for path in paths(piece).take_while(|_| is_wanted()) {
            let fork = self.go_to(&path[..path.len() - 1]);
            let length = self.path.iter().map(|&choice| cost(choice)).sum();
            // A quote adds two characters, so a state stays for two lengths.
            if length + 1 == self.round.kept {
                self.keep(None);
            }
            self.branch(&fork, length);
        }
        std::mem::take(&mut self.outcome)
    }

    fn go_to(&mut self, path: &[Choice]) -> Fork {
        let shared = self.path.iter().zip(path).take_while(|(own, other)| own == other).count();
        self.forks.iter().skip(shared).rev().for_each(|fork| self.machine.take_back(fork));
        self.forks.truncate(shared + 1);
        self.path.truncate(shared);
        while self.forks.len() <= path.len() {
            let state = self.forks.last().map_or(self.start, |fork| {
                self.path.push(path[self.path.len()]);
                self.machine.choose(fork, path[self.path.len() - 1])
            });
            let Stop::Forks(fork) = self.machine.run::<false>(state) else {
                unreachable!("the path has been taken before")
            };
            self.forks.push(fork);
        }
        self.forks[path.len()]
    }

    /// Makes each choice that no earlier round has kept, up to the length of this one.
    fn branch(&mut self, fork: &Fork, length: u32) {
        for &choice in &self.round.problem.choices {
            let length = length + cost(choice);
            if (self.round.kept..=self.round.length).contains(&length)
                && fork.allows(choice)
                && self.outcome.found.is_none()
            {
                let state = self.machine.choose(fork, choice);
                self.path.push(choice);
                self.visit(state, length);
                self.path.pop();
                self.machine.take_back(fork);
            }
        }
    }

    fn visit(&mut self, state: State, length: u32) {
        if length == self.round.length {
            match self.machine.run::<true>(state) {
                Stop::Matches => self.outcome.found = Some(self.machine.program()),
                Stop::Unfinished => self.outcome.unfinished += 1,
                _ => {}
            }
        } else if let Stop::Forks(fork) = self.machine.run::<false>(state)
            && self.machine.is_hopeful(&fork)
            && let fingerprint = self.machine.fingerprint(&fork)
            && fingerprint.is_none_or(|own| self.is_new(own, length))
        {
            mark!(state_is_too_large_to_compare if fingerprint.is_none());
            self.keep(fingerprint);
            self.branch(&fork, length);
        }
    }

    fn keep(&mut self, fingerprint: Option<u128>) {
        let Outcome { paths, fingerprints, is_full, .. } = &mut self.outcome;
        let Some(room) = self.round.room else { return };
        *is_full = paths.capacity() + fingerprints.capacity() * size_of_val(&fingerprint) > room;
        if !*is_full {
            paths.extend_from_slice(&self.path);
            paths.push(0);
            fingerprints.push(fingerprint);
        }
    }

    fn is_new(&mut self, fingerprint: u128, length: u32) -> bool {
        if self.round.seen.contains(&fingerprint) {
            mark!(state_was_reached_sooner);
            return false;
        }
        if self.recent.len() == MOST_RECENT {
            self.recent.clear();
        }
        match self.recent.entry(fingerprint) {
            Entry::Occupied(met) if *met.get() <= length => false,
            entry => {
                entry.insert_entry(length);
                true
            }
        }
    }
}
