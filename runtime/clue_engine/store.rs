//! The nodes of the rope, each stored once, with what a sweep makes of them.
//!
//! A string of up to 64 bits is always a leaf, and a longer one a pair. A node holds its length
//! and nothing else of any size: the zeros in a sweep follow from the lengths read and yielded.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::ops::Range;

use super::collect::Marks;
use super::intern::Table;
use super::tally::Tally;
use crate::contract::gate::Gate;
use crate::contract::stop::Stop;
use crate::numbers::natural::{self, Natural};

/// An index into the store. A pair's is above those of both its sides.
pub type Id = u32;

pub const EMPTY: Id = 0;
const LEAF_BITS: u64 = 64;
/// An id shares 32 bits with a state in `Node::images`.
const MOST_NODES: usize = (1 << 30) - 1;
pub(super) const UNKNOWN: u32 = u32::MAX;
/// Stands for a new pair's length until `Store::measure` has found it.
const UNMEASURED: u64 = LEAF_BITS + 1;
/// Marks a length that is kept in `Store::limbs`, with its count of limbs and their offset.
pub(super) const LONG: u64 = 1 << 63;
const OFFSET_BITS: u32 = 40;

/// Memory has run out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Full {
    Limit,
    System,
}

impl From<TryReserveError> for Full {
    fn from(_: TryReserveError) -> Self {
        Self::System
    }
}

