//! Finds the sections that the entry point can reach, and lays them out in four segments.

use object::{
    File, Object, ObjectSection, ObjectSymbol, RelocationTarget, SectionIndex, SectionKind,
    SymbolKind,
};
use rustc_hash::FxHashMap;

use super::relocate::{Relocator, needs_slot};
use super::{Linked, internal_error};

pub(super) const CONSTANTS: usize = 0;
pub(super) const CODE: usize = 1;
pub(super) const DATA: usize = 2;
/// It takes no room in the file.
pub(super) const ZEROS: usize = 3;

/// A section, and which of the objects holds it.
type Section = (usize, SectionIndex);

/// What a symbol stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Referent<'a> {
    Within(Section, u64),
    /// Neither object defines this name.
    External(&'a str),
}

/// A segment, and an offset in it.
type Place = (usize, u64);

pub(super) struct Image<'a> {
    pub(super) files: [File<'a>; 2],
    /// For each object, by the index of the symbol.
    referents: [Vec<Option<Referent<'a>>>; 2],
    entry: Referent<'a>,
    kept: Vec<Section>,
    places: FxHashMap<Section, Place>,
    /// Words that hold an address, for code that was compiled to load one.
    slots: FxHashMap<Referent<'a>, Place>,
    pub(super) externals: Vec<&'a str>,
    pub(super) sizes: [u64; 4],
    pub(super) alignments: [u64; 4],
}

/// The image at the addresses that it was given.
pub(super) struct Contents {
    /// All but the zeros.
    pub(super) segments: [Vec<u8>; 3],
    pub(super) entry: u64,
    /// Where there are whole addresses, which must change if the image moves.
    pub(super) pointers: Vec<u64>,
}

impl<'a> Image<'a> {
    pub(super) fn gather([first, second]: [&'a [u8]; 2]) -> Linked<Self> {
        let files = [File::parse(first)?, File::parse(second)?];
        let mut exported = FxHashMap::default();
        for (file, object) in files.iter().enumerate() {
            for symbol in object.symbols().filter(ObjectSymbol::is_global) {
                if let Some(section) = symbol.section_index() {
                    exported.insert(
                        symbol.name()?,
                        Referent::Within((file, section), symbol.address()),
                    );
                }
            }
        }
        let by_name = |name| exported.get(name).copied().unwrap_or(Referent::External(name));
        let mut referents = [Vec::new(), Vec::new()];
        for (file, object) in files.iter().enumerate() {
            for symbol in object.symbols() {
                referents[file].resize(symbol.index().0, None);
                referents[file].push(Some(match symbol.section_index() {
                    Some(section) => Referent::Within((file, section), symbol.address()),
                    None => by_name(symbol.name()?),
                }));
            }
        }
        let (kept, places, slots, externals, sizes) = Default::default();
        let (entry, alignments) = (by_name("_start"), [8; 4]);
        let mut image =
            Self { files, referents, entry, kept, places, slots, externals, sizes, alignments };
        image.keep_reachable()?;
        Ok(image)
    }

    fn referent(&self, file: usize, target: RelocationTarget) -> Option<Referent<'a>> {
        let RelocationTarget::Symbol(index) = target else { return None };
        *self.referents[file].get(index.0)?
    }

    fn keep_reachable(&mut self) -> Linked<()> {
        let (mut pending, mut slots) = (vec![self.entry], Vec::new());
        while let Some(referent) = pending.pop() {
            let (file, index) = match referent {
                Referent::Within(section, _) => section,
                Referent::External(name) => {
                    self.externals.push(name);
                    continue;
                }
            };
            if self.places.insert((file, index), Place::default()).is_some() {
                continue;
            }
            self.kept.push((file, index));
            let architecture = self.files[file].architecture();
            for (_, relocation) in self.files[file].section_by_index(index)?.relocations() {
                let referent = self.referent(file, relocation.target());
                pending.extend(referent.filter(|referent| {
                    !matches!(referent, Referent::Within(section, _) if self.places.contains_key(section))
                }));
                slots.extend(referent.filter(|_| needs_slot(architecture, &relocation)));
            }
        }
        self.externals.sort_unstable();
        self.externals.dedup();
        for referent in slots {
            if !self.slots.contains_key(&referent) {
                let place = self.reserve(CONSTANTS, 8, 8);
                self.slots.insert(referent, place);
            }
        }
        self.kept.sort_by_key(|&(file, index)| (file, index.0));
        for (file, index) in self.kept.clone() {
            let section = self.files[file].section_by_index(index)?;
            let segment = match section.kind() {
                SectionKind::Text => CODE,
                SectionKind::Data => DATA,
                SectionKind::UninitializedData => ZEROS,
                _ => CONSTANTS,
            };
            let place = self.reserve(segment, section.size(), section.align());
            self.places.insert((file, index), place);
        }
        Ok(())
    }

    fn reserve(&mut self, segment: usize, bytes: u64, alignment: u64) -> Place {
        let offset = self.sizes[segment].next_multiple_of(alignment.max(1));
        self.sizes[segment] = offset + bytes;
        self.alignments[segment] = self.alignments[segment].max(alignment);
        (segment, offset)
    }

    /// The functions that are kept: each one's name, offset in the code, and size.
    pub(super) fn functions(&self) -> Vec<(String, u64, u64)> {
        let symbols = self
            .files
            .iter()
            .enumerate()
            .flat_map(|(file, object)| object.symbols().map(move |symbol| (file, symbol)));
        let described = symbols.filter_map(|(file, symbol)| {
            let (segment, offset) = *self.places.get(&(file, symbol.section_index()?))?;
            let is_function =
                segment == CODE && (symbol.kind() == SymbolKind::Text || symbol.is_global());
            let name = rustc_demangle::demangle(symbol.name().ok()?);
            is_function.then(|| (format!("{name:#}"), offset + symbol.address(), symbol.size()))
        });
        described.collect()
    }

    /// The program's DWARF sections, for code that starts at this address.
    pub(super) fn debug_sections(&self, code_start: u64) -> Linked<Vec<(&'a str, Vec<u8>)>> {
        let (program, mut sections) = (&self.files[1], Vec::new());
        for section in program
            .sections()
            .filter(|section| section.name().is_ok_and(|name| name.starts_with(".debug")))
        {
            let mut bytes = section.data()?.to_vec();
            let mut relocator = Relocator::new(program.architecture(), &mut bytes, 0);
            for (offset, relocation) in section.relocations() {
                // A reference to another of these sections is an offset from its start.
                if let Some(Referent::Within(target, within)) =
                    self.referent(1, relocation.target())
                {
                    let start = self.places.get(&target).map_or(0, |place| code_start + place.1);
                    relocator.apply(offset, &relocation, start + within)?;
                }
            }
            sections.push((section.name()?, bytes));
        }
        Ok(sections)
    }

    /// `starts` are the addresses of the segments, and `external` finds those of other names.
    pub(super) fn fill(
        &self,
        starts: [u64; 4],
        external: impl Fn(&str) -> Option<u64>,
    ) -> Linked<Contents> {
        let at = |(segment, offset): Place| starts[segment] + offset;
        let address = |referent| match referent {
            Referent::Within(section, offset) => Ok(at(self.places[&section]) + offset),
            Referent::External(name) => {
                external(name).ok_or_else(|| internal_error(format!("{name} is undefined")))
            }
        };
        let mut segments =
            [CONSTANTS, CODE, DATA].map(|segment| vec![0; self.sizes[segment] as usize]);
        let mut pointers = Vec::new();
        for (&referent, &(segment, offset)) in &self.slots {
            segments[segment][offset as usize..][..8]
                .copy_from_slice(&address(referent)?.to_le_bytes());
        }
        for &(file, index) in &self.kept {
            let (section, place) =
                (self.files[file].section_by_index(index)?, self.places[&(file, index)]);
            let Some(segment) = segments.get_mut(place.0) else { continue };
            let bytes = &mut segment[place.1 as usize..][..section.size() as usize];
            bytes.copy_from_slice(section.data()?);
            let architecture = self.files[file].architecture();
            let mut relocator = Relocator::new(architecture, bytes, at(place));
            for (offset, relocation) in section.relocations() {
                let target = match self.referent(file, relocation.target()) {
                    Some(referent) if needs_slot(architecture, &relocation) => {
                        at(self.slots[&referent])
                    }
                    Some(referent) => address(referent)?,
                    None => 0,
                };
                relocator.apply(offset, &relocation, target)?;
            }
            pointers.extend(relocator.finish()?);
        }
        Ok(Contents { segments, entry: address(self.entry)?, pointers })
    }
}
