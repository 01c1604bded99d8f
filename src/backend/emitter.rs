//! Builds one function: Cranelift's `FunctionBuilder`, plus the idioms that every language needs.
//!
//! Every value is a 64-bit integer unless a method says otherwise. Blocks are sealed at the end, so
//! callers can use variables freely, and let `cranelift-frontend` work out the block parameters.

use std::ops::{Deref, DerefMut};

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    self, Block, ExtFuncData, ExternalName, FuncRef, GlobalValueData, InstBuilder, JumpTableData,
    MemFlagsData, Signature, SourceLoc, TrapCode, UserExternalName, Value,
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use rustc_hash::FxHashMap;

use super::Origin;
use super::debug::LineMarker;
use super::seam::Dialect;
use super::symbols::{Data, Function, Import, signature};
use crate::contract::stop::Position;

/// Generated code touches only memory that it knows to be there, but not always aligned.
const ACCESS: MemFlagsData = MemFlagsData::new().with_notrap();

/// The namespace of the names that are indices into `References::symbols`.
pub(super) const SYMBOLS: u32 = 1;

const SHIM_RESULT: &str = "esolc_shim_result";

/// An integer that can be stored in a table.
pub(crate) trait Scalar: Copy {
    fn append_to(self, bytes: &mut Vec<u8>);
}

macro_rules! scalars {
    ($($type:ty),*) => {$(
        impl Scalar for $type {
            fn append_to(self, bytes: &mut Vec<u8>) {
                bytes.extend(self.to_le_bytes());
            }
        }
    )*};
}
scalars!(u8, u16, u32, u64, i64);

impl<T: Scalar, const N: usize> Scalar for [T; N] {
    fn append_to(self, bytes: &mut Vec<u8>) {
        self.into_iter().for_each(|item| item.append_to(bytes));
    }
}

/// Something outside a function that the linker must find.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    Function(Function),
    Data(Data),
    /// The function's own tables.
    Constants,
    RuntimeFunction(Import),
    Shim(Import),
    RuntimeData(&'static str),
    /// Lets the timer tick, and then goes on at an address with so many arguments.
    Resume(usize),
}

#[derive(Default)]
pub(super) struct References {
    pub(super) symbols: Vec<Symbol>,
    pub(super) constants: Vec<u8>,
    /// What each `SourceLoc` of the function stands for.
    pub(super) origins: Vec<Origin>,
}

/// What the places in the source are wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    Nothing,
    Comments,
    LineTable,
}

pub(crate) struct Emitter<'a> {
    builder: FunctionBuilder<'a>,
    dialect: Dialect,
    detail: Detail,
    references: References,
    names: FxHashMap<Symbol, ExternalName>,
    callees: FxHashMap<Symbol, FuncRef>,
    marker: LineMarker,
}

impl<'a> Deref for Emitter<'a> {
    type Target = FunctionBuilder<'a>;

    fn deref(&self) -> &Self::Target {
        &self.builder
    }
}

impl DerefMut for Emitter<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.builder
    }
}

impl<'a> Emitter<'a> {
    /// Starts in the entry block, and also returns the function's arguments.
    pub(super) fn new(
        function: &'a mut ir::Function,
        context: &'a mut FunctionBuilderContext,
        dialect: Dialect,
        detail: Detail,
    ) -> (Self, Vec<Value>) {
        let mut builder = FunctionBuilder::new(function, context);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let arguments = builder.block_params(entry).to_vec();
        let (references, names, callees, marker) = Default::default();
        (Self { builder, dialect, detail, references, names, callees, marker }, arguments)
    }

    pub(super) fn finish(mut self) -> References {
        self.builder.seal_all_blocks();
        self.builder.finalize(self.dialect.frontend);
        self.references
    }

    /// Whether a debugger will want each line of the source to have code of its own.
    pub(crate) fn has_line_table(&self) -> bool {
        self.detail == Detail::LineTable
    }

    /// Whether a listing or a debugger will show where the code comes from.
    pub(crate) fn keeps_places(&self) -> bool {
        self.detail != Detail::Nothing
    }

    /// Says where in the source the next instructions come from.
    pub(crate) fn locate(&mut self, origin: impl FnOnce() -> Origin) {
        if self.keeps_places() {
            self.builder.set_srcloc(SourceLoc::new(self.references.origins.len() as u32));
            self.references.origins.push(origin());
        }
    }

    /// Gives each line among these places an instruction for a debugger to stop on.
    pub(crate) fn visit_lines(&mut self, positions: impl IntoIterator<Item = Position>) {
        for position in positions {
            self.locate(|| position.into());
            self.marker.mark(&mut self.builder, position.line);
        }
    }

    // Symbols. All are `colocated`, which gives addresses relative to the code, so it runs anywhere.

