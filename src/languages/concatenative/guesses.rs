//! Guesses what an unknown call will run, from calls that look like it.
//!
//! A large program has far more calls than a profile reaches. But a translator writes the same
//! idiom each time: if the first hundred `(no)~(yes)~^^` all found one of two booleans, so will the
//! rest. A wrong guess costs a comparison, and changes nothing else.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::shapes;
use super::syntax::Command;

/// A guess needs so many calls, and then up to so many shapes must make up most of what they ran.
const LEAST_CALLS: u64 = 8;
const MOST_ARMS: usize = 3;
const LEAST_PERCENT: u64 = 80;
/// A shape that is rarer than this is not worth its code.
const LEAST_ARM_PERCENT: u64 = 10;
/// Every call has so many votes, however often it ran, so that a hot one cannot speak for the rest.
const VOTES: u64 = 64;

/// A quote near the top of the stack at a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Neighbour {
    Callee,
    Constant,
    Other,
}

/// What a call looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Site {
    pub(super) below: [Neighbour; 2],
    /// The command that follows it.
    pub(super) then: Command,
}

#[derive(Default)]
pub(super) struct Votes(FxHashMap<Site, (u64, FxHashMap<shapes::Id, u64>)>);

#[derive(Default)]
pub(super) struct Guesses(FxHashMap<Site, Vec<shapes::Id>>);

impl Votes {
    /// Notes one call, and how often it ran each shape.
    pub(super) fn add(&mut self, site: Site, found: &[(shapes::Id, u64)]) {
        let (calls, votes) = self.0.entry(site).or_default();
        let total: u64 = found.iter().map(|entry| entry.1).sum();
        *calls += 1;
        found.iter().for_each(|&(id, runs)| *votes.entry(id).or_default() += VOTES * runs / total);
    }

    pub(super) fn into_guesses(self, can_guard: impl Fn(shapes::Id) -> bool) -> Guesses {
        let guess = |(site, (calls, votes)): (Site, (u64, FxHashMap<shapes::Id, u64>))| {
            let percent = |votes: u64| 100 * votes / (VOTES * calls);
            let mut best: Vec<_> = votes.into_iter().collect();
            best.retain(|&(id, votes)| can_guard(id) && percent(votes) >= LEAST_ARM_PERCENT);
            best.sort_unstable_by_key(|&(id, votes)| (Reverse(votes), id));
            best.truncate(MOST_ARMS);
            let covered = percent(best.iter().map(|entry| entry.1).sum());
            (calls >= LEAST_CALLS && covered >= LEAST_PERCENT)
                .then(|| (site, best.into_iter().map(|entry| entry.0).collect()))
        };
        Guesses(self.0.into_iter().filter_map(guess).collect())
    }
}

impl Guesses {
    pub(super) fn at(&self, site: Option<Site>) -> &[shapes::Id] {
        site.and_then(|site| self.0.get(&site)).map_or(&[], Vec::as_slice)
    }
}
