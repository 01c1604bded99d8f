//! `-g`: DWARF that tells a debugger which line and column each instruction comes from.

use std::path::{Path, PathBuf};

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    Block, InstBuilder, MemFlagsData, StackSlot, StackSlotData, StackSlotKind,
};
use cranelift_frontend::FunctionBuilder;
use cranelift_module::FuncId;
use cranelift_object::ObjectProduct;
use gimli::write::{
    Address, AttributeValue, DwarfUnit, EndianVec, LineProgram, LineString, Range, RangeList,
    RelocateWriter, Relocation, RelocationTarget, Sections,
};
use gimli::{Encoding, Format, LineEncoding, LittleEndian};
use object::{BinaryFormat, RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};
use rustc_hash::FxHashMap;

use super::internal_error;
use crate::contract::stop::Position;
use crate::diagnostic::Diagnostic;

const ENCODING: Encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };

/// Gives a line an instruction of its own, by storing its number on the stack.
#[derive(Default)]
pub(super) struct LineMarker {
    slot: Option<StackSlot>,
    latest: Option<(Option<Block>, u32)>,
    offset: i32,
}

impl LineMarker {
    pub(super) fn mark(&mut self, builder: &mut FunctionBuilder, line: u32) {
        let visit = (builder.current_block(), line);
        if self.latest.replace(visit) != Some(visit) {
            let two_words = StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3);
            let slot = *self.slot.get_or_insert_with(|| builder.create_sized_stack_slot(two_words));
            let (line, address) = (
                builder.ins().iconst(I32, i64::from(line)),
                builder.ins().stack_addr(I64, slot, 0),
            );
            // Cranelift would remove a store that the next one overwrites.
            self.offset ^= 4;
            builder.ins().store(MemFlagsData::trusted(), line, address, self.offset);
        }
    }
}

struct Function {
    id: FuncId,
    name: String,
    bytes: u64,
    rows: Vec<(u32, Position)>,
}

pub(super) struct LineTable {
    source: PathBuf,
    functions: Vec<Function>,
}

/// The bytes of a section, and the places in it that the linker must fill in.
#[derive(Clone)]
struct Section(EndianVec<LittleEndian>, Vec<Relocation>);

impl RelocateWriter for Section {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.0
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.0
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.1.push(relocation);
    }
}

impl LineTable {
    pub(super) fn new(source: &Path) -> Self {
        Self { source: source.to_owned(), functions: Vec::new() }
    }

    pub(super) fn add(
        &mut self,
        id: FuncId,
        name: String,
        bytes: usize,
        rows: Vec<(u32, Position)>,
    ) {
        if !rows.is_empty() {
            self.functions.push(Function { id, name, bytes: bytes as u64, rows });
        }
    }

    /// The path is kept as it was given, so that the same command gives the same bytes anywhere.
    fn describe(&self) -> DwarfUnit {
        let path = self.source.as_os_str().as_encoded_bytes();
        let text = |bytes: &[u8]| LineString::String(bytes.to_vec());
        let mut dwarf = DwarfUnit::new(ENCODING);
        let mut lines =
            LineProgram::new(ENCODING, LineEncoding::default(), text(b"."), None, text(path), None);
        let file = lines.add_file(text(path), lines.default_directory(), None);
        let (unit, mut ranges) = (&mut dwarf.unit, Vec::new());
        for (symbol, function) in self.functions.iter().enumerate() {
            let begin = Address::Symbol { symbol, addend: 0 };
            lines.begin_sequence(Some(begin));
            // The prologue counts as the first line.
            for (offset, at) in [(0, function.rows[0].1)].iter().chain(&function.rows) {
                let row = lines.row();
                (row.file, row.address_offset) = (file, u64::from(*offset));
                (row.line, row.column) = (at.line.into(), at.column.into());
                lines.generate_row();
            }
            lines.end_sequence(function.bytes);
            ranges.push(Range::StartLength { begin, length: function.bytes });
            let entry = unit.add(unit.root(), gimli::DW_TAG_subprogram);
            let entry = unit.get_mut(entry);
            entry.set(gimli::DW_AT_name, AttributeValue::String(function.name.clone().into()));
            entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(begin));
            entry.set(gimli::DW_AT_high_pc, AttributeValue::Udata(function.bytes));
        }
        unit.line_program = lines;
        let ranges = unit.ranges.add(RangeList(ranges));
        let root = unit.get_mut(unit.root());
        root.set(gimli::DW_AT_producer, AttributeValue::String(b"esolc".to_vec()));
        root.set(gimli::DW_AT_name, AttributeValue::String(path.to_vec()));
        root.set(gimli::DW_AT_comp_dir, AttributeValue::String(b".".to_vec()));
        root.set(gimli::DW_AT_low_pc, AttributeValue::Address(Address::Constant(0)));
        root.set(gimli::DW_AT_ranges, AttributeValue::RangeListRef(ranges));
        dwarf
    }

    /// Adds the sections to an ELF object. Other formats get none.
    pub(super) fn write(self, product: &mut ObjectProduct) -> Result<(), Diagnostic> {
        if product.object.format() != BinaryFormat::Elf || self.functions.is_empty() {
            return Ok(());
        }
        let mut sections = Sections::new(Section(EndianVec::new(LittleEndian), Vec::new()));
        self.describe().write(&mut sections).map_err(internal_error)?;
        let mut added = FxHashMap::default();
        sections.for_each(|id, Section(bytes, _)| {
            if !bytes.slice().is_empty() {
                let section =
                    product.object.add_section(Vec::new(), id.name().into(), SectionKind::Debug);
                product.object.set_section_data(section, bytes.slice().to_vec(), 1);
                added.insert(id, section);
            }
            Ok::<_, Diagnostic>(())
        })?;
        sections.for_each(|id, Section(_, relocations)| {
            for &Relocation { offset, size, target, addend, .. } in relocations {
                let symbol = match target {
                    RelocationTarget::Symbol(index) => {
                        product.function_symbol(self.functions[index].id)
                    }
                    RelocationTarget::Section(id) => product.object.section_symbol(added[&id]),
                };
                let (kind, encoding) = (RelocationKind::Absolute, RelocationEncoding::Generic);
                let flags = RelocationFlags::Generic { kind, encoding, size: 8 * size };
                let relocation =
                    object::write::Relocation { offset: offset as u64, symbol, addend, flags };
                product.object.add_relocation(added[&id], relocation).map_err(internal_error)?;
            }
            Ok(())
        })
    }
}
