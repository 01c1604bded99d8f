//! One object file in the making.
//!
//! `Module::define_function` compiles while it holds the module, which allows one core only. Here
//! each function is built and compiled on its own, naming what it refers to in a list of its own.
//! The results enter the module in order, so the object is the same on any number of cores.

use std::path::Path;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{UserFuncName, Value};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa, TargetIsa};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{
    DataDescription, DataId, FuncId, Linkage, Module, ModuleReloc, ModuleRelocTarget,
};
use cranelift_object::{ObjectBuilder, ObjectModule};

use super::debug::LineTable;
use super::emitter::{Detail, Emitter, References, Scalar, Symbol};
use super::listing::Listing;
use super::symbols::{Data, Function, Import, signature};
use super::{Role, Target, internal_error};
use crate::contract::stop::Position;
use crate::diagnostic::Diagnostic;

/// How many functions are compiled before their results are handed to the module.
const BATCH: usize = 1024;
/// Code and data must lie within reach of 32-bit displacements. A listing has the same limit. No
/// program within its code budget comes near this.
const MOST_BYTES: usize = 1792 << 20;

type Build<'a> = dyn Fn(usize, &mut Emitter, &[Value]) + Sync + 'a;

/// A function that is compiled but not yet in the module.
struct Compiled {
    code: Vec<u8>,
    alignment: u64,
    /// Their targets are indices into `references.symbols`.
    relocations: Vec<ModuleReloc>,
    references: References,
    listing: String,
    /// Offsets in the code, and where the code from each on comes from.
    rows: Vec<(u32, Position)>,
}

/// What to make of a program.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub(crate) target: &'a Target,
    pub(crate) role: Role,
    pub(crate) optimise: bool,
    /// Whether the executable is one that takes the place of `esolc run`.
    pub(crate) takes_over: bool,
    /// For `-g`, the source file that a debugger is to show.
    pub(crate) debug_source: Option<&'a Path>,
}

pub(crate) struct Unit {
    role: Role,
    takes_over: bool,
    lines: Option<LineTable>,
    isa: OwnedTargetIsa,
    module: ObjectModule,
    listing: Option<Listing>,
    text: String,
    bytes: usize,
}

impl Unit {
    pub(crate) fn new(settings: Settings, listing: Option<Listing>) -> Result<Self, Diagnostic> {
        let Settings { target, role, optimise, takes_over, debug_source } = settings;
        let lines = debug_source.map(LineTable::new);
        let isa = target.isa(optimise, role.verifies())?;
        let builder =
            ObjectBuilder::new(isa.clone(), "program", cranelift_module::default_libcall_names());
        let module = ObjectModule::new(builder.map_err(internal_error)?);
        Ok(Self { role, takes_over, lines, isa, module, listing, text: String::new(), bytes: 0 })
    }

    pub(crate) fn declare(
        &mut self,
        name: &str,
        parameters: usize,
    ) -> Result<Function, Diagnostic> {
        self.declare_as(name, Linkage::Local, CallConv::Tail, parameters)
    }

    fn declare_as(
        &mut self,
        name: &str,
        linkage: Linkage,
        convention: CallConv,
        parameters: usize,
    ) -> Result<Function, Diagnostic> {
        let id = self.module.declare_function(name, linkage, &signature(convention, parameters, 0));
        Ok(Function { id: id.map_err(internal_error)?, parameters, convention })
    }

    /// Defines the function that the runtime calls first.
    pub(crate) fn define_main(
        &mut self,
        build: impl Fn(&mut Emitter) + Sync,
    ) -> Result<(), Diagnostic> {
        let main =
            self.declare_as("esolc_main", Linkage::Export, self.isa.default_call_conv(), 0)?;
        let takes_over = self.takes_over;
        self.define(&[main], |_, e, _| {
            if takes_over {
                e.call(Import::TAKE_OVER, &[]);
            }
            build(e);
        })
    }

