//! Fits any control-flow graph into WebAssembly's nested scopes, without copying a block.
//!
//! A branch can only go to the end of a `block` that it is in, or to the start of a `loop`. So the
//! graph's blocks are put in a line, in which each loop is one stretch and every other edge goes
//! forward. A block's index in that line is its *place*. Each loop gets a `loop`, and each place
//! that is jumped to gets a `block` that ends just before it.
//!
//! That leaves edges into the middle of a loop, which a maze is full of. Such an edge notes its
//! target in a variable, the *label*, and goes to the loop's head. There a *dispatch* sends it on:
//!
//! ```text
//! A -> B -> C -> D            A;  label = B or C
//! |    ^    |                 loop
//! |    +----+                   block
//! +-------> C                     if label >= C: br 0       the dispatch
//!                                 B
//!                               end
//!                               C;  if again: label = B, br 0
//!                             end
//!                             D
//! ```
//!
//! Edges within the loop stay direct, and a lap costs only one more test, which is well predicted.

use std::cmp::Reverse;
use std::ops::Range;

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, BlockCall, Function, Inst, Opcode};

use crate::contract::checked::mark;

#[derive(Clone)]
pub(super) struct Scope {
    pub(super) is_loop: bool,
    pub(super) places: Range<usize>,
}

pub(super) struct Place {
    pub(super) block: Block,
    /// The scopes that start here, outermost first.
    pub(super) scopes: Vec<Scope>,
    /// If it is the head of a loop, the place after the loop's last.
    loop_end: Option<usize>,
    /// Where its dispatch can lead, last first. Most places have none.
    pub(super) dispatch: Vec<usize>,
    /// The head of the innermost loop that it is in, not counting its own.
    outer: Option<usize>,
}

/// How an edge is taken.
#[derive(Clone, Copy)]
pub(super) struct Route {
    /// The place to branch to: the target, or the head of the outermost loop that the edge enters.
    pub(super) door: usize,
    /// What to set the label to first, if there is a dispatch behind the door.
    pub(super) label: Option<usize>,
}

pub(super) struct Structure {
    /// Blocks that cannot be reached have none.
    pub(super) places: Vec<Place>,
    place_of: SecondaryMap<Block, usize>,
}

/// The instruction that ends a block, and its edges.
pub(super) fn exit_of(function: &Function, block: Block) -> (Inst, &[BlockCall]) {
    let (dfg, last) = (&function.dfg, function.layout.last_inst(block).expect("it is filled"));
    (last, dfg.insts[last].branch_destination(&dfg.jump_tables, &dfg.exception_tables))
}

impl Structure {
    /// The blocks are in reverse postorder. The dispatch of the first place leads to each of `entries`.
    pub(super) fn new(
        function: &Function,
        graph: &ControlFlowGraph,
        order: &[Block],
        entries: &[Block],
    ) -> Self {
        let mut structure = Self::in_line(order, &find_loops(order, graph));
        let mut first_sources = structure.find_branches(function);
        for &entry in entries {
            let doors: Vec<_> = structure.doors(0, entry).chain([0]).collect();
            structure.lead_through(&doors, &mut first_sources);
        }
        for place in &mut structure.places {
            place.dispatch.sort_by_key(|&door| Reverse(door));
        }
        structure.open_scopes(&first_sources);
        structure
    }

    pub(super) fn place_of(&self, block: Block) -> usize {
        self.place_of[block]
    }

    /// Keeps the order of the blocks, but moves those of each loop up behind its head.
    fn in_line(order: &[Block], nesting: &Nesting) -> Self {
        let mut members = vec![Vec::new(); order.len()];
        let mut waiting = Vec::new();
        for (index, outer) in nesting.outer.iter().enumerate().rev() {
            outer.map_or(&mut waiting, |head| &mut members[head]).push(index);
        }
        let (mut places, mut place_of) = (Vec::new(), SecondaryMap::new());
        while let Some(index) = waiting.pop() {
            let (block, outer) =
                (order[index], nesting.outer[index].map(|head| place_of[order[head]]));
            let loop_end = nesting.is_head[index].then_some(places.len() + 1);
            place_of[block] = places.len();
            places.push(Place { block, scopes: Vec::new(), loop_end, dispatch: Vec::new(), outer });
            waiting.append(&mut members[index]);
        }
        for place in (0..places.len()).rev() {
            if let Some(head) = places[place].outer {
                let end = places[place].loop_end.unwrap_or(place + 1);
                places[head].loop_end = places[head].loop_end.max(Some(end));
            }
        }
        Self { places, place_of }
    }

