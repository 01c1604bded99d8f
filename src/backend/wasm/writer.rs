//! The bytes of one function's body, with the places in them that the linker must fill in.

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::{ExternalName, Function, Inst};
use cranelift_module::{ModuleReloc, ModuleRelocTarget};
use wasm_encoder::{InstructionSink, MemArg, MemArgTarget, ValType};

use super::countdown::Laps;
use super::locals::Locals;
use super::structure::{Scope, Structure};
use super::trees::Trees;
use super::widths::Widths;
use crate::backend::emitter::{References, SYMBOLS, Symbol};
use crate::backend::seam::Code;

/// The namespace of a relocation that names the type of a function with so many parameters.
pub(super) const SIGNATURES: u32 = SYMBOLS + 1;
pub(super) const ADDRESS: Reloc = Reloc::Abs8;
const INDEX: Reloc = Reloc::Abs4;
/// A number that is relocated is padded to this many bytes, so that any other fits in its place.
pub(super) const PADDED: usize = 5;

/// The opcodes whose operand is relocated.
#[derive(Clone, Copy)]
pub(super) enum Relocated {
    Call = 0x10,
    CallIndirect = 0x11,
    ReturnCall = 0x12,
    ReturnCallIndirect = 0x13,
    I32Const = 0x41,
}

/// An access of so many bytes. Its alignment is only a hint, and a wrong one is no fault.
pub(super) fn access(bytes: u32, offset: u64) -> MemArg {
    MemArg { offset, align: bytes.ilog2(), target: MemArgTarget::Memory(0), ordering: None }
}

pub(super) struct Writer<'a> {
    pub(super) function: &'a Function,
    pub(super) structure: &'a Structure,
    pub(super) trees: &'a Trees<'a>,
    pub(super) widths: &'a Widths<'a>,
    pub(super) laps: &'a Laps,
    pub(super) locals: &'a Locals,
    /// Two locals that hold no value of the IR.
    pub(super) label: u32,
    pub(super) scratch: u32,
    /// The scopes that are open, outermost first. None stands for one within a place.
    pub(super) scopes: Vec<Option<&'a Scope>>,
    pub(super) code: Code,
    pub(super) references: &'a mut References,
}

impl<'a> Writer<'a> {
    /// Starts the body with its locals.
    pub(super) fn new(
        function: &'a Function,
        structure: &'a Structure,
        trees: &'a Trees,
        widths: &'a Widths,
        laps: &'a Laps,
        locals: &'a Locals,
        references: &'a mut References,
    ) -> Self {
        let label = locals.types.len() as u32;
        let types = locals.types[function.signature.params.len()..].iter().copied();
        let start = wasm_encoder::Function::new_with_locals_types(types.chain([ValType::I32; 2]));
        let (code, scopes) = (Code { bytes: start.into_raw_body(), ..Code::default() }, Vec::new());
        Self {
            function,
            structure,
            trees,
            widths,
            laps,
            locals,
            label,
            scratch: label + 1,
            scopes,
            code,
            references,
        }
    }

    pub(super) fn sink(&mut self) -> InstructionSink<'_> {
        InstructionSink::new(&mut self.code.bytes)
    }

    /// Notes where in the source the next bytes come from, for a listing.
    pub(super) fn locate(&mut self, inst: Inst) {
        let place = self.function.srcloc(inst).bits() as usize;
        if let Some(origin) = self.references.origins.get(place)
            && self.code.rows.last().is_none_or(|row| row.1 != *origin)
        {
            self.code.rows.push((self.code.bytes.len() as u32, origin.clone()));
        }
    }

    /// What the IR calls a function or data.
    pub(super) fn named(&self, name: &ExternalName) -> ModuleRelocTarget {
        let &ExternalName::User(name) = name else { unreachable!("the emitter names everything") };
        ModuleRelocTarget::user(SYMBOLS, self.function.params.user_named_funcs()[name].index)
    }

    /// A name for a symbol that the IR need not mention.
    pub(super) fn name_for(&mut self, symbol: Symbol) -> ModuleRelocTarget {
        let symbols = &mut self.references.symbols;
        let index = symbols.iter().rposition(|&known| known == symbol).unwrap_or_else(|| {
            symbols.push(symbol);
            symbols.len() - 1
        });
        ModuleRelocTarget::user(SYMBOLS, index as u32)
    }

    /// Cranelift has no kinds of relocation for WebAssembly. So these say only whether it is an address
    /// or an index, and `object` goes by what is named.
    pub(super) fn relocated(&mut self, opcode: Relocated, name: ModuleRelocTarget, addend: i64) {
        self.code.bytes.push(opcode as u8);
        let offset = self.code.bytes.len() as u32;
        let kind = if matches!(opcode, Relocated::I32Const) { ADDRESS } else { INDEX };
        self.code.relocations.push(ModuleReloc { offset, kind, name, addend });
        self.code.bytes.extend([0; PADDED]);
    }
}
