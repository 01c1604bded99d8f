//! The back end for CPUs: Cranelift makes the code, and `cranelift-object` the object file.

use std::path::PathBuf;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_module::{FuncId, Module, ModuleReloc};
use cranelift_object::{ObjectBuilder, ObjectModule};
use target_lexicon::Architecture;

use super::debug::LineTable;
use super::emitter::References;
use super::listing::{self, Listing};
use super::seam::{Backend, Code, Contents, Defined, Dialect};
use super::{Settings, internal_error};
use crate::diagnostic::Diagnostic;

pub(super) struct Native {
    isa: OwnedTargetIsa,
    lists: bool,
    debug_source: Option<PathBuf>,
}

impl Native {
    pub(super) fn new(settings: Settings, lists: bool) -> Result<Self, Diagnostic> {
        let isa = settings.target.isa(settings.optimise, settings.role.verifies())?;
        Ok(Self { isa, lists, debug_source: settings.debug_source.map(PathBuf::from) })
    }

    fn object(&self, contents: Contents) -> Result<Vec<u8>, Diagnostic> {
        let Contents { declarations, functions, data } = contents;
        let names = cranelift_module::default_libcall_names();
        let builder = ObjectBuilder::new(self.isa.clone(), "program", names);
        let mut module = ObjectModule::new(builder.map_err(internal_error)?);
        // Declared in the same order, everything gets the same id again.
        for (id, own) in declarations.get_functions() {
            let declared =
                module.declare_function(&own.linkage_name(id), own.linkage, &own.signature);
            declared.map_err(internal_error)?;
        }
        for (id, own) in declarations.get_data_objects() {
            let declared =
                module.declare_data(&own.linkage_name(id), own.linkage, own.writable, false);
            declared.map_err(internal_error)?;
        }
        for (id, description) in data {
            module.define_data(id, &description).map_err(internal_error)?;
        }
        let mut lines = self.debug_source.as_deref().map(LineTable::new);
        for Defined { id, code, .. } in functions {
            module
                .define_function_bytes(id, code.alignment, &code.bytes, &code.relocations)
                .map_err(internal_error)?;
            if let Some(lines) = &mut lines {
                let name = declarations.get_function_decl(id).linkage_name(id);
                let rows = code.rows.iter().filter_map(|(at, origin)| Some((*at, origin.main()?)));
                lines.add(id, name.into_owned(), code.bytes.len(), rows.collect());
            }
        }
        let mut product = module.finish();
        lines.map_or(Ok(()), |lines| lines.write(&mut product))?;
        product.emit().map_err(internal_error)
    }
}

impl Backend for Native {
    fn dialect(&self) -> Dialect {
        Dialect {
            frontend: self.isa.frontend_config(),
            // There a shim would save the vector registers, which most RISC-V CPUs do not have.
            has_shims: !matches!(self.isa.triple().architecture, Architecture::Riscv64(_)),
            has_line_table: self.debug_source.is_some(),
        }
    }

    fn compile(
        &self,
        context: &mut Context,
        id: FuncId,
        references: &mut References,
    ) -> Result<Code, Diagnostic> {
        if self.lists {
            listing::add_tags(&mut context.func);
        }
        context.set_disasm(self.lists);
        context
            .compile(&*self.isa, &mut ControlPlane::default())
            .map_err(|error| internal_error(error.inner))?;
        let compiled = context.compiled_code().expect("compiling succeeded");
        let relocations = compiled.buffer.relocs().iter();
        let located =
            compiled.buffer.get_srclocs_sorted().iter().filter(|range| !range.loc.is_default());
        Ok(Code {
            bytes: compiled.code_buffer().to_vec(),
            alignment: compiled.buffer.alignment.into(),
            relocations: relocations
                .map(|reloc| ModuleReloc::from_mach_reloc(reloc, &context.func, id))
                .collect(),
            rows: located
                .map(|range| (range.start, references.origins[range.loc.bits() as usize].clone()))
                .collect(),
            text: compiled.vcode.clone().unwrap_or_default(),
        })
    }

    fn pack(&self, contents: Contents) -> Result<Vec<u8>, Diagnostic> {
        if self.lists { Ok(Listing::Assembly.show(&contents)) } else { self.object(contents) }
    }
}
