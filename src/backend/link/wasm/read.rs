//! Reads a relocatable WebAssembly object into the pieces that the linker keeps or drops.

use wasmparser::{
    FuncType, KnownCustom, Linking, Parser, Payload, RelocationEntry, SymbolInfo, TypeRef,
};

use crate::backend::internal_error;
use crate::backend::link::Linked;

/// The body of a function, or a segment of data.
#[derive(Default)]
pub(super) struct Piece<'a> {
    pub(super) bytes: &'a [u8],
    /// In order, with their offsets counted from the piece's start.
    pub(super) relocations: Vec<RelocationEntry>,
    /// Where it starts in its section.
    offset: u32,
}

pub(super) struct Function<'a> {
    pub(super) type_index: u32,
    /// The module and the name that it is imported by. Then its body is empty.
    pub(super) import: Option<(&'a str, &'a str)>,
    pub(super) body: Piece<'a>,
}

#[derive(Default)]
pub(super) struct Segment<'a> {
    pub(super) piece: Piece<'a>,
    pub(super) alignment: u32,
    pub(super) is_zeros: bool,
}

#[derive(Default)]
pub(super) struct Object<'a> {
    pub(super) types: Vec<FuncType>,
    /// Those that are imported come first.
    pub(super) functions: Vec<Function<'a>>,
    pub(super) segments: Vec<Segment<'a>>,
    pub(super) symbols: Vec<SymbolInfo<'a>>,
}

impl<'a> Object<'a> {
    pub(super) fn read(bytes: &'a [u8]) -> Linked<Self> {
        let mut object = Self::default();
        object.read_sections(bytes).map_err(internal_error)?;
        Ok(object)
    }

    fn read_sections(&mut self, bytes: &'a [u8]) -> wasmparser::Result<()> {
        let (mut code_start, mut imported, mut with_bodies) = (0, 0, 0);
        let function = |type_index, import| Function { type_index, import, body: Piece::default() };
        for payload in Parser::new(0).parse_all(bytes) {
            match payload? {
                Payload::TypeSection(types) => {
                    self.types = types.into_iter_err_on_gc_types().collect::<Result<_, _>>()?
                }
                Payload::ImportSection(imports) => {
                    for import in imports.into_imports() {
                        if let wasmparser::Import { module, name, ty: TypeRef::Func(own) } = import?
                        {
                            self.functions.push(function(own, Some((module, name))));
                        }
                    }
                    (imported, with_bodies) = (self.functions.len(), self.functions.len());
                }
                Payload::FunctionSection(types) => {
                    for own in types {
                        self.functions.push(function(own?, None));
                    }
                }
                Payload::CodeSectionStart { unchecked_range, .. } => {
                    code_start = unchecked_range.start
                }
                Payload::CodeSectionEntry(body) => {
                    let piece = &mut self.functions[with_bodies].body;
                    (piece.bytes, piece.offset) =
                        (body.as_bytes(), (body.range().start - code_start) as u32);
                    with_bodies += 1;
                }
                Payload::DataSection(segments) => {
                    let start = segments.range().start;
                    for segment in segments {
                        let wasmparser::Data { data: bytes, range, .. } = segment?;
                        let offset = (range.end - start) as u32 - bytes.len() as u32;
                        let piece = Piece { bytes, offset, relocations: Vec::new() };
                        self.segments.push(Segment { piece, ..Segment::default() });
                    }
                }
                Payload::CustomSection(section) => match (section.as_known(), section.name()) {
                    (KnownCustom::Linking(parts), _) => {
                        parts.into_iter().try_for_each(|part| self.read_linking(part?))?
                    }
                    (KnownCustom::Reloc(list), "reloc.CODE") => {
                        let bodies = self.functions[imported..].iter_mut().map(|own| &mut own.body);
                        share_out(list.entries(), bodies.collect())?
                    }
                    (KnownCustom::Reloc(list), "reloc.DATA") => {
                        let pieces = self.segments.iter_mut().map(|own| &mut own.piece);
                        share_out(list.entries(), pieces.collect())?
                    }
                    _ => {}
                },
                _ => {}
            }
        }
        Ok(())
    }

    fn read_linking(&mut self, part: Linking<'a>) -> wasmparser::Result<()> {
        match part {
            Linking::SymbolTable(symbols) => {
                self.symbols = symbols.into_iter().collect::<Result<_, _>>()?
            }
            Linking::SegmentInfo(details) => {
                for (segment, details) in self.segments.iter_mut().zip(details) {
                    let wasmparser::Segment { name, alignment, .. } = details?;
                    (segment.alignment, segment.is_zeros) =
                        (1 << alignment, name.starts_with(".bss"));
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// Gives each of a section's relocations to the piece that it lies in. Both lists are in order.
fn share_out(
    entries: wasmparser::RelocationEntryReader,
    mut pieces: Vec<&mut Piece>,
) -> wasmparser::Result<()> {
    let mut index = 0;
    for entry in entries {
        let entry = entry?;
        while pieces.get(index + 1).is_some_and(|next| next.offset <= entry.offset) {
            index += 1;
        }
        let piece = &mut *pieces[index];
        piece.relocations.push(RelocationEntry { offset: entry.offset - piece.offset, ..entry });
    }
    Ok(())
}