    /// Defines functions in parallel. `build` gets the index of one, and its arguments.
    pub(crate) fn define(
        &mut self,
        functions: &[Function],
        build: impl Fn(usize, &mut Emitter, &[Value]) + Sync,
    ) -> Result<(), Diagnostic> {
        self.define_with(functions, &build)
    }

    fn define_with(&mut self, functions: &[Function], build: &Build) -> Result<(), Diagnostic> {
        for (batch_index, batch) in functions.chunks(BATCH).enumerate() {
            let (isa, listing) = (&*self.isa, self.listing);
            let detail = match (&self.lines, listing) {
                (Some(_), _) => Detail::LineTable,
                (_, Some(_)) => Detail::Comments,
                _ => Detail::Nothing,
            };
            let contexts = || (Context::new(), FunctionBuilderContext::new());
            let compile_one = |(context, builder_context): &mut (Context, _), index: usize| {
                let function = batch[index];
                context.clear();
                context.func.name = UserFuncName::user(0, function.id.as_u32());
                context.func.signature = function.signature();
                let (mut emitter, arguments) =
                    Emitter::new(&mut context.func, builder_context, isa, detail);
                build(batch_index * BATCH + index, &mut emitter, &arguments);
                let references = emitter.finish();
                compile(context, function, references, isa, listing)
            };
            let compiled = self.role.map(batch.len(), contexts, compile_one);
            for (&function, compiled) in batch.iter().zip(compiled) {
                self.add(function, compiled?)?;
            }
        }
        Ok(())
    }

    fn add(&mut self, function: Function, mut compiled: Compiled) -> Result<(), Diagnostic> {
        self.count(compiled.code.len() + compiled.listing.len())?;
        let name = self.name_of(&function.id.into());
        let References { symbols, constants, .. } = &compiled.references;
        let targets = symbols.iter().map(|symbol| self.resolve(symbol, &name, constants));
        let targets = targets.collect::<Result<Vec<_>, _>>()?;
        if let Some(listing) = self.listing {
            let names: Vec<_> = targets.iter().map(|target| self.name_of(target)).collect();
            self.text +=
                &listing.show(&compiled.listing, &name, &names, &compiled.references.positions);
            return Ok(());
        }
        for relocation in &mut compiled.relocations {
            if let ModuleRelocTarget::User { index, .. } = relocation.name {
                relocation.name = targets[index as usize].clone();
            }
        }
        if let Some(lines) = &mut self.lines {
            lines.add(function.id, name, compiled.code.len(), std::mem::take(&mut compiled.rows));
        }
        let Compiled { alignment, code, relocations, .. } = &compiled;
        self.module
            .define_function_bytes(function.id, *alignment, code, relocations)
            .map_err(internal_error)
    }

    fn resolve(
        &mut self,
        symbol: &Symbol,
        owner: &str,
        constants: &[u8],
    ) -> Result<ModuleRelocTarget, Diagnostic> {
        Ok(match *symbol {
            Symbol::Function(function) => function.id.into(),
            Symbol::Data(data) => data.0.into(),
            Symbol::Constants => {
                self.define_table(&format!("{owner}.constants"), constants)?.0.into()
            }
            Symbol::RuntimeFunction(import) => {
                let signature = import.signature(&*self.isa);
                self.module
                    .declare_function(import.name, Linkage::Import, &signature)
                    .map_err(internal_error)?
                    .into()
            }
            Symbol::Shim(import) => self.shim(import)?.id.into(),
            Symbol::RuntimeData(name) => self
                .module
                .declare_data(name, Linkage::Import, true, false)
                .map_err(internal_error)?
                .into(),
        })
    }

    fn shim(&mut self, import: Import) -> Result<Function, Diagnostic> {
        let name = format!("{}.shim", import.name);
        let is_new = self.module.get_name(&name).is_none();
        let shim =
            self.declare_as(&name, Linkage::Local, CallConv::PreserveAll, import.parameters)?;
        if is_new {
            self.define_with(&[shim], &|_, e, arguments| e.shim(import, arguments))?;
        }
        Ok(shim)
    }

