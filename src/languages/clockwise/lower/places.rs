//! Finds the cells that a block's code comes from, for listings and for `-g`.
//!
//! Operations do not carry their places, which would make every build slower. The block's path is
//! walked again instead.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::backend::Origin;
use crate::contract::stop::Position;
use crate::driver::budget::Budget;
use crate::languages::clockwise::MOST_LOOPS;
use crate::languages::clockwise::cfg::{Block, Exit, Graph, Id};
use crate::languages::clockwise::discover::{MOST_PATHS, possible_paths};
use crate::languages::clockwise::grid::{BLANK, Grid, Pointer};
use crate::languages::clockwise::paths::{End, Walker};

/// The most cells of a fused path that a debugger is told of.
const MOST_VISITED: usize = 1 << 12;
/// The most paths that a listing names for one block.
const MOST_JOINED: usize = 64;

/// For the start of each block, the commands on its path, and on those that passes have joined to it.
pub(super) struct Paths(FxHashMap<Pointer, Origin>);

impl Paths {
    pub(super) fn new(grid: &Grid, graph: &Graph) -> Self {
        let starts: FxHashSet<_> = graph.blocks.iter().map(|block| block.origin).collect();
        // A path that can be taken, and yet has no block, has become a part of the one before it.
        let possible =
            possible_paths(grid, graph.start, MOST_PATHS, MOST_LOOPS, &Budget::default());
        let joined: FxHashSet<_> = (possible.iter().flat_map(|graph| &graph.blocks))
            .filter(|block| block.exit != Exit::Wait && !starts.contains(&block.origin))
            .map(|block| block.origin)
            .collect();
        let walker = Walker::new(grid);
        let origin_from = |start: Pointer| {
            let (mut cells, mut paths, mut walked) = (vec![start.position()], vec![start], 0);
            while let Some(&path) = paths.get(walked).filter(|_| walked < MOST_JOINED) {
                let follows_test = walked > 0 || path != graph.start.pointer;
                let end = walker.walk(follows_test.into(), path, |at, cell| {
                    cells.extend((cell != BLANK).then(|| at.position()));
                });
                if let End::Test(test) = end {
                    for next in [test, test.turned()] {
                        paths.extend(
                            (joined.contains(&next) && !paths.contains(&next)).then_some(next),
                        );
                    }
                }
                walked += 1;
            }
            cells.into_iter().collect()
        };
        Self(starts.iter().map(|&start| (start, origin_from(start))).collect())
    }

    pub(super) fn origin_of(&self, block: &Block) -> Origin {
        match block.exit {
            Exit::Interpret { .. } if block.ops.is_empty() => block.origin.position().into(),
            _ => self.0[&block.origin].clone(),
        }
    }
}

/// For each of the block's fused operations and then for its exit, the cells that lead up to it. Fused
/// operations cannot be told apart, so then the whole path comes first.
pub(super) fn cells_by_operation(
    grid: &Grid,
    walker: &Walker,
    graph: &Graph,
    id: Id,
) -> Vec<Vec<Position>> {
    let block = &graph.blocks[id];
    let follows_test = id != 0 && matches!(grid.cell(block.origin), b'?' | b'!');
    let was_made_by_a_pass = graph.is_fused && id != 0 && (!follows_test || block.ops_before > 0);
    if was_made_by_a_pass || matches!(block.exit, Exit::Interpret { .. }) {
        return Vec::new();
    }
    let mut groups = vec![Vec::from_iter(graph.is_fused.then(|| block.origin.position()))];
    walker.walk(if follows_test { id } else { 0 }, block.origin, |at, cell| {
        if let Some(group) = groups.last_mut().filter(|group| group.len() < MOST_VISITED) {
            group.push(at.position());
        }
        if !graph.is_fused && b"+-S.;".contains(&cell) {
            groups.push(Vec::new());
        }
    });
    let mut groups = groups.split_off(block.ops_before as usize);
    if groups.len() > block.ops.len() + 1 {
        // The path goes on in another block.
        groups.truncate(block.ops.len());
    }
    groups
}
