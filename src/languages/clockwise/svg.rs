//! Draws a grid with the paths that the pointer can take.
//!
//! A path keeps to the left of its cells' centres, as on a road, so that the two directions along
//! one row stay apart and the text between them stays readable.

use std::fmt::{self, Write};

use quick_xml::escape::escape;
use rustc_hash::FxHashSet;

use super::grid::{Grid, Heading, Pointer};
use super::paths::End;
use super::proofs::{Route, routes};
use crate::diagnostic::Diagnostic;
use crate::source::Source;

const CELL: i64 = 28;
const MARGIN: i64 = CELL;
const LANE: i64 = 10;
const LEGEND_HEIGHT: i64 = 24;
const LEGEND_WIDTH: i64 = 420;
/// Already more than a browser shows with ease.
const MOST_CELLS: u64 = 1 << 22;

const STYLE: &str = "text{font:17px monospace;text-anchor:middle;fill:#111}\
    .unreachable{fill:#bbb}.legend{font:12px sans-serif;text-anchor:start}\
    .path,.exit{fill:none;stroke-width:2;stroke-linejoin:round}\
    .path{stroke:#2b7bd6;marker-end:url(#path)}.exit{stroke:#d62b2b;marker-end:url(#exit)}";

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
    write_picture(&mut svg, &grid, routes(&grid)?).expect("a string takes any text");
    Ok(svg)
}

fn write_picture(
    svg: &mut String,
    grid: &Grid,
    routes: impl Iterator<Item = Route>,
) -> fmt::Result {
    let (grid_width, grid_height) =
        (i64::from(grid.width.max(1)) * CELL, i64::from(grid.height) * CELL);
    let (width, height) =
        (grid_width.max(LEGEND_WIDTH) + 2 * MARGIN, grid_height + 2 * MARGIN + LEGEND_HEIGHT);
    let (title, legend_top) = (text(grid.source.name()), height - LEGEND_HEIGHT / 2);
    writeln!(
        svg,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"
  viewBox="0 0 {width} {height}">
<title>{title}</title>
<style>{STYLE}</style>
<marker id="path" markerWidth="4" markerHeight="4" refX="3" refY="2" orient="auto">
  <path d="M0 0L4 2L0 4z" fill="#2b7bd6"/></marker>
<marker id="exit" markerWidth="4" markerHeight="4" refX="3" refY="2" orient="auto">
  <path d="M0 0L4 2L0 4z" fill="#d62b2b"/></marker>
<pattern id="cells" width="{CELL}" height="{CELL}" patternUnits="userSpaceOnUse">
  <path d="M0 {CELL}V0H{CELL}" fill="none" stroke="#ddd"/></pattern>
<rect width="{width}" height="{height}" fill="#fff"/>
<rect x="{MARGIN}" y="{MARGIN}" width="{CELL}" height="{CELL}" fill="#c9efcf"/>
<rect x="{MARGIN}" y="{MARGIN}" width="{grid_width}" height="{grid_height}"
  fill="url(#cells)" stroke="#999"/>
<text class="legend" x="{MARGIN}" y="{legend_top}"><tspan fill="#2e8b44">■ start and halt</tspan>
  <tspan dx="10" fill="#2b7bd6">→ possible path</tspan>
  <tspan dx="10" fill="#d62b2b">→ leaves the grid</tspan>
  <tspan dx="10" fill="#999">never reached</tspan></text>"##
    )?;

    let mut visited = FxHashSet::default();
    for route in routes {
        write_route(svg, &route)?;
        visit_cells(grid, &route, &mut visited);
    }
    for y in 0..grid.height {
        for (x, cell) in
            (0..).zip(grid.row_text(y).chars()).filter(|(_, cell)| !cell.is_whitespace())
        {
            let class = if visited.contains(&(x, y)) { "" } else { r#" class="unreachable""# };
            let (left, top) =
                (MARGIN + i64::from(x) * CELL + CELL / 2, MARGIN + i64::from(y) * CELL + 20);
            writeln!(
                svg,
                r#"<text x="{left}" y="{top}"{class}>{}</text>"#,
                text(&cell.to_string())
            )?;
        }
    }
    writeln!(svg, "</svg>")
}

/// Escapes text, and replaces the characters that XML cannot hold at all.
fn text(raw: &str) -> String {
    let is_forbidden = |cell: char| cell.is_control() || matches!(cell, '\u{FFFE}' | '\u{FFFF}');
    escape(raw.replace(is_forbidden, "\u{FFFD}")).into_owned()
}

fn write_route(svg: &mut String, route: &Route) -> fmt::Result {
    let (class, last, ahead) = match route.end {
        End::Test(last) | End::Halt(last) => ("path", last, -LANE),
        End::Leave(last) => ("exit", last, CELL),
    };
    // A right turn's corner is where the two lanes cross, past the centre.
    let stops = || route.stops.iter().copied().chain([last]);
    let corners = stops().zip(stops().skip(1)).filter(|(stop, next)| stop.heading != next.heading);
    let points = std::iter::once(in_lane(route.stops[0], -LANE))
        .chain(corners.map(|(stop, _)| in_lane(stop, LANE)))
        .chain([in_lane(last, ahead)]);
    let points: Vec<_> = points.map(|(x, y)| format!("{x},{y}")).collect();
    write!(svg, r#"<polyline class="{class}" points="{}">"#, points.join(" "))?;
    if let End::Leave(last) = route.end {
        write!(svg, "<title>{}</title>", last.departure())?;
    }
    writeln!(svg, "</polyline>")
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