    fn name_of(&self, target: &ModuleRelocTarget) -> String {
        let declarations = self.module.declarations();
        let name = if cranelift_module::ModuleDeclarations::is_function(target) {
            &declarations.get_function_decl(FuncId::from_name(target)).name
        } else {
            &declarations.get_data_decl(DataId::from_name(target)).name
        };
        name.clone().unwrap_or_default()
    }

    fn count(&mut self, bytes: usize) -> Result<(), Diagnostic> {
        self.bytes += bytes;
        if self.bytes > MOST_BYTES {
            let product = if self.listing.is_some() { "listing" } else { "executable" };
            let message = format!("the {product} would pass its limit of {} MiB", MOST_BYTES >> 20);
            return Err(Diagnostic::too_large_to_compile(message));
        }
        Ok(())
    }

    fn define_data(
        &mut self,
        name: &str,
        mut description: DataDescription,
    ) -> Result<Data, Diagnostic> {
        self.count(description.init.size())?;
        description.set_align(8);
        let id =
            self.module.declare_data(name, Linkage::Local, false, false).map_err(internal_error)?;
        self.module.define_data(id, &description).map_err(internal_error)?;
        Ok(Data(id))
    }

    pub(crate) fn define_table<T: Scalar>(
        &mut self,
        name: &str,
        items: &[T],
    ) -> Result<Data, Diagnostic> {
        let mut bytes = Vec::with_capacity(size_of_val(items));
        items.iter().for_each(|item| item.append_to(&mut bytes));
        let mut description = DataDescription::new();
        description.define(bytes.into());
        self.define_data(name, description)
    }

    /// Addresses that follow their number, as in a table.
    pub(crate) fn define_addresses(
        &mut self,
        name: &str,
        functions: &[Function],
    ) -> Result<Data, Diagnostic> {
        let mut description = DataDescription::new();
        let count = (functions.len() as u64).to_le_bytes();
        description.define([&count[..], &vec![0; 8 * functions.len()]].concat().into());
        for (offset, function) in (8..).step_by(8).zip(functions) {
            let reference = self.module.declare_func_in_data(function.id, &mut description);
            description.write_function_addr(offset, reference);
        }
        self.define_data(name, description)
    }

    /// The listing, if one was asked for, or else the object file.
    pub(crate) fn finish(self) -> Result<Vec<u8>, Diagnostic> {
        if self.listing.is_some() {
            return Ok(self.text.into_bytes());
        }
        let mut product = self.module.finish();
        self.lines.map_or(Ok(()), |lines| lines.write(&mut product))?;
        product.emit().map_err(internal_error)
    }
}

fn compile(
    context: &mut Context,
    function: Function,
    references: References,
    isa: &dyn TargetIsa,
    listing: Option<Listing>,
) -> Result<Compiled, Diagnostic> {
    let clif = (listing == Some(Listing::Clif)).then(|| context.func.display().to_string());
    if listing == Some(Listing::Assembly) {
        super::listing::add_tags(&mut context.func);
    }
    context.set_disasm(listing == Some(Listing::Assembly));
    context
        .compile(isa, &mut ControlPlane::default())
        .map_err(|error| internal_error(error.inner))?;
    let compiled = context.compiled_code().expect("compiling succeeded");
    let relocations = compiled.buffer.relocs().iter();
    let located =
        compiled.buffer.get_srclocs_sorted().iter().filter(|range| !range.loc.is_default());
    Ok(Compiled {
        code: compiled.code_buffer().to_vec(),
        alignment: compiled.buffer.alignment.into(),
        relocations: relocations
            .map(|reloc| ModuleReloc::from_mach_reloc(reloc, &context.func, function.id))
            .collect(),
        rows: located
            .map(|range| (range.start, references.positions[range.loc.bits() as usize]))
            .collect(),
        references,
        listing: clif.or_else(|| compiled.vcode.clone()).unwrap_or_default(),
    })
}
