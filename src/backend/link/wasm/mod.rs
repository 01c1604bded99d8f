//! Links WebAssembly: two relocatable objects become a WASI command.
//!
//! The steps are those of any linker. `read` cuts the objects into functions and segments, and `reach`
//! follows relocations from `_start`, so that the rest is dropped. Here what is left gets its indices
//! and addresses, and those are put in. Memory is laid out like this:
//!
//! ```text
//! 0 | stack, growing down | data | zeros | the runtime's heap ->
//! ```
//!
//! With the stack first, overflowing it is a trap and overwrites nothing.

mod reach;
mod read;

use rustc_hash::FxHashMap;
use wasm_encoder::{
    CodeSection, ConstExpr, DataSection, ElementSection, Elements, Encode, EntityType, ExportKind,
    ExportSection, FunctionSection, GlobalSection, GlobalType, ImportSection, MemorySection,
    MemoryType, Module, NameMap, NameSection, RefType, TableSection, TableType, TypeSection,
    ValType,
};
use wasmparser::{FuncType, RelocationType};

use super::Linked;
use crate::backend::internal_error;
use reach::{Content, Inputs, Item};
use read::{Function, Object};

const STACK_BYTES: u32 = 512 << 10;
const PAGE_BYTES: u32 = 64 << 10;
const ENTRY: &str = "_start";

struct Linker<'a> {
    inputs: &'a Inputs<'a>,
    /// Imports, then functions, then data, and last the zeros, which take no room in the file.
    kept: Vec<Item>,
    /// The index of each function that is kept, and the address of each such segment.
    numbers: FxHashMap<Item, u32>,
    /// The address after the last segment.
    end: u32,
    types: Vec<FuncType>,
    /// The functions whose address is taken. Their slots count from one, since zero is null.
    table: Vec<u32>,
    slots: FxHashMap<u32, u32>,
}

pub(super) fn link(objects: [&[u8]; 2], keeps_symbols: bool, verifies: bool) -> Linked<Vec<u8>> {
    let inputs = Inputs::new([Object::read(objects[0])?, Object::read(objects[1])?]);
    let entry = inputs.find(ENTRY)?.item;
    let mut linker = Linker::new(&inputs, inputs.reached_from(entry)?.into_iter().collect());
    let mut module = linker.write(entry)?;
    if keeps_symbols {
        module.section(&linker.names());
    }
    let bytes = module.finish();
    if verifies {
        wasmparser::validate(&bytes).map_err(internal_error)?;
    }
    Ok(bytes)
}

impl<'a> Linker<'a> {
    fn new(inputs: &'a Inputs<'a>, mut kept: Vec<Item>) -> Self {
        kept.sort_by_cached_key(|&item| match inputs.content(item) {
            Content::Function(function, _) => (false, function.import.is_none(), item),
            Content::Segment(segment) => (true, segment.is_zeros, item),
        });
        let (mut numbers, mut end) = (FxHashMap::default(), STACK_BYTES);
        for (mut number, &item) in (0..).zip(&kept) {
            if let Content::Segment(segment) = inputs.content(item) {
                number = end.next_multiple_of(segment.alignment);
                end = number + segment.piece.bytes.len() as u32;
            }
            numbers.insert(item, number);
        }
        let (types, table, slots) = Default::default();
        Self { inputs, kept, numbers, end, types, table, slots }
    }

    fn type_index(&mut self, own: &FuncType) -> u32 {
        let index = self.types.iter().take_while(|&known| known != own).count();
        self.types.extend((index == self.types.len()).then(|| own.clone()));
        index as u32
    }

