//! Packs a program as a relocatable object, by the conventions that LLVM and `wasm-ld` follow.
//!
//! Such an object is a valid module that imports its memory, its table and the runtime's functions.
//! Custom sections list its symbols, and the numbers in its code and data that depend on them.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_module::{
    DataId, FuncId, Init, Linkage, ModuleDeclarations, ModuleReloc, ModuleRelocTarget,
};
use wasm_encoder::{
    CodeSection, ConstExpr, CustomSection, DataSection, DataSymbolDefinition, Encode, EntityType,
    FunctionSection, ImportSection, MemoryType, Module, NameMap, NameSection, RefType, SymbolTable,
    TableType, TypeSection, ValType,
};
use wasmparser::{RelocAddendKind, RelocationType};

use super::writer::{ADDRESS, PADDED, SIGNATURES};
use crate::backend::seam::Contents;

/// The sections that are relocated, counted from the first.
const CODE_SECTION: u32 = 3;
const DATA_SECTION: u32 = 4;

pub(super) struct Written {
    pub(super) bytes: Vec<u8>,
    /// The offset in those of each function's body.
    pub(super) bodies: Vec<usize>,
}

/// The numbers that the object gives things.
struct Numbers {
    /// How many parameters and results each type has.
    types: Vec<[usize; 2]>,
    functions: SecondaryMap<FuncId, u32>,
    /// The symbols of functions come before those of data.
    function_count: u32,
}

impl Numbers {
    fn of_type(&mut self, arity: [usize; 2]) -> u32 {
        self.types.extend(Some(arity).filter(|arity| !self.types.contains(arity)));
        self.types.iter().take_while(|&&known| known != arity).count() as u32
    }

    /// The kind of a relocation in code, the index that it names, and its value in this object.
    fn describe(&mut self, relocation: &ModuleReloc) -> (RelocationType, u32, u32) {
        match relocation.name {
            ModuleRelocTarget::User { namespace: SIGNATURES, index } => {
                let own = self.of_type([index as usize, 0]);
                (RelocationType::TypeIndexLeb, own, own)
            }
            ref name if ModuleDeclarations::is_function(name) => {
                let id = FuncId::from_name(name);
                match relocation.kind {
                    ADDRESS => (RelocationType::TableIndexSleb, id.as_u32(), 0),
                    _ => (RelocationType::FunctionIndexLeb, id.as_u32(), self.functions[id]),
                }
            }
            ref name => {
                let symbol = self.function_count + DataId::from_name(name).as_u32();
                (RelocationType::MemoryAddrSleb, symbol, 0)
            }
        }
    }
}

/// The entries of a `reloc.` section.
#[derive(Default)]
struct Relocations {
    count: u32,
    bytes: Vec<u8>,
}

impl Relocations {
    fn add(&mut self, kind: RelocationType, offset: usize, index: u32, addend: i64) {
        self.count += 1;
        self.bytes.push(kind as u8);
        [offset as u32, index].iter().for_each(|number| number.encode(&mut self.bytes));
        if kind.addend_kind() != RelocAddendKind::None {
            addend.encode(&mut self.bytes);
        }
    }

    fn into_section(self, name: &str, section: u32) -> CustomSection<'_> {
        let data = [encoded(section), encoded(self.count), self.bytes].concat();
        CustomSection { name: name.into(), data: data.into() }
    }
}

fn encoded(item: impl Encode) -> Vec<u8> {
    let mut bytes = Vec::new();
    item.encode(&mut bytes);
    bytes
}

/// Seven bits to a byte, lowest first, with the top bit set on all but the last.
fn padded(number: u32) -> [u8; PADDED] {
    std::array::from_fn(|at| (number >> (7 * at)) as u8 & 0x7F | u8::from(at + 1 < PADDED) << 7)
}

/// Only a listing needs the section of names.
pub(super) fn write(contents: &Contents, with_names: bool) -> Written {
    let declarations = &contents.declarations;
    let imported = declarations.get_functions().filter(|(_, own)| own.linkage == Linkage::Import);
    let defined = contents.functions.iter().map(|function| function.id);
    let order: Vec<FuncId> = imported.map(|(id, _)| id).chain(defined).collect();
    let function_count = order.len() as u32;
    let mut numbers = Numbers { types: Vec::new(), functions: SecondaryMap::new(), function_count };
    let (mut imports, mut functions, mut names) =
        (shared_imports(), FunctionSection::new(), NameMap::new());
    for (index, &id) in (0..).zip(&order) {
        let (own, name) = (declarations.get_function_decl(id), contents.name_of(&id.into()));
        let own_type = numbers.of_type([own.signature.params.len(), own.signature.returns.len()]);
        numbers.functions[id] = index;
        names.append(index, name);
        match own.linkage {
            Linkage::Import => _ = imports.import("env", name, EntityType::Function(own_type)),
            _ => _ = functions.function(own_type),
        }
    }
    let (code, code_relocations, mut bodies) = code_section(contents, &mut numbers);
    let (data, data_relocations) = data_section(contents);
    let mut types = TypeSection::new();
    for arity in &numbers.types {
        let [parameters, results] = arity.map(|count| vec![ValType::I64; count]);
        types.ty().function(parameters, results);
    }

    let mut module = Module::new();
    module.section(&types).section(&imports).section(&functions).section(&code);
    let code_start = module.len() - code.byte_len();
    bodies.iter_mut().for_each(|body| *body += code_start);
    module.section(&data).section(&linking_section(contents, &numbers));
    module.section(&code_relocations.into_section("reloc.CODE", CODE_SECTION));
    module.section(&data_relocations.into_section("reloc.DATA", DATA_SECTION));
    if with_names {
        let mut section = NameSection::new();
        section.functions(&names);
        module.section(&section);
    }
    Written { bytes: module.finish(), bodies }
}

