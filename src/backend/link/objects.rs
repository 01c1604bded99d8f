//! Reads the two objects into *atoms*, which are the pieces that a linker keeps or drops whole.
//!
//! In ELF and COFF, the runtime has a section for each function, so an atom is a section. Mach-O has
//! one section for all of them, and promises that it may be cut at every symbol.

use object::{
    Architecture, BinaryFormat, File, FileFlags, Object, ObjectSection, ObjectSymbol, Relocation,
    RelocationFlags, RelocationTarget, Section, SectionIndex, SectionKind, Symbol, SymbolFlags,
    SymbolKind, macho,
};
use rustc_hash::FxHashMap;

use super::{Linked, internal_error};

/// What a symbol stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Referent<'a> {
    /// The index of an atom, and an offset in it.
    Within(usize, u64),
    /// Neither object defines this name.
    External(&'a str),
}

/// A place in an atom that is to hold an address, or a part of one.
pub(super) struct Fixup<'a> {
    pub(super) offset: u64,
    pub(super) flags: RelocationFlags,
    pub(super) target: Option<Referent<'a>>,
    pub(super) addend: i64,
}

pub(super) struct Atom<'a> {
    pub(super) section_name: &'a str,
    pub(super) kind: SectionKind,
    /// Zeros have a size, and no bytes.
    pub(super) bytes: &'a [u8],
    pub(super) size: u64,
    pub(super) alignment: u64,
    pub(super) fixups: Vec<Fixup<'a>>,
}

pub(super) struct Objects<'a> {
    files: [File<'a>; 2],
    pub(super) atoms: Vec<Atom<'a>>,
    /// For each object and section: the index of its first atom, and the address of each.
    cuts: [FxHashMap<SectionIndex, (usize, Vec<u64>)>; 2],
    exported: FxHashMap<&'a str, Referent<'a>>,
}

