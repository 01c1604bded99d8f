//! Finds the cells that a block's code comes from, for listings and for `-g`.
//!
//! Operations do not carry their places, which would make every build slower. The block's path is
//! walked again instead.

use crate::contract::stop::Position;
use crate::languages::clockwise::cfg::{Exit, Graph, Id};
use crate::languages::clockwise::grid::Grid;
use crate::languages::clockwise::paths::Walker;

/// The most cells of a fused path that a debugger is told of.
const MOST_VISITED: usize = 1 << 12;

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
