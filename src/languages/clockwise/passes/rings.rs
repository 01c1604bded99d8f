//! Far from zero every test goes the same way, so each block has one successor. Following those
//! finds the rings: the loops that a run can stay in without ever finding zero.

use crate::languages::clockwise::cfg::{Exit, Graph, Id};

/// The blocks of each ring, in order.
pub(super) fn find_rings(graph: &Graph) -> Vec<Vec<Id>> {
    let successor = |&id: &Id| match graph.blocks[id].exit {
        Exit::Jump(target) | Exit::Branch { nonzero: target, .. } => Some(target),
        _ => None,
    };
    let mut first_met_from = vec![None; graph.blocks.len()];
    let mut rings = Vec::new();
    for start in 0..graph.blocks.len() {
        for id in std::iter::successors(Some(start), successor) {
            match first_met_from[id] {
                None => first_met_from[id] = Some(start),
                Some(walk) => {
                    if walk == start {
                        let lap = std::iter::successors(Some(id), |at| {
                            successor(at).filter(|&next| next != id)
                        });
                        rings.push(lap.collect());
                    }
                    break;
                }
            }
        }
    }
    rings
}
