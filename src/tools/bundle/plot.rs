//! The picture of a demo whose language has none of its own: how its state grows and shrinks.

use crate::driver::trace_log::TraceLog;
use crate::tools::wording::counted;

const WIDTH: usize = 400;
const HEIGHT: i64 = 140;

pub(super) fn plot(log: &TraceLog) -> String {
    let measures = [
        ("depth", ["quote", " on the stack"]),
        ("length", ["bit", " in the queue"]),
        ("input bit", ["bit", " of input read"]),
    ];
    let found =
        measures.into_iter().find_map(|(name, meaning)| Some((log.numbers(name)?, meaning)));
    let (sizes, [noun, place]) = found.unwrap_or((&[0], ["item", ""]));
    let (sizes, most) =
        (&sizes[..sizes.len().min(WIDTH)], sizes.iter().take(WIDTH).copied().max().unwrap_or(0));
    let steps = sizes.iter().enumerate().map(|(step, size)| {
        format!(
            "V{}H{}",
            HEIGHT - size * (HEIGHT - 10) / most.max(1),
            (step + 1) * WIDTH / sizes.len()
        )
    });
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="165" viewBox="0 0 {WIDTH} 165">
<rect width="{WIDTH}" height="165" fill="#fff"/>
<path d="M0 {HEIGHT}{}V{HEIGHT}Z" fill="#cfe1f7" stroke="#1560bd"/>
<text x="4" y="158" font-family="sans-serif" font-size="13" fill="#444">Up to {}{place}, in the first {}</text>
</svg>
"##,
        steps.collect::<String>(),
        counted(most as u64, noun),
        counted(sizes.len() as u64 - 1, "step")
    )
}
