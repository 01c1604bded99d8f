//! The census: the verdict of every short program, within a number of cycles.
//!
//! Most programs soon reach a state that another also reaches, and share its fate. So each runs on
//! a small, fast machine until its string has grown to a fixed length. Programs of one orbit have
//! the same state there, and only the distinct states go on to the memoising engine.

mod short;

use std::fmt;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::decide::{self, Fate};
use crate::backend::Role;
use crate::clue_engine::Engine;
use crate::contract::gate::Gate;
use crate::diagnostic::Diagnostic;
use crate::driver::census::{self, Entry, Series};
use crate::driver::verdict::{Verdict, VerdictKind};
use crate::numbers::natural::{self, Natural};
use short::Short;

const MOST_LENGTH: u32 = 48;
/// Programs are dealt to shards by their state at this length, so that an orbit mostly stays whole.
const SHARD_LENGTH: u32 = MOST_LENGTH;
const ORBIT_LENGTH: u32 = Short::MOST_BITS;
/// A periodic program never grows, so after this many cycles the engine takes over anyway.
const MOST_SHORT_CYCLES: u64 = 1 << 12;
/// About a gigabyte. Past it the known fates are forgotten, which costs only time.
const MOST_ORBITS: usize = 14_000_000;

/// A program, by its place in the order of the census: 1 is `0`, 2 is `1`, 3 is `00`.
#[derive(Clone, Copy)]
pub(crate) struct Numbered(pub(crate) u64);

impl Numbered {
    /// The program must have 1 to `MOST_LENGTH` bits.
    pub(crate) fn parse(bits: &str) -> Option<Self> {
        let is_program = (1..=MOST_LENGTH as usize).contains(&bits.len());
        Some(Self(u64::from_str_radix(&format!("1{bits}"), 2).ok().filter(|_| is_program)? - 1))
    }

    /// The first program that has more bits than this.
    pub(super) fn after_all_of(length: u32) -> Self {
        Self((2 << length) - 1)
    }

    /// In binary, the number plus one is a 1 followed by the program.
    fn length(self) -> u32 {
        (self.0 + 1).ilog2()
    }

    fn start(self) -> Short {
        let bits = (self.0 + 1).reverse_bits() >> (64 - self.length());
        Short { bits: bits.into(), length: self.length(), pointer: 0 }
    }
}

impl fmt::Display for Numbered {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{:b}", self.0 + 1)[1..])
    }
}

/// What deals a program to its shard. The hash is written out, because shards from different releases
/// must still fit together.
fn shard_key(program: Numbered, state: Short) -> u64 {
    let key = if state.length == SHARD_LENGTH {
        state.bits as u64 ^ u64::from(state.pointer) << 56
    } else {
        program.0
    };
    key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32
}

/// Every string up to some length.
pub(crate) struct Strings {
    gate: Gate,
    orbits: Orbits,
    /// The orbits hold only while the same verdict is wanted, as no other proof is tried for a halt.
    wanted: Option<VerdictKind>,
}

impl Strings {
    pub(crate) fn of(max_length: u32, gate: Gate) -> Result<(Self, Range<u64>), Diagnostic> {
        if max_length > MOST_LENGTH {
            let message = format!("a census of Clue can go only as far as {MOST_LENGTH} bits");
            return Err(Diagnostic::usage(message));
        }
        let strings = Self { gate, orbits: Orbits::default(), wanted: None };
        Ok((strings, 1..Numbered::after_all_of(max_length).0))
    }
}

impl Series for Strings {
    fn name(&self, number: u64) -> String {
        Numbered(number).to_string()
    }

    fn number(&self, name: &str) -> Option<u64> {
        Numbered::parse(name).map(|own| own.0)
    }

    fn decide(
        &mut self,
        batch: Range<u64>,
        question: &census::Question,
        role: Role,
        progress: &(dyn Fn(u64) + Sync),
    ) -> (Vec<Entry>, u64) {
        let &census::Question { steps: ref cycles, max_memory, wanted, shard, .. } = question;
        if std::mem::replace(&mut self.wanted, wanted) != wanted {
            self.orbits = Orbits::default();
        }
        let is_ours = &|key| key % shard.1 == shard.0;
        let question = Question { cycles, gate: self.gate, wanted, max_memory, is_ours };
        let (fates, examined) = self.orbits.search(&question, batch, role, progress);
        let entries = fates.into_iter().map(|(program, fate)| Entry {
            program: program.to_string(),
            ..entry(fate, max_memory)
        });
        (entries.collect(), examined)
    }

    fn remark(&self) -> Option<String> {
        Some(format!("{} orbits were followed", self.orbits.followed))
    }
}

/// It lacks its program.
pub(super) fn entry(Fate { verdict, cut_short_by }: Fate, max_memory: u64) -> Entry {
    Entry {
        cut_short: cut_short_by.map(|cause| cause.stop(max_memory).to_string()),
        ..Entry::of(verdict)
    }
}

