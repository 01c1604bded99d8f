//! `--target web`: one page that holds a program's module, and runs it from a file with no network.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::json;

use super::html::{self, escape_html};
use crate::driver::language::{Language, Takes};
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

/// What the page's fields hold when it opens.
#[derive(Default)]
pub(crate) struct Preset {
    pub(crate) input: String,
    pub(crate) reads_once: bool,
    /// Whether each is a numeral, and its text.
    pub(crate) pushes: Vec<(bool, String)>,
    pub(crate) cycle: Option<String>,
    pub(crate) is_summary: bool,
}

pub(crate) fn page(
    module: &[u8],
    language: &Language,
    source: &Source,
    Preset { input, reads_once, pushes, cycle, is_summary }: &Preset,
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
    let kind = |is_numeral| if is_numeral { "numeral" } else { "quote" };
    let pushes: Vec<_> =
        pushes.iter().map(|own| json!({ "kind": kind(own.0), "text": own.1 })).collect();
    let data = json!({
        "name": name,
        "takes": takes,
        "fields": {
            "input": input,
            "readsOnce": reads_once,
            "pushes": pushes,
            "cycle": cycle.as_deref().unwrap_or("100"),
            "listsAll": !is_summary,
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
