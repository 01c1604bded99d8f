//! Proves that a loop never ends, by finding a regular set of queues that it cannot leave.
//!
//! A long queue is reduced to a window on each end, and one set holds every window that may lie between
//! them. Pushing adds the new back window to that set. Popping may slide the front window on to any
//! member that overlaps it, and if that is the back window the queue may now be short. A short queue is
//! known exactly. If no state that can be reached in this way leaves the loop, neither does the run.
//!
//! This is the n-gram closed position set of the Busy Beaver Challenge, for a queue in place of a tape.
//! As with its histories, a symbol may carry a tag that says which digit pushed it. Tags tell apart the
//! phases of a run of equal bits. They never decide a jump, so any tags give a sound proof.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::contract::digit::{Digit, End, MARKER};

/// The symbol for a bit that the loop's digit `at` pushes, less the bit itself, which is the lowest.
pub(super) fn tag(at: usize) -> u8 {
    (at as u8 % 16) << 1
}

/// How much of a queue is seen at once. It must fit 64 bits.
#[derive(Clone, Copy)]
pub(super) struct Window {
    symbols: u8,
    /// The bits of a symbol that count: 1, or 5 with its tag.
    width: u8,
}

/// The cheapest first. Each of them settles some integers under 10^9 that those before it do not.
pub(super) const WINDOWS: [Window; 6] = {
    const fn window(symbols: u8, width: u8) -> Window {
        Window { symbols, width }
    }
    [window(1, 1), window(2, 1), window(2, 5), window(8, 1), window(4, 5), window(24, 1)]
};

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Reduced {
    at: u32,
    /// How many bits a `9` has taken so far.
    taken: u8,
    /// One more than the window stands for any longer queue.
    length: u8,
    /// The first symbol is the lowest. In a short queue the two are the same.
    front: u64,
    back: u64,
}

type Successors = SmallVec<[Reduced; 4]>;

/// What is known of the windows that start with the same symbols, all but their last.
#[derive(Default)]
struct Overlap {
    windows: SmallVec<[u64; 2]>,
    /// The states that have slid on to these, and must do so again if another is found.
    readers: Vec<Reduced>,
}

struct Closure<'a> {
    body: &'a [u8],
    window: Window,
    overlaps: FxHashMap<u64, Overlap>,
    /// Each state, and whether it is among the readers.
    pending: Vec<(Reduced, bool)>,
}

impl Closure<'_> {
    fn is_long(&self, state: Reduced) -> bool {
        state.length > self.window.symbols
    }

    fn pushed(&mut self, mut state: Reduced, symbol: u8) -> Reduced {
        let Window { symbols, width } = self.window;
        let symbol = u64::from(symbol) & ((1 << width) - 1);
        if state.length < symbols {
            state.front |= symbol << (width * state.length);
            return Reduced { back: state.front, length: state.length + 1, ..state };
        }
        let back = state.back >> width | symbol << (width * (symbols - 1));
        // The back window of a long queue is in the set already.
        if back == state.back && self.is_long(state) {
            return state;
        }
        let overlap = self.overlaps.entry(state.back >> width).or_default();
        if !overlap.windows.contains(&back) {
            overlap.windows.push(back);
            self.pending.extend(overlap.readers.iter().map(|&reader| (reader, true)));
        }
        Reduced { back, length: symbols + 1, ..state }
    }

    /// The queue must not be empty. `reader` is the state to explore again, if it is not yet noted.
    fn popped(&mut self, state: Reduced, reader: Option<Reduced>) -> Successors {
        let rest = state.front >> self.window.width;
        if !self.is_long(state) {
            return smallvec![Reduced {
                front: rest,
                back: rest,
                length: state.length - 1,
                ..state
            }];
        }
        let overlap = self.overlaps.entry(rest).or_default();
        overlap.readers.extend(reader);
        let mut all: Successors =
            overlap.windows.iter().map(|&front| Reduced { front, ..state }).collect();
        if overlap.windows.contains(&state.back) {
            all.push(Reduced { front: state.back, length: self.window.symbols, ..state });
        }
        all
    }

    /// A `9` takes its bits one at a time. A path on which they run out is one where it does nothing.
    fn after_taking(&mut self, state: Reduced, count: u8, reader: Option<Reduced>) -> Successors {
        let next = Reduced { at: state.at + 1, taken: 0, ..state };
        let mut all = Successors::new();
        if self.is_long(state) || state.length + state.taken >= count {
            let going_on = Reduced { taken: state.taken + 1, ..state };
            all = self.popped(if going_on.taken == count { next } else { going_on }, reader);
        }
        all.extend((state.taken == 0 && state.length < count).then_some(next));
        all
    }

    /// There are none if the state may leave the loop.
    fn successors(&mut self, state: Reduced, reader: Option<Reduced>) -> Option<Successors> {
        let (next, tag) = (Reduced { at: state.at + 1, ..state }, tag(state.at as usize));
        let Window { symbols, width } = self.window;
        let character = self.body.get(state.at as usize).filter(|&&own| own != MARKER)?;
        let digit = Digit::of(*character);
        if let Some(end) = digit.tests {
            let last = state.length.min(symbols).checked_sub(1)?;
            let tested = if end == End::Front { state.front } else { state.back >> (width * last) };
            return Some(smallvec![if tested & 1 == 1 {
                Reduced { at: 0, ..state }
            } else {
                next
            }]);
        }
        let mut all = match digit {
            Digit { pops: 2.., .. } => self.after_taking(state, digit.pops, reader),
            _ if state.length < digit.needs => return Some(smallvec![next]),
            Digit { pops: 1, .. } => self.popped(next, reader),
            Digit { flips: true, .. } => {
                let back = state.back ^ u64::from(!self.is_long(state));
                smallvec![Reduced { front: state.front ^ 1, back, ..next }]
            }
            _ => smallvec![next],
        };
        if digit.pushes {
            let symbol = u8::from(digit.pushed(state.front & 1 == 1)) | tag;
            all.iter_mut().for_each(|own| *own = self.pushed(*own, symbol));
        }
        Some(all)
    }
}

pub(super) struct Attempt {
    pub(super) is_closed: bool,
    /// How many digits were looked at. If the set is closed, the run stays among them.
    pub(super) digits: usize,
    pub(super) states: usize,
}

/// Tries to prove that a run stays for ever in `body`, which is all the digits after a marker. It is at
/// digit `at` of those, with this queue of symbols.
pub(super) fn attempt(
    body: &[u8],
    at: usize,
    queue: impl IntoIterator<Item = u8>,
    window: Window,
    most_states: usize,
) -> Attempt {
    let mut closure = Closure { body, window, overlaps: FxHashMap::default(), pending: Vec::new() };
    let empty = Reduced { at: at as u32, ..Reduced::default() };
    let start = queue.into_iter().fold(empty, |state, symbol| closure.pushed(state, symbol));
    let (mut seen, mut end) = (FxHashSet::from_iter([start]), at + 1);
    closure.pending.push((start, false));
    let is_closed = loop {
        let Some((state, is_noted)) = closure.pending.pop() else { break true };
        end = end.max(state.at as usize + 1);
        match closure.successors(state, (!is_noted).then_some(state)) {
            Some(all) if seen.len() < most_states => {
                let new = all.into_iter().filter(|&state| seen.insert(state));
                closure.pending.extend(new.map(|state| (state, false)));
            }
            _ => break false,
        }
    };
    Attempt { is_closed, digits: end, states: seen.len() }
}
