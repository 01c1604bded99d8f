//! A profile in a terminal. Without colour, each character has the digit of its heat under it.

use super::{HOTTEST, Profile};
use crate::driver::show::printable;
use crate::source::Colour;
use crate::tools::wording::aligned;

/// A source that takes more rows than this is left out.
const MOST_ROWS: usize = 64;
/// The backgrounds of the levels, from blue to red, among a terminal's 256 colours.
const BACKGROUNDS: [u8; HOTTEST as usize] = [153, 158, 229, 215, 203];
const GUTTER: usize = 7;

fn painted(heat: u8, text: &str) -> String {
    match heat {
        0 => format!("\x1B[2m{text}\x1B[0m"),
        _ => format!("\x1B[38;5;16;48;5;{}m{text}\x1B[0m", BACKGROUNDS[usize::from(heat) - 1]),
    }
}

impl Profile {
    pub(crate) fn text(&self, columns: usize, colour: Colour) -> String {
        let drawing = self.drawing(columns.max(2 * GUTTER), colour);
        let drawing = drawing.unwrap_or_else(|| "The program is too large to show here.\n".into());
        format!("{}\n\n{drawing}\n{}", self.headline(), self.stretches(columns))
    }

    pub(crate) fn summary(&self, columns: usize) -> String {
        format!("{}\n\n{}", self.headline(), self.stretches(columns))
    }

    fn stretches(&self, columns: usize) -> String {
        let tables = self.tables().map(|(heading, rows)| {
            let lines =
                aligned(&rows, |column| column + 2 < rows[0].len()).into_iter().map(|line| {
                    let line: Vec<char> = format!("  {line}").chars().map(printable).collect();
                    match line.len() > columns {
                        true => {
                            line[..columns.saturating_sub(1)].iter().collect::<String>() + "…\n"
                        }
                        false => line.iter().collect::<String>() + "\n",
                    }
                });
            heading + "\n" + &lines.collect::<String>()
        });
        tables.join("\n")
    }

    fn drawing(&self, columns: usize, colour: Colour) -> Option<String> {
        let (mut rows, width) = (self.rows()?, columns - GUTTER);
        // Comments beside a grid may be cut off.
        for row in rows.iter_mut().filter(|row| self.is_grid && row.len() > width) {
            if row[width - 1..].iter().all(|own| own.1 == 0) {
                row.splice(width - 1.., [('…', 0)]);
            }
        }
        let height: usize = rows.iter().map(|row| row.len().div_ceil(width).max(1)).sum();
        if height > MOST_ROWS || self.is_grid && height > rows.len() {
            return None;
        }
        // A grid would lose its shape with other rows between its own, so its digits follow it.
        let (mut drawing, mut map) = (String::new(), String::new());
        let last_line = self.counts.last().map_or(0, |own| own.0.line);
        for (number, row) in (1..).zip(&rows) {
            for (index, part) in
                row.chunks(width).chain(row.is_empty().then_some(&[][..])).enumerate()
            {
                let label = if index == 0 { format!("{number}") } else { String::new() };
                let line = |label: &str, text: String| {
                    format!("{label:>4} | {text}").trim_end().to_owned() + "\n"
                };
                let (text, digits) = self.shown(part, colour);
                drawing += &line(&label, text);
                match colour {
                    Colour::None if self.is_grid && number <= last_line => {
                        map += &line(&label, digits)
                    }
                    Colour::None if !digits.trim().is_empty() => drawing += &line("", digits),
                    _ => {}
                }
            }
        }
        let legend = self.legend().map(|(level, counts)| match colour {
            Colour::Ansi => format!("{:>3}{} {counts}\n", "", painted(level, "   ")),
            Colour::None => format!("{level:>6} {counts}\n"),
        });
        let parts = [drawing, map, legend.collect()].into_iter().filter(|own| !own.is_empty());
        Some(parts.collect::<Vec<_>>().join("\n"))
    }

    /// Some characters, and the digits of their heat.
    fn shown(&self, cells: &[(char, u64)], colour: Colour) -> (String, String) {
        let text = cells.chunk_by(|a, b| self.heat(a.1) == self.heat(b.1)).map(|alike| {
            let text: String = alike.iter().map(|own| printable(own.0)).collect();
            if colour == Colour::Ansi { painted(self.heat(alike[0].1), &text) } else { text }
        });
        let digit = |&(_, count): &(char, u64)| {
            if count == 0 { ' ' } else { char::from(b'0' + self.heat(count)) }
        };
        (text.collect(), cells.iter().map(digit).collect())
    }
}
