//! Draws a grid with the paths that the pointer can take.
//!
//! A path keeps to the left of its cells' centres, as on a road, so that the two directions along
//! one row stay apart and the text between them stays readable. Each heading has a colour, so a path
//! can be followed through a crossing. The picture ends where the pointer's reach does.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use quick_xml::escape::escape;
use rustc_hash::FxHashSet;

use super::grid::{Grid, Heading, Pointer};
use super::paths::End;
use super::proofs::{Route, routes};
use crate::contract::stop::HEADINGS;
use crate::diagnostic::Diagnostic;
use crate::source::Source;

const CELL: i64 = 36;
const MARGIN: i64 = 24;
const LANE: i64 = 12;
const LEGEND_HEIGHT: i64 = 44;
const LEGEND_WIDTH: i64 = 480;
/// Already more than a browser shows with ease.
const MOST_CELLS: u64 = 1 << 22;

/// In the order of `HEADINGS`. They stay apart for people with the common kinds of colour blindness.
const COLOURS: [&str; 4] = ["#0072b2", "#d98c00", "#009e73", "#b5589a"];
const STYLE: &str = "text{font:bold 18px monospace;text-anchor:middle;fill:#111;pointer-events:none}\
    .unreachable{fill:#aaa;font-weight:normal}.legend{font:12px sans-serif;text-anchor:start;fill:#555}\
    .route{stroke-width:2;stroke-linecap:round}.route:hover{stroke-width:6}.test{fill:#fff0c2}\
    .exit{fill:none;stroke:#d62b2b;stroke-width:3}";

type Point = (i64, i64);

fn direction(heading: Heading) -> Point {
    [(1, 0), (0, 1), (-1, 0), (0, -1)][heading as usize]
}

/// A point in the pointer's lane, `ahead` pixels past the centre of its cell.
fn in_lane(pointer: Pointer, ahead: i64) -> Point {
    let centre = |cell: u32| MARGIN + i64::from(cell) * CELL + CELL / 2;
    let (dx, dy) = direction(pointer.heading);
    (centre(pointer.x) + dx * ahead + dy * LANE, centre(pointer.y) + dy * ahead - dx * LANE)
}

pub(crate) fn draw(source: &Source) -> Result<String, Diagnostic> {
    let grid = Grid::new(source);
    if u64::from(grid.width) * u64::from(grid.height) > MOST_CELLS {
        let (name, Grid { width, height, .. }) = (source.name(), grid);
        let message =
            format!("{name} is {width} by {height} cells; a picture is limited to {MOST_CELLS}");
        return Err(Diagnostic::error(message));
    }
    let mut svg = String::new();
    write_picture(&mut svg, &grid, &routes(&grid)?.collect::<Vec<_>>())
        .expect("a string takes any text");
    Ok(svg)
}

fn corner(cell: u32) -> i64 {
    MARGIN + i64::from(cell) * CELL
}

