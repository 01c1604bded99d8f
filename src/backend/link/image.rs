//! Finds the atoms that the entry point can reach, and lays them out in four segments.

use object::{BinaryFormat, SectionKind};
use rustc_hash::FxHashMap;

use super::objects::{Atom, Objects, Referent};
use super::relocate::{Relocator, needs_slot};
use super::{Linked, internal_error};

pub(super) const CONSTANTS: usize = 0;
pub(super) const CODE: usize = 1;
pub(super) const DATA: usize = 2;
/// It takes no room in the file.
pub(super) const ZEROS: usize = 3;

/// A segment, and an offset in it.
type Place = (usize, u64);

pub(super) struct Image<'a> {
    pub(super) objects: Objects<'a>,
    entry: Referent<'a>,
    /// For each atom, if it is kept.
    places: Vec<Option<Place>>,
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
    pub(super) fn gather(objects: [&'a [u8]; 2], entry: &'a str) -> Linked<Self> {
        let objects = Objects::read(objects)?;
        let (entry, places) = (objects.named(entry), vec![None; objects.atoms.len()]);
        let (slots, externals, sizes) = Default::default();
        let mut image =
            Self { objects, entry, places, slots, externals, sizes, alignments: [8; 4] };
        image.keep_reachable();
        Ok(image)
    }

    fn keep_reachable(&mut self) {
        let (mut pending, mut slots) = (vec![self.entry], Vec::new());
        let (architecture, mut is_kept) =
            (self.objects.architecture(), vec![false; self.places.len()]);
        while let Some(referent) = pending.pop() {
            match referent {
                Referent::External(name) => self.externals.push(name),
                Referent::Within(index, _) if !std::mem::replace(&mut is_kept[index], true) => {
                    for fixup in &self.objects.atoms[index].fixups {
                        pending.extend(fixup.target);
                        slots
                            .extend(fixup.target.filter(|_| needs_slot(architecture, fixup.flags)));
                    }
                }
                Referent::Within(..) => {}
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
        for index in (0..is_kept.len()).filter(|&index| is_kept[index]) {
            let Atom { kind, size, alignment, ref fixups, .. } = self.objects.atoms[index];
            let segment = match kind {
                SectionKind::Text => CODE,
                SectionKind::Data => DATA,
                SectionKind::UninitializedData | SectionKind::Common => ZEROS,
                // The loader of macOS changes addresses only where the program could.
                _ if self.objects.format() == BinaryFormat::MachO && !fixups.is_empty() => DATA,
                _ => CONSTANTS,
            };
            self.places[index] = Some(self.reserve(segment, size, alignment));
        }
    }

    fn reserve(&mut self, segment: usize, bytes: u64, alignment: u64) -> Place {
        let offset = self.sizes[segment].next_multiple_of(alignment);
        self.sizes[segment] = offset + bytes;
        self.alignments[segment] = self.alignments[segment].max(alignment);
        (segment, offset)
    }

    /// The functions that are kept: each one's name, offset in the code, and size.
    pub(super) fn functions(&self) -> Vec<(String, u64, u64)> {
        let described = self.objects.functions().filter_map(|(name, referent, size)| {
            let Referent::Within(index, within) = referent else { return None };
            let (_, offset) = self.places[index].filter(|place| place.0 == CODE)?;
            Some((format!("{:#}", rustc_demangle::demangle(name)), offset + within, size))
        });
        described.collect()
    }

    /// The program's DWARF sections, for code that starts at this address.
    pub(super) fn debug_sections(&self, code_start: u64) -> Linked<Vec<(&'a str, Vec<u8>)>> {
        let mut sections = Vec::new();
        for atom in self.objects.atoms.iter().filter(|own| own.section_name.starts_with(".debug")) {
            let mut bytes = atom.bytes.to_vec();
            let mut relocator = Relocator::new(self.objects.architecture(), &mut bytes, 0);
            for fixup in &atom.fixups {
                // A reference to another of these sections is an offset from its start.
                if let Some(Referent::Within(target, within)) = fixup.target {
                    let start = self.places[target].map_or(0, |place| code_start + place.1);
                    relocator.apply(fixup, start + within)?;
                }
            }
            sections.push((atom.section_name, bytes));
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
            Referent::Within(index, offset) => {
                Ok(at(self.places[index].expect("it is kept")) + offset)
            }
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
        let architecture = self.objects.architecture();
        for (atom, &place) in self.objects.atoms.iter().zip(&self.places) {
            let Some(place @ (..ZEROS, _)) = place else { continue };
            let bytes = &mut segments[place.0][place.1 as usize..][..atom.size as usize];
            bytes.copy_from_slice(atom.bytes);
            let mut relocator = Relocator::new(architecture, bytes, at(place));
            for fixup in &atom.fixups {
                let target = match fixup.target {
                    Some(own) if needs_slot(architecture, fixup.flags) => at(self.slots[&own]),
                    Some(referent) => address(referent)?,
                    None => 0,
                };
                relocator.apply(fixup, target)?;
            }
            pointers.extend(relocator.finish()?);
        }
        Ok(Contents { segments, entry: address(self.entry)?, pointers })
    }
}