    /// The target of an edge, and then the head of each loop that the edge enters, going outwards.
    fn doors(&self, from: usize, target: Block) -> impl Iterator<Item = usize> {
        let outer = move |&door: &usize| self.places[door].outer.filter(|&head| head > from);
        std::iter::successors(Some(self.place_of[target]), outer)
    }

    pub(super) fn route(&self, from: usize, target: Block) -> Route {
        let door = self.doors(from, target).last().expect("the target is one");
        let has_dispatch = !self.places[door].dispatch.is_empty();
        Route { door, label: has_dispatch.then_some(self.place_of[target]) }
    }

    /// The edge that needs no branch, because it can be written last and leads to the next place.
    pub(super) fn fallthrough(&self, function: &Function, from: usize) -> Option<usize> {
        let (exit, edges) = exit_of(function, self.places[from].block);
        let leads_on = |edge: &BlockCall| {
            self.route(from, edge.block(&function.dfg.value_lists)).door == from + 1
        };
        let is_table = function.dfg.insts[exit].opcode() == Opcode::BrTable;
        if is_table { None } else { edges.iter().rposition(leads_on) }
    }

    /// Fills in the dispatches. Returns for each place the first that branches forward to it.
    fn find_branches(&mut self, function: &Function) -> Vec<Option<usize>> {
        let mut first_sources = vec![None; self.places.len()];
        for from in 0..self.places.len() {
            let fallthrough = self.fallthrough(function, from);
            for (index, edge) in exit_of(function, self.places[from].block).1.iter().enumerate() {
                let mut doors: Vec<_> =
                    self.doors(from, edge.block(&function.dfg.value_lists)).collect();
                self.lead_through(&doors, &mut first_sources);
                let door = doors.pop().expect("the target is one");
                mark!(edge_enters_the_middle_of_a_loop if !doors.is_empty());
                if door > from && fallthrough != Some(index) {
                    first_sources[door].get_or_insert(from);
                }
            }
        }
        first_sources
    }

    /// Has the dispatch of each of these places, but the first, lead to the one before it.
    fn lead_through(&mut self, doors: &[usize], first_sources: &mut [Option<usize>]) {
        for &[inner, head] in doors.array_windows() {
            if !self.places[head].dispatch.contains(&inner) {
                self.places[head].dispatch.push(inner);
            }
            first_sources[inner] = Some(head);
        }
    }

    /// A `block` must start by the first branch to its end. It starts earlier if that is inside a
    /// scope which has ended, so that the two nest.
    fn open_scopes(&mut self, first_sources: &[Option<usize>]) {
        let (mut open_loops, mut ended): (Vec<usize>, Vec<Range<usize>>) = Default::default();
        for end in 1..=self.places.len() {
            open_loops.extend(self.places[end - 1].loop_end.map(|_| end - 1));
            let mut ending = Vec::new();
            while let Some(head) =
                open_loops.pop_if(|head| self.places[*head].loop_end == Some(end))
            {
                ending.push((true, head));
            }
            ending.extend(first_sources.get(end).copied().flatten().map(|first| (false, first)));
            for (is_loop, mut start) in ending {
                while let Some(inner) = ended.pop_if(|inner| inner.end > start) {
                    start = start.min(inner.start);
                }
                ended.push(start..end);
                self.places[start].scopes.push(Scope { is_loop, places: start..end });
            }
        }
        self.places.iter_mut().for_each(|place| place.scopes.reverse());
    }
}

/// By the index of each block in reverse postorder.
struct Nesting {
    is_head: Vec<bool>,
    outer: Vec<Option<usize>>,
}

/// In reverse postorder, an edge that does not go forward closes a loop, and its target is the head.
/// The loop is all that can come back to the head without passing anything before it. Inner heads
/// come later, so they have the last word on their blocks.
fn find_loops(order: &[Block], graph: &ControlFlowGraph) -> Nesting {
    let mut index_of = SecondaryMap::<Block, Option<usize>>::new();
    order.iter().enumerate().for_each(|(index, &block)| index_of[block] = Some(index));
    let sources: Vec<Vec<usize>> = (order.iter())
        .map(|&block| graph.pred_iter(block).filter_map(|edge| index_of[edge.block]).collect())
        .collect();
    let (mut is_head, mut outer) = (vec![false; order.len()], vec![None; order.len()]);
    for head in 0..order.len() {
        is_head[head] = sources[head].iter().any(|&source| source >= head);
        let mut waiting = vec![head];
        while let Some(member) = waiting.pop() {
            for &source in sources[member].iter().filter(|&&source| source > head) {
                if outer[source].replace(head) != Some(head) {
                    waiting.push(source);
                }
            }
        }
    }
    Nesting { is_head, outer }
}
