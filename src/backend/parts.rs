//! Lowers a control-flow graph of any size as functions of bounded size.
//!
//! Cranelift's time grows faster than a function's size. So the blocks are cut into parts, each a
//! function of the machine's `N` registers and of which block to enter. An edge between two parts
//! is a tail call.

use std::collections::BTreeMap;
use std::ops::Range;

use cranelift_codegen::ir::{Block, Value};
use cranelift_frontend::Variable;

use super::{Emitter, Function, Unit};
use crate::contract::checked::mark;
use crate::diagnostic::Diagnostic;

/// In the units of a block's size, which are about ten instructions.
pub(crate) const PART_SIZE: usize = 400;

/// The Cranelift block for each block of the graph that a part holds or leads to.
pub(crate) type Labels = BTreeMap<usize, Block>;

struct Part {
    blocks: Range<usize>,
    /// The blocks that other parts, or the runtime, lead to. Sorted.
    entries: Vec<usize>,
    /// The blocks that this part leads to, its own included. Sorted.
    targets: Vec<usize>,
}

pub(crate) struct Parts<const N: usize> {
    parts: Vec<Part>,
    functions: Vec<Function>,
}

impl<const N: usize> Parts<N> {
    /// Blocks are numbered in the order of their sizes. One that nothing leads to is not lowered.
    pub(crate) fn declare<Targets: Iterator<Item = usize>>(
        unit: &mut Unit,
        sizes: impl ExactSizeIterator<Item = usize>,
        targets: impl Fn(usize) -> Targets,
        starts: impl IntoIterator<Item = usize>,
    ) -> Result<Self, Diagnostic> {
        let count = sizes.len();
        let mut is_entry = vec![false; count];
        starts.into_iter().for_each(|start| is_entry[start] = true);
        let (mut parts, mut first, mut total) = (Vec::new(), 0, 0);
        for (id, size) in sizes.enumerate() {
            total += size;
            if total >= PART_SIZE || id + 1 == count {
                let blocks = first..id + 1;
                let mut targets: Vec<_> = blocks.clone().flat_map(&targets).collect();
                targets.sort_unstable();
                targets.dedup();
                targets
                    .iter()
                    .filter(|id| !blocks.contains(id))
                    .for_each(|&id| is_entry[id] = true);
                parts.push(Part { blocks, entries: Vec::new(), targets });
                (first, total) = (id + 1, 0);
            }
        }
        for part in &mut parts {
            part.entries = part.blocks.clone().filter(|&id| is_entry[id]).collect();
        }
        parts.retain(|part| !part.entries.is_empty());
        let functions = (0..parts.len()).map(|index| unit.declare(&format!("part{index}"), N + 1));
        Ok(Self { functions: functions.collect::<Result<_, _>>()?, parts })
    }

    /// Ends the current block by going on at a block of another function.
    pub(crate) fn enter(&self, e: &mut Emitter, block: usize, registers: &[Value; N]) {
        let part = self.parts.partition_point(|part| part.blocks.end <= block);
        let entry = e.int(self.parts[part].entries.partition_point(|&entry| entry < block) as i64);
        e.continue_in(self.functions[part], &[&registers[..], &[entry]].concat());
    }

    /// `lower` fills in one block, and must end it.
    pub(crate) fn define(
        &self,
        unit: &mut Unit,
        lower: impl Fn(&mut Emitter, usize, [Variable; N], &Labels) + Sync,
    ) -> Result<(), Diagnostic> {
        unit.define(&self.functions, |index, e, arguments| {
            let part = &self.parts[index];
            let registers: [Variable; N] =
                std::array::from_fn(|index| e.variable(arguments[index]));
            let mut labels = Labels::new();
            for &id in part.entries.iter().chain(&part.targets) {
                labels.entry(id).or_insert_with(|| e.create_block());
            }
            e.switch(arguments[N], &part.entries.iter().map(|id| labels[id]).collect::<Vec<_>>());
            for (&id, &label) in &labels {
                e.switch_to_block(label);
                if part.blocks.contains(&id) {
                    lower(e, id, registers, &labels);
                } else {
                    mark!(edge_leads_to_another_function);
                    let values = registers.map(|register| e.use_var(register));
                    self.enter(e, id, &values);
                }
            }
        })
    }
}
