//! All that differs between the two back ends: `native`, which is Cranelift's own, and `wasm`.

use cranelift_codegen::Context;
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_module::{
    DataDescription, DataId, FuncId, ModuleDeclarations, ModuleReloc, ModuleRelocTarget,
};

use super::Origin;
use super::emitter::References;
use crate::diagnostic::Diagnostic;

pub(super) trait Backend: Sync {
    fn dialect(&self) -> Dialect;

    /// Turns the finished IR in `context` into code. It may add to what the function refers to.
    fn compile(
        &self,
        context: &mut Context,
        id: FuncId,
        references: &mut References,
    ) -> Result<Code, Diagnostic>;

    /// The object file, or the listing of instructions if the back end was made for that.
    fn pack(&self, contents: Contents) -> Result<Vec<u8>, Diagnostic>;
}

/// What the `Emitter` must know of a back end.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub(super) frontend: TargetFrontendConfig,
    /// Whether a rare call goes through a shim that saves every register.
    pub(super) has_shims: bool,
    /// Whether `-g` was given, and can be honoured with lines.
    pub(super) has_line_table: bool,
}

#[derive(Default)]
pub(super) struct Code {
    pub(super) bytes: Vec<u8>,
    pub(super) alignment: u64,
    /// A back end names the function's own `References`, and the unit then resolves them.
    pub(super) relocations: Vec<ModuleReloc>,
    /// Offsets in the code, and where the code from each on comes from.
    pub(super) rows: Vec<(u32, Origin)>,
    /// Cranelift's own text, if a listing needs it.
    pub(super) text: String,
}

pub(super) struct Defined {
    pub(super) id: FuncId,
    pub(super) code: Code,
    /// For a listing: what the function's numbers for symbols and for places stand for.
    pub(super) targets: Vec<ModuleRelocTarget>,
    pub(super) origins: Vec<Origin>,
}

/// A whole program, compiled.
#[derive(Default)]
pub(super) struct Contents {
    pub(super) declarations: ModuleDeclarations,
    pub(super) functions: Vec<Defined>,
    pub(super) data: Vec<(DataId, DataDescription)>,
}

impl Contents {
    pub(super) fn name_of(&self, target: &ModuleRelocTarget) -> &str {
        let name = if ModuleDeclarations::is_function(target) {
            &self.declarations.get_function_decl(FuncId::from_name(target)).name
        } else {
            &self.declarations.get_data_decl(DataId::from_name(target)).name
        };
        name.as_deref().unwrap_or_default()
    }
}
