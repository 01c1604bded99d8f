//! Sums over the rope: the lengths of new pairs, and the count of ones at the end of a run.
//!
//! Each sum reads an old node and its limbs, which are two cache misses in a row. So pairs are not
//! measured as they are made, but afterwards in batches, whose misses can overlap.

use core::hint::black_box;
use core::ops::Range;

use super::store::{Full, Id, LONG, Node, Shape, Store};
use crate::numbers::natural::Natural;

const BATCH: usize = 128;

fn batches(ids: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    ids.clone().step_by(BATCH).map(move |start| start..ids.end.min(start + BATCH))
}

/// Returns the carry.
#[inline(always)]
pub(super) fn add_into(sum: &mut [u64], sides: [&[u64]; 2]) -> bool {
    let mut carry = false;
    for (index, limb) in sum.iter_mut().enumerate() {
        let [left, right] = sides.map(|side| side.get(index).copied().unwrap_or(0));
        (*limb, carry) = left.carrying_add(right, carry);
    }
    carry
}

impl Store {
    /// Reads what the sums for these nodes will need, in loops with little else to wait for.
    fn bring_into_cache(&self, ids: Range<usize>) {
        let older_sides = self.older_sides(ids);
        if older_sides.clone().fold(0, |all, side| all | side.length) >= LONG {
            let limbs = older_sides.filter_map(Node::limb_range);
            black_box(limbs.fold(0, |all, at| all | self.limbs[at.start] | self.limbs[at.end - 1]));
        }
    }

    /// Writes the sum of two nodes' lengths to `limbs[into]`, and returns the carry.
    #[inline]
    fn add_lengths(&mut self, sides: [Id; 2], into: Range<usize>) -> bool {
        let (earlier, sum) = self.limbs[..into.end].split_at_mut(into.start);
        add_into(sum, sides.map(|side| self.nodes[side as usize].length(earlier)))
    }

    /// Gives every new pair its length.
    pub(super) fn measure(&mut self) -> Result<(), Full> {
        for batch in batches(self.measured..self.nodes.len()) {
            self.bring_into_cache(batch.clone());
            for id in batch {
                if let Shape::Pair(left, right) = self.nodes[id].shape() {
                    self.measure_pair(id, [left, right])?;
                }
                self.measured += 1;
            }
        }
        Ok(())
    }

    fn measure_pair(&mut self, id: usize, sides: [Id; 2]) -> Result<(), Full> {
        let [left, right] = sides.map(|side| &self.nodes[side as usize]);
        if let length @ ..LONG = left.length.saturating_add(right.length) {
            self.nodes[id].length = length;
            return Ok(());
        }
        let count = left.length(&self.limbs).len().max(right.length(&self.limbs).len());
        let start = self.limbs.len();
        if self.limbs.capacity() - start <= count {
            self.grow_limbs(count + 1)?;
        }
        self.limbs.resize(start + count, 0);
        if self.add_lengths(sides, start..start + count) {
            self.limbs.push(1);
        }
        self.nodes[id].set_limb_range(start, self.limbs.len() - start);
        Ok(())
    }

    #[cold]
    fn grow_limbs(&mut self, needed: usize) -> Result<(), Full> {
        let more = self.affordable(needed.max(self.limbs.len() / 4).max(512), size_of::<u64>());
        if more < needed {
            return Err(Full::Limit);
        }
        Ok(self.limbs.try_reserve_exact(more)?)
    }

    /// Counts the ones in `root`, by replacing each node's length with its count, which is no
    /// larger. A leaf's count goes where a pair's would, so the sums need not tell them apart.
    pub fn into_ones(mut self, root: Id) -> Natural {
        for batch in batches(0..root as usize + 1) {
            self.bring_into_cache(batch.clone());
            for id in batch {
                match (self.nodes[id].shape(), self.nodes[id].limb_range()) {
                    (Shape::Leaf { bits, .. }, _) => {
                        self.nodes[id].length = bits.count_ones().into();
                    }
                    (Shape::Pair(left, right), None) => {
                        self.nodes[id].length =
                            self.nodes[left as usize].length + self.nodes[right as usize].length;
                    }
                    (Shape::Pair(left, right), Some(into)) => {
                        self.add_lengths([left, right], into);
                    }
                }
            }
        }
        Natural::new(self.length(root))
    }
}