impl Full {
    pub fn stop(self, max_memory: u64) -> Stop {
        match self {
            Self::Limit => Stop::MemoryLimit(max_memory),
            Self::System => Stop::OutOfMemory,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    /// A leaf's bits, or a pair's left id and, above it, its right id.
    pub content: u64,
    pub length: u64,
    /// For each entry state, the id of the new bits times four, plus the exit state.
    pub images: [u32; 4],
    /// The first pair that has this node as its newer side, or `EMPTY`.
    pub parent: Id,
}

pub enum Shape {
    Leaf { bits: u64, length: u64 },
    Pair(Id, Id),
}

impl Node {
    /// A leaf, or with any length above a leaf's, a pair.
    pub fn new(content: u64, length: u64) -> Self {
        Self { content, length, images: [UNKNOWN; 4], parent: EMPTY }
    }

    /// With `content`, this identifies a node: a leaf's length, or one value for all pairs.
    pub fn kind(&self) -> u64 {
        self.length.min(LEAF_BITS + 1)
    }

    pub fn shape(&self) -> Shape {
        if self.length <= LEAF_BITS {
            Shape::Leaf { bits: self.content, length: self.length }
        } else {
            Shape::Pair(self.content as Id, (self.content >> 32) as Id)
        }
    }

    /// Where in `Store::limbs` the length is, if it is there.
    pub fn limb_range(&self) -> Option<Range<usize>> {
        let offset = (self.length & ((1 << OFFSET_BITS) - 1)) as usize;
        (self.length >= LONG)
            .then(|| offset..offset + ((self.length - LONG) >> OFFSET_BITS) as usize)
    }

    pub fn length<'a>(&'a self, limbs: &'a [u64]) -> &'a [u64] {
        self.limb_range().map_or(core::slice::from_ref(&self.length), |range| &limbs[range])
    }

    pub fn set_limb_range(&mut self, offset: usize, count: usize) {
        self.length = LONG | (count as u64) << OFFSET_BITS | offset as u64;
    }
}

pub(super) fn pair_content(left: Id, right: Id) -> u64 {
    u64::from(right) << 32 | u64::from(left)
}

pub struct Store {
    pub(super) nodes: Vec<Node>,
    pub(super) limbs: Vec<u64>,
    pub(super) table: Table,
    /// Kept as large as `nodes` can be, so that a collection needs no memory.
    pub(super) marks: Vec<Marks>,
    /// How many nodes have their true length.
    pub(super) measured: usize,
    pub(super) tally: Tally,
    pub(super) gate: Gate,
    max_memory: u64,
}

impl Store {
    pub fn new(gate: Gate, max_memory: u64) -> Result<Self, Full> {
        let (nodes, limbs, table, marks, measured, tally) = Default::default();
        let mut store = Self { nodes, limbs, table, marks, measured, tally, gate, max_memory };
        store.push(Node::new(0, 0))?;
        Ok(store)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn shape(&self, id: Id) -> Shape {
        self.nodes[id as usize].shape()
    }

    pub fn length(&self, id: Id) -> &[u64] {
        self.nodes[id as usize].length(&self.limbs)
    }

    /// The older side of each pair among some nodes. Those are the ones that are not in the cache.
    pub(super) fn older_sides(&self, ids: Range<usize>) -> impl Iterator<Item = &Node> + Clone {
        self.nodes[ids].iter().filter_map(|node| match node.shape() {
            Shape::Pair(left, right) => Some(&self.nodes[left.min(right) as usize]),
            Shape::Leaf { .. } => None,
        })
    }

    /// How many more items of `size` bytes to make room for: `wanted`, within the memory limit.
    pub(super) fn affordable(&self, wanted: usize, size: usize) -> usize {
        let used = self.nodes.capacity() * size_of::<Node>()
            + self.limbs.capacity() * size_of::<u64>()
            + self.marks.capacity() * size_of::<Marks>()
            + self.table.bytes()
            + self.tally.bytes();
        // Half of what is left, so that the arrays cannot starve each other.
        (self.max_memory.saturating_sub(used as u64) / 2 / size as u64).min(wanted as u64) as usize
    }

    #[cold]
    fn grow_nodes(&mut self) -> Result<(), Full> {
        let count = self.nodes.len();
        let more = self.affordable(count.max(512).min(MOST_NODES - count), size_of::<Node>());
        if more <= count / 16 + 1 {
            return Err(Full::Limit);
        }
        self.marks.clear();
        self.marks.try_reserve_exact((count + more).div_ceil(Marks::NODES))?;
        Ok(self.nodes.try_reserve_exact(more)?)
    }

    /// Adds a node that is known to be new.
    #[inline]
    pub(super) fn push(&mut self, node: Node) -> Result<Id, Full> {
        if self.nodes.len() == self.nodes.capacity() {
            self.grow_nodes()?;
        }
        self.nodes.push(node);
        Ok(self.nodes.len() as Id - 1)
    }

    /// The string of the low `length` bits of `bits`, lowest first.
    pub fn leaf(&mut self, bits: u64, length: u64) -> Result<Id, Full> {
        match length {
            0 => Ok(EMPTY),
            _ => self.intern(Node::new(bits & u64::MAX >> (LEAF_BITS - length), length)),
        }
    }

    pub fn join(&mut self, left: Id, right: Id) -> Result<Id, Full> {
        let id = self.join_unmeasured(left, right)?;
        self.measure()?;
        Ok(id)
    }

    /// The older side is seldom in the cache, and is not looked at unless the newer is a leaf.
    #[inline]
    pub(super) fn join_unmeasured(&mut self, left: Id, right: Id) -> Result<Id, Full> {
        let newer = left.max(right);
        if left == EMPTY || right == EMPTY {
            return Ok(newer);
        }
        if self.nodes[newer as usize].length < LEAF_BITS {
            let (first, second) = (&self.nodes[left as usize], &self.nodes[right as usize]);
            if let length @ ..=LEAF_BITS = first.length.saturating_add(second.length) {
                return self.leaf(first.content | second.content << first.length, length);
            }
        }
        self.intern_pair(Node::new(pair_content(left, right), UNMEASURED), newer)
    }

    /// A balanced rope of `length` packed bits.
    pub fn string(&mut self, packed: &[u64], length: usize) -> Result<Id, Full> {
        if packed.len() <= 1 {
            return self.leaf(packed.first().copied().unwrap_or(0), length as u64);
        }
        let (left, right) = packed.split_at(packed.len() / 2);
        let left_length = left.len() * LEAF_BITS as usize;
        let sides = (self.string(left, left_length)?, self.string(right, length - left_length)?);
        self.join(sides.0, sides.1)
    }

    /// The first `length` bits of a string that has at least so many.
    pub fn prefix(&mut self, id: Id, mut length: Natural) -> Result<Id, Full> {
        match self.shape(id) {
            _ if natural::compare(self.length(id), &length).is_eq() => Ok(id),
            Shape::Leaf { bits, .. } => self.leaf(bits, natural::saturated(&length)),
            Shape::Pair(left, _) if natural::compare(&length, self.length(left)).is_le() => {
                self.prefix(left, length)
            }
            Shape::Pair(left, right) => {
                length.subtract(self.length(left));
                let rest = self.prefix(right, length)?;
                self.join(left, rest)
            }
        }
    }

    /// The bit at a small index.
    pub fn bit(&self, id: Id, index: u64) -> bool {
        match self.shape(id) {
            Shape::Leaf { bits, .. } => bits >> index & 1 == 1,
            Shape::Pair(left, right) => {
                match index.checked_sub(natural::saturated(self.length(left))) {
                    None => self.bit(left, index),
                    Some(index) => self.bit(right, index),
                }
            }
        }
    }
}
