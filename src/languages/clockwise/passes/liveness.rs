//! Finds where more than the lowest bit of the accumulator matters.
//!
//! Only a test sees the other bits. Where none can be reached before an `S`, they need not be
//! computed, and cannot overflow.

use rustc_hash::FxHashMap;

use crate::languages::clockwise::cfg::{Exit, Graph, Id};

/// For each block, whether the higher bits matter once its operations are done.
pub(in crate::languages::clockwise) fn is_value_needed_after(graph: &Graph) -> Vec<bool> {
    let mut jumpers = FxHashMap::<Id, Vec<Id>>::default();
    let mut pending = Vec::new();
    for (id, block) in graph.blocks.iter().enumerate() {
        match block.exit {
            Exit::Jump(target) => jumpers.entry(target).or_default().push(id),
            Exit::Ring(ref ring) if ring.margin.is_none() => {
                jumpers.entry(ring.onward).or_default().push(id)
            }
            _ if block.exit.is_final() => {}
            _ => pending.push(id),
        }
    }
    let mut is_needed = vec![false; graph.blocks.len()];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_needed[id], true) && !graph.blocks[id].sets_accumulator() {
            pending.extend(jumpers.remove(&id).unwrap_or_default());
        }
    }
    is_needed
}