    /// The bytes of an item, with each number put in. Those in code lose their padding.
    fn relocated(&mut self, item: Item) -> Linked<Vec<u8>> {
        use RelocationType::*;
        let (inputs, (piece, object)) = (self.inputs, self.inputs.piece(item));
        let bytes = piece.bytes;
        let (mut result, mut copied) = (Vec::with_capacity(bytes.len()), 0);
        for relocation in &piece.relocations {
            let found = inputs.resolve(object, relocation)?;
            let number = found.map_or(0, |own| self.numbers[&own.item] + own.offset);
            let value = match relocation.ty {
                FunctionIndexLeb => number,
                MemoryAddrLeb | MemoryAddrSleb | MemoryAddrI32 => {
                    number.wrapping_add(relocation.addend as u32)
                }
                TableIndexSleb | TableIndexI32 => *self.slots.entry(number).or_insert_with(|| {
                    self.table.push(number);
                    self.table.len() as u32
                }),
                TypeIndexLeb => {
                    self.type_index(&inputs.objects[object].types[relocation.index as usize])
                }
                // There is one of each: the stack pointer, and the table of functions.
                GlobalIndexLeb | TableNumberLeb => 0,
                other => return Err(internal_error(other)),
            };
            result.extend_from_slice(&bytes[copied..relocation.offset as usize]);
            match relocation.ty {
                MemoryAddrI32 | TableIndexI32 => result.extend(value.to_le_bytes()),
                MemoryAddrSleb | TableIndexSleb => (value as i32).encode(&mut result),
                _ => value.encode(&mut result),
            }
            copied = relocation.offset as usize + relocation.ty.extent();
        }
        result.extend_from_slice(&bytes[copied..]);
        Ok(result)
    }

    fn write(&mut self, entry: Item) -> Linked<Module> {
        let (mut imports, mut functions, mut code, mut image) =
            (ImportSection::new(), FunctionSection::new(), CodeSection::new(), Vec::new());
        for item in std::mem::take(&mut self.kept) {
            match self.inputs.content(item) {
                Content::Function(&Function { import: Some((module, name)), .. }, own) => {
                    imports.import(module, name, EntityType::Function(self.type_index(own)));
                }
                Content::Function(_, own) => {
                    functions.function(self.type_index(own));
                    code.raw(&self.relocated(item)?);
                }
                Content::Segment(segment) if segment.is_zeros => {}
                Content::Segment(_) => {
                    image.resize((self.numbers[&item] - STACK_BYTES) as usize, 0);
                    image.extend(self.relocated(item)?);
                }
            }
        }
        let mut module = Module::new();
        module.section(&type_section(&self.types)?).section(&imports).section(&functions);
        let (minimum, shared) = (self.table.len() as u64 + 1, false);
        let table = TableType {
            element_type: RefType::FUNCREF,
            minimum,
            maximum: Some(minimum),
            shared,
            table64: false,
        };
        module.section(TableSection::new().table(table));
        let minimum = self.end.div_ceil(PAGE_BYTES).into();
        let memory =
            MemoryType { minimum, maximum: None, shared, memory64: false, page_size_log2: None };
        module.section(MemorySection::new().memory(memory));
        let after_stack = ConstExpr::i32_const(STACK_BYTES as i32);
        let stack_pointer = GlobalType { val_type: ValType::I32, mutable: true, shared };
        module.section(GlobalSection::new().global(stack_pointer, &after_stack));
        let mut exports = ExportSection::new();
        exports.export("memory", ExportKind::Memory, 0);
        module.section(exports.export(ENTRY, ExportKind::Func, self.numbers[&entry]));
        let slots = Elements::Functions((&self.table).into());
        module.section(ElementSection::new().active(None, &ConstExpr::i32_const(1), slots));
        module.section(&code).section(DataSection::new().active(0, &after_stack, image));
        Ok(module)
    }

    /// For `-g`: the names that profilers and debuggers show.
    fn names(&self) -> NameSection {
        let functions =
            self.inputs.definitions().filter(|own| matches!(own.item, Item::Function(..)));
        let mut named: Vec<_> =
            functions.filter_map(|own| Some((*self.numbers.get(&own.item)?, own.name))).collect();
        named.sort_unstable();
        named.dedup_by_key(|own| own.0);
        let (mut names, mut section) = (NameMap::new(), NameSection::new());
        for (index, name) in named {
            names.append(index, &format!("{:#}", rustc_demangle::demangle(name)));
        }
        section.functions(&names);
        section
    }
}

fn type_section(types: &[FuncType]) -> Linked<TypeSection> {
    let convert = |own: &wasmparser::ValType| match own {
        wasmparser::ValType::I32 => Ok(ValType::I32),
        wasmparser::ValType::I64 => Ok(ValType::I64),
        wasmparser::ValType::V128 => Ok(ValType::V128),
        other => Err(internal_error(other)),
    };
    let mut section = TypeSection::new();
    for own in types {
        let [parameters, results] = [own.params(), own.results()]
            .map(|list| list.iter().map(convert).collect::<Linked<Vec<_>>>());
        section.ty().function(parameters?, results?);
    }
    Ok(section)
}
