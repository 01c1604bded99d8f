//! Plots the length of the string against the cycles, on log axes, as an SVG.

use std::fmt::{self, Write};

use quick_xml::escape::escape;

use crate::numbers::natural::Natural;

/// About one for every two pixels across.
pub(crate) const SAMPLES: u32 = 300;

const SIZE: [f64; 2] = [640.0, 400.0];
const LEFT: f64 = 72.0;
const RIGHT: f64 = SIZE[0] - 28.0;
const TOP: f64 = 60.0;
const BOTTOM: f64 = SIZE[1] - 56.0;
const MOST_TICKS: u32 = 7;
const STYLE: &str = "text{font:15px sans-serif;fill:#333}.title{font-weight:bold;fill:#111}\
    .grid{stroke:#ddd}.run{fill:none;stroke:#0072b2;stroke-width:2;stroke-linejoin:round}";

/// Zero, which log axes lack, is drawn as one.
fn log10(number: &Natural) -> f64 {
    let digits = number.to_string();
    let first = &digits[..digits.len().min(15)];
    first.parse().unwrap_or(1f64).max(1.0).log10() + (digits.len() - first.len()) as f64
}

/// A number in a few characters.
fn roughly(number: &Natural) -> String {
    let digits = number.to_string();
    if digits.len() <= 9 {
        return digits;
    }
    let mantissa = format!("{}.{}", &digits[..1], &digits[1..3]);
    format!("{}e{}", mantissa.trim_end_matches('0').trim_end_matches('.'), digits.len() - 1)
}

/// From 1 to a power of ten.
struct Axis {
    decades: u32,
    decades_per_tick: u32,
    pixels: [f64; 2],
}

impl Axis {
    fn new(logs: impl Iterator<Item = f64>, pixels: [f64; 2]) -> Self {
        let decades = logs.fold(1.0, f64::max).ceil() as u32;
        let mut round = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u32.pow(power)));
        let decades_per_tick = round.find(|step| decades <= step * MOST_TICKS).unwrap_or(decades);
        Self { decades, decades_per_tick, pixels }
    }

    fn place(&self, log: f64) -> f64 {
        self.pixels[0] + (self.pixels[1] - self.pixels[0]) * log / f64::from(self.decades)
    }

    /// The place and the label of each.
    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        (0..=self.decades).step_by(self.decades_per_tick as usize).map(|decade| {
            let label = match decade {
                0..=2 => 10u32.pow(decade).to_string(),
                _ => format!(r#"10<tspan dy="-6" font-size="11">{decade}</tspan>"#),
            };
            (self.place(decade.into()), label)
        })
    }
}

/// `samples` has a cycle and a length each, in order, and at least one.
pub(crate) fn draw(title: &str, samples: &[[Natural; 2]]) -> String {
    let mut svg = String::new();
    write_plot(&mut svg, title, samples).expect("a string takes any text");
    svg
}

fn write_plot(svg: &mut String, title: &str, samples: &[[Natural; 2]]) -> fmt::Result {
    let logs: Vec<[f64; 2]> = samples.iter().map(|sample| sample.each_ref().map(log10)).collect();
    let across = Axis::new(logs.iter().map(|log| log[0]), [LEFT, RIGHT]);
    let up = Axis::new(logs.iter().map(|log| log[1]), [BOTTOM, TOP]);
    let [cycle, length] = &samples[samples.len() - 1];
    let ending = match length.is_empty() {
        true => format!("It halts at cycle {}", roughly(cycle)),
        false => format!("At cycle {} its length is {}", roughly(cycle), roughly(length)),
    };
    // XML has no way to hold most control characters.
    let is_allowed = |own: &char| !own.is_control() && !matches!(own, '\u{FFFE}' | '\u{FFFF}');
    let (title, [width, height]) = (title.chars().filter(is_allowed).collect::<String>(), SIZE);
    let title = escape(title);
    writeln!(
        svg,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img">
<title>{title}: length against cycles. {ending}.</title><style>{STYLE}</style>
<rect width="100%" height="100%" fill="#fff"/>
<text class="title" x="{LEFT}" y="24">{title}</text><text x="{LEFT}" y="44">{ending}</text>
<text x="{}" y="{}" text-anchor="middle">cycles</text>
<text transform="translate(18 {}) rotate(-90)" text-anchor="middle">length in bits</text>"##,
        LEFT.midpoint(RIGHT),
        height - 10.0,
        TOP.midpoint(BOTTOM),
    )?;
    for (x, label) in across.ticks() {
        write!(svg, r#"<path class="grid" d="M{x:.1} {TOP}V{BOTTOM}"/>"#)?;
        writeln!(
            svg,
            r#"<text x="{x:.1}" y="{}" text-anchor="middle">{label}</text>"#,
            BOTTOM + 22.0
        )?;
    }
    for (y, label) in up.ticks() {
        write!(svg, r#"<path class="grid" d="M{LEFT} {y:.1}H{RIGHT}"/>"#)?;
        writeln!(
            svg,
            r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#,
            LEFT - 6.0,
            y + 5.0
        )?;
    }
    let point = |[x, y]: [f64; 2]| (across.place(x), up.place(y));
    let points = logs.iter().map(|&log| point(log)).map(|(x, y)| format!("{x:.1},{y:.1}"));
    writeln!(svg, r#"<polyline class="run" points="{}"/>"#, points.collect::<Vec<_>>().join(" "))?;
    let (x, y) = point(logs[logs.len() - 1]);
    writeln!(svg, r##"<circle cx="{x:.1}" cy="{y:.1}" r="4" fill="#0072b2"/></svg>"##)
}
