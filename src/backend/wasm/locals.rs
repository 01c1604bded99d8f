//! Gives values their locals: register allocation, with as many registers as are wanted.
//!
//! A local for each value would be correct. But an engine's first tier keeps locals on the stack, and
//! its second takes time for each at every join. And each edge would copy all its arguments, where
//! now a block's parameter mostly has the very local that its argument is in.
//!
//! In SSA form one pass does it, in any order that has definitions before uses: each new value takes
//! a local that no live value has.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, BlockCall, Function, Value, ValueDef};
use smallvec::SmallVec;
use wasm_encoder::ValType;

use super::structure::{Structure, exit_of};
use super::trees::{Home, Trees};
use super::widths::Widths;

type Values = SmallVec<[Value; 8]>;

pub(super) struct Locals {
    /// The function's parameters come first.
    pub(super) types: Vec<ValType>,
    of_value: SecondaryMap<Value, Option<u32>>,
    /// Those that hold something at the start of each place.
    pub(super) in_use: Vec<Vec<u32>>,
}

/// The parameters that an edge sets, each with its argument.
pub(super) fn arguments(function: &Function, edge: BlockCall) -> impl Iterator<Item = [Value; 2]> {
    let lists = &function.dfg.value_lists;
    let arguments = edge.args(lists).filter_map(|argument| argument.as_value());
    function.dfg.block_params(edge.block(lists)).iter().copied().zip(arguments).map(Into::into)
}

impl Locals {
    pub(super) fn new(
        function: &Function,
        graph: &ControlFlowGraph,
        structure: &Structure,
        trees: &Trees,
        widths: &Widths,
    ) -> Self {
        let (dfg, live) = (&function.dfg, find_live_values(function, graph, structure, trees));
        let mut partners = SecondaryMap::<Value, SmallVec<[Value; 4]>>::new();
        let edges = structure.places.iter().flat_map(|place| exit_of(function, place.block).1);
        for [parameter, argument] in edges.flat_map(|&edge| arguments(function, edge)) {
            partners[parameter].push(argument);
            partners[argument].push(parameter);
        }
        let parameters = dfg.block_params(structure.places[0].block);
        let types = parameters.iter().map(|&parameter| widths.type_of(parameter)).collect();
        let mut locals = Self { types, of_value: SecondaryMap::new(), in_use: Vec::new() };
        (0..).zip(parameters).for_each(|(local, &own)| locals.of_value[own] = Some(local));

        let mut last_uses = SecondaryMap::new();
        for block in structure.places.iter().map(|place| place.block) {
            let statements =
                || function.layout.block_insts(block).filter(|&inst| trees.is_statement(inst));
            for inst in statements() {
                trees.visit_leaves(inst, &mut |leaf| last_uses[leaf] = Some(inst));
            }
            // A value that a later block needs is in use to the end of this one.
            for &value in graph.succ_iter(block).flat_map(|next| &live[next]) {
                last_uses[value] = None;
            }
            let mut taken: Vec<u32> = live[block].iter().map(|&value| locals.of(value)).collect();
            let is_kept = |value: &&Value| trees.home(**value) == Home::Local;
            for &parameter in dfg.block_params(block).iter().filter(is_kept) {
                let wishes = [parameter].into_iter().chain(partners[parameter].iter().copied());
                locals.assign(parameter, widths.type_of(parameter), wishes, &mut taken);
            }
            locals.in_use.push(taken.clone());
            for inst in statements() {
                let mut finished = Values::new();
                trees.visit_leaves(inst, &mut |leaf| {
                    finished.extend(Some(leaf).filter(|_| last_uses[leaf] == Some(inst)))
                });
                taken.retain(|&local| finished.iter().all(|&leaf| locals.of(leaf) != local));
                for &result in dfg.inst_results(inst).iter().filter(is_kept) {
                    let wishes = partners[result].iter().chain(&finished).copied();
                    locals.assign(result, widths.type_of(result), wishes, &mut taken);
                }
            }
        }
        locals
    }

    pub(super) fn of(&self, value: Value) -> u32 {
        self.of_value[value].expect("a value is defined before it is used")
    }

    /// Takes the local of the first wish that has a free one, or else the first that is free.
    fn assign(
        &mut self,
        value: Value,
        wanted: ValType,
        wishes: impl Iterator<Item = Value>,
        taken: &mut Vec<u32>,
    ) {
        let count = self.types.len() as u32;
        let mut choices = wishes.filter_map(|wish| self.of_value[wish]).chain(0..count);
        let free =
            choices.find(|local| self.types[*local as usize] == wanted && !taken.contains(local));
        self.types.extend(free.is_none().then_some(wanted));
        self.of_value[value] = Some(free.unwrap_or(count));
        taken.push(free.unwrap_or(count));
    }
}

/// The values that are live at the start of each block, apart from its parameters. Each use is
/// followed back to its definition.
fn find_live_values(
    function: &Function,
    graph: &ControlFlowGraph,
    structure: &Structure,
    trees: &Trees,
) -> SecondaryMap<Block, Values> {
    let (mut live, mut waiting) = (SecondaryMap::<Block, Values>::new(), Vec::new());
    for block in structure.places.iter().map(|place| place.block) {
        for inst in function.layout.block_insts(block).filter(|&inst| trees.is_statement(inst)) {
            trees.visit_leaves(inst, &mut |leaf| waiting.push((leaf, block)));
        }
    }
    while let Some((value, block)) = waiting.pop() {
        let own = match function.dfg.value_def(value) {
            ValueDef::Param(own, _) => Some(own),
            definition => function.layout.inst_block(definition.unwrap_inst()),
        };
        if own != Some(block) && !live[block].contains(&value) {
            live[block].push(value);
            waiting.extend(graph.pred_iter(block).map(|edge| (value, edge.block)));
        }
    }
    live
}
