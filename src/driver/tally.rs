//! Counts the steps of a run by where they start. Each language says what those places are in its source.

use rustc_hash::FxHashMap;

use crate::contract::stop::Position;

/// Where a step starts, in a numbering of its language's own. Steps that follow one another should
/// have sites that do.
pub(crate) type Site = u64;

const PAGE: usize = 16;
/// They take about a gibibyte. Only the padding of a ragged grid, or the terms of a long integer, come near.
const MOST_PAGES: usize = 1 << 22;
/// How many of the hottest stretches are listed, and of those that never ran.
const LISTED: usize = 8;
/// The most characters of a stretch's text.
pub(crate) const STRETCH_TEXT: usize = 48;

/// It grows with the places that have run, and not with the steps.
#[derive(Default)]
pub(crate) struct Tally {
    pages: FxHashMap<Site, [u64; PAGE]>,
}

impl Tally {
    #[inline(always)]
    pub(crate) fn add(&mut self, site: Site) {
        self.pages.entry(site / PAGE as u64).or_default()[site as usize % PAGE] += 1;
    }

    pub(crate) fn get(&self, site: Site) -> u64 {
        self.pages.get(&(site / PAGE as u64)).map_or(0, |page| page[site as usize % PAGE])
    }

    #[inline(always)]
    pub(crate) fn is_full(&self) -> bool {
        self.pages.len() >= MOST_PAGES
    }

    /// The sites that have run, in no order, and how often.
    pub(crate) fn counts(&self) -> impl Iterator<Item = (Site, u64)> {
        let all = self.pages.iter().flat_map(|(number, page)| (number * PAGE as u64..).zip(*page));
        all.filter(|&(_, count)| count > 0)
    }
}

/// Commands that run together, or that never ran.
pub(crate) struct Stretch {
    pub(crate) first: Position,
    pub(crate) last: Position,
    /// Its start, if it is long.
    pub(crate) text: String,
    /// How often its first command ran, and all of them together.
    pub(crate) runs: u64,
    pub(crate) steps: u64,
}

/// The stretches that matter most.
#[derive(Default)]
pub(crate) struct Stretches {
    /// By their steps, the most first.
    pub(crate) hottest: Vec<Stretch>,
    /// The first of those that never ran, and how many there are.
    pub(crate) dead: Vec<Stretch>,
    pub(crate) dead_count: u64,
}

impl Stretches {
    /// Notes a stretch of commands, each with its count. Only one that is listed is spelled out.
    pub(crate) fn add<At: Copy, Text: IntoIterator<Item = char>>(
        &mut self,
        commands: impl Iterator<Item = (At, u64)> + Clone,
        position: impl Fn(At) -> Position,
        symbols: impl Fn(At) -> Text,
    ) {
        let steps = commands.clone().map(|own| own.1).sum();
        let (list, index) = match steps {
            0 => (&mut self.dead, self.dead_count.min(LISTED as u64) as usize),
            _ => {
                let index = self.hottest.partition_point(|own| own.steps >= steps);
                (&mut self.hottest, index)
            }
        };
        self.dead_count += u64::from(steps == 0);
        let mut places = commands.clone().map(|own| own.0);
        let Some(first) = places.next().filter(|_| index < LISTED) else { return };
        let mut symbols = commands.clone().flat_map(|own| symbols(own.0));
        let mut text: String = symbols.by_ref().take(STRETCH_TEXT).collect();
        text.extend(symbols.next().map(|_| '…'));
        let runs = commands.map(|own| own.1).find(|&count| count > 0).unwrap_or(0);
        let (first, last) = (position(first), position(places.last().unwrap_or(first)));
        list.insert(index, Stretch { first, last, text, runs, steps });
        list.truncate(LISTED);
    }
}

/// A program whose commands stay where they are.
pub(crate) trait Places {
    /// If the language has `terms`, the line is a term's number and the column is a digit's.
    fn position(&self, site: Site) -> Position;

    /// Adds every stretch, in an order that is the same on every machine.
    fn stretches(&self, tally: &Tally, all: &mut Stretches);

    /// Whether what runs is a sequence of sub-programs, of which the source is the first.
    fn has_terms(&self) -> bool {
        false
    }

    /// Those, a line each. They end after so many lines, or once they pass so many bytes.
    fn terms(&self, _lines: u32, _bytes: usize) -> String {
        String::new()
    }

    /// Where in the source the first so many digits of the first term are.
    fn first_term(&self, _digits: usize) -> Vec<Position> {
        Vec::new()
    }

    fn is_grid(&self) -> bool {
        false
    }
}
