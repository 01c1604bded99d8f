//! Solves the loops that only count, with a division in place of the laps.
//!
//! Paths join only on a test, and one of the two always arrives with zero. So a way into a ring
//! starts from zero, and where the count ends is known now: at the first test to find zero again,
//! or nowhere.

use rustc_hash::FxHashMap;

use super::rings::find_rings;
use crate::contract::checked::mark;
use crate::driver::budget::Budget;
use crate::languages::clockwise::cfg::{Block, Exit, Graph, Id, Update};

/// Each way in is solved against the whole ring, so the total is bounded.
const MOST_WORK: usize = 1 << 22;

/// What a block of a ring adds, and where its test leads if that makes zero, unless it never does.
type Link = (i64, Option<Id>);

/// Must run while every loop is still as the grid has it.
pub(super) fn solve_counting(mut graph: Graph, budget: &Budget) -> Graph {
    let entry_counts = graph.entry_counts();
    let mut solutions = FxHashMap::default();
    let mut work = 0;
    // The one other way in: a run that was begun at compile time may resume in the middle of a
    // count.
    let first = graph.start_range.after_all(&graph.blocks[0].ops);
    let resumed = first
        .only_edge(&graph.blocks[0].exit)
        .zip(first.constant())
        .filter(|&(_, value)| value != 0);
    for ring in find_rings(&graph) {
        let link = |&id: &Id| match (graph.blocks[id].as_update()?, &graph.blocks[id].exit) {
            (Update::Add(amount), &Exit::Branch { zero, nonzero }) if zero != nonzero => {
                Some((amount, Some(zero)))
            }
            (Update::Add(amount), Exit::Jump(_)) => Some((amount, None)),
            _ => None,
        };
        let Some(links) = ring.iter().map(link).collect::<Option<Vec<Link>>>() else { continue };
        let zeros = ring
            .iter()
            .enumerate()
            .filter(|&(_, &id)| entry_counts[id] > 1)
            .map(|(start, _)| (start, 0));
        let resumed =
            resumed.and_then(|(id, value)| Some((ring.iter().position(|&own| own == id)?, value)));
        for (start, value) in resumed.into_iter().chain(zeros) {
            work += links.len();
            if work > MOST_WORK {
                break;
            }
            budget.charge(1 + links.len() / 4);
            // A test that finds zero may lead into a ring again, so the solution ends in a test.
            let exit = first_zero(&links, start, value)
                .map_or(Exit::Wait, |zero| Exit::Branch { zero, nonzero: zero });
            mark!(count_is_solved if exit != Exit::Wait);
            mark!(count_never_ends if exit == Exit::Wait);
            mark!(count_is_solved_from_its_middle if value != 0);
            let solution = Block::setting(0, exit, graph.blocks[ring[start]].origin);
            solutions.insert((ring[start], value), graph.add(solution));
        }
    }
    let solved = |entry: (Id, i64)| solutions.get(&entry).copied().unwrap_or(entry.0);
    for block in &mut graph.blocks {
        if let Exit::Branch { zero, .. } = &mut block.exit {
            *zero = solved((*zero, 0));
        }
    }
    if let Some(entry) = resumed {
        graph.blocks[0].exit = Exit::Jump(solved(entry));
    }
    graph
}

/// Where a run that enters the ring at `start` comes out.
fn first_zero(links: &[Link], start: usize, mut value: i64) -> Option<Id> {
    let per_lap: i64 = links.iter().map(|(amount, _)| amount).sum();
    let exits = links[start..].iter().chain(&links[..start]).filter_map(|&(amount, target)| {
        value += amount;
        let laps = if value == 0 { 0 } else { (-value).checked_div(per_lap)? };
        (laps >= 0 && value + laps * per_lap == 0).then_some((laps, target?))
    });
    exits.min_by_key(|&(laps, _)| laps).map(|(_, target)| target)
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(crate::testing::seeded(400))]

    /// In a grid, ranges rule out most zeros that lie behind the start, so few reach this.
    #[test]
    fn the_first_zero_is_the_one_that_counting_finds(
        amounts in proptest::collection::vec(-6..7i64, 1..5),
        start in 0..4usize,
        mut value in -30..30i64,
    ) {
        let links: Vec<Link> = amounts.into_iter().zip((0..).map(Some)).collect();
        let solved = first_zero(&links, start % links.len(), value);
        let counted = links.iter().cycle().skip(start).take(1000).find(|(amount, _)| {
            value += amount;
            value == 0
        });
        assert_eq!(solved, counted.and_then(|&(_, target)| target));
    }
}