/// What a census asks of every program.
pub(super) struct Question<'a> {
    pub(super) cycles: &'a Natural,
    pub(super) gate: Gate,
    pub(super) wanted: Option<VerdictKind>,
    /// For each program that is running.
    pub(super) max_memory: u64,
    /// Whether a key belongs to this shard.
    pub(super) is_ours: &'a (dyn Fn(u64) -> bool + Sync),
}

/// The orbits that are known. They hold only for one question.
#[derive(Default)]
pub(super) struct Orbits {
    /// For each state that was followed, its fate in cycles from there, unless it just ran on.
    fates: FxHashMap<Short, Option<Box<Fate>>>,
    pub(super) followed: u64,
}

/// A program after its run on the small machine.
struct Grown {
    program: Numbered,
    state: Short,
    cycles: u64,
}

impl Orbits {
    /// Runs some programs, and returns those that are wanted or cut short, and how many were of this
    /// shard. `progress` is told each time that so many more programs are settled.
    pub(super) fn search(
        &mut self,
        question: &Question,
        batch: Range<u64>,
        role: Role,
        progress: &(dyn Fn(u64) + Sync),
    ) -> (Vec<(Numbered, Fate)>, u64) {
        let count = (batch.end - batch.start) as usize;
        let grown =
            role.map(count, || (), |(), index| question.grow(Numbered(batch.start + index as u64)));
        let grown: Vec<Grown> = grown.into_iter().flatten().collect();
        if self.fates.len() > MOST_ORBITS {
            self.fates.clear();
        }

        let is_new = |grown: &&Grown| {
            grown.state.length > 0
                && (question.proves() || natural::compare(&[grown.cycles], question.cycles).is_lt())
                && !self.fates.contains_key(&grown.state)
        };
        let mut new: Vec<Short> = grown.iter().filter(is_new).map(|grown| grown.state).collect();
        new.sort_unstable();
        progress((count - new.len()) as u64);
        let orbits: Vec<&[Short]> = new.chunk_by(Short::eq).collect();
        let fates = role.map(
            orbits.len(),
            || (),
            |(), index| {
                let fate = question.follow(orbits[index][0]);
                progress(orbits[index].len() as u64);
                fate.map(Box::new)
            },
        );
        self.followed += orbits.len() as u64;
        self.fates.extend(orbits.iter().map(|orbit| orbit[0]).zip(fates));

        let wants = |kind| question.wanted.is_none_or(|wanted| wanted == kind);
        let listed = grown.iter().filter_map(|grown| match self.fate_of(grown, question.cycles) {
            Some(fate) if wants(fate.verdict.kind()) || fate.cut_short_by.is_some() => {
                Some((grown.program, fate))
            }
            None if wants(VerdictKind::Undecided) => {
                let verdict = Verdict::Undecided(question.cycles.clone());
                Some((grown.program, Fate { verdict, cut_short_by: None }))
            }
            _ => None,
        });
        (listed.collect(), grown.len() as u64)
    }

    /// A program's fate, from that of its orbit, unless it is just running at the last cycle.
    fn fate_of(&self, grown: &Grown, last: &Natural) -> Option<Fate> {
        let mut fate = match grown.state.length {
            0 => Fate { verdict: Verdict::Halts(Natural::default(), None), cut_short_by: None },
            _ => *self.fates.get(&grown.state)?.clone()?,
        };
        if let Verdict::Halts(cycle, _) | Verdict::Undecided(cycle) = &mut fate.verdict {
            cycle.add(&[grown.cycles]);
            // One that is cut short at its last cycle has been followed far enough.
            let order = natural::compare(cycle, last);
            if order.is_gt() || order.is_eq() && fate.cut_short_by.is_some() {
                return None;
            }
        }
        Some(fate)
    }
}

impl Question<'_> {
    /// Whether anything but a halt is of interest.
    fn proves(&self) -> bool {
        self.wanted != Some(VerdictKind::Halts)
    }

    fn grow(&self, program: Numbered) -> Option<Grown> {
        let (mut state, limit) =
            (program.start(), natural::saturated(self.cycles).min(MOST_SHORT_CYCLES));
        let cycles = state.grow_to(SHARD_LENGTH, limit, self.gate);
        (self.is_ours)(shard_key(program, state)).then(|| Grown {
            program,
            cycles: cycles + state.grow_to(ORBIT_LENGTH, limit - cycles, self.gate),
            state,
        })
    }

    /// Runs an orbit for the whole number of cycles, since a later program may join it sooner.
    fn follow(&self, Short { bits, length, pointer }: Short) -> Option<Fate> {
        let words = &[bits as u64, (bits >> 64) as u64][..length.div_ceil(64) as usize];
        let engine =
            Engine::new(words, length as usize, pointer.into(), self.gate, self.max_memory);
        let fate = decide::follow(engine, self.gate, self.cycles, self.proves());
        (fate.verdict.kind() != VerdictKind::Undecided || fate.cut_short_by.is_some())
            .then_some(fate)
    }
}