fn write_picture(svg: &mut String, grid: &Grid, routes: &[Route]) -> fmt::Result {
    let mut visited = FxHashSet::default();
    routes.iter().for_each(|route| visit_cells(grid, route, &mut visited));
    let (columns, rows) = visited
        .iter()
        .fold((1, 1), |(columns, rows), &(x, y)| (columns.max(x + 1), rows.max(y + 1)));
    write_frame(svg, grid, columns, rows)?;
    let tests: BTreeSet<_> = routes
        .iter()
        .filter_map(|route| if let End::Test(at) = route.end { Some((at.y, at.x)) } else { None })
        .collect();
    for (y, x) in tests {
        writeln!(
            svg,
            r#"<circle class="test" cx="{}" cy="{}" r="{}"/>"#,
            corner(x) + CELL / 2,
            corner(y) + CELL / 2,
            CELL / 2 - 1
        )?;
    }
    routes.iter().try_for_each(|route| write_route(svg, route))?;
    for y in 0..rows {
        for (x, cell) in
            (0..columns).zip(grid.row_text(y).chars()).filter(|(_, cell)| !cell.is_whitespace())
        {
            let class = if visited.contains(&(x, y)) { "" } else { r#" class="unreachable""# };
            let (left, top) = (corner(x) + CELL / 2, corner(y) + CELL / 2 + 6);
            writeln!(
                svg,
                r#"<text x="{left}" y="{top}"{class}>{}</text>"#,
                text(&cell.to_string())
            )?;
        }
    }
    writeln!(svg, "</svg>")
}

/// The empty cells, and the legend under them.
fn write_frame(svg: &mut String, grid: &Grid, columns: u32, rows: u32) -> fmt::Result {
    let (grid_width, grid_height) = (corner(columns) - MARGIN, corner(rows) - MARGIN);
    let (width, height) =
        (grid_width.max(LEGEND_WIDTH) + 2 * MARGIN, grid_height + 2 * MARGIN + LEGEND_HEIGHT);
    let title = text(&grid.source.title("clockwise"));
    let headings = (0..4).map(|index| {
        format!(
            r#"<tspan dx="8" fill="{}">{} {}</tspan>"#,
            COLOURS[index],
            ['→', '↓', '←', '↑'][index],
            HEADINGS[index]
        )
    });
    let cropped = match (columns, rows) == (grid.width.max(1), grid.height) {
        true => String::new(),
        false => {
            format!("Only {columns}×{rows} of {}×{} cells are in reach.", grid.width, grid.height)
        }
    };
    writeln!(
        svg,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<title>{title}</title>
<style>{STYLE}</style>
<pattern id="cells" x="{MARGIN}" y="{MARGIN}" width="{CELL}" height="{CELL}" patternUnits="userSpaceOnUse">
  <path d="M0 {CELL}V0H{CELL}" fill="none" stroke="#e4e4e4"/></pattern>
<rect width="{width}" height="{height}" fill="#fff"/>
<rect x="{MARGIN}" y="{MARGIN}" width="{CELL}" height="{CELL}" fill="#c9efcf"/>
<rect x="{MARGIN}" y="{MARGIN}" width="{grid_width}" height="{grid_height}" fill="url(#cells)" stroke="#999"/>
<text class="legend" x="{MARGIN}" y="{}"><tspan fill="#2e8b44">■ start and halt</tspan>{}<tspan dx="8" fill="#d62b2b">✕ leaves the grid</tspan></text>
<text class="legend" x="{MARGIN}" y="{}">Paths part at the shaded tests. {cropped}</text>"##,
        height - 28,
        headings.collect::<String>(),
        height - 10
    )
}

/// Escapes text, and replaces the characters that XML cannot hold at all.
fn text(raw: &str) -> String {
    let is_forbidden = |cell: char| cell.is_control() || matches!(cell, '\u{FFFE}' | '\u{FFFF}');
    escape(raw.replace(is_forbidden, "\u{FFFD}")).into_owned()
}

/// A line for each straight stretch, with an arrowhead where it ends.
fn write_route(svg: &mut String, route: &Route) -> fmt::Result {
    let (last, ahead) = match route.end {
        End::Test(last) | End::Halt(last) => (last, -LANE),
        End::Leave(last) => (last, CELL / 2 + 8),
    };
    // A right turn's corner is where the two lanes cross, past the centre.
    let stops = || route.stops.iter().copied().chain([last]);
    let turns = stops().zip(stops().skip(1)).filter(|(stop, next)| stop.heading != next.heading);
    let mut from = in_lane(route.stops[0], -LANE);
    write!(svg, r#"<g class="route">"#)?;
    for (stop, to) in
        turns.map(|(stop, _)| (stop, in_lane(stop, LANE))).chain([(last, in_lane(last, ahead))])
    {
        let (colour, (dx, dy)) = (COLOURS[stop.heading as usize], direction(stop.heading));
        let wings = [1, -1]
            .map(|side| {
                format!("{} {}", to.0 - 7 * dx + 3 * side * dy, to.1 - 7 * dy + 3 * side * dx)
            })
            .join("L");
        write!(
            svg,
            r#"<path d="M{} {}L{} {}L{wings}L{2} {3}" stroke="{colour}" fill="{colour}"/>"#,
            from.0, from.1, to.0, to.1
        )?;
        from = to;
    }
    if let End::Leave(last) = route.end {
        write!(
            svg,
            r#"<path class="exit" d="M{} {}l12 12m0 -12l-12 12"/><title>{}</title>"#,
            from.0 - 6,
            from.1 - 6,
            last.departure()
        )?;
    }
    writeln!(svg, "</g>")
}

/// Notes every cell under a route, comments included.
fn visit_cells(grid: &Grid, route: &Route, visited: &mut FxHashSet<(u32, u32)>) {
    let (End::Test(last) | End::Halt(last) | End::Leave(last)) = route.end;
    let mut pointer = route.stops[0];
    for &stop in route.stops.iter().chain([&last]) {
        pointer.heading = stop.heading;
        visited.insert((pointer.x, pointer.y));
        while let Some(next) = grid.moved(pointer).filter(|_| pointer != stop) {
            pointer = next;
            visited.insert((pointer.x, pointer.y));
        }
    }
}
