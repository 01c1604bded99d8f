//! What a tally says of a program: the count at each place, and the stretches that matter most.

mod page;
mod text;

use super::wording::{counted, grouped};
use crate::contract::stop::Position;
use crate::driver::tally::{Places, Stretch, Stretches, Tally};
use crate::source::Source;

/// The most of a source that is drawn, in bytes.
const MOST_DRAWN: usize = 256 << 10;
/// A place has one level of heat, and one more for each of these that takes it to the highest count.
const HEAT_FACTORS: [u64; 4] = [2, 10, 100, 1000];
const HOTTEST: u8 = 5;

pub(crate) struct Profile {
    title: String,
    /// How the run ended, as in `halted`, and whether it had come to its own end.
    ending: (&'static str, bool),
    pub(crate) steps: u64,
    stretches: Stretches,
    /// The text that the positions are in. If that is too large to draw, there are no counts either.
    sheet: Option<String>,
    counts: Vec<(Position, u64)>,
    highest: u64,
    has_terms: bool,
    is_grid: bool,
}

/// Each place that ran and how often, in order.
pub(crate) fn counts(places: &dyn Places, tally: &Tally) -> Vec<(Position, u64)> {
    let mut counts: Vec<_> =
        tally.counts().map(|(site, count)| (places.position(site), count)).collect();
    counts.sort_unstable_by_key(|(at, _)| (at.line, at.column));
    counts.dedup_by(|later, first| {
        first.1 += if later.0 == first.0 { later.1 } else { 0 };
        later.0 == first.0
    });
    counts
}

/// From 0, for a place that never ran, to `HOTTEST`. Where all counts are small, the levels are closer.
pub(crate) fn heat(count: u64, highest: u64) -> u8 {
    let Some(bits) = count.checked_ilog2() else { return 0 };
    let reached = HEAT_FACTORS.iter().filter(|&&factor| count.saturating_mul(factor) > highest);
    let by_bits = (bits * HEAT_FACTORS.len() as u32).div_ceil(highest.ilog2().max(1));
    1 + reached.count().min(by_bits as usize) as u8
}

impl Profile {
    pub(crate) fn new(
        places: &dyn Places,
        source: &Source,
        tally: &Tally,
        steps: u64,
        ending: (&'static str, bool),
    ) -> Self {
        let mut stretches = Stretches::default();
        places.stretches(tally, &mut stretches);
        let last_term = || tally.counts().map(|own| places.position(own.0).line).max().unwrap_or(1);
        let terms = places.has_terms().then(|| places.terms(last_term(), MOST_DRAWN));
        let sheet =
            Some(terms.as_deref().unwrap_or(source.text())).filter(|own| own.len() <= MOST_DRAWN);
        let counts = sheet.map_or_else(Vec::new, |_| counts(places, tally));
        Self {
            title: source.name().replace(char::is_control, "\u{FFFD}"),
            ending,
            steps,
            stretches,
            sheet: sheet.map(str::to_owned),
            highest: counts.iter().map(|own| own.1).max().unwrap_or(0),
            counts,
            has_terms: places.has_terms(),
            is_grid: places.is_grid(),
        }
    }

    fn heat(&self, count: u64) -> u8 {
        heat(count, self.highest)
    }

    /// Each level that some place has, and the counts that it stands for.
    fn legend(&self) -> impl Iterator<Item = (u8, String)> {
        (1..=HOTTEST).filter_map(|level| {
            let counts =
                || self.counts.iter().map(|own| own.1).filter(|&own| self.heat(own) == level);
            Some(match (counts().min()?, counts().max()?) {
                (least, most) if least == most => (level, counted(most, "run")),
                (least, most) => (level, format!("{} to {}", grouped(least), counted(most, "run"))),
            })
        })
    }

    /// The lines of the sheet, as characters with their counts. A grid's have the padding that ran.
    fn rows(&self) -> Option<Vec<Vec<(char, u64)>>> {
        let lines = self.sheet.as_ref()?.lines();
        let mut rows: Vec<Vec<_>> =
            lines.map(|line| line.chars().map(|own| (own, 0)).collect()).collect();
        let mut padding = 0;
        for &(Position { line, column }, count) in &self.counts {
            let Some(row) = rows.get_mut(line.wrapping_sub(1) as usize) else { continue };
            padding += (column as usize).saturating_sub(row.len());
            if padding > MOST_DRAWN {
                return None;
            }
            row.resize(row.len().max(column as usize), (' ', 0));
            row[column as usize - 1].1 = count;
        }
        Some(rows)
    }

    fn headline(&self) -> String {
        format!("{}: {} after {}", self.title, self.ending.0, counted(self.steps, "step"))
    }

    /// Which places a stretch runs from and to.
    fn extent(&self, &Stretch { first, last, .. }: &Stretch) -> String {
        let columns = match first == last {
            true => first.column.to_string(),
            false => format!("{}-{}", first.column, last.column),
        };
        match first.line {
            0 => format!("pushed, {columns}"),
            term if self.has_terms => format!("term {term}, {columns}"),
            line if line == last.line => format!("{line}:{columns}"),
            line => format!("{line}:{}-{}:{}", first.column, last.line, last.column),
        }
    }

    /// The hottest stretches and the dead ones. Each table has a heading, and rows whose last cell is code.
    fn tables(&self) -> [(String, Vec<Vec<String>>); 2] {
        let Stretches { hottest, dead: listed, dead_count } = &self.stretches;
        let hot = hottest.iter().map(|own| {
            let share = format!("{:.1}%", 100.0 * own.steps as f64 / self.steps as f64);
            vec![share, counted(own.runs, "run"), self.extent(own), own.text.clone()]
        });
        let dead = listed.iter().map(|own| vec![self.extent(own), own.text.clone()]);
        let heading =
            match (*dead_count, if self.ending.1 { "Never ran" } else { "Had not run by then" }) {
                (0, _) => "Every command ran.".to_owned(),
                (count, words) if count > listed.len() as u64 => {
                    format!("{words}: {} stretches, of which these are the first", grouped(count))
                }
                (_, words) => words.to_owned(),
            };
        let hot_heading =
            if hottest.is_empty() { "No command ran." } else { "Hottest, by share of the steps" };
        [(hot_heading.to_owned(), hot.collect()), (heading, dead.collect())]
    }
}
