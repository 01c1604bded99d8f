//! A profile as a web page, or that of a grid as a picture. Pointing at a command shows its count.

use super::Profile;
use crate::diagnostic::Diagnostic;
use crate::driver::show::printable;
use crate::tools::html::{COLOURS, HEAD, escape_html};
use crate::tools::wording::counted;

const STYLE: &str = include_str!("page.css");
/// A picture has no dark scheme, so these are the light ones of `colours.css`.
const FILLS: [&str; 6] = ["none", "#cfe3ff", "#c9f2d8", "#fff3ad", "#ffc078", "#ff8a7a"];
const CELL: usize = 24;
const LEAST_WIDTH: usize = 480;

impl Profile {
    pub(crate) fn page(&self) -> String {
        let drawing = match self.rows() {
            None => "<p>The program is too large to show here.</p>".to_owned(),
            Some(rows) => {
                let lines: String =
                    rows.iter().map(|row| format!("<li>{}\n</li>", self.spans(row))).collect();
                let class = if self.is_grid { " class=\"grid\"" } else { "" };
                format!("<div id=\"source\" tabindex=\"0\"{class}><ol>{lines}</ol></div>")
            }
        };
        let legend: String = self
            .legend()
            .map(|(level, counts)| format!("<span class=\"heat{level}\">{counts}</span> "))
            .collect();
        let tables = self.tables().map(|(heading, rows)| {
            let cells = |row: &Vec<String>| {
                row.iter().map(|own| format!("<td>{}", escape_html(own))).collect::<String>()
            };
            let rows: String = rows.iter().map(|row| format!("<tr>{}\n", cells(row))).collect();
            format!("<h2>{heading}</h2>\n<table>{rows}</table>\n")
        });
        format!(
            r#"{HEAD}
<title>A profile of {}</title>
<style>{COLOURS}{STYLE}</style>
<main>
<h1>{}</h1>
{drawing}
<p id="legend">{legend}</p>
{}</main>
</html>
"#,
            escape_html(&self.title),
            escape_html(&self.headline()),
            tables.concat()
        )
    }

    fn spans(&self, row: &[(char, u64)]) -> String {
        let span = |alike: &[(char, u64)]| {
            let text = escape_html(&alike.iter().map(|own| printable(own.0)).collect::<String>());
            match alike[0].1 {
                0 => text,
                count => format!(
                    "<span class=\"heat{}\" title=\"{}\">{text}</span>",
                    self.heat(count),
                    counted(count, "run")
                ),
            }
        };
        row.chunk_by(|a, b| a.1 == b.1).map(span).collect()
    }

    pub(crate) fn picture(&self) -> Result<String, Diagnostic> {
        if !self.is_grid {
            return Err(Diagnostic::usage("only the profile of a grid is drawn as a picture"));
        }
        let too_large = || Diagnostic::error("the grid is too large for a picture of its profile");
        let (rows, mut shapes) = (self.rows().ok_or_else(too_large)?, String::new());
        let mut square = |(x, y): (usize, usize),
                          heat: u8,
                          title: &str,
                          (class, shift, text): (&str, usize, &str)| {
            let (left, top, fill) = ((x + 1) * CELL, (y + 1) * CELL, FILLS[usize::from(heat)]);
            shapes += &format!(
                "<g><title>{title}</title><rect x=\"{left}\" y=\"{top}\" width=\"{CELL}\" height=\"{CELL}\" fill=\"{fill}\"/>\
                 <text class=\"{class}\" x=\"{}\" y=\"{}\">{text}</text></g>\n",
                left + shift,
                top + CELL * 3 / 4,
            );
        };
        for (y, row) in rows.iter().enumerate() {
            for (x, &(cell, count)) in
                row.iter().enumerate().filter(|(_, own)| own.1 > 0 || !own.0.is_whitespace())
            {
                let class = if count > 0 { "cell" } else { "cell dead" };
                let text = escape_html(&printable(cell).to_string());
                square((x, y), self.heat(count), &counted(count, "run"), (class, CELL / 2, &text));
            }
        }
        let mut y = rows.len() + 1;
        for (level, counts) in self.legend() {
            square((0, y), level, &counts, ("", CELL * 3 / 2, &counts));
            y += 1;
        }
        let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
        let (width, height) = (((columns + 2) * CELL).max(LEAST_WIDTH), (y + 2) * CELL);
        Ok(format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<title>{}</title>
<style>text{{font:14px sans-serif;fill:#111}}.cell{{font:bold 16px monospace;text-anchor:middle}}.dead{{fill:#999;font-weight:normal}}</style>
<rect width="{width}" height="{height}" fill="#fff"/>
{shapes}</svg>
"##,
            escape_html(&self.headline())
        ))
    }
}