    fn name(&mut self, symbol: Symbol) -> ExternalName {
        let name = self.names.entry(symbol).or_insert_with(|| {
            let name = UserExternalName::new(SYMBOLS, self.references.symbols.len() as u32);
            self.references.symbols.push(symbol);
            ExternalName::user(self.builder.func.declare_imported_user_function(name))
        });
        name.clone()
    }

    fn callee(&mut self, symbol: Symbol, signature: Signature) -> FuncRef {
        let name = self.name(symbol);
        *self.callees.entry(symbol).or_insert_with(|| {
            let signature = self.builder.import_signature(signature);
            self.builder.import_function(ExtFuncData {
                name,
                signature,
                colocated: true,
                patchable: false,
            })
        })
    }

    fn function(&mut self, function: Function) -> FuncRef {
        self.callee(Symbol::Function(function), function.signature())
    }

    fn symbol_address(&mut self, symbol: Symbol, offset: usize) -> Value {
        // A Mach-O relocation for aarch64 has only 24 bits for an offset.
        if offset >= 1 << 23 {
            let start = self.symbol_address(symbol, 0);
            return self.add(start, offset as i64);
        }
        let (name, offset) = (self.name(symbol), (offset as i64).into());
        let global = self.create_global_value(GlobalValueData::Symbol {
            name,
            offset,
            colocated: true,
            tls: false,
        });
        self.ins().symbol_value(I64, global)
    }

    pub(crate) fn data_address(&mut self, data: Data, offset: usize) -> Value {
        self.symbol_address(Symbol::Data(data), offset)
    }

    pub(crate) fn runtime_address(&mut self, name: &'static str) -> Value {
        self.symbol_address(Symbol::RuntimeData(name), 0)
    }

    /// Stores read-only data with this function, and returns its address. The number of items comes
    /// just before them, where the runtime's `Table` finds it.
    pub(crate) fn table<T: Scalar>(&mut self, items: &[T]) -> Value {
        let constants = &mut self.references.constants;
        constants.resize(constants.len().next_multiple_of(8), 0);
        (items.len() as u64).append_to(constants);
        let offset = constants.len();
        items.iter().for_each(|item| item.append_to(constants));
        self.symbol_address(Symbol::Constants, offset)
    }

    // Calls.

    pub(crate) fn call(&mut self, import: Import, arguments: &[Value]) -> ir::Inst {
        let callee = self.callee(Symbol::RuntimeFunction(import), import.signature(self.dialect));
        self.ins().call(callee, arguments)
    }

    pub(crate) fn call_for_value(&mut self, import: Import, arguments: &[Value]) -> Value {
        let call = self.call(import, arguments);
        self.inst_results(call)[0]
    }

    /// Calls through a shim that saves every register. A plain call, however rare, makes the
    /// register allocator keep a loop's values on the stack; this one costs only when it is made.
    pub(crate) fn call_rarely(&mut self, import: Import, arguments: &[Value]) -> Value {
        if !self.dialect.has_shims {
            let call = self.call(import, arguments);
            return self.inst_results(call).first().copied().unwrap_or_else(|| self.int(0));
        }
        let shim =
            self.callee(Symbol::Shim(import), signature(CallConv::PreserveAll, arguments.len(), 0));
        self.ins().call(shim, arguments);
        let result = self.runtime_address(SHIM_RESULT);
        self.load(result, 0)
    }

    /// The body of the shim for `call_rarely`, whose calling convention cannot return a value.
    pub(super) fn shim(&mut self, import: Import, arguments: &[Value]) {
        let call = self.call(import, arguments);
        if let Some(&value) = self.inst_results(call).first() {
            let result = self.runtime_address(SHIM_RESULT);
            self.store(value, result, 0);
        }
        self.ins().return_(&[]);
    }

    /// Ends the block with a call that ends the process.
    pub(crate) fn exit_through(&mut self, import: Import, arguments: &[Value]) {
        self.call(import, arguments);
        self.ins().trap(TrapCode::unwrap_user(1));
    }

    fn can_tail_call(&self) -> bool {
        self.func.signature.call_conv == CallConv::Tail
    }

    /// Ends the block by going on in another function. No stack is used, except once from main.
    pub(crate) fn continue_in(&mut self, function: Function, arguments: &[Value]) {
        let callee = self.function(function);
        if self.can_tail_call() {
            self.ins().return_call(callee, arguments);
        } else {
            self.ins().call(callee, arguments);
            self.ins().trap(TrapCode::unwrap_user(1));
        }
    }

    /// As `continue_in`, for the function at an address.
    pub(crate) fn continue_at(&mut self, address: Value, arguments: &[Value]) {
        let signature = self.import_signature(signature(CallConv::Tail, arguments.len(), 0));
        if self.can_tail_call() {
            self.ins().return_call_indirect(signature, address, arguments);
        } else {
            self.ins().call_indirect(signature, address, arguments);
            self.ins().trap(TrapCode::unwrap_user(1));
        }
    }

    // Control flow.

    pub(crate) fn jump(&mut self, target: Block) {
        self.ins().jump(target, &[]);
    }

