//! Counts the ones of a string in the middle of a run, for `--samples`.
//!
//! Each node is counted once, so a sample costs only the nodes that are new since the last. A count is
//! no larger than its node's length, and so has the same place here as that has in the store.

use alloc::vec::Vec;

use super::store::{Full, Id, Node, Shape, Store};
use crate::numbers::natural::Natural;

#[derive(Default)]
pub(super) struct Tally {
    /// For each node that has been counted. It is unused if the node's length has limbs.
    short: Vec<u64>,
    limbs: Vec<u64>,
}

impl Tally {
    pub(super) fn clear(&mut self) {
        self.short.clear();
        self.limbs.clear();
    }

    pub(super) fn bytes(&self) -> usize {
        (self.short.capacity() + self.limbs.capacity()) * size_of::<u64>()
    }
}

fn count_of<'a>(nodes: &[Node], id: Id, short: &'a [u64], limbs: &'a [u64]) -> &'a [u64] {
    let id = id as usize;
    nodes[id].limb_range().map_or(&short[id..=id], |range| &limbs[range])
}

impl Store {
    /// Makes the tally as large as the store can become without growing.
    fn grow_tally(&mut self) -> Result<(), Full> {
        let wanted = self.nodes.capacity() + self.limbs.capacity();
        let more = wanted.saturating_sub(self.tally.bytes() / size_of::<u64>());
        if self.affordable(more, size_of::<u64>()) < more {
            return Err(Full::Limit);
        }
        let Tally { short, limbs } = &mut self.tally;
        short.try_reserve_exact(self.nodes.capacity() - short.len())?;
        limbs.try_reserve_exact(self.limbs.capacity() - limbs.len())?;
        limbs.resize(self.limbs.len(), 0);
        Ok(())
    }

    pub fn ones(&mut self, root: Id) -> Result<Natural, Full> {
        self.grow_tally()?;
        let Tally { short, limbs } = &mut self.tally;
        for node in self.nodes.get(short.len()..=root as usize).unwrap_or_default() {
            let count = match (node.shape(), node.limb_range()) {
                (Shape::Leaf { bits, .. }, _) => bits.count_ones().into(),
                (Shape::Pair(left, right), None) => short[left as usize] + short[right as usize],
                (Shape::Pair(left, right), Some(into)) => {
                    let (earlier, sum) = limbs[..into.end].split_at_mut(into.start);
                    let sides =
                        [left, right].map(|side| count_of(&self.nodes, side, short, earlier));
                    super::measure::add_into(sum, sides);
                    0
                }
            };
            short.push(count);
        }
        Ok(Natural::new(count_of(&self.nodes, root, short, limbs)))
    }
}