fn shared_imports() -> ImportSection {
    let (minimum, maximum, shared) = (0, None, false);
    let memory = MemoryType { minimum, maximum, shared, memory64: false, page_size_log2: None };
    let table =
        TableType { element_type: RefType::FUNCREF, minimum, maximum, shared, table64: false };
    let mut imports = ImportSection::new();
    imports.import("env", "__linear_memory", memory);
    imports.import("env", "__indirect_function_table", table);
    imports
}

/// Also returns where each body starts, counted from the first entry.
fn code_section(
    contents: &Contents,
    numbers: &mut Numbers,
) -> (CodeSection, Relocations, Vec<usize>) {
    let (mut section, mut relocations, mut starts) =
        (CodeSection::new(), Relocations::default(), Vec::new());
    // A relocation's offset is counted from the number of entries, which comes before them.
    let heading = encoded(contents.functions.len()).len();
    for code in contents.functions.iter().map(|function| &function.code) {
        let mut body = code.bytes.clone();
        let start = section.byte_len() + encoded(body.len()).len();
        for relocation in &code.relocations {
            let ((kind, index, value), offset) =
                (numbers.describe(relocation), relocation.offset as usize);
            body[offset..][..PADDED].copy_from_slice(&padded(value));
            relocations.add(kind, heading + start + offset, index, relocation.addend);
        }
        section.raw(&body);
        starts.push(start);
    }
    (section, relocations, starts)
}

/// Each table is a segment. The only addresses in them are those of functions.
fn data_section(contents: &Contents) -> (DataSection, Relocations) {
    let (mut section, mut relocations) = (DataSection::new(), Relocations::default());
    let mut end = encoded(contents.data.len()).len();
    for (_, description) in &contents.data {
        let Init::Bytes { contents: bytes } = &description.init else {
            unreachable!("tables have bytes")
        };
        let mut segment = [vec![0], encoded(ConstExpr::i32_const(0))].concat();
        bytes.encode(&mut segment);
        end += segment.len();
        section.raw(&segment);
        for ModuleReloc { offset, name, .. } in description.all_relocs(ADDRESS) {
            let (offset, symbol) =
                (end - bytes.len() + offset as usize, FuncId::from_name(&name).as_u32());
            relocations.add(RelocationType::TableIndexI32, offset, symbol, 0);
        }
    }
    (section, relocations)
}

/// `wasm-encoder` can write its symbols, but not the names and alignments of its segments.
fn linking_section(contents: &Contents, numbers: &Numbers) -> CustomSection<'static> {
    const VERSION: u8 = 2;
    const SEGMENT_INFO: u8 = 5;
    let flags = |linkage| match linkage {
        Linkage::Import => SymbolTable::WASM_SYM_UNDEFINED,
        Linkage::Local => SymbolTable::WASM_SYM_BINDING_LOCAL,
        _ => 0,
    };
    let (mut symbols, mut definitions) = (SymbolTable::new(), SecondaryMap::new());
    let mut segments = encoded(contents.data.len());
    for (id, own) in contents.declarations.get_functions() {
        let name = own.name.as_deref().filter(|_| own.linkage != Linkage::Import);
        symbols.function(flags(own.linkage), numbers.functions[id], name);
    }
    for (index, (id, description)) in (0..).zip(&contents.data) {
        definitions[*id] = Some((index, description.init.size() as u32));
        ".rodata".encode(&mut segments);
        segments.extend([description.align.unwrap_or(1).ilog2() as u8, 0]);
    }
    for (id, _) in contents.declarations.get_data_objects() {
        let own =
            definitions[id].map(|(index, size)| DataSymbolDefinition { index, offset: 0, size });
        let linkage = if own.is_some() { Linkage::Local } else { Linkage::Import };
        symbols.data(flags(linkage), contents.name_of(&id.into()), own);
    }
    let data =
        [vec![VERSION], encoded(&symbols), vec![SEGMENT_INFO], encoded(&segments[..])].concat();
    CustomSection { name: "linking".into(), data: data.into() }
}
