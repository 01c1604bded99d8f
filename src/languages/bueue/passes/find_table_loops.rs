//! Finds the loops that take bits from a queue that may be long. The runtime runs those from a table
//! while it is, since their jumps depend on the bits and would often be mispredicted.

use crate::contract::layout::{CHUNK_BITS, MOST_LOOP_DIGITS};
use crate::languages::bueue::ir::{Block, Blocks, TableLoop, Target};

pub(super) fn find_table_loops(mut blocks: Blocks) -> Blocks {
    for head in 0..blocks.blocks.len() {
        blocks.blocks[head].table_loop = table_loop(&blocks.blocks, head);
    }
    blocks
}

fn table_loop(blocks: &[Block], head: usize) -> Option<TableLoop> {
    let is_marked = |block: &Block| block.digits.first() == Some(&b'2');
    let (first, longest) = (&blocks[head], blocks[head].cases.last()?);
    if !is_marked(first) || *longest.lengths.end() < CHUNK_BITS {
        return None;
    }
    let rest = blocks[head + 1..]
        .iter()
        .take_while(|block| block.end.term == first.end.term && !is_marked(block));
    let mut body: Vec<&Block> = std::iter::once(first).chain(rest).collect();
    body.truncate(body.iter().rposition(|block| block.jump.is_some())? + 1);
    let spelled = |block: &&Block| {
        [
            &block.digits[..],
            block.jump.map_or(&[][..], |jump| if jump.tests_back { b"4" } else { b"3" }),
        ]
        .concat()
    };
    let digits: Vec<u8> = body.iter().flat_map(spelled).collect();
    if digits.len() > MOST_LOOP_DIGITS
        || !digits.iter().any(|digit| matches!(digit, b'5' | b'7' | b'9'))
    {
        return None;
    }
    // A place that no case leads to has no code, and the runtime will not get there either.
    let cases = || body.iter().flat_map(|block| &block.cases);
    let if_possible = |target| {
        if cases().any(|case| case.effect.next.targets().contains(&target)) {
            target
        } else {
            Target::Block(head)
        }
    };
    let last = body.last()?;
    Some(TableLoop {
        digits,
        targets: [Target::Block(head), last.onward, last.jump?.if_empty].map(if_possible),
    })
}
