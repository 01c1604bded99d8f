//! Finds what each symbol stands for, and all that a function leads to.

use rustc_hash::{FxHashMap, FxHashSet};
use wasmparser::{FuncType, RelocationEntry, RelocationType, SymbolFlags, SymbolInfo};

use super::read::{Function, Object, Piece, Segment};
use crate::backend::internal_error;
use crate::backend::link::Linked;

/// The one module whose imports stay imports.
const SYSTEM: &str = "wasi_snapshot_preview1";

/// A function or a segment, by its object and its index there.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Item {
    Function(usize, u32),
    Segment(usize, u32),
}

/// What there is to know of an item.
pub(super) enum Content<'o, 'a> {
    Function(&'o Function<'a>, &'o FuncType),
    Segment(&'o Segment<'a>),
}

/// What a symbol stands for.
#[derive(Clone, Copy)]
pub(super) struct Definition<'a> {
    pub(super) name: &'a str,
    pub(super) item: Item,
    pub(super) offset: u32,
    is_local: bool,
}

impl<'a> Definition<'a> {
    /// There is none if the symbol's own object does not define it.
    fn of(object: usize, symbol: &SymbolInfo<'a>) -> Option<Self> {
        let (flags, name, item, offset) = match *symbol {
            SymbolInfo::Func { flags, index, name } => {
                (flags, name?, Item::Function(object, index), 0)
            }
            SymbolInfo::Data { flags, name, symbol: Some(own) } => {
                (flags, name, Item::Segment(object, own.index), own.offset)
            }
            _ => return None,
        };
        let is_local = flags.contains(SymbolFlags::BINDING_LOCAL);
        (!flags.contains(SymbolFlags::UNDEFINED)).then_some(Self { name, item, offset, is_local })
    }
}

pub(super) struct Inputs<'a> {
    pub(super) objects: [Object<'a>; 2],
    /// The symbols that one object defines for both.
    shared: FxHashMap<&'a str, Definition<'a>>,
}

impl<'a> Inputs<'a> {
    pub(super) fn new(objects: [Object<'a>; 2]) -> Self {
        let mut inputs = Self { objects, shared: FxHashMap::default() };
        inputs.shared =
            inputs.definitions().filter(|own| !own.is_local).map(|own| (own.name, own)).collect();
        inputs
    }

    pub(super) fn definitions(&self) -> impl Iterator<Item = Definition<'a>> {
        self.objects.iter().enumerate().flat_map(|(index, object)| {
            object.symbols.iter().filter_map(move |symbol| Definition::of(index, symbol))
        })
    }

    pub(super) fn find(&self, name: &str) -> Linked<Definition<'a>> {
        let missing = || internal_error(format_args!("nothing defines {name}"));
        self.shared.get(name).copied().ok_or_else(missing)
    }

    pub(super) fn content(&self, item: Item) -> Content<'_, 'a> {
        match item {
            Item::Function(object, index) => {
                let Object { functions, types, .. } = &self.objects[object];
                let function = &functions[index as usize];
                Content::Function(function, &types[function.type_index as usize])
            }
            Item::Segment(object, index) => {
                Content::Segment(&self.objects[object].segments[index as usize])
            }
        }
    }

    /// An item's bytes, and the object whose symbols their relocations name.
    pub(super) fn piece(&self, item: Item) -> (&Piece<'a>, usize) {
        let (Item::Function(object, _) | Item::Segment(object, _)) = item;
        match self.content(item) {
            Content::Function(function, _) => (&function.body, object),
            Content::Segment(segment) => (&segment.piece, object),
        }
    }

    /// What a relocation names, unless that is a type, the stack pointer or the table.
    pub(super) fn resolve(
        &self,
        object: usize,
        relocation: &RelocationEntry,
    ) -> Linked<Option<Definition<'a>>> {
        if relocation.ty == RelocationType::TypeIndexLeb {
            return Ok(None);
        }
        let symbol = &self.objects[object].symbols[relocation.index as usize];
        match (Definition::of(object, symbol), *symbol) {
            (None, SymbolInfo::Data { name, .. }) => self.find(name).map(Some),
            (None, SymbolInfo::Func { index, .. }) => {
                self.import(Item::Function(object, index)).map(Some)
            }
            (own, _) => Ok(own),
        }
    }

    fn import(&self, item: Item) -> Linked<Definition<'a>> {
        let Content::Function(&Function { import: Some((module, name)), .. }, wanted) =
            self.content(item)
        else {
            return Err(internal_error("a symbol is neither defined nor imported"));
        };
        if module == SYSTEM {
            return Ok(Definition { name, item, offset: 0, is_local: false });
        }
        let found = self.find(name)?;
        match self.content(found.item) {
            Content::Function(_, own) if own == wanted => Ok(found),
            _ => Err(internal_error(format_args!("{name} is called with the wrong type"))),
        }
    }

    /// The entry, and all that its relocations lead to.
    pub(super) fn reached_from(&self, entry: Item) -> Linked<FxHashSet<Item>> {
        let (mut reached, mut waiting) = (FxHashSet::from_iter([entry]), vec![entry]);
        while let Some(item) = waiting.pop() {
            let (piece, object) = self.piece(item);
            for relocation in &piece.relocations {
                let found = self.resolve(object, relocation)?.map(|own| own.item);
                waiting.extend(found.filter(|&found| reached.insert(found)));
            }
        }
        Ok(reached)
    }
}
