//! One object file in the making.
//!
//! `Module::define_function` compiles while it holds the module, which allows one core only. Here
//! each function is built and compiled on its own, naming what it refers to in a list of its own.
//! The results are gathered in order, so the object is the same on any number of cores.

use std::path::Path;

use cranelift_codegen::Context;
use cranelift_codegen::ir::{UserFuncName, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{DataDescription, Linkage, ModuleRelocTarget};

use super::emitter::{Detail, Emitter, References, SYMBOLS, Scalar, Symbol};
use super::listing::Listing;
use super::native::Native;
use super::seam::{Backend, Code, Contents, Defined};
use super::symbols::{Data, Function, Import, signature};
use super::wasm::Wasm;
use super::{Linking, Role, Target, internal_error};
use crate::diagnostic::Diagnostic;

/// How many functions are compiled before their results are gathered.
const BATCH: usize = 1024;
/// Code and data must lie within reach of 32-bit displacements. A listing has the same limit. No
/// program within its code budget comes near this.
const MOST_BYTES: usize = 1792 << 20;

type Build<'a> = dyn Fn(usize, &mut Emitter, &[Value]) + Sync + 'a;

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
    backend: Box<dyn Backend>,
    contents: Contents,
    listing: Option<Listing>,
    bytes: usize,
}

impl Unit {
    pub(crate) fn new(settings: Settings, listing: Option<Listing>) -> Result<Self, Diagnostic> {
        let Settings { target, role, takes_over, .. } = settings;
        let lists = listing == Some(Listing::Assembly);
        let backend: Box<dyn Backend> = match target.linking() {
            Some(Linking::Wasm) => Box::new(Wasm { lists, verifies: role.verifies() }),
            _ => Box::new(Native::new(settings, lists)?),
        };
        Ok(Self { role, takes_over, backend, contents: Contents::default(), listing, bytes: 0 })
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
        let signature = signature(convention, parameters, 0);
        let declared = self.contents.declarations.declare_function(name, linkage, &signature);
        Ok(Function { id: declared.map_err(internal_error)?.0, parameters, convention })
    }

    /// Defines the function that the runtime calls first.
    pub(crate) fn define_main(
        &mut self,
        build: impl Fn(&mut Emitter) + Sync,
    ) -> Result<(), Diagnostic> {
        let convention = self.backend.dialect().frontend.default_call_conv;
        let main = self.declare_as("esolc_main", Linkage::Export, convention, 0)?;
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
            let (backend, listing) = (&*self.backend, self.listing);
            let dialect = backend.dialect();
            let detail = match listing {
                _ if dialect.has_line_table => Detail::LineTable,
                Some(_) => Detail::Comments,
                None => Detail::Nothing,
            };
            let contexts = || (Context::new(), FunctionBuilderContext::new());
            let compile_one = |(context, builder_context): &mut (Context, _), index: usize| {
                let function = batch[index];
                context.clear();
                context.func.name = UserFuncName::user(0, function.id.as_u32());
                context.func.signature = function.signature();
                let (mut emitter, arguments) =
                    Emitter::new(&mut context.func, builder_context, dialect, detail);
                build(batch_index * BATCH + index, &mut emitter, &arguments);
                let mut references = emitter.finish();
                let clif =
                    (listing == Some(Listing::Clif)).then(|| context.func.display().to_string());
                let code = backend.compile(context, function.id, &mut references)?;
                Ok::<_, Diagnostic>((Code { text: clif.unwrap_or(code.text), ..code }, references))
            };
            let compiled = self.role.map(batch.len(), contexts, compile_one);
            for (&function, compiled) in batch.iter().zip(compiled) {
                let (code, references) = compiled?;
                self.add(function, code, references)?;
            }
        }
        Ok(())
    }

    fn add(
        &mut self,
        function: Function,
        mut code: Code,
        references: References,
    ) -> Result<(), Diagnostic> {
        self.count(code.bytes.len() + code.text.len())?;
        let (id, References { symbols, constants, origins }) = (function.id, references);
        let name = self.contents.name_of(&id.into()).to_owned();
        let targets = symbols.iter().map(|symbol| self.resolve(symbol, &name, &constants));
        let targets = targets.collect::<Result<Vec<_>, _>>()?;
        for relocation in &mut code.relocations {
            if let ModuleRelocTarget::User { namespace: SYMBOLS, index } = relocation.name {
                relocation.name = targets[index as usize].clone();
            }
        }
        let targets = if self.listing.is_some() { targets } else { Vec::new() };
        self.contents.functions.push(Defined { id, code, targets, origins });
        Ok(())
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
                let signature = import.signature(self.backend.dialect());
                let declarations = &mut self.contents.declarations;
                let declared =
                    declarations.declare_function(import.name, Linkage::Import, &signature);
                declared.map_err(internal_error)?.0.into()
            }
            Symbol::Shim(import) => {
                let (name, convention) = (format!("{}.shim", import.name), CallConv::PreserveAll);
                self.helper(&name, convention, import.parameters, |e, words| e.shim(import, words))?
            }
            Symbol::Resume(count) => {
                self.helper(&format!("resume{count}"), CallConv::Tail, count + 1, |e, words| {
                    e.call(Import::TICK, &[]);
                    e.continue_at(words[count], &words[..count]);
                })?
            }
            Symbol::RuntimeData(name) => {
                let declared =
                    self.contents.declarations.declare_data(name, Linkage::Import, true, false);
                declared.map_err(internal_error)?.0.into()
            }
        })
    }

    /// A small function that is defined when it is first needed.
    fn helper(
        &mut self,
        name: &str,
        convention: CallConv,
        parameters: usize,
        build: impl Fn(&mut Emitter, &[Value]) + Sync,
    ) -> Result<ModuleRelocTarget, Diagnostic> {
        let is_new = self.contents.declarations.get_name(name).is_none();
        let helper = self.declare_as(name, Linkage::Local, convention, parameters)?;
        if is_new {
            self.define_with(&[helper], &|_, e, arguments| build(e, arguments))?;
        }
        Ok(helper.id.into())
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
        let declared = self.contents.declarations.declare_data(name, Linkage::Local, false, false);
        let (id, _) = declared.map_err(internal_error)?;
        self.contents.data.push((id, description));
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
            let reference = description.import_function(function.id.into());
            description.write_function_addr(offset, reference);
        }
        self.define_data(name, description)
    }

    /// The listing, if one was asked for, or else the object file.
    pub(crate) fn finish(self) -> Result<Vec<u8>, Diagnostic> {
        match self.listing {
            Some(Listing::Clif) => Ok(Listing::Clif.show(&self.contents)),
            _ => self.backend.pack(self.contents),
        }
    }
}
