//! The back end for WebAssembly: it translates finished Cranelift IR, one function at a time.
//!
//! The two forms differ in four ways, and a file bridges each:
//!
//! | Cranelift has | WebAssembly has | File |
//! |---|---|---|
//! | Jumps between any two blocks | Nested `block`s and `loop`s | `structure` |
//! | A name for every value | A stack of operands | `trees` |
//! | Words of 64 bits | Addresses of 32 | `widths` |
//! | Block parameters | Mutable locals | `locals` |
//!
//! With those answers, `control` writes the branches and `instructions` all the rest, and
//! `countdown` adds what stands in for a timer. `object` packs the functions as LLVM would,
//! `text` lists them, and `link::wasm` makes the module.
//!
//! The IR has 64-bit addresses, and memory has 32-bit ones, so each access drops the high half, and
//! `offsets` first makes its offset positive. The address of a function is its index in a table.

mod control;
mod countdown;
mod instructions;
mod locals;
mod object;
mod offsets;
mod structure;
#[cfg(test)]
mod tests;
mod text;
mod trees;
mod widths;
mod writer;

use cranelift_codegen::isa::{CallConv, TargetFrontendConfig};
use cranelift_codegen::settings::{self, Flags};
use cranelift_codegen::traversals::Dfs;
use cranelift_codegen::{Context, verify_function};
use cranelift_module::FuncId;
use target_lexicon::PointerWidth;

use super::emitter::References;
use super::internal_error;
use super::seam::{Backend, Code, Contents, Dialect};
use crate::diagnostic::Diagnostic;
use countdown::Laps;
use locals::Locals;
use structure::Structure;
use trees::Trees;
use widths::Widths;
use writer::Writer;

pub(super) struct Wasm {
    pub(super) lists: bool,
    pub(super) verifies: bool,
}

impl Backend for Wasm {
    fn dialect(&self) -> Dialect {
        let frontend = TargetFrontendConfig {
            default_call_conv: CallConv::SystemV,
            pointer_width: PointerWidth::U64,
            page_size_align_log2: 16,
        };
        Dialect { frontend, has_shims: false, has_line_table: false }
    }

    fn compile(
        &self,
        context: &mut Context,
        id: FuncId,
        references: &mut References,
    ) -> Result<Code, Diagnostic> {
        if self.verifies {
            verify_function(&context.func, &Flags::new(settings::builder()))
                .map_err(internal_error)?;
        }
        context.func.dfg.resolve_all_aliases();
        offsets::make_positive(&mut context.func);
        context.compute_cfg();
        let (function, graph) = (&context.func, &context.cfg);
        let mut order: Vec<_> = Dfs::new().post_order_iter(function).collect();
        order.reverse();
        let laps = Laps::new(function, &order);
        let structure = Structure::new(function, graph, &order, &laps.restarts);
        let trees = Trees::new(function, &structure);
        let widths = Widths::new(function, &structure, &trees);
        let locals = Locals::new(function, graph, &structure, &trees, &widths);
        Writer::new(function, &structure, &trees, &widths, &laps, &locals, references).function(id)
    }

    fn pack(&self, contents: Contents) -> Result<Vec<u8>, Diagnostic> {
        if self.lists { text::show(contents) } else { Ok(object::write(&contents, false).bytes) }
    }
}
