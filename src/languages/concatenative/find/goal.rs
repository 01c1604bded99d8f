//! What the right side of an effect rules out, long before a run ends.
//!
//! No command can look inside a quote. So its text stays whole, wherever it is copied to, until it is
//! run or dropped. A text that can neither be run nor be a part of the right side is *junk*.

use std::ops::Range;

use super::rule::{CLOSE, Commands, OPEN, nesting};

/// What is known of a text however its holes are filled, which is never with letters.
///
/// Its *outline* is its letters, and the brackets around any of them.
#[derive(Clone, Copy)]
pub(super) struct Letters {
    /// A bit for each letter that it has, outside junk.
    pub(super) set: u64,
    /// A bit for each place, modulo 64, where its outline could start in that of the goal.
    starts: u64,
    outline_length: u16,
    /// How many are outside its own quotes. One that the goal has only in quotes counts as too many.
    pub(super) bare: u16,
}

impl Letters {
    pub(super) const NONE: Self = Self { set: 0, starts: u64::MAX, outline_length: 0, bare: 0 };
    pub(super) const JUNK: Self = Self { starts: 0, bare: u16::MAX, ..Self::NONE };

    #[inline(always)]
    pub(super) fn then(self, next: Self) -> Self {
        Self {
            set: self.set | next.set,
            starts: self.starts & next.starts.rotate_right(self.outline_length.into()),
            outline_length: self.outline_length.saturating_add(next.outline_length),
            bare: self.bare.saturating_add(next.bare),
        }
    }
}

/// Some quotes of the goal, and the symbol after them. The last has none.
#[derive(Default)]
pub(super) struct Section {
    pub(super) insides: Vec<Range<usize>>,
    pub(super) end: Option<u8>,
    /// The letters of this and of all later ones.
    pub(super) letters_left: u64,
}

pub(super) struct Goal {
    pub(super) text: Vec<u8>,
    pub(super) sections: Vec<Section>,
    /// Those of the whole, and of each symbol by itself.
    pub(super) whole: Letters,
    pub(super) of_symbol: [Letters; 128],
    /// Those of a pair of brackets that is in no outline.
    plain_quote: Letters,
}

impl Goal {
    pub(super) fn new(text: Vec<u8>, commands: &Commands) -> Self {
        let mut sections = vec![Section::default()];
        let (mut outline, mut start, mut depth) = (Vec::new(), 0, 0);
        for (at, &symbol) in text.iter().enumerate() {
            start = if depth == 0 { at } else { start };
            depth += nesting(symbol);
            if commands.is_letter(symbol) {
                sections.iter_mut().for_each(|own| own.letters_left |= bit(symbol));
            }
            let section = sections.last_mut().expect("there is always one");
            if depth == 0 && symbol == CLOSE {
                section.insides.push(start + 1..at);
            } else if depth == 0 {
                section.end = Some(symbol);
                sections.push(Section::default());
            }
            if symbol == CLOSE && outline.last() == Some(&OPEN) {
                outline.pop();
            } else if commands.named(symbol).is_none() {
                outline.push(symbol);
            }
        }
        let plain =
            |is_in_goal| Letters { starts: if is_in_goal { !0 } else { 0 }, ..Letters::NONE };
        let of_symbol = std::array::from_fn(|symbol| {
            let symbol = symbol as u8;
            let places = (0..).zip(&outline).filter(|own| *own.1 == symbol);
            let starts = places.fold(0, |starts, (place, _)| starts | 1u64.rotate_left(place));
            let outlined = Letters { starts, outline_length: 1, ..Letters::NONE };
            let is_bare = sections.iter().any(|section| section.end == Some(symbol));
            let bare = if is_bare { 1 } else { u16::MAX };
            match symbol {
                OPEN | CLOSE => outlined,
                _ if !commands.is_letter(symbol) => plain(text.contains(&symbol)),
                _ => Letters { set: bit(symbol), bare, ..outlined },
            }
        });
        let whole = Letters {
            set: sections[0].letters_left,
            bare: sections
                .iter()
                .filter_map(|own| own.end)
                .filter(|&own| commands.is_letter(own))
                .count() as u16,
            outline_length: outline.len() as u16,
            starts: 1,
        };
        let plain_quote = plain(outline.len() < text.len());
        Self { text, sections, whole, of_symbol, plain_quote }
    }

    #[inline(always)]
    pub(super) fn wrapped(&self, inside: Letters) -> Letters {
        if inside.outline_length == 0 {
            return Letters { starts: inside.starts & self.plain_quote.starts, ..Letters::NONE };
        }
        let [opening, closing] = [OPEN, CLOSE].map(|own| self.of_symbol[usize::from(own)]);
        Letters { bare: 0, ..opening.then(inside).then(closing) }
    }

    /// A letter that comes to be outside all quotes stays there, so the goal must have it there too.
    #[inline(always)]
    pub(super) fn is_junk(&self, text: Letters) -> bool {
        text.bare > self.whole.bare
            && (text.starts == 0 || text.outline_length > self.whole.outline_length)
    }
}

fn bit(letter: u8) -> u64 {
    1 << (letter - b'A')
}
