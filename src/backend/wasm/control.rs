//! Writes a function's places in their scopes, and the branches between them.

use cranelift_codegen::ir::{BlockCall, Opcode, Value};
use cranelift_module::FuncId;
use smallvec::SmallVec;
use wasm_encoder::{BlockType, ValType};

use super::locals::arguments;
use super::structure::{Route, Scope, exit_of};
use super::trees::Home;
use super::writer::Writer;
use crate::backend::seam::Code;
use crate::diagnostic::Diagnostic;

type Written = Result<(), Diagnostic>;

/// All that taking an edge involves.
struct Edge {
    route: Route,
    /// The parameters that do not share a local with their arguments.
    copies: SmallVec<[[Value; 2]; 4]>,
}

impl Edge {
    fn is_only_a_branch(&self) -> bool {
        self.copies.is_empty() && self.route.label.is_none()
    }
}

impl Writer<'_> {
    pub(super) fn function(mut self, id: FuncId) -> Result<Code, Diagnostic> {
        let (function, structure) = (self.function, self.structure);
        let saved = self.prepare_to_restart();
        for (index, place) in structure.places.iter().enumerate() {
            for scope in &place.scopes {
                match scope.is_loop {
                    true => self.sink().loop_(BlockType::Empty),
                    false => self.sink().block(BlockType::Empty),
                };
                self.scopes.push(Some(scope));
            }
            match index {
                0 => self.count_call(id, saved.as_ref()),
                _ => self.dispatch(index, &place.dispatch),
            }
            self.count_lap(index);
            let (exit, edges) = exit_of(function, place.block);
            for inst in function.layout.block_insts(place.block) {
                if self.trees.is_statement(inst) && (inst != exit || edges.is_empty()) {
                    self.statement(inst)?;
                }
            }
            self.exit(index)?;
            let ends_here =
                |scope: &mut Option<&Scope>| scope.is_some_and(|own| own.places.end == index + 1);
            while self.scopes.pop_if(ends_here).is_some() {
                self.sink().end();
            }
        }
        saved.inspect(|saved| self.restart(id, saved));
        self.sink().end();
        Ok(self.code)
    }

    /// Places are numbered in order, so the last door that is not past the label leads to it.
    pub(super) fn dispatch(&mut self, head: usize, doors: &[usize]) {
        let label = self.label;
        if doors.len() > 1 {
            self.sink().local_get(label).i32_const(head as i32).i32_ne();
            self.open_if();
        }
        for &door in doors {
            let depth = self.depth_of(head, door);
            self.sink().local_get(label).i32_const(door as i32).i32_ge_u().br_if(depth);
        }
        if doors.len() > 1 {
            self.close();
        }
    }

    pub(super) fn open_block(&mut self) {
        self.sink().block(BlockType::Empty);
        self.scopes.push(None);
    }

    pub(super) fn open_if(&mut self) {
        self.sink().if_(BlockType::Empty);
        self.scopes.push(None);
    }

    pub(super) fn close(&mut self) {
        self.sink().end();
        self.scopes.pop();
    }

    /// How many scopes a branch passes: back to the start of a `loop`, or on to the end of a `block`.
    fn depth_of(&self, from: usize, door: usize) -> u32 {
        let leads_there = |scope: &Scope| match scope.is_loop {
            true => door <= from && scope.places.start == door,
            false => door > from && scope.places.end == door,
        };
        let depth = self.scopes.iter().rev().position(|scope| scope.is_some_and(leads_there));
        depth.expect("every branch has its scope") as u32
    }

    fn edge(&self, from: usize, call: BlockCall) -> Edge {
        let needs_copy = |&[parameter, argument]: &[Value; 2]| match self.trees.home(argument) {
            _ if self.trees.home(parameter) == Home::Nowhere => false,
            Home::Local => self.locals.of(argument) != self.locals.of(parameter),
            _ => true,
        };
        Edge {
            route: self.structure.route(from, call.block(&self.function.dfg.value_lists)),
            copies: arguments(self.function, call).filter(needs_copy).collect(),
        }
    }

    /// All the arguments go on the stack before any parameter is set, so they may swap places.
    fn take(&mut self, from: usize, edge: &Edge, falls_through: bool) -> Written {
        for &[parameter, argument] in &edge.copies {
            self.value(argument, self.widths.type_of(parameter))?;
        }
        for &[parameter, _] in edge.copies.iter().rev() {
            let local = self.locals.of(parameter);
            self.sink().local_set(local);
        }
        if let Some(place) = edge.route.label {
            let label = self.label;
            self.sink().i32_const(place as i32).local_set(label);
        }
        if !falls_through {
            let depth = self.depth_of(from, edge.route.door);
            self.sink().br(depth);
        }
        Ok(())
    }

    /// Writes the instruction that ends a place, if it has edges.
    fn exit(&mut self, from: usize) -> Written {
        let (function, structure) = (self.function, self.structure);
        let (exit, calls) = exit_of(function, structure.places[from].block);
        let edges: SmallVec<[Edge; 2]> = calls.iter().map(|&call| self.edge(from, call)).collect();
        let fallthrough = structure.fallthrough(function, from);
        self.locate(exit);
        match function.dfg.insts[exit].opcode() {
            Opcode::Jump => self.take(from, &edges[0], fallthrough.is_some()),
            Opcode::Brif => {
                let last = fallthrough.unwrap_or(1);
                let first = &edges[1 - last];
                self.condition(function.dfg.inst_args(exit)[0], last == 1)?;
                if first.is_only_a_branch() {
                    let depth = self.depth_of(from, first.route.door);
                    self.sink().br_if(depth);
                } else {
                    self.open_if();
                    self.take(from, first, false)?;
                    self.close();
                }
                self.take(from, &edges[last], fallthrough.is_some())
            }
            Opcode::BrTable => self.switch(from, function.dfg.inst_args(exit)[0], &edges),
            _ => Ok(()),
        }
    }

    /// The first edge is the default. One that is more than a branch gets a `block` of its own, after
    /// whose end it is taken.
    fn switch(&mut self, from: usize, index: Value, edges: &[Edge]) -> Written {
        let detours = || edges.iter().filter(|edge| !edge.is_only_a_branch());
        for _ in detours() {
            self.open_block();
        }
        let mut own_blocks = 0..;
        let depth = |edge: &Edge| match edge.is_only_a_branch() {
            true => Some(self.depth_of(from, edge.route.door)),
            false => own_blocks.next(),
        };
        let depths: Vec<u32> = edges.iter().filter_map(depth).collect();
        self.value(index, ValType::I32)?;
        self.sink().br_table(depths[1..].iter().copied(), depths[0]);
        for edge in detours() {
            self.close();
            self.take(from, edge, false)?;
        }
        Ok(())
    }
}