    pub(crate) fn branch(&mut self, condition: Value, if_nonzero: Block, if_zero: Block) {
        self.ins().brif(condition, if_nonzero, &[], if_zero, &[]);
    }

    /// Ends the block with a jump to `targets[index]`, or to the last if the index is too large.
    pub(crate) fn switch(&mut self, index: Value, targets: &[Block]) {
        match *targets {
            [] => unreachable!("a switch has a target"),
            [only] => self.jump(only),
            [first, second] => self.branch(index, second, first),
            [ref others @ .., last] => {
                let dfg = &mut self.builder.func.dfg;
                let calls: Vec<_> =
                    others.iter().map(|&target| dfg.block_call(target, &[])).collect();
                let table = JumpTableData::new(dfg.block_call(last, &[]), &calls);
                let table = self.create_jump_table(table);
                let index = self.ins().ireduce(I32, index);
                self.ins().br_table(index, table);
            }
        }
    }

    /// Starts a new block, which the current one falls into.
    pub(crate) fn label(&mut self) -> Block {
        let block = self.create_block();
        self.jump(block);
        self.switch_to_block(block);
        block
    }

    /// Runs `body` if the condition is not zero. The body must end its last block, and is given the
    /// block that follows, in which building then goes on.
    pub(crate) fn divert(&mut self, condition: Value, body: impl FnOnce(&mut Self, Block)) {
        let (inside, after) = (self.create_block(), self.create_block());
        self.branch(condition, inside, after);
        self.switch_to_block(inside);
        body(self, after);
        self.switch_to_block(after);
    }

    /// As `divert`, with the body placed out of the way of the usual path.
    pub(crate) fn divert_rarely(&mut self, condition: Value, body: impl FnOnce(&mut Self, Block)) {
        self.divert(condition, |e, after| {
            let inside = e.current_block().expect("the body has a block");
            e.set_cold_block(inside);
            body(e, after);
        });
    }

    /// Runs `body`, out of line, if the condition is not zero, and goes on either way.
    pub(crate) fn rarely(&mut self, condition: Value, body: impl FnOnce(&mut Self)) {
        self.divert_rarely(condition, |e, after| {
            body(e);
            e.jump(after);
        });
    }

    // Values.

    pub(crate) fn variable(&mut self, initial: Value) -> Variable {
        let variable = self.declare_var(I64);
        self.def_var(variable, initial);
        variable
    }

    /// Adds a constant to a variable, and returns the sum.
    pub(crate) fn increase(&mut self, variable: Variable, amount: i64) -> Value {
        let value = self.use_var(variable);
        let sum = self.add(value, amount);
        self.def_var(variable, sum);
        sum
    }

    pub(crate) fn int(&mut self, value: i64) -> Value {
        self.ins().iconst(I64, value)
    }

    pub(crate) fn add(&mut self, value: Value, amount: i64) -> Value {
        if amount == 0 { value } else { self.ins().iadd_imm_s(value, amount) }
    }

    pub(crate) fn mask(&mut self, value: Value, mask: u64) -> Value {
        self.ins().band_imm_s(value, mask as i64)
    }

    pub(crate) fn shift_left(&mut self, value: Value, count: usize) -> Value {
        if count == 0 { value } else { self.ins().ishl_imm_u(value, count as i64) }
    }

    pub(crate) fn shift_right(&mut self, value: Value, count: usize) -> Value {
        if count == 0 { value } else { self.ins().ushr_imm_u(value, count as i64) }
    }

    pub(crate) fn compare(&mut self, value: Value, relation: IntCC, constant: i64) -> Value {
        self.ins().icmp_imm_s(relation, value, constant)
    }

    // Memory.

    /// The address of item `index` in an array whose items take `size` bytes.
    pub(crate) fn element(&mut self, array: Value, index: Value, size: usize) -> Value {
        let offset = self.ins().imul_imm_u(index, size as i64);
        self.ins().iadd(array, offset)
    }

    pub(crate) fn load(&mut self, address: Value, offset: i32) -> Value {
        self.ins().load(I64, ACCESS, address, offset)
    }

    /// Loads an unsigned integer of 8, 16 or 32 bits.
    pub(crate) fn load_narrow(&mut self, width: ir::Type, address: Value, offset: i32) -> Value {
        match width.bits() {
            8 => self.ins().uload8(I64, ACCESS, address, offset),
            16 => self.ins().uload16(I64, ACCESS, address, offset),
            _ => self.ins().uload32(ACCESS, address, offset),
        }
    }

    /// Stores the low 32 bits.
    pub(crate) fn store_narrow(&mut self, value: Value, address: Value, offset: i32) {
        self.ins().istore32(ACCESS, value, address, offset);
    }

    /// Stores a value of any width.
    pub(crate) fn store(&mut self, value: Value, address: Value, offset: i32) {
        self.ins().store(ACCESS, value, address, offset);
    }
}
