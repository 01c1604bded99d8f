//! Finds the loops that take bits from a queue that may be long. The runtime runs those from a table
//! while it is, since their jumps depend on the bits and would often be mispredicted.

use crate::contract::digit::Digit;
use crate::contract::layout::{CHUNK_BITS, MOST_LOOP_DIGITS};
use crate::languages::bueue::ir::{Block, Blocks, TableLoop, Target};

pub(super) fn find_table_loops(mut blocks: Blocks) -> Blocks {
    for head in 0..blocks.blocks.len() {
        blocks.blocks[head].table_loop = table_loop(&blocks, head);
    }
    blocks
}

fn table_loop(blocks: &Blocks, head: usize) -> Option<TableLoop> {
    if *blocks.blocks[head].cases.last()?.lengths.end() < CHUNK_BITS {
        return None;
    }
    let body = &blocks.blocks[blocks.loop_from(head)?];
    let spelled = |block: &Block| {
        [
            &block.digits[..],
            block.jump.map_or(&[][..], |jump| if jump.tests_back { b"4" } else { b"3" }),
        ]
        .concat()
    };
    let digits: Vec<u8> = body.iter().flat_map(spelled).collect();
    if digits.len() > MOST_LOOP_DIGITS || !digits.iter().any(|&digit| Digit::of(digit).pops > 0) {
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
