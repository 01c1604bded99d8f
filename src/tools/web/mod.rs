//! `--target web`: one page that holds a program's module, and runs it from a file with no network.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::json;

use super::html::{self, escape_html};
use crate::driver::language::{Language, Takes};
use crate::driver::options::{Pushed, RunOptions};
use crate::numbers::natural::Natural;
use crate::source::Source;

const TEMPLATE: &str = include_str!("page.html");
const STYLES: [&str; 2] = [html::COLOURS, include_str!("page.css")];
/// Each may import from those before it.
const MODULES: [&str; 5] = [
    html::ELEMENTS,
    include_str!("../../browser/output.js"),
    include_str!("../../browser/host.js"),
    include_str!("../../browser/runner.js"),
    include_str!("page.js"),
];
/// A browser takes seconds to lay out megabytes.
const MOST_SOURCE_BYTES: usize = 128 << 10;

/// A count as a person would type it: `1e30` where it ends in many zeros.
fn typed(count: &Natural) -> String {
    let digits = count.to_string();
    let start = digits.trim_end_matches('0');
    match digits.len() - start.len() {
        zeros @ 7.. => format!("{start}e{zeros}"),
        _ => digits,
    }
}

/// Its fields open with the input, the pushes and the cycle of the `preset`.
pub(crate) fn page(
    module: &[u8],
    language: &Language,
    source: &Source,
    preset: &RunOptions,
) -> Vec<u8> {
    let (name, text) = (source.title(language.name), source.text());
    let shown = &text[..text.floor_char_boundary(MOST_SOURCE_BYTES)];
    let rest = match text.len() - shown.len() {
        0 => String::new(),
        bytes => format!("\n… and {bytes} more bytes"),
    };
    let takes = match language.takes {
        Takes::Nothing => None,
        Takes::Input => Some("input"),
        Takes::Pushes => Some("pushes"),
        Takes::Cycles => Some("cycle"),
    };
    let push = |(kind, text): &(Pushed, Vec<u8>)| json!({ "kind": if *kind == Pushed::Numeral { "numeral" } else { "quote" }, "text": String::from_utf8_lossy(text) });
    let data = json!({
        "name": name,
        "takes": takes,
        "fields": {
            "input": String::from_utf8_lossy(preset.input_bytes()),
            "readsOnce": preset.shared.input_once,
            "pushes": preset.pushed.iter().map(push).collect::<Vec<_>>(),
            "cycle": preset.last_cycle.as_ref().map_or("100".to_owned(), typed),
            "listsAll": !preset.shared.summary,
        },
        "module": STANDARD.encode(module),
    });
    let fill = |part: &str| match part {
        "name" => escape_html(&name),
        "language" => language.name.to_owned(),
        "source" => escape_html(shown) + &rest,
        "style" => STYLES.concat(),
        "script" => html::script(&MODULES),
        "data" => html::data(&data),
        text => text.to_owned(),
    };
    TEMPLATE.split('§').map(fill).collect::<String>().into_bytes()
}
