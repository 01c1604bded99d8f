//! Finds the node that equals a new one, if there is any.
//!
//! A hash table of all nodes would cost a cache miss for each. But few nodes are ever the newer side
//! of more than one pair, so a node points to the first such pair itself. Only leaves and the later
//! pairs, about one in a hundred, go in the table.

use alloc::vec::Vec;

use super::store::{EMPTY, Full, Id, Node, Shape, Store};

/// Keeping the hash saves a cache miss for each wrong candidate.
#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    id: Id,
}

const FREE: Slot = Slot { hash: 0, id: EMPTY };

/// Open addressing, at most two thirds full.
#[derive(Default)]
pub(super) struct Table {
    slots: Vec<Slot>,
    count: usize,
}

fn hash(node: &Node) -> u32 {
    let (low, high) = (node.content ^ 0x243F_6A88_85A3_08D3)
        .carrying_mul(0x9E37_79B9_7F4A_7C15 + 2 * node.kind(), 0);
    ((low ^ high) >> 32) as u32
}

impl Table {
    pub(super) fn bytes(&self) -> usize {
        self.slots.capacity() * size_of::<Slot>()
    }

    pub(super) fn clear(&mut self) {
        self.slots.fill(FREE);
        self.count = 0;
    }

    /// The first slot for this hash that is free, or holds a node that is `wanted`.
    fn probe(&self, hash: u32, wanted: impl Fn(Id) -> bool) -> usize {
        let mut index = ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize;
        while let Slot { hash: other, id: id @ 1.. } = self.slots[index]
            && !(other == hash && wanted(id))
        {
            index = if index + 1 == self.slots.len() { 0 } else { index + 1 };
        }
        index
    }

    fn insert(&mut self, slot: Slot) {
        let index = self.probe(slot.hash, |_| false);
        self.slots[index] = slot;
        self.count += 1;
    }
}

impl Store {
    /// The one node that equals this pair, whose newer side is `side`.
    #[inline]
    pub(super) fn intern_pair(&mut self, pair: Node, side: Id) -> Result<Id, Full> {
        match self.nodes[side as usize].parent {
            EMPTY => {
                let id = self.push(pair)?;
                self.nodes[side as usize].parent = id;
                Ok(id)
            }
            parent if self.nodes[parent as usize].content == pair.content => Ok(parent),
            _ => self.intern(pair),
        }
    }

    /// The one node in the table that equals this one, which is added if it is new.
    pub(super) fn intern(&mut self, node: Node) -> Result<Id, Full> {
        if 3 * self.table.count >= 2 * self.table.slots.len() {
            self.grow_table()?;
        }
        let hash = hash(&node);
        let index = self.table.probe(hash, |id| {
            let other = &self.nodes[id as usize];
            (other.content, other.kind()) == (node.content, node.kind())
        });
        if self.table.slots[index].id == EMPTY {
            self.table.slots[index] = Slot { hash, id: self.push(node)? };
            self.table.count += 1;
        }
        Ok(self.table.slots[index].id)
    }

    #[cold]
    fn grow_table(&mut self) -> Result<(), Full> {
        let old_size = self.table.slots.len();
        let size = self.affordable((2 * old_size).max(512), size_of::<Slot>());
        if size <= old_size + old_size / 8 + 2 {
            return Err(Full::Limit);
        }
        let mut larger = Table::default();
        larger.slots.try_reserve_exact(size)?;
        larger.slots.resize(size, FREE);
        for &slot in self.table.slots.iter().filter(|slot| slot.id != EMPTY) {
            larger.insert(slot);
        }
        self.table = larger;
        Ok(())
    }

    /// Lets a node that survived a collection be found again. The table cannot need more entries
    /// than it had before.
    pub(super) fn enter_survivor(&mut self, id: Id) {
        let node = self.nodes[id as usize];
        if let Shape::Pair(left, right) = node.shape()
            && let parent @ &mut EMPTY = &mut self.nodes[left.max(right) as usize].parent
        {
            *parent = id;
        } else if id != EMPTY {
            self.table.insert(Slot { hash: hash(&node), id });
        }
    }
}