impl<'a> Objects<'a> {
    pub(super) fn read([runtime, program]: [&'a [u8]; 2]) -> Linked<Self> {
        let files = [File::parse(runtime)?, File::parse(program)?];
        let (mut atoms, mut cuts) = (Vec::new(), [FxHashMap::default(), FxHashMap::default()]);
        for (file, object) in files.iter().enumerate() {
            let is_cut = file == 0 && object.format() == BinaryFormat::MachO;
            for section in object.sections().filter(|own| is_wanted(own, file == 0)) {
                let starts =
                    if is_cut { starts(object, &section) } else { vec![section.address()] };
                let first = atoms.len();
                cut(&section, &starts, &mut atoms)?;
                cuts[file].insert(section.index(), (first, starts));
            }
        }
        let mut objects = Self { files, atoms, cuts, exported: FxHashMap::default() };
        for (file, object) in objects.files.iter().enumerate() {
            for symbol in object.symbols().filter(ObjectSymbol::is_global) {
                if let Some(referent) = objects.definition(file, &symbol) {
                    objects.exported.insert(symbol.name()?, referent);
                }
            }
        }
        (0..2).try_for_each(|file| objects.read_fixups(file)).map(|()| objects)
    }

    pub(super) fn format(&self) -> BinaryFormat {
        self.files[0].format()
    }

    pub(super) fn architecture(&self) -> Architecture {
        self.files[0].architecture()
    }

    pub(super) fn flags(&self) -> FileFlags {
        self.files[0].flags()
    }

    pub(super) fn named(&self, name: &'a str) -> Referent<'a> {
        self.exported.get(name).copied().unwrap_or(Referent::External(name))
    }

    /// Each symbol that may be a function, with its place and its size.
    pub(super) fn functions(&self) -> impl Iterator<Item = (&'a str, Referent<'a>, u64)> {
        self.files.iter().enumerate().flat_map(move |(file, object)| {
            let symbols =
                object.symbols().filter(|own| own.kind() == SymbolKind::Text || own.is_global());
            symbols.filter_map(move |own| {
                Some((own.name().ok()?, self.definition(file, &own)?, own.size()))
            })
        })
    }

    fn locate(&self, file: usize, section: SectionIndex, address: u64) -> Option<(usize, u64)> {
        let (first, starts) = self.cuts[file].get(&section)?;
        let index = starts.partition_point(|&start| start <= address).checked_sub(1)?;
        Some((first + index, address - starts[index]))
    }

    fn definition(&self, file: usize, symbol: &Symbol) -> Option<Referent<'a>> {
        let (atom, offset) = self.locate(file, symbol.section_index()?, symbol.address())?;
        Some(Referent::Within(atom, offset))
    }

    fn read_fixups(&mut self, file: usize) -> Linked<()> {
        let (object, mut referents) = (&self.files[file], Vec::new());
        for symbol in object.symbols() {
            referents.resize(symbol.index().0, None);
            referents.push(match symbol.section_index() {
                Some(_) => self.definition(file, &symbol),
                None => Some(self.named(symbol.name()?)),
            });
        }
        for section in object.sections().filter(|own| self.cuts[file].contains_key(&own.index())) {
            for (offset, relocation) in section.relocations() {
                let (here, place) =
                    (section.address() + offset, &section.data()?[offset as usize..]);
                let stored = stored_addend(object.architecture(), &relocation, place)?;
                let (target, addend) = match relocation.target() {
                    RelocationTarget::Symbol(index) => (referents[index.0], stored),
                    // With no symbol, Mach-O stores where the target is in the object.
                    RelocationTarget::Section(index) => {
                        let from = if relocation.size() == 64 { 0 } else { here as i64 + 4 };
                        let found = self.locate(file, index, (from + stored) as u64);
                        let (atom, offset) =
                            found.ok_or_else(|| internal_error("a stray address"))?;
                        (Some(Referent::Within(atom, offset)), 0)
                    }
                    _ => (None, 0),
                };
                let (atom, offset) =
                    self.locate(file, section.index(), here).expect("it is in its section");
                let (flags, addend) = (relocation.flags(), relocation.addend() + addend);
                self.atoms[atom].fixups.push(Fixup { offset, flags, target, addend });
            }
        }
        Ok(())
    }
}

/// Nothing unwinds, and only the program's own DWARF is kept.
fn is_wanted(section: &Section, is_runtime: bool) -> bool {
    let name = section.name().unwrap_or_default();
    let is_for_unwinding = matches!(name, ".eh_frame" | "__eh_frame" | "__compact_unwind");
    let is_dwarf = name.starts_with(".debug") || section.kind() == SectionKind::Debug;
    !(is_for_unwinding || is_dwarf && is_runtime)
}

/// The addresses at which a section of Mach-O may be cut.
fn starts(object: &File, section: &Section) -> Vec<u64> {
    let is_inner = |symbol: &Symbol| matches!(symbol.flags(), SymbolFlags::MachO { n_desc } if n_desc & macho::N_ALT_ENTRY != 0);
    let symbols = object
        .symbols()
        .filter(|own| own.section_index() == Some(section.index()) && !is_inner(own));
    let mut starts: Vec<_> = symbols.map(|own| own.address()).chain([section.address()]).collect();
    starts.sort_unstable();
    starts.dedup();
    starts
}

fn cut<'a>(section: &Section<'a, '_>, starts: &[u64], atoms: &mut Vec<Atom<'a>>) -> Linked<()> {
    let (section_name, kind, bytes) = (section.name()?, section.kind(), section.data()?);
    let offsets = starts.iter().map(|start| start - section.address());
    for (start, end) in offsets.clone().zip(offsets.skip(1).chain([section.size()])) {
        atoms.push(Atom {
            section_name,
            kind,
            bytes: bytes.get(start as usize..end as usize).unwrap_or_default(),
            size: end - start,
            // It is as well aligned as it was in its section.
            alignment: 1 << (start | section.align().max(1)).trailing_zeros(),
            fixups: Vec::new(),
        });
    }
    Ok(())
}

/// The part of its addend that Mach-O keeps in the place itself.
fn stored_addend(architecture: Architecture, relocation: &Relocation, place: &[u8]) -> Linked<i64> {
    match (relocation.flags(), place.first_chunk(), place.first_chunk()) {
        _ if relocation.subtractor().is_some() => Err(internal_error("a difference of addresses")),
        (RelocationFlags::MachO { r_length: 3, .. }, Some(&word), _) => {
            Ok(i64::from_le_bytes(word))
        }
        // It leaves out the bytes of the instruction after the place, for which `object` allows.
        (RelocationFlags::MachO { .. }, _, Some(&word)) if architecture == Architecture::X86_64 => {
            Ok(i64::from(i32::from_le_bytes(word)) - relocation.addend() - 4)
        }
        _ => Ok(0),
    }
}
