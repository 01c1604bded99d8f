//! Frees the nodes that are no longer part of the string. A pair comes after its sides, so this
//! needs no stack, and it works in the store's own memory, so it cannot fail at the memory limit.

use super::store::{EMPTY, Id, Node, Shape, Store, UNKNOWN, pair_content};

/// Which of some consecutive nodes are live. At two bits a node, the marks stay in the cache.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks {
    live: u32,
    /// How many live nodes come before these.
    before: u32,
}

impl Marks {
    pub(super) const NODES: usize = u32::BITS as usize;
}

impl Store {
    fn mark(&mut self, id: Id) {
        self.marks[id as usize / Marks::NODES].live |= 1 << (id % u32::BITS);
    }

    fn is_live(&self, id: Id) -> bool {
        self.marks[id as usize / Marks::NODES].live >> (id % u32::BITS) & 1 == 1
    }

    /// The id of a live node once the dead ones are gone.
    fn moved(&self, id: Id) -> Id {
        let Marks { live, before } = self.marks[id as usize / Marks::NODES];
        before + (live & ((1 << (id % u32::BITS)) - 1)).count_ones()
    }

    fn mark_from(&mut self, root: Id) {
        self.marks.clear();
        self.marks.resize(self.nodes.len().div_ceil(Marks::NODES), Marks::default());
        self.mark(EMPTY);
        self.mark(root);
        for id in (0..=root).rev() {
            if self.is_live(id)
                && let Shape::Pair(left, right) = self.shape(id)
            {
                self.mark(left);
                self.mark(right);
            }
        }
        let mut count = 0;
        for marks in &mut self.marks {
            marks.before = count;
            count += marks.live.count_ones();
        }
    }

    /// Keeps only the nodes of `root`, and returns its new id. An image that is not part of the
    /// string is forgotten, to be found again if it is needed.
    pub fn collect(&mut self, root: Id) -> Id {
        self.mark_from(root);
        self.table.clear();
        self.tally.clear();
        let (mut kept, mut limbs_kept) = (0, 0);
        for id in 0..=root {
            if !self.is_live(id) {
                continue;
            }
            let mut node = Node { parent: EMPTY, ..self.nodes[id as usize] };
            if let Shape::Pair(left, right) = node.shape() {
                node.content = pair_content(self.moved(left), self.moved(right));
            }
            for known in node.images.iter_mut().filter(|known| **known != UNKNOWN) {
                let (image, exit) = (*known / 4, *known % 4);
                *known = if self.is_live(image) { self.moved(image) * 4 + exit } else { UNKNOWN };
            }
            if let Some(range) = node.limb_range() {
                node.set_limb_range(limbs_kept, range.len());
                for limb in range {
                    self.limbs[limbs_kept] = self.limbs[limb];
                    limbs_kept += 1;
                }
            }
            self.nodes[kept] = node;
            self.enter_survivor(kept as Id);
            kept += 1;
        }
        self.nodes.truncate(kept);
        self.measured = kept;
        self.limbs.truncate(limbs_kept);
        self.moved(root)
    }
}
